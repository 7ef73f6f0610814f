"""Numbered lines, held in blocks of UTF-8 so that any row's exact text can be had again."""

from __future__ import annotations

import os
import re
import select
import stat
import time
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO, Any, Literal, NamedTuple

MOST_NAMED = 8  # a message names this many lines or cells, and counts the rest
# A compressed file may expand to FREE_EXPANSION bytes, or to MOST_EXPANSION times its size if that is more.
FREE_EXPANSION = 50_000_000
MOST_EXPANSION = 100


_PAUSE_SECONDS = 0.005  # a writer that keeps up refills a pipe within this time
_HOLD_SECONDS = 0.05  # the longest that bytes from a pipe wait for more to join them
# Looking ahead waits for a pipe only until this long after its first bytes.
_PATIENCE_SECONDS = 0.5

# Stands in for a line break inside quotes, so that every later step can go line by line.
QUOTED_BREAK = "\x1e"

_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
_OPEN = rb'(?<![^,;\t|]) *"[^"]*(?:""[^"]*)*'
_CLOSE = rb'" *(?![^,;\t|])'
_ENDS_OPEN = re.compile(_OPEN + rb"\Z")
_CLOSED = re.compile(rb'%s%s(?:[^"\n]*?%s%s)*[^"\n]*' % (_OPEN, _CLOSE, _OPEN, _CLOSE))
_LIKE_A_ROW = re.compile(rb"\n[^\n]*?[0-9] *[,;\t|] *[-+.]?[0-9]")
_DITTO_MARKS = re.compile(rb' *"\n.*[,;\t|] *"', re.DOTALL)

_BLOCK_ROWS = 1 << 14

# How a text is read. "whole" reads and keeps every line. "stream" reads ahead unless a pipe falls silent, and "live"
# never reads ahead. Both of those forget the lines that have been used.
Pace = Literal["whole", "stream", "live"]


class Block(NamedTuple):
    """A run of whole lines, each ending with a line break, and their count."""

    content: bytes
    lines: int


class Grid(NamedTuple):
    """What is known of a text that was made from cells, such as those of a workbook."""

    delimiter: str = "\t"
    stored_numbers: frozenset[int] = frozenset()  # the columns that hold doubles, and not what was typed
    decimal: str | None = None  # the mark, if the stored numbers show one
    error_cells_note: str = ""  # a sentence that names the cells without a value


class Text:
    """The lines of a source, numbered from 1 and read in blocks as they are needed."""

    def __init__(
        self,
        blocks: Iterable[Block],
        places: Places,
        pace: Pace = "whole",
        digest: Digest | None = None,
        noted: LineNotes | None = None,
        grid: Grid | None = None,
        pipe: Pipe | None = None,
    ) -> None:
        self.places, self.pace, self.digest, self.grid = places, pace, digest, grid
        self.noted = noted or LineNotes()
        self.interrupted = False  # True if Ctrl-C ended the text early; the lines already held can still be read
        self._pipe = pipe if pace == "stream" else None
        self._coming: Iterator[Block] | None = iter(blocks)
        self._blocks: list[bytes] = []
        self._firsts = [1]
        self._breaks: dict[int, Sequence[int]] = {}  # by a block's first line, where the bulk path has found them
        self._split: dict[int, list[str]] = {}  # by a block's first line, the lines of the few last used
        while pace == "whole" and self.read_more():
            pass

    @property
    def held(self) -> range:
        """The lines that have been read and not forgotten."""
        return range(self._firsts[0], self._firsts[-1])

    @property
    def ended(self) -> bool:
        return self._coming is None

    @property
    def notes(self) -> list[str]:
        return self.noted.sentences(self.places)

    def read_more(self) -> bool:
        """Wait for one more block. Return False at the end of the text."""
        block = None
        with self._ended_by_ctrl_c():
            block = next(self._coming, None) if self._coming else None
        if block is None:
            self._coming = None
            return False
        self._blocks.append(block.content)
        self._firsts.append(self._firsts[-1] + block.lines)
        if self.digest:
            self.digest.release_unless_kept(block.content)
        return True

    def reach(self, number: int) -> bool:
        """Wait for this line. Return False if the text ends before it."""
        while number >= self._firsts[-1] and self.read_more():
            pass
        return number < self._firsts[-1]

    def look_ahead(self, number: int) -> bool:
        """Like `reach`, but also False if a live text or a silent pipe would have to be waited for."""
        with self._ended_by_ctrl_c():
            while number >= self._firsts[-1] and self._is_flowing():
                self.read_more()
        return number < self._firsts[-1]

    def forget_before(self, number: int) -> None:
        while len(self._blocks) > 1 and self._firsts[1] <= number:
            first = self._firsts.pop(0)
            del self._blocks[0]
            self._breaks.pop(first, None)
            self._split.pop(first, None)

    def line(self, number: int) -> str:
        index = self._index(number)
        first, block = self._firsts[index], self._blocks[index]
        within = number - first
        if (breaks := self._breaks.get(first)) is not None:
            return block[breaks[within - 1] + 1 if within else 0 : breaks[within]].decode()
        if first not in self._split:
            self._split = dict(list(self._split.items())[-3:]) | {first: block.decode().split("\n")}
        return self._split[first][within]

    def lines(self, numbers: Iterable[int]) -> Iterator[tuple[int, str]]:
        return ((number, self.line(number)) for number in numbers)

    def block_around(self, number: int) -> tuple[range, bytes]:
        index = self._index(number)
        return range(self._firsts[index], self._firsts[index + 1]), self._blocks[index]

    def remember_breaks(self, first: int, breaks: Sequence[int]) -> None:
        """Keep the offsets of a block's line breaks, so that one line can be read without splitting them all."""
        self._breaks[first] = breaks
        self._split.pop(first, None)

    def _is_flowing(self) -> bool:
        return not self.ended and self.pace != "live" and (self._pipe is None or self._pipe.is_flowing())

    @contextmanager
    def _ended_by_ctrl_c(self) -> Iterator[None]:
        """Treat Ctrl-C as the end of a pipe, so that the whole lines already read from it are not lost."""
        try:
            yield
        except KeyboardInterrupt:
            if self._pipe is None:
                raise
            self._coming, self.interrupted = None, True

    def _index(self, number: int) -> int:
        if not self._firsts[0] <= number < self._firsts[-1]:
            raise IndexError(f"line {number} is not held")
        return bisect_right(self._firsts, number) - 1


@dataclass(frozen=True)
class Places:
    """Names lines and cells for messages, as the source numbers them. A cell's place in its line counts from 0."""

    source: str
    sheet: str | None = None
    line_word: str = "line"
    lines: Sequence[int] | None = None  # the source's number for each line, where the two differ
    turned: Sequence[int] | None = None  # if the table is transposed: the source's line for each column

    @property
    def title(self) -> str:
        return self.source if self.sheet is None else f'{self.source}, sheet "{self.sheet}"'

    def one(self, number: int, place: int | None = None, name: str = "") -> str:
        """Name a line, or the cell at `place` in it. `name` is the heading of that column."""
        if place is None or (self.turned is not None and place >= len(self.turned)):
            return f"{self.title}, {self.several([number])}"
        line, column = (self.own(number), place) if self.turned is None else (self.turned[place], number - 1)
        if self.sheet is not None:
            return f"{self.title}, cell {column_letters(column)}{line}" + (f' ("{name}")' if name else "")
        if name and self.turned is None:
            return f'{self.title}, {self.line_word} {line}, column "{name}"'
        return f"{self.title}, {self.line_word} {line}, column {column + 1}" + (f' ("{name}")' if name else "")

    def several(self, numbers: Sequence[int], count: int | None = None) -> str:
        """Name several lines. `count` is their total, if `numbers` holds only the first few."""
        first, count = numbers[:MOST_NAMED], count or len(numbers)
        if self.turned is None:
            return listed(self.line_word, [str(self.own(number)) for number in first], count)
        return listed("column", [column_letters(at - 1) if self.sheet else str(at) for at in first], count)

    def own(self, number: int) -> int:
        """The source's own number for a line of the text."""
        return number if self.lines is None else self.lines[number - 1]


@dataclass
class LineNotes:
    """Warnings about lines, grouped by reason. Only a few lines are kept for each, so a stream cannot fill memory."""

    remarks: list[str] = field(default_factory=list)  # warnings that concern no particular line
    _lines: dict[str, list[int]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)

    def add(self, number: int, reason: str) -> None:
        """Note a reason for a line. A line that is read twice counts once."""
        lines = self._lines.setdefault(reason, [])
        if not lines or number > lines[-1]:
            lines[MOST_NAMED:] = [number]
            self._counts[reason] = self._counts.get(reason, 0) + 1

    def sentences(self, places: Places) -> list[str]:
        """The remarks, and then one sentence for each reason, which names its lines."""
        by_line = [f"{places.several(lines, self._counts[reason])}: {reason}" for reason, lines in self._lines.items()]
        return self.remarks + by_line


def listed(word: str, names: Sequence[str], count: int) -> str:
    """A phrase such as "lines 3, 4, 5", which ends with "and 12 more" if there are too many to name."""
    more = f" and {count - MOST_NAMED} more" if count > MOST_NAMED else ""
    return f"{word}{'s' if count > 1 else ''} {', '.join(names[:MOST_NAMED])}{more}"


def column_letters(place: int) -> str:
    """A spreadsheet's letters for a column: A for 0, and AA for 26."""
    higher, last = divmod(place, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def column_place(letters: str) -> int:
    place = 0
    for letter in letters.upper():
        place = 26 * place + ord(letter) - ord("A") + 1
    return place - 1


class Digest:
    """The SHA-256 of a source's bytes, computed as late as possible, since few commands ask for it."""

    def __init__(self) -> None:
        self._waiting: list[bytes] = []
        self._hasher: Any = None
        self._result: str | None = None

    def tapped(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Pass the chunks on, and keep them for the hash."""
        for chunk in chunks:
            self._waiting.append(chunk)
            yield chunk

    def release_unless_kept(self, block: bytes) -> None:
        """Hash the waiting chunks to free their memory, unless the text holds the same objects as its blocks."""
        if len(self._waiting) > 1 and self._waiting[-1] is not block:
            self._catch_up()

    def hex(self) -> str:
        """The hash in hexadecimal. Call this only after the source has ended."""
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


def may_fall_silent(file: IO[Any]) -> bool:
    """True of a pipe, a terminal or a socket. The system is asked, since on Windows a pipe claims to be seekable."""
    try:
        return not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except (OSError, ValueError):  # it has no descriptor
        return not file.seekable()


class Pipe:
    """Reads from a pipe, a terminal or a socket without waiting for a full buffer."""

    def __init__(self, file: IO[Any]) -> None:
        self._file = file
        self._patient_until: float | None = None

    def arrivals(self, size: int) -> Iterator[bytes | str]:
        """Yield what has arrived, in chunks of at most `size` bytes."""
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
        """Whether more bytes have arrived. Just after the first bytes, wait briefly for them."""
        return self._has_more(max((self._patient_until or 0) - time.monotonic(), 0))

    def _has_more(self, seconds: float) -> bool:
        try:
            return bool(select.select([self._file], [], [], seconds)[0])
        except (OSError, ValueError, TypeError):  # no descriptor, or Windows, which cannot ask a pipe
            return False


class _Joined(NamedTuple):
    done: bytes
    rest: bytes  # the lines held back, from one whose quote may yet close
    doubtful: list[int]  # the lines, from 0, of cells that hold what looks like a row


def has_open_quote(block: bytes) -> bool:
    """Whether some line has an odd number of quotes."""
    return b'"' in block and b'"' in block.translate(None, _ALL_BUT_QUOTES).replace(b'""', b"")


def join_quoted(block: bytes, longest: int, ended: bool, live: bool) -> _Joined:
    """Put each record with a quoted cell of several lines on one line, and add empty lines to keep the numbering.

    A quote that opens no cell is left alone. A `live` stream cannot wait for an unmatched quote to close, so there no
    cell may hold what looks like a row. csv.reader cannot do this: it swallows the rows after an unmatched quote.
    """
    lines = block.split(b"\n")
    doubtful: list[int] = []
    odd = [at for at, line in enumerate(lines) if line.count(b'"') % 2]
    for first, last in zip(odd, [*odd[1:], None], strict=True):
        if not (opening := _ENDS_OPEN.search(lines[first])) or lines[first].count(b'"') % 2 == 0:
            continue
        record = b"\n".join(lines[first : None if last is None else last + 1])
        cell = record[opening.start() : record.find(b'"', opening.end()) + 1 or None]
        has_rows = bool(_LIKE_A_ROW.search(cell))
        if len(record) > longest or (has_rows and (live or record.startswith(b"#") or _DITTO_MARKS.fullmatch(cell))):
            continue
        if last is None and not ended:
            return _Joined(b"\n".join([*lines[:first], b""]), record, doubtful)
        if last is not None and _CLOSED.fullmatch(record, opening.start()):
            lines[first : last + 1] = [record.replace(b"\n", QUOTED_BREAK.encode()), *[b""] * (last - first)]
            if has_rows:
                doubtful.append(first)
    return _Joined(b"\n".join(lines), b"", doubtful)


def blocks_of(rows: Iterable[Sequence[str]], delimiter: str = "\t", keep_hashes: bool = False) -> Iterator[Block]:
    """Write rows of one or more cells as blocks. `keep_hashes` quotes each #, so that no row becomes a comment."""
    special, remaining = f"{delimiter}#" if keep_hashes else delimiter, iter(rows)
    while part := list(islice(remaining, _BLOCK_ROWS)):
        if _needs_quotes("".join(chain.from_iterable(part)), special):
            part = [quoted(row, special) for row in part]
        yield block_of("\n".join([*map(delimiter.join, part), ""]), len(part), delimiter)


def block_of(content: str, lines: int, delimiter: str) -> Block:
    # The bulk path passes over an empty line sooner than over a line of empty cells.
    if f"{delimiter}\n" in content:
        content = "\n".join(line if line.strip(delimiter) else "" for line in content.split("\n"))
    return Block(content.encode(errors="replace"), lines)


def quoted(cells: Sequence[str], special: str) -> Sequence[str]:
    """Quote each cell that holds a quote, a line break or a `special` sign, and keep it on one line."""
    if not _needs_quotes("".join(cells), special):
        return cells
    return [_in_quotes(cell) if _needs_quotes(cell, special) else cell for cell in cells]


def _needs_quotes(text: str, special: str) -> bool:
    return any(sign in text for sign in f'"\r\n{special}')


def _in_quotes(cell: str) -> str:
    return '"' + QUOTED_BREAK.join(cell.replace('"', '""').splitlines()) + '"'
