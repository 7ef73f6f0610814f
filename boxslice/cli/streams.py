"""The standard streams: messages, lines that are redrawn on a terminal, and the signals that end a run."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TextIO

from ..errors import InputError
from ..report.page import SPELL_OUT, printable

if TYPE_CHECKING:
    from rich.progress import Progress

_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
# One request to stop may arrive twice, as `timeout` sends it. A later one means that the caller will wait no longer.
_REPEAT_SECONDS = 1

# Takes the lines to show, and reads them only on a terminal. An empty list clears the way for other output.
Redraw = Callable[[Iterable[str]], None]

_MOST_LINES = 8

Update = Callable[[str, float | None], None]

_PATIENCE = 1.0  # seconds before a progress bar appears


def tell(title: str, message: str) -> None:
    """Print a warning or an error on standard error."""
    is_closed = message.endswith((".", "?", "^")) or "\n" in message  # a last line may be a command to paste
    print(f"{title}: {printable(message)}{'' if is_closed else '.'}", file=sys.stderr, flush=True)


class Teller:
    """Prints warnings and errors on standard error, each message only once."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def tell_once(self, title: str, *messages: str) -> None:
        for message in messages:
            if message not in self._told:
                self._told.add(message)
                tell(title, message)


def data_stream() -> TextIO:
    """Standard output, for CSV and documents, which must keep their signs whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=SPELL_OUT)
    return sys.stdout


def check_standard_output() -> None:
    if sys.stdout is None:
        raise InputError("standard output is closed, so there is nowhere to write the result.")


@contextmanager
def until_pipe_closes() -> Iterator[None]:
    """End the block quietly when nobody reads its output any more. Windows reports that as EINVAL."""
    try:
        yield
    except OSError as error:
        if not isinstance(error, BrokenPipeError) and error.errno != errno.EINVAL:
            raise


class Signals:
    """Within `with`, a request to stop acts as Ctrl-C does, so that what has been found can still be printed.

    On leaving, the signal takes its usual course, so the caller sees what ended the run.
    """

    def __init__(self) -> None:
        self._usual: dict[int, Any] = {}
        self._first: tuple[int, float] | None = None  # the signal, and when it came
        self._interrupts = True

    def __enter__(self) -> Signals:
        for number in _ENDINGS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                self._usual[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        self.hold()
        for number, handler in self._usual.items():
            signal.signal(number, handler)
        if self._first:
            signal.raise_signal(self._first[0])

    def hold(self) -> None:
        """Delay any further signal until the end of the block."""
        self._interrupts = False

    def _receive(self, number: int, _: object) -> None:
        self._first = self._first or (number, time.monotonic())
        if self._interrupts or time.monotonic() > self._first[1] + _REPEAT_SECONDS:
            self.hold()
            raise KeyboardInterrupt


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, signs that an encoding lacks are spelt out, and a failure of standard error is ignored."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        errors: Any = _Forgiving(sys.stderr or nowhere)
        try:
            with redirect_stderr(errors):
                yield
        finally:
            for stream in filter(None, (sys.stdout, sys.stderr)):
                _Forgiving(stream).flush()


class _Forgiving:
    """A stream that, once it fails, discards what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError:
            self._discard()
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            self._discard()

    def _discard(self) -> None:
        """Point the stream at the null device, so that Python's last flush cannot fail and change the exit code."""
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def live_lines() -> Iterator[Redraw]:
    """Yield a function that redraws a few lines on standard error. It does nothing unless that is a terminal."""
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


class _Stage:
    description, share = "", -1.0


@contextmanager
def progress() -> Iterator[Update]:
    """Show a progress bar for slow work on a terminal. Yield a function that takes the task and its share done."""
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
