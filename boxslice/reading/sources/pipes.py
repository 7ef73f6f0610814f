"""A pipe → what has arrived in it: large chunks while it flows, and no waiting when it falls silent."""

from __future__ import annotations

import select
import time
from collections.abc import Iterator
from typing import IO, Any

# A writer that keeps up refills the pipe within the first, and no byte is held for longer than the second.
_PAUSE_SECONDS = 0.005
_HOLD_SECONDS = 0.05


def arrivals(pipe: IO[Any], size: int) -> Iterator[bytes | str]:
    read_some = getattr(pipe, "read1", None)
    if read_some is None:
        while line := pipe.readline(size):
            yield line
        return
    while part := read_some(size):
        parts, missing, deadline = [part], size - len(part), time.monotonic() + _HOLD_SECONDS
        while part and missing > 0 and time.monotonic() < deadline and _has_more(pipe):
            parts.append(part := read_some(missing))
            missing -= len(part)
        yield b"".join(parts)
        if not part:
            return


def _has_more(pipe: IO[Any]) -> bool:
    try:
        return bool(select.select([pipe], [], [], _PAUSE_SECONDS)[0])
    except (OSError, ValueError, TypeError):  # no descriptor, or Windows, which cannot ask a pipe
        return False
