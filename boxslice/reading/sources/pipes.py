"""A pipe → what has arrived in it: large chunks while it flows, and no waiting when it falls silent."""

from __future__ import annotations

import os
import select
import stat
import time
from collections.abc import Iterator
from typing import IO, Any

# A writer that keeps up refills the pipe within the first, and no byte is held for longer than the second.
_PAUSE_SECONDS = 0.005
_HOLD_SECONDS = 0.05
# So long after its first bytes, a pipe is no longer waited for merely to look ahead.
_PATIENCE_SECONDS = 0.5


def may_fall_silent(file: IO[Any]) -> bool:
    """True of a pipe, a terminal or a socket. The system is asked, since on Windows a pipe claims to be seekable."""
    try:
        return not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except (OSError, ValueError):  # it has no descriptor
        return not file.seekable()


class Pipe:
    def __init__(self, file: IO[Any]) -> None:
        self._file = file
        self._patient_until: float | None = None

    def arrivals(self, size: int) -> Iterator[bytes | str]:
        read_some = getattr(self._file, "read1", None)
        if read_some is None:
            while line := self._file.readline(size):
                yield line
            return
        while part := read_some(size):
            parts, missing, deadline = [part], size - len(part), time.monotonic() + _HOLD_SECONDS
            self._patient_until = self._patient_until or time.monotonic() + _PATIENCE_SECONDS
            while part and missing > 0 and time.monotonic() < deadline and self._has_more(_PAUSE_SECONDS):
                parts.append(part := read_some(missing))
                missing -= len(part)
            yield b"".join(parts)
            if not part:
                return

    def is_flowing(self) -> bool:
        """Whether more has arrived, or does so soon after the start."""
        return self._has_more(max((self._patient_until or 0) - time.monotonic(), 0))

    def _has_more(self, seconds: float) -> bool:
        try:
            return bool(select.select([self._file], [], [], seconds)[0])
        except (OSError, ValueError, TypeError):  # no descriptor, or Windows, which cannot ask a pipe
            return False
