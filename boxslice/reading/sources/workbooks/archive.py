"""The zip archive around an .xlsx or .ods workbook, unpacked a piece at a time and within a limit."""

from __future__ import annotations

import copy
import io
import zipfile
from collections.abc import Iterator

from ....errors import InputError
from ..decoding import FREE_EXPANSION, MOST_EXPANSION

MOST_UNPACKED = 300_000_000

_PIECE_BYTES = 1 << 20


class Archive:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._limit = min(MOST_UNPACKED, max(FREE_EXPANSION, MOST_EXPANSION * len(content)))
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self._zip.infolist()) > self._limit:
            raise too_large(name, self._limit)

    def read(self, path: str) -> bytes:
        """Empty if there is no such part."""
        return b"".join(self._unpacked(path)) if path.lower() in self.parts else b""

    def pieces(self, path: str, end: bytes) -> Iterator[bytes]:
        """Each but the last stops after an `end`."""
        waiting: list[bytes] = []
        for piece in self._unpacked(path):
            if (cut := piece.rfind(end)) >= 0:
                yield b"".join([*waiting, piece[: cut + len(end)]])
                waiting, piece = [], piece[cut + len(end) :]
            waiting.append(piece)
        yield b"".join(waiting)

    def check(self, path: str) -> None:
        """Before python-calamine reads a part, since it would not stop at the size that the archive states."""
        for _ in self._unpacked(path):
            pass

    def _unpacked(self, path: str) -> Iterator[bytes]:
        stated = self.parts[path.lower()]
        unbounded, size = copy.copy(stated), 0
        unbounded.file_size += 2 * _PIECE_BYTES
        with self._zip.open(unbounded) as part:
            while piece := part.read(_PIECE_BYTES):
                if (size := size + len(piece)) > stated.file_size:
                    raise zipfile.BadZipFile("a part unpacks to more than its stated size")
                yield piece


def too_large(name: str, limit: int) -> InputError:
    return InputError(
        f"{name} unpacks to more than {limit // 10**6} MB, the limit for a workbook of its size. Save the sheet as CSV."
    )
