"""Write one sheet of a workbook as numbered lines, one for each row."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from ...errors import InputError
from .text import Block, Digest, Grid, LineNotes, Places, Text, block_of, column_letters, listed, quoted

# Stands in the cell of a formula with no stored value. Like a spreadsheet's own errors, it is no number.
UNCOMPUTED = "#UNCOMPUTED!"

Cell = tuple[int, int]  # its row and column, from 0

# The first rows often hold text. They are written separately, since a column of only numbers is quicker to write.
_FIRST_ROWS, _PART_ROWS = 200, 1 << 13
_ROWS_SEARCHED = 3000
_NUMERIC_TEXT = re.compile(r"\s*[-+−<>(\[]?\s*[.,]?[0-9]")
_POWER = re.compile(r"[-+−±0-9.,\s]+[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+\s*")
_SUPERSCRIPTS = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")
# What a number format only shows: text in quotes, an escaped sign, a colour or a locale.
_SHOWN_ONLY = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm|a/p')
_MINUTES = re.compile(r"(?<=h)\W*m+|m+(?=\W*s)|\[m+")
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", **dict.fromkeys([18, 19, 20, 21, 45, 46, 47], "h:mm:ss")}
# A cell that shows only the clock may still hold a date, which is a count of days since 1900.
_LONGEST_ELAPSED_DAYS = 10_000
# Marks the end of each number, so that a final ".0" can be dropped. No quoted cell holds this character.
_END_OF_NUMBER = "\r"


@dataclass
class Survey:
    """What a sheet's plain values do not show."""

    errors: dict[Cell, str] = field(default_factory=dict)  # what stands in place of a value
    corrected: dict[Cell, str | timedelta] = field(default_factory=dict)  # superscripts, and times without a date
    percent_columns: set[int] = field(default_factory=set)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)  # the first and the last cell of each range


class NumberFormat(NamedTuple):
    """What a cell's number format says about the meaning of its value."""

    is_percent: bool = False
    is_clock: bool = False  # it shows hours, minutes or seconds, perhaps after days, and no month or year
    is_elapsed: bool = False  # as in [h]:mm

    @classmethod
    def parse(cls, number: int, code: str | None) -> NumberFormat:
        signs = _SHOWN_ONLY.sub("", (code or _BUILT_IN_FORMATS.get(number, "")).lower())
        has_date = re.search("[my]", _MINUTES.sub("", signs))
        is_clock = bool(re.search(r"[hs]|\[m", signs)) and not has_date
        return cls("%" in signs, is_clock, is_clock and ("[" in signs or number == 46))

    def elapsed(self, days: float) -> timedelta | None:
        """The time that a cell of this format holds, to the millisecond. None for a date or a plain number."""
        if self.is_clock and abs(days) < (timedelta.max.days if self.is_elapsed else _LONGEST_ELAPSED_DAYS):
            return timedelta(milliseconds=round(days * 86_400_000))
        return None


def with_superscripts(runs: Iterable[tuple[str, bool]]) -> str:
    """Join a cell's runs of text, keeping raised digits after a number raised: 10² is not 102, but R2 stays R2."""
    whole = ""
    for text, is_raised in runs:
        whole += text.translate(_SUPERSCRIPTS) if is_raised and re.search("[0-9⁺⁻][)]?$", whole) else text
    return whole


class Sheet:
    def __init__(self, name: str, rows: list[list[Any]], survey: Survey) -> None:
        self.name, self._rows, self._survey = name, rows, survey
        self._put({**survey.corrected, **survey.errors})
        self._fill_down()

    @property
    def rank(self) -> int:
        """How like a table the sheet is: 3 with two rows of two numbers, 2 with one, 1 with any number, else 0."""
        has_number, full_rows = False, 0
        for row in islice(filter(any, self._rows), _ROWS_SEARCHED):
            count = sum(map(_is_numeric, row))
            has_number, full_rows = has_number or count > 0, full_rows + (count >= 2)
            if full_rows == 2:
                break
        return has_number + full_rows

    def text(self, source: str, digest: Digest | None, remarks: Sequence[str]) -> Text:
        has_clock = cache(lambda column: any(type(row[column]) is datetime for row in self._rows))
        edges = [0, *range(_FIRST_ROWS, len(self._rows), _PART_ROWS), len(self._rows)]
        parts = [_written(self._rows[start:stop], has_clock) for start, stop in pairwise(edges) if start < stop]
        errors = self._error_notes()
        grid = Grid(
            stored_numbers=frozenset(place for part in parts for place in part.stored),
            decimal="." if any(part.has_fraction for part in parts) else None,
            error_cells_note=" ".join(note[0].upper() + note[1:] for note in errors),
        )
        noted = LineNotes([*remarks, *errors, *self._percent_notes()])
        blocks = [part.block for part in parts]
        return Text(blocks, Places(source, self.name, "sheet row"), digest=digest, noted=noted, grid=grid)

    def _put(self, values: dict[Cell, Any]) -> None:
        if not values:
            return
        width = max(max(column for _, column in values) + 1, len(self._rows[0]) if self._rows else 0)
        self._rows += [[] for _ in range(len(self._rows), max(values)[0] + 1)]
        for row in self._rows:
            row += [""] * (width - len(row))
        for (number, column), value in values.items():
            self._rows[number][column] = value

    def _fill_down(self) -> None:
        """Copy the value of a cell that is merged down over rows of numbers into each of those rows."""
        for (top, left), (bottom, right) in self._survey.merged:
            rows = self._rows[top : bottom + 1]
            if left == right and all(left < len(row) and any(map(_is_numeric, row)) for row in rows):
                for row in rows:
                    row[left] = rows[0][left]

    def _error_notes(self) -> list[str]:
        names = [(f"{column_letters(at)}{row + 1}", text) for (row, at), text in sorted(self._survey.errors.items())]
        notes = []
        if cells := [name for name, text in names if text == UNCOMPUTED]:
            notes.append(
                f"{listed('cell', cells, len(cells))}: a formula has no stored value. "
                "Open the workbook in a spreadsheet, and save it again."
            )
        if cells := [f"{name} ({text})" for name, text in names if text != UNCOMPUTED]:
            notes.append(f"{listed('cell', cells, len(cells))}: an error stands in place of a value.")
        texts = sorted((cell, text) for cell, text in self._survey.corrected.items() if isinstance(text, str))
        if cells := [f"{column_letters(at)}{row + 1} ({text})" for (row, at), text in texts if _POWER.fullmatch(text)]:
            notes.append(f"{listed('cell', cells, len(cells))}: a superscript is no digit. Type a power as in 1e2.")
        return notes

    def _percent_notes(self) -> list[str]:
        columns = [column_letters(place) for place in sorted(self._survey.percent_columns)]
        advice = "a cell that shows 2% is read as 0.02, even under a header that says percent. "
        advice += "A relative bar is then far too small: multiply, as in --y-err 'share*y'."
        return [f"{listed('column', columns, len(columns))}: {advice}"] if columns else []


class Tab(NamedTuple):
    """A sheet as the workbook lists it."""

    name: str
    is_visible: bool
    load: Callable[[], Sheet] | None  # None for a chart or a macro


def _is_numeric(value: Any) -> bool:
    return not isinstance(value, str) or value == UNCOMPUTED or bool(_NUMERIC_TEXT.match(value))


class _Written(NamedTuple):
    block: Block
    stored: set[int]  # the columns with a number or a time, and not only text
    has_fraction: bool  # whether any number is not whole


def _written(rows: Sequence[Sequence[Any]], has_clock: Callable[[int], bool]) -> _Written:
    """Write rows as a block: a number as its shortest decimal, a date in ISO 8601, and a time as h:mm:ss."""
    cells, width = list(chain.from_iterable(rows)), len(rows[0])
    stored, has_fraction, forms = set(), False, []
    for place in range(width):
        values = cells[place::width]
        kinds = set(map(type, values))
        numbers = values if kinds == {float} else [value for value in values if type(value) is float]
        has_fraction = has_fraction or not all(map(float.is_integer, numbers))
        if kinds - {str, bool}:
            stored.add(place)
        if kinds != {float}:
            with_clock = date in kinds and has_clock(place)
            texts = values if kinds == {str} else [_text(value, with_clock) for value in values]
            cells[place::width] = quoted(texts, "\t")
        forms.append(f"%r{_END_OF_NUMBER}" if kinds == {float} else "%s")
    # One format for all the rows is much quicker than one for each number.
    content = ("\t".join(forms) + "\n") * len(rows) % tuple(cells)
    content = content.replace(f".0{_END_OF_NUMBER}", "").replace(_END_OF_NUMBER, "")
    return _Written(block_of(content, len(rows), "\t"), stored, has_fraction)


def _text(value: Any, with_clock: bool) -> str:
    """Write one cell. `with_clock` adds midnight to a date, to match the other cells of its column."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, time):
        return _elapsed(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return _elapsed(value)
    if type(value) is date and with_clock:
        value = datetime.combine(value, time())
    return value.isoformat() if isinstance(value, date) else str(value)


def _elapsed(span: timedelta) -> str:
    minutes, seconds = divmod(abs(span) // timedelta(seconds=1), 60)
    fraction = f".{abs(span).microseconds:06}".rstrip("0").rstrip(".")
    return f"{'-' if span < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"


def locked(source: str) -> InputError:
    return InputError(f"{source} is locked with a password. Save a copy without one.")
