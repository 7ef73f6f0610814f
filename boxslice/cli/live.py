"""Lines on standard error that are redrawn in place, on a terminal only."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

# Takes the lines, which are not worked out unless they are shown. No lines make way for other output.
Redraw = Callable[[Iterable[str]], None]

_MOST_LINES = 8


@contextmanager
def live_lines() -> Iterator[Redraw]:
    if not sys.stderr.isatty():
        yield lambda lines: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    # The cursor stays, since Ctrl-Z or a kill would leave it hidden.
    console = Console(stderr=True)
    with Live(
        console=console, transient=True, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
    ) as live:
        console.show_cursor()
        yield lambda lines: live.update(Text("\n".join(islice(lines, _MOST_LINES))), refresh=True)
