"""Where the table is: dialect, header and footer."""
