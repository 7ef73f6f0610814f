"""A progress bar on standard error, on a terminal only, and only once the work has taken a second."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..report.safety import printable

_PATIENCE = 1.0


class _Stage:
    description, share = "", -1.0


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Yields a function that takes what is being done, and how much of it is done if that is known."""
    stage, done = _Stage(), threading.Event()

    def update(description: str, share: float | None) -> None:
        stage.description, stage.share = description, -1.0 if share is None else share

    if not sys.stderr.isatty():
        yield update
        return
    thread = threading.Thread(target=_draw, args=(stage, done), daemon=True)
    thread.start()
    try:
        yield update
    finally:
        done.set()
        thread.join()


def _draw(stage: _Stage, done: threading.Event) -> None:
    if done.wait(_PATIENCE):
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        bar.add_task("", total=None)
        [task] = bar.tasks
        while not done.is_set():
            task.description, task.completed = printable(stage.description), max(stage.share, 0)
            task.total = None if stage.share < 0 else 1
            bar.refresh()
            done.wait(0.1)
