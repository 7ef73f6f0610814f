"""The SHA-256 of the input's bytes, put off for as long as that costs no memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any


class Digest:
    def __init__(self) -> None:
        self._waiting: list[bytes] = []
        self._hasher: Any = None
        self._result: str | None = None

    def tapped(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self._waiting.append(chunk)
            yield chunk

    def release_unless_kept(self, block: bytes) -> None:
        """Chunks may wait while the text keeps the very same objects as its blocks."""
        if len(self._waiting) > 1 and self._waiting[-1] is not block:
            self._catch_up()

    def hex(self) -> str:
        """Ask only once the input has ended."""
        if self._result is None:
            self._catch_up()
            self._result, self._hasher = self._hasher.hexdigest(), None
        return self._result

    def __getstate__(self) -> dict[str, Any]:
        self.hex()  # a running hash cannot be pickled
        return self.__dict__

    def _catch_up(self) -> None:
        import hashlib

        self._hasher = self._hasher or hashlib.sha256()
        for chunk in self._waiting:
            self._hasher.update(chunk)
        self._waiting.clear()
