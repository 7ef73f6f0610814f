"""A progress bar on standard error, on a terminal only, and only once the work has taken a second."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..report.safety import printable

if TYPE_CHECKING:
    from rich.progress import Progress

Update = Callable[[str, float | None], None]

_PATIENCE = 1.0


class _Stage:
    description, share = "", -1.0


@contextmanager
def progress() -> Iterator[Update]:
    """Yields a function that takes what is being done, and how much of it is done if that is known."""
    stage, done = _Stage(), threading.Event()

    def update(description: str, share: float | None) -> None:
        stage.description, stage.share = description, -1.0 if share is None else share

    if not sys.stderr.isatty():
        yield update
        return
    # Built here, since a thread that imports beside a busy search waits a second or more for its turns.
    thread = threading.Thread(target=_draw, args=(_new_bar(), stage, done), daemon=True)
    thread.start()
    try:
        yield update
    finally:
        done.set()
        thread.join()


def _new_bar() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=None)
    return bar


def _draw(bar: Progress, stage: _Stage, done: threading.Event) -> None:
    [task], pause = bar.tasks, _PATIENCE
    while not done.wait(pause):
        task.description, task.completed = printable(stage.description), max(stage.share, 0)
        task.total = None if stage.share < 0 else 1
        bar.start()
        bar.refresh()
        pause = 0.1
    if bar.live.is_started:
        bar.stop()
