"""Where the table is: its header and units above, its first row, and its footer below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import NamedTuple

from ..errors import InputError
from ..values import shorten
from .cells import is_missing, is_text, is_value
from .dialect import SPACES, Splitter, choose_splitter, is_blank, is_comment
from .options import ReadOptions
from .spellings import UNITS, WORDS
from .text import Text

_SAMPLE_ROWS = 100
_LONGEST_PREAMBLE = 3000
_LONGEST_FOOTER = 100
_UNIT = rf"(?:{UNITS}|1)(?:[/·*^ ]?(?:{UNITS}|-?[1-3]|[²³])){{0,4}}"
_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    values: int  # how many cells hold one

    @property
    def width(self) -> int:
        return len(trimmed(self.cells))

    @property
    def starts_with_text(self) -> bool:
        return is_text(next(filter(None, self.cells), ""))


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    header: list[str]  # one name a column, with its unit; "" where it has none
    named: bool  # False if neither the file nor --columns names the columns
    padded_width: int  # with the empty cells that may follow
    body: range  # of line numbers
    sample: list[list[str]]  # the first rows, by column
    above: frozenset[tuple[str, ...]]  # the lines above the rows, which joined files repeat
    notes: tuple[str, ...]


def trimmed(cells: Sequence[str]) -> tuple[str, ...]:
    last = max((index for index, cell in enumerate(cells) if cell), default=-1)
    return tuple(cells[: last + 1])


def holds_numbers(column: Iterable[str]) -> bool:
    verdicts = [is_value(cell) for cell in column if not is_missing(cell)]
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)


def find_layout(text: Text, options: ReadOptions) -> Layout:
    opening = _opening_lines(text, options.skip)
    splitter = choose_splitter([line for _, line in opening], options.delimiter)
    lines = [_split(splitter, number, line) for number, line in opening if not is_comment(line)]
    start = _first_row(lines)
    if start is None:
        raise InputError(
            f"{text.name} has no rows of numbers{f' after line {options.skip}' if options.skip else ''}. "
            "It needs a row for each measurement. If it has them, try --delimiter or --skip."
        )
    rows = [lines[start], *islice(takewhile(lambda line: not _is_header(line), lines[start + 1 :]), _SAMPLE_ROWS)]
    width = Counter(line.width for line in rows if line.values >= min(2, rows[0].values)).most_common(1)[0][0]
    numeric = [index for index, column in enumerate(_by_column(rows, width)) if holds_numbers(column)] or [0]
    start = _true_start(lines, start, numeric, width, options)
    if start == len(lines):
        raise InputError(f"{text.name} has no rows under its header. It needs a row for each measurement.")
    first = lines[start].number
    comments = [(number, line) for number, line in opening if number < first and is_comment(line)]
    header, used = _find_header(splitter, lines[:start], comments, width, numeric)
    padded = max(len(header), width if not header else 0)
    header = list(header[: max(len(trimmed(header)), width)])
    notes = _preamble_notes([line for line in lines[:start] if line.number not in used and line.values >= 2])
    if options.columns is not None:
        given = options.columns.split(",") if isinstance(options.columns, str) else list(options.columns)
        if len(given) > max(width, len(header)):
            raise InputError(f"--columns gives {len(given)} names, but {text.name} has {width} columns.")
        header, padded = [name.strip() for name in given] + [""] * (width - len(given)), max(padded, width)
    stop, footer = _find_footer(text, splitter, first, numeric, width)
    if footer:
        notes.append(
            f'{name_lines([line.number for line in footer])}: skipped as a footer ("{shorten(footer[0].text)}").'
        )
    last = min(rows[-1].number, stop - 1)
    return Layout(
        splitter=splitter,
        header=header or [""] * width,
        named=bool(header),
        padded_width=padded,
        body=range(first, stop),
        sample=_by_column([line for line in lines[start:] if line.number <= last], len(header) or width),
        above=frozenset(trimmed(line.cells) for line in lines[:start]),
        notes=tuple(notes),
    )


def name_lines(numbers: Sequence[int], count: int | None = None) -> str:
    """`count` says how many there are, if `numbers` holds only the first."""
    count = count or len(numbers)
    listed = ", ".join(map(str, numbers[:8]))
    return f"line {listed}" if count == 1 else f"lines {listed}" + (f" and {count - 8} more" if count > 8 else "")


def _opening_lines(text: Text, skip: int) -> list[tuple[int, str]]:
    """The lines that are not blank, up to a good run of those that look like rows."""
    lines, run = [], 0
    for number, line in text.lines(range(skip + 1, min(len(text), skip + 100 * _LONGEST_PREAMBLE) + 1)):
        if not is_blank(line):
            lines.append((number, line))
            run = run + 1 if re.search(r"[0-9][^0-9]+[0-9]", line) and not is_comment(line) else max(run - 1, 0)
            if run > _SAMPLE_ROWS or len(lines) > _LONGEST_PREAMBLE:
                break
    return lines


def _split(splitter: Splitter, number: int, text: str) -> Line:
    cells = splitter.split_loosely(text)
    return Line(number, text, cells, sum(map(is_value, cells)))


def _by_column(lines: Sequence[Line], width: int) -> list[list[str]]:
    return [[line.cells[index] if index < len(line.cells) else "" for line in lines] for index in range(width)]


def _is_header(line: Line) -> bool:
    return not line.values and sum(map(is_text, line.cells)) >= 2


def _first_row(lines: Sequence[Line]) -> int | None:
    """The first line with two values, unless it is a setting in a preamble."""
    index = 0
    while (start := next((at for at in range(index, len(lines)) if lines[at].values >= 2), None)) is not None:
        later = next(
            (at for at in range(start, len(lines) - 1) if _is_header(lines[at]) and lines[at + 1].values >= 2), None
        )
        if later is None:
            return start
        rows = [line for line in lines[start:later] if line.values >= 2]
        own = [
            line.cells for line in lines[max(start - 2, 0) : start] if _is_header(line) and line.width == rows[0].width
        ]
        worded, short = all(line.starts_with_text for line in rows), len(rows) <= 2
        if lines[later].cells in own or not ((worded and short) if own else (worded or short)):
            return start
        index = later
    return next((at for at, line in enumerate(lines) if line.values and line.width >= 2), None)


def _true_start(lines: Sequence[Line], start: int, numeric: Sequence[int], width: int, options: ReadOptions) -> int:
    """Step up over rows with gaps or slips, or down over a header whose names are numbers."""

    def first_cell(line: Line) -> str:
        return line.cells[numeric[0]] if numeric[0] < len(line.cells) else "?"

    def is_damaged_row(at: int) -> bool:
        line = lines[at]
        if not is_text(first_cell(line)):
            return bool(first_cell(line)) or not any(is_text(line.cells[i]) for i in numeric if i < len(line.cells))
        return (
            bool(line.values)
            and line.width == width
            and at > 0
            and _is_header(lines[at - 1])
            and lines[at - 1].width == width
        )

    headed = start > 0 and _is_header(lines[start - 1]) and lines[start - 1].width == width
    name = first_cell(lines[start])
    if is_text(name) and not headed and not re.search("[0-9]", name) and options.columns is None:
        return start + 1
    while start > 0 and is_damaged_row(start - 1) and not _is_units(lines[start - 1].cells):
        start -= 1
        # With no header above, a lone number is a count or a date, not a row.
        if len(lines[start].cells) == 1 and not any(line.width == width for line in lines[:start]):
            return start + 1
    return start


def _find_header(
    splitter: Splitter, above: Sequence[Line], comments: Sequence[tuple[int, str]], width: int, numeric: Sequence[int]
) -> tuple[list[str], set[int]]:
    """The names with their units, and the lines that gave them."""

    def fitted(number: int, text: str) -> Line:
        line = _split(splitter, number, text)
        return line._replace(cells=_regrouped(text, width) or line.cells) if len(line.cells) != width else line

    plain = [fitted(line.number, line.text) for line in above[-2:]]
    stripped = [(number, line.strip().lstrip("#:").strip(" ")) for number, line in comments[-6:]]
    commented = [fitted(number, line) for number, line in stripped if not is_blank(line)]
    commented = [line for line in commented if line.width == width and not line.values]
    if splitter.delimiter == SPACES:
        plain = [line for line in plain if line.width == width]
    named = sum(map(bool, plain[-1].cells)) >= 2 if plain else False
    candidates = plain if named and (plain[-1].width >= width or not commented) else commented
    if not candidates:
        return [], set()
    last, upper = candidates[-1], candidates[-2] if len(candidates) > 1 else None
    if upper is None and candidates is plain and commented:
        upper = commented[-1]
    if (
        upper is None
        or upper.cells == last.cells
        or upper.values >= 2
        or upper.width < max(numeric) + 1
        or upper.width < last.width
    ):
        return last.cells, {last.number}
    lower = last.cells + [""] * (len(upper.cells) - len(last.cells))
    if _is_units(lower) or len(set(filter(None, lower))) < sum(map(bool, lower)) == sum(map(bool, upper.cells)):
        units = [_BRACKETED.sub(lambda match: match[1] or match[2] or "", cell) for cell in lower]
        joined = [
            f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(upper.cells, units, strict=False)
        ]
    elif sum(not lower[index] and bool(upper.cells[index]) for index in numeric) >= 2:
        joined = [f"{top} {bottom}".strip() for top, bottom in zip(upper.cells, lower, strict=False)]
    else:
        return last.cells, {last.number}
    return joined, {upper.number, last.number}


def _regrouped(text: str, width: int) -> list[str] | None:
    """Names that spaces part, where a name or its unit may hold a space too."""
    for names in (re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", text), re.split(r"\s{2,}|\t", text.strip())):
        if len(names) == width and not re.search("[,;|]", text):
            return names
    return None


def _is_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return any(map(is_text, filled)) and all(_BRACKETED.fullmatch(cell) or re.fullmatch(_UNIT, cell) for cell in filled)


def _preamble_notes(with_numbers: Sequence[Line]) -> list[str]:
    return [f"{name_lines([line.number for line in with_numbers])}: skipped as a preamble."] if with_numbers else []


def _find_footer(
    text: Text, splitter: Splitter, first: int, numeric: Sequence[int], width: int
) -> tuple[int, list[Line]]:
    """The line after the last row, and the lines of text below it."""
    footer: list[Line] = []
    for number, raw in text.lines(range(len(text), first, -1)):
        if is_blank(raw) or is_comment(raw):
            continue
        line = _split(splitter, number, raw)
        title = next(filter(None, line.cells), "")
        in_place = line.cells[numeric[0]] if numeric[0] < len(line.cells) else ""
        summary = re.fullmatch(WORDS["summary"], title.rstrip(":"), re.IGNORECASE) or title.endswith(":")
        remark = not line.values or (
            (not is_value(in_place) or numeric[0] > 0)
            and (line.values == 1 or splitter.delimiter == SPACES)
            and (is_blank(text.line(number - 1)) or (not is_value(in_place) and sum(map(bool, line.cells)) != width))
        )
        mistyped = re.match(r"[-+.]?[0-9]", title) and sum(map(bool, line.cells)) == width
        if len(footer) == _LONGEST_FOOTER or not line.starts_with_text or mistyped or not (summary or remark):
            return number + 1, footer
        footer.insert(0, line)
    return first + 1, footer
