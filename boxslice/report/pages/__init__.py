"""Where a report is written: a terminal, Markdown, LaTeX or HTML, all behind `Page`."""
