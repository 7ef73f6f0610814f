"""The standard streams. Whatever becomes of standard error, the result and the exit code stay the same."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from ..errors import InputError
from ..report.safety import SPELL_OUT, printable


def tell(title: str, message: str) -> None:
    """A warning or an error, on standard error."""
    is_closed = message.endswith((".", "?", "^")) or "\n" in message  # a last line may be a command to paste
    print(f"{title}: {printable(message)}{'' if is_closed else '.'}", file=sys.stderr, flush=True)


def data_stream() -> TextIO:
    """Standard output, for CSV and documents, which must keep their signs whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=SPELL_OUT)
    return sys.stdout


def check_standard_output() -> None:
    if sys.stdout is None:
        raise InputError("standard output is closed, so there is nowhere to write the result.")


@contextlib.contextmanager
def guarded_streams() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        errors: Any = _Forgiving(sys.stderr or nowhere)
        try:
            with contextlib.redirect_stderr(errors):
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
        """Or Python would meet the failure again on its way out, and exit with a code of its own."""
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
