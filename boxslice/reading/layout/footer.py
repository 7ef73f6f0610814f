"""What stands under the last row: lines of text, notes, and sums with or without a label."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ..sources.text import Text
from .lines import SPACES, Line, Splitter, is_blank, is_comment
from .shapes import NUMERAL, PLAIN, ROW_COUNT, SPACERS, SUMMARY, is_time, is_value, split_unit

LONGEST_FOOTER = 1000
_MOST_STATISTICS = 10
# More lines than this, each with several numbers in one cell, are a table with another delimiter.
_MOST_LUMPS = 2
# Under two rows, a third is too often their sum by chance, as in 1, 2, 3.
_FEWEST_SUMMED = 3
_MOST_SUMMED = 100_000
_SIGNS = str.maketrans("−–", "--", SPACERS)


class Footer(NamedTuple):
    lines: Sequence[Line] = ()
    statistics: Sequence[Line] = ()  # those of them that only their numbers tell from rows


class RowShape(NamedTuple):
    """What the rows look like, to tell a footer from them."""

    splitter: Splitter
    first_row: Line
    first_number: int  # the place of the first column of numbers
    width: int
    time_or_unit: frozenset[int]

    def footer(self, text: Text) -> Footer:
        """The lines under the last row. Empty until the text has ended, and always for a live text."""
        return self.footer_above(text, text.held.stop) if text.ended and text.pace != "live" else Footer()

    def footer_above(self, text: Text, stop: int) -> Footer:
        """What the footer would be if the text ended before this line."""
        below = self._text_lines(text, stop)
        if not (statistics := self._statistics(text, below[0].number if below else stop)):
            return Footer(below)
        return Footer([*self._text_lines(text, statistics[0].number), *statistics, *below], statistics)

    def set_apart(self, text: Text, stop: int) -> list[Line]:
        """The last lines before this one, if more blank lines stand above them than between other rows."""
        numbers = [*islice(self._upward(text, stop), LONGEST_FOOTER), self.first_row.number][:LONGEST_FOOTER]
        gaps = [sum(is_blank(raw) for _, raw in text.lines(range(up + 1, down))) for down, up in pairwise(numbers)]
        usual = min(gaps, default=0)
        count = next((count for count, gap in enumerate(gaps, 1) if gap > usual), 0)
        return [self._line(text, number) for number in reversed(numbers[:count])]

    def _upward(self, text: Text, stop: int) -> Iterator[int]:
        """The lines between this one and the first row that are neither blank nor comments."""
        lines = text.lines(range(stop - 1, max(self.first_row.number, text.held.start), -1))
        return (number for number, raw in lines if not is_blank(raw) and not is_comment(raw))

    def _line(self, text: Text, number: int) -> Line:
        line = Line.of(self.splitter, number, text.line(number), self.time_or_unit)
        return Line.of(self.splitter, number, line.text) if len(line.filled) < self.width else line  # a time is no row

    def _text_lines(self, text: Text, stop: int) -> list[Line]:
        """The footer lines that their text gives away: remarks, labelled sums, and notes under a blank line."""
        footer: list[Line] = []
        sure = 0  # how many of them: a line that might be a row counts only under a gap, a heading or a sum
        has_scraps = False  # among those that are not sure
        lumps = 0
        for number in islice(self._upward(text, stop), LONGEST_FOOTER):
            line = self._line(text, number)
            if (lumps := lumps + _is_lump(line)) > _MOST_LUMPS:
                break
            if not self._is_summary(line) and not self._is_remark(line, set_apart=True):
                if not self._is_scrap(line):
                    break
                has_scraps = True
            footer.append(line)
            set_apart = is_blank(text.line(number - 1))
            if self._is_summary(line) or self._is_remark(line, set_apart):
                is_heading = self._is_summary(line) or (len(line.filled) == 1 and not line.values)
                if set_apart or (not has_scraps and (is_heading or sure == len(footer) - 1)):
                    sure, has_scraps = len(footer), False
        return footer[:sure][::-1]

    def _is_scrap(self, line: Line) -> bool:
        """Whether a line has one cell where rows have several, as "12.5g" under the remark "Mass of sugar"."""
        return len(line.filled) == 1 and self.first_row.values > 1

    def _statistics(self, text: Text, stop: int) -> list[Line]:
        """The last lines before this one, if they are set apart and hold sums or means of the rows above."""
        numbers = list(islice(self._upward(text, stop), _MOST_STATISTICS))[::-1]
        starts = [number for number in numbers if is_blank(raw := text.line(number - 1)) or is_comment(raw)]
        first = self.first_row.number
        if not starts or self.width < 2 or first not in text.held or stop - first > _MOST_SUMMED:
            return []
        if starts == numbers and not self.set_apart(text, stop):
            return []  # every row has a gap above it
        rows: list[list[str]] = []
        for done, start in pairwise([first, *starts]):
            raws = (raw for _, raw in text.lines(range(done, start)) if not is_blank(raw) and not is_comment(raw))
            rows += map(self.splitter.split_loosely, raws)
            lines = [self._line(text, number) for number in numbers if number >= start]
            bare = [line for line in lines if not self._is_summary(line) and not self._is_remark(line, set_apart=True)]
            if any(_are_statistics(bare, rows, mark) for mark in _marks(bare, rows)):
                return lines
        return []

    def _is_summary(self, line: Line) -> bool:
        """Whether a line is labelled as a sum or a count. A label that the first row has too does not count."""
        labels = [cell for at, cell in enumerate(line.cells) if line.has_text(at) and cell not in self.first_row.cells]
        titled = line.starts_with_text and line.filled[0] in labels and line.filled[0].endswith(":")
        is_count = bool(labels and re.fullmatch(ROW_COUNT, line.text.strip(), re.IGNORECASE))
        is_sum = any(
            re.fullmatch(rf"(?:{SUMMARY})(?: ?\(.*\))?", cell.replace(".", ""), re.IGNORECASE) for cell in labels
        )
        return titled or is_count or is_sum

    def _is_remark(self, line: Line, set_apart: bool) -> bool:
        """Whether a line is a remark. One that could be a damaged row is not, so that it raises an error."""
        complete = len(line.filled) == self.width
        if not line.starts_with_text or (complete and re.match(r"[-+.]?[0-9]", line.filled[0])):
            return False
        if not set_apart and (self._lacks_only_readings(line) or self._has_error_word(line)):
            return False
        if not line.values or (set_apart and not complete):
            return True
        sparse = line.values == 1 or self.splitter.delimiter == SPACES
        # In capitals or after #, a word is more likely an instrument's or a spreadsheet's error value.
        is_label = bool(re.match(r"[^#]*[^\W\d]{3}", line.filled[0])) and not line.filled[0].isupper()
        return sparse and not is_value(line.cell(self.first_number)) and (set_apart or not complete or is_label)

    def _has_error_word(self, line: Line) -> bool:
        """Whether a line is a row with an error word for its reading, as "B,OVLD" under "A,1"."""
        first, word = self.first_row, line.cell(self.first_number)
        return len(line.cells) == len(first.cells) and first.starts_with_text and len(word) > 2 and word.isupper()

    def _lacks_only_readings(self, line: Line) -> bool:
        """Whether a line is a row with only its labels, as "B,," under "A,1,2"."""
        first = self.first_row
        labels = [at for at in range(len(line.cells)) if line.has_text(at)]
        return len(line.cells) == len(first.cells) and not line.values and all(map(first.has_text, labels))


def _is_lump(line: Line) -> bool:
    """Whether a line is one cell that holds several numbers."""
    parts = re.split(r"[\s;|]+|,(?=.*[.,])", line.filled[0]) if len(line.filled) == 1 and not line.values else []
    return len(parts) > 1 and all(map(is_value, parts))


class _Column(NamedTuple):
    """A column's numbers. Floats are enough, as they only choose which lines to skip with a warning."""

    values: list[float]
    place: float  # the finest that its first cells are typed to

    @classmethod
    def of(cls, cells: Sequence[str], mark: str) -> _Column:
        numerals = list(filter(None, (_numeral(cell, mark) for cell in cells)))
        return cls(list(map(float, numerals)), min(map(_last_place, numerals[:100]), default=1.0))

    def statistic(self, numeral: str) -> str:
        """Which of its statistics the numeral is, to its last place: "sum", "mean", "other", or "" for none."""
        values, count = self.values, len(self.values)
        if count < _FEWEST_SUMMED:
            return "other"
        # A spreadsheet writes 7 for 7.0, and adds up digits that it does not show.
        place = _last_place(numeral) if "." in numeral else min(_last_place(numeral), self.place)
        hidden = self.place / 2 if self.place < 1 else 0.0
        # Rounded as coarsely as the rows differ, any of them could pass for their mean.
        ordered = sorted(values)
        place = min(place, (ordered[-1] - ordered[0]) / 10)

        def shows(exact: float, slack: float = 0.0) -> bool:
            return abs(float(numeral) - exact) <= place / 2 + slack + 1e-11 * abs(exact)

        if shows(total := sum(values), hidden * math.sqrt(count)) and any(values):
            return "sum"
        if shows(mean := total / count) and ordered[0] < ordered[-1]:  # any row holds the mean of a constant column
            return "mean"
        squares = sum((value - mean) * (value - mean) for value in values)
        variances = (squares / (count - 1), squares / count, squares / (count - 1) / count)
        median = (ordered[count // 2] + ordered[(count - 1) // 2]) / 2
        others = (count, ordered[0], ordered[-1], median, *variances, *map(math.sqrt, variances))
        return "other" if any(map(shows, others)) else ""


def _are_statistics(lines: Sequence[Line], rows: Sequence[Sequence[str]], mark: str) -> bool:
    """Whether the first line holds sums or means of the rows, and the others too, or such as their deviations."""
    columns: dict[int, _Column] = {}
    for line in lines:
        kinds = []
        for place, cell in enumerate(line.cells):
            if numeral := _numeral(cell, mark):
                if place not in columns:
                    columns[place] = _Column.of([row[place] for row in rows if place < len(row)], mark)
                kinds.append(columns[place].statistic(numeral))
            elif is_time(cell):
                kinds.append("")
        # Two sums are no chance, whatever else the line holds, such as bars added in quadrature.
        if not kinds or ("" in kinds and kinds.count("sum") < 2):
            return False
        if line is lines[0] and kinds.count("sum") + kinds.count("mean") < min(2, len(kinds)):
            return False
    return bool(lines)


def _marks(lines: Sequence[Line], rows: Sequence[Sequence[str]]) -> str:
    """The decimal marks to try, as the file's own is not yet known."""
    return ".," if any("," in cell for row in (*rows[:100], *(line.cells for line in lines)) for cell in row) else "."


def _numeral(cell: str, mark: str) -> str:
    """The number that a cell states, without its unit or its bar, as float reads it. Empty if there is none."""
    if mark == "." and PLAIN.fullmatch(cell):
        return cell
    if is_time(cell) or not is_value(bare := split_unit(cell)[0]) or not (match := re.match(NUMERAL, bare)):
        return ""
    plain = match[0].translate(_SIGNS).replace("," if mark == "." else ".", "").replace(mark, ".")
    return plain if PLAIN.fullmatch(plain) else ""


def _last_place(numeral: str) -> float:
    mantissa, _, exponent = numeral.lower().partition("e")
    return float(f"1e{int(exponent[:8] or 0) - len(mantissa.partition('.')[2])}")
