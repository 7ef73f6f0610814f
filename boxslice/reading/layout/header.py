"""Finds the first row and the header among the opening lines of a file.

1. `read_opening` reads enough lines to choose the delimiter.
2. `_find_first_rows` tells the first row from the preamble above it.
3. `find_header` picks the lines above that row, comments included, that name the columns.
4. `_join_tiers` joins a header of several lines (merged names, names, units, bars) into one name for each column.

The tests on a single line or cell, which all the steps share, come last.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from ...arithmetic.values import shorten
from ...errors import InputError
from ..options import ReadOptions
from ..sources.text import Text
from .lines import (
    SPACES,
    Line,
    Splitter,
    by_column,
    choose_splitter,
    given_splitter,
    holds_numbers,
    is_bare_bar,
    is_blank,
    is_column_of_times,
    is_comment,
    split_lines,
    uncommented,
)
from .shapes import ERROR, HEADER_LABEL, SIGMA, UNITS, VALUE, is_missing, is_text

TimeTest = Callable[[str], bool]

_BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")
_LAST_BRACKET = re.compile(r"(?<=\S) ?(?:\([^()]*\)|\[[^][]*\])$")

_UNIT = rf"(?:{UNITS}|1)(?:[/·*^ ]?(?:{UNITS}|-?[1-3]|[²³])){{0,4}}"
_TIME_PATTERN = r"(?i:(?:yy|yyyy|mm|dd|hh|ss)(?:[-/.: ]+(?:yy|yyyy|mm|dd|hh|ss))+)"
_NAME_WITH_UNIT = re.compile(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?")
_BAR_WITH_UNIT = re.compile(r"(?:±|\+/?-) ?\S+(?: [^\s±+]+)?")

SAMPLE_ROWS = 100

_LONGEST_PREAMBLE = 3000
# Lines that start with a word may be settings, so with no header above it takes this many to show a table.
_FEWEST_LABELLED_ROWS = 10
_LIKE_A_ROW = re.compile(r"[0-9][^0-9]+[0-9]")

_UNIT_OR_BAR = re.compile(r"(?:\([^()]*\)|\[[^][]*\])(?: \((?:±|\+/?-)[^()]*\))?$|±.*")

_MOST_TIERS = 4
_MOST_COMMENTS = 6


class Opening(NamedTuple):
    """The first lines of a file, split into cells."""

    splitter: Splitter
    lines: list[Line]  # neither blank nor comments
    comments: list[tuple[int, str]]
    time_or_unit: frozenset[int]  # the columns whose cells are times or carry a unit
    rows: _FirstRows | None
    next_table: int | None  # the line where one may start, in whatever form


class _FirstRows(NamedTuple):
    """Where the rows start, and what the first of them look like."""

    start: int  # an index into the lines
    last: int  # the number of the last line of the sample
    width: int
    numeric: list[int]  # the places of the columns of numbers


class Header(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them
    in_comment: bool = False
    doubt: tuple[int, str] | None = None  # a line that might have been the header, and what to say of it


class _RowPattern(NamedTuple):
    """What the first rows tell about the columns."""

    numeric: Sequence[int]  # the places of the columns of numbers
    starts_with_row_numbers: bool


class _Tiers(NamedTuple):
    """One name for each column, joined from the lines of a header."""

    names: list[str]
    lines: list[Line]  # that gave them, from the top


def read_opening(text: Text, options: ReadOptions, wanted: Collection[str], is_time: TimeTest | None) -> Opening:
    """Read and split the first lines, and find where the rows start.

    A live text or a silent pipe is read only until it shows two rows, or one row under a `wanted` name.
    """
    while True:
        numbered, is_full = _opening_lines(text, options.skip)
        stop = _end_of_first_table(text, numbered, options, is_time)
        splitter = splitter_for(text, [line for _, line in numbered[:stop]], options, is_time)
        lines, time_or_unit = split_lines(splitter, numbered[:stop])
        lines = [_with_lone_time(line, is_time) for line in lines]
        rows = _find_first_rows(lines, options.columns is None)
        below = [Line.of(splitter, *each, time_or_unit) for each in numbered[stop:] if not is_comment(each[1])]
        next_table = below[0].number if sum(bool(_LIKE_A_ROW.search(line.text)) for line in below) > 2 else None
        comments = [(number, line) for number, line in numbered if is_comment(line)]
        opening = Opening(splitter, lines + below, comments, time_or_unit, rows, next_table)
        if is_full or _shows_two_rows(opening) or _shows_wanted(opening, wanted) or not text.read_more():
            return opening


def _opening_lines(text: Text, skip: int) -> tuple[list[tuple[int, str]], bool]:
    """The numbered lines that are not blank, up to a full sample of rows, and whether no more are needed."""
    lines: list[tuple[int, str]] = []
    run = 0
    for number in range(skip + 1, skip + 100 * _LONGEST_PREAMBLE + 1):
        if not text.look_ahead(number):
            return lines, False
        if not is_blank(line := text.line(number)):
            lines.append((number, line))
            run = run + 1 if _LIKE_A_ROW.search(line) and not is_comment(line) else max(run - 1, 0)
            if run > SAMPLE_ROWS or len(lines) > _LONGEST_PREAMBLE:
                break
    return lines, True


def _end_of_first_table(
    text: Text, numbered: Sequence[tuple[int, str]], options: ReadOptions, is_time: TimeTest | None
) -> int:
    """How many of the lines belong to the first table, and so may decide the layout.

    A header over three rows or more is a table. It ends at a blank line that is followed by text.
    """
    kept = [(at, number, line) for at, (number, line) in enumerate(numbered) if not is_comment(line)]
    gaps = [at for at in range(1, len(kept)) if kept[at][1] - kept[at - 1][1] > kept[at][0] - kept[at - 1][0]]
    for start, stop in pairwise([0, *gaps]):
        block = [(number, line) for _, number, line in kept[start:stop]]
        if len(block) < 4 or not all(_LIKE_A_ROW.search(line) for _, line in block[-3:]):
            continue
        try:
            splitter = splitter_for(text, [line for _, line in block], options, is_time)
        except InputError:
            continue
        lines, time_or_unit = split_lines(splitter, block)
        rows = list(takewhile(lambda line: line.values >= 2 and not line.starts_with_text, reversed(lines)))
        is_table = len(rows) >= 3 and _is_under_names(lines, len(lines) - len(rows), rows[-1].width)
        if is_table and not Line.of(splitter, *kept[stop][1:], time_or_unit).values:
            return kept[stop][0]
    return len(numbered)


def splitter_for(text: Text, lines: list[str], options: ReadOptions, is_time: TimeTest | None) -> Splitter:
    """The splitter that the source or --delimiter fixes, or else the one that suits these lines."""
    given = None if options.delimiter is None else given_splitter(options.delimiter)
    if text.grid:
        return Splitter(text.grid.delimiter)
    if not given and is_time and is_column_of_times(lines, is_time):
        return Splitter(";")
    return given or choose_splitter(lines, options.decimal, text.places.title)


def _with_lone_time(line: Line, is_time: TimeTest | None) -> Line:
    """Mark a line's only cell as a value if it is a time. One such as "20240313 1300" does not look like one."""
    if is_time and len(line.cells) == 1 and not line.values and is_time(line.cells[0]):
        return line._replace(value_places=frozenset([0]))
    return line


def _shows_two_rows(opening: Opening) -> bool:
    """Whether two lines are certainly rows, and not settings."""
    if opening.rows is None:
        return False
    start, _, width, _ = opening.rows
    rows = [line for line in opening.lines[start:] if line.width >= width and line.values]
    headed = any(line.is_names and line.width >= width for line in opening.lines[:start][-2:])
    certain = [line for line in rows if not line.starts_with_text or (headed and line.values >= 2)]
    return len(certain) >= 2 or len(rows) >= _FEWEST_LABELLED_ROWS


def _shows_wanted(opening: Opening, wanted: Collection[str]) -> bool:
    """Whether a row stands under a header that has one of the wanted names."""
    if opening.rows is None or not wanted:
        return False
    start, _, width, _ = opening.rows
    if width == 1:
        return start == 1  # a lone name over a lone number is no setting
    headers = [line for line in opening.lines[:start][-2:] if line.is_names and line.width >= width]
    return any(bare_name(cell) in wanted for line in headers for cell in line.cells)


def _find_first_rows(lines: Sequence[Line], may_have_header: bool) -> _FirstRows | None:
    """Find the first row, the table's width and its columns of numbers. None if there are no rows."""
    if (start := _first_row(lines)) is None:
        return None
    rows = [lines[start], *islice(takewhile(lambda line: not line.is_names, lines[start + 1 :]), SAMPLE_ROWS)]
    width = Counter(line.width for line in rows if line.values >= min(2, rows[0].values)).most_common(1)[0][0]
    numeric = [place for place, column in enumerate(by_column(rows, width)) if holds_numbers(column)] or [0]
    if may_have_header and _has_numbers_as_names(lines, start, numeric, width):
        start += 1
    else:
        while start > 0 and _is_damaged_row(lines, start - 1, numeric, width):
            start -= 1
    return _FirstRows(start, rows[-1].number, width, numeric) if start < len(lines) else None


def _first_row(lines: Sequence[Line]) -> int | None:
    """The index of the first line with two values, passing over settings that stand above the real header."""
    index = 0
    while (start := next((at for at in range(index, len(lines)) if lines[at].values >= 2), None)) is not None:
        headers = (at for at in range(start, len(lines) - 1) if heads_rows(lines, at))
        if (later := next(headers, None)) is None:
            return start
        rows = [line for line in lines[start:later] if line.values >= 2]
        own_header = [
            line.cells for line in lines[max(start - 2, 0) : start] if line.is_names and line.width == rows[0].width
        ]
        labelled, short = all(line.starts_with_text for line in rows), len(rows) <= 2
        are_settings = (labelled and short) if own_header else (labelled or short)
        if lines[later].cells in own_header or not are_settings:
            return start
        index = later
    single = [at for at, line in enumerate(lines) if line.values]
    return next((at for at in single if lines[at].width >= 2), single[0] if single else None)


def heads_rows(lines: Sequence[Line], at: int) -> bool:
    """Whether the line at this index holds names, with a row below. A mark such as [Data] may stand between."""
    below = [line for line in lines[at + 1 : at + 3] if line.values or len(line.filled) > 1]
    return any(line.values >= 2 for line in below[:1]) and lines[at].is_names


def _is_under_names(lines: Sequence[Line], at: int, width: int) -> bool:
    return at > 0 and lines[at - 1].is_names and lines[at - 1].width == width


def _has_numbers_as_names(lines: Sequence[Line], start: int, numeric: Sequence[int], width: int) -> bool:
    """Whether what seems the first row is a header, as "t,450,600" is, or ",1,2,3" under "Length,Time,,"."""
    line, name = lines[start], lines[start].cell(numeric[0])
    numbers = [cell for cell in line.filled if not _is_bar(cell)]
    if (not name or numbers != line.filled) and start > 0 and lines[start - 1].is_names:
        counted = numbers == [str(count + 1) for count in range(len(numbers))]
        above = [lines[start - 1].cell(place) for place in range(line.width)]
        is_merged = not above[-1] or (numbers != line.filled and (not all(above) or len(set(above)) < len(above)))
        if not name or (counted and is_merged):
            return counted and is_merged
    is_name = line.has_text(numeric[0]) and name[0].isalpha() and not re.search(r"[.,][0-9]", name)
    return is_name and not _is_under_names(lines, start, width)


def _is_damaged_row(lines: Sequence[Line], at: int, numeric: Sequence[int], width: int) -> bool:
    """Whether a line above the first whole row is a row too, with gaps or typing errors."""
    line, leading = lines[at], lines[at].cell(numeric[0])
    if is_bars(line) or (is_units(line) and (len(line.cells) == 1 or any(map(line.cell, numeric)))):
        return False
    if len(line.cells) == 1:
        # With no header above, a lone number is a count or a date.
        return bool(line.values) and any(other.width == width for other in lines[:at])
    if not line.has_text(numeric[0]):
        return bool(leading) or (len(line.cells) >= width and not any(map(line.has_text, numeric)))
    if line.width != width:
        return False
    if line.values:
        return _is_under_names(lines, at, width) or leading[0].isdigit()
    same_word = len({line.cell(place) for place in numeric}) == 1  # such as OVLD, OVLD
    return _is_under_names(lines, at, width) and (same_word or leading.startswith(("0 ", "0.", "0,")))


def find_header(
    splitter: Splitter,
    above: Sequence[Line],
    comments: Sequence[tuple[int, str]],
    rows: Sequence[Line],
    numeric: Sequence[int],
    width: int,
) -> Header:
    """Name the columns from the lines and comments above the rows. `numeric` are the columns of numbers."""
    numbered = any([row.cell(0) for row in rows] == [str(first + at) for at in range(len(rows))] for first in (0, 1))
    columns = _RowPattern(numeric, starts_with_row_numbers=numbered and len(rows) > 1)
    near = [_over_row_numbers(splitter, line, columns, width) for line in _nearest(splitter, above, width)]
    plain = _candidates(splitter, near, width)
    texts = [(number, uncommented(line)) for number, line in comments[-_MOST_COMMENTS:]]
    commented = [fitted(splitter, Line.of(splitter, *each), width) for each in texts if not is_blank(each[1])]
    commented = [_over_row_numbers(splitter, line, columns, width) for line in commented]
    commented = [line for line in commented if line.width == width and not line.values]

    in_comment = _is_in_comment(plain, commented, width)
    lines = _down_to_names(commented) if in_comment else _with_comments_beside(plain, commented)
    tiers = _join_tiers(lines, columns) if lines else _Tiers([], [])
    if sum(map(bool, tiers.names)) < min(2, width):
        tiers, in_comment = _Tiers([], []), False
    if sounds_like_names(tiers.names):
        rivals = [line for line in near if len(line.filled) > 1]
    else:
        rivals = sorted(near + commented, key=lambda line: line.number)
    return Header(*tiers, in_comment, _doubt(tiers, rivals, width) or _doubt_above(tiers, near, width))


def _nearest(splitter: Splitter, above: Sequence[Line], width: int) -> list[Line]:
    """The last lines above the rows, split to the table's width. A title above a delimited line stays whole."""
    near = above[-_MOST_TIERS:]
    parted = [line.number for line in near if splitter.delimiter != SPACES and len(line.filled) >= width > 1]
    return [
        line if parted and line.number < parted[-1] and len(line.cells) == 1 else fitted(splitter, line, width)
        for line in near
    ]


def _over_row_numbers(splitter: Splitter, line: Line, columns: _RowPattern, width: int) -> Line:
    """Add the empty name that R and pandas leave out over row numbers.

    Only with spaces or tabs: between commas, a decimal comma would give the rows an extra cell too.
    """
    if len(line.cells) == width - 1 > 1 and columns.starts_with_row_numbers and splitter.delimiter in (SPACES, "\t"):
        return line._replace(cells=["", *line.cells])
    return line


def _candidates(splitter: Splitter, near: Sequence[Line], width: int) -> list[Line]:
    """The lines that may be part of the header. Empty if the last of them looks like part of the preamble."""

    def fits(line: Line) -> bool:
        if splitter.delimiter == SPACES:
            return line.width == width
        return len(line.filled) >= min(2, width) or len(line.cells) >= width

    lines = [line for line in near if fits(line)]
    if not lines or not any(len(line.filled) >= min(2, width) for line in lines[-2:]):
        return []
    last = lines[-1]
    if sounds_like_names(last.cells) and not last.values:
        return lines
    below = [line for line in near if line.number > last.number]
    if all(len(line.filled) < 2 for line in below) and not (last.values and len(lines) > 1):
        below = []  # a mere mark, such as [Data]
    cut_off = below and (last.values or below[0].number > last.number + 1 or sounds_like_names(below[-1].cells))
    too_short = len(last.cells) < width and (last.values or last != near[-1])
    return [] if cut_off or too_short or _is_setting(last) else lines


def _is_in_comment(plain: Sequence[Line], commented: Sequence[Line], width: int) -> bool:
    """Whether the names stand in a comment, and not in a plain line."""
    if not plain or not commented:
        return bool(commented)
    last = plain[-1]
    return not is_bars(last) and (last.width < width or any(_outranks(line, last) for line in commented))


def _outranks(comment: Line, plain: Line) -> bool:
    """Whether a comment is a likelier header than a plain line above it."""
    is_nearer = comment.number > plain.number and not _qualifies(comment) and not _qualifies(plain)
    is_key_and_value = plain.values == 1 and len(plain.filled) == 2
    return is_nearer and not sounds_like_names(plain.cells) and (sounds_like_names(comment.cells) or is_key_and_value)


def _down_to_names(commented: Sequence[Line]) -> Sequence[Line]:
    """The comments down to the last that clearly holds names or units. Prose below may have as many words."""
    telling = [at for at, line in enumerate(commented) if _is_telling(line)]
    return commented[: telling[-1] + 1] if telling else commented


def _with_comments_beside(plain: Sequence[Line], commented: Sequence[Line]) -> list[Line]:
    """The plain lines, with the comments that give their units or bars, or their names."""
    beside = [line for line in commented if _qualifies(line) or _qualifies(plain[-1])]
    return sorted([*plain, *beside], key=lambda line: line.number)


def _qualifies(line: Line) -> bool:
    return is_units(line) or is_bars(line)


def _is_telling(line: Line) -> bool:
    return names_a_bar(line.cells) or _names_both_axes(line.cells) or _qualifies(line)


def _doubt(tiers: _Tiers, rivals: Sequence[Line], width: int) -> tuple[int, str] | None:
    """A warning if the line nearest to the rows is not taken as the header."""
    if not rivals or (tiers.lines and rivals[-1].number <= max(line.number for line in tiers.lines)):
        return None
    line = rivals[-1]
    reason = "" if line.width == width else f", as it does not give {width} names"
    return line.number, f'"{shorten(line.text.strip())}" is not taken as the header{reason}. If it is, use --columns.'


def _doubt_above(tiers: _Tiers, near: Sequence[Line], width: int) -> tuple[int, str] | None:
    """A warning if the header shows no sign of being one, and the line right above it could be."""
    first = min((line.number for line in tiers.lines), default=0)
    line = next((line for line in near if line.number == first - 1), None)
    if (
        line is None
        or not len(line.filled) == line.width == width
        or _is_setting(line)
        or sounds_like_names(tiers.names)
    ):
        return None
    if not (line.is_names or is_bars(line)):
        return None
    return line.number, f'"{shorten(line.text.strip())}" is passed over, and the next line names the columns.'


def _join_tiers(lines: Sequence[Line], columns: _RowPattern) -> _Tiers:
    """Join the last lines into one name for each column, taking as many lines as belong together."""
    bars = [line for upper, line in pairwise(lines[-3:]) if _gives_bars_of(upper, line)]
    lines = [line for line in lines if line not in bars]
    if len(lines) > 1 and (tiers := _beside_trials(lines[-2], lines[-1], bars)):
        return tiers
    tiers = _over_units(lines, columns) or _Tiers(lines[-1].cells, [lines[-1]])
    above = [line for line in lines if line.number < tiers.lines[0].number]
    if above and (merged := _under_merged(above[-1], tiers.lines[0], tiers.names, columns)):
        tiers = _Tiers(merged, [above[-1], *tiers.lines])
    for line in bars:
        tiers = _Tiers(_with_brackets(tiers.names, line), [*tiers.lines, line])
    return tiers


def _gives_bars_of(upper: Line, lower: Line) -> bool:
    """Whether the lower line gives the bars of the upper. In "m ±5", m is a unit only under a full line of names."""
    has_names = upper.width == lower.width and not _is_setting(upper)
    return is_bars(lower) and (has_names or any(map(is_bare_bar, lower.cells)))


def _beside_trials(upper: Line, lower: Line, bars: Sequence[Line]) -> _Tiers | None:
    """Join two lines where the lower mixes units or bars with the names of trials. None if it does not.

    In "±0.2 cm,Trial 1,Trial 2" under "Length,Time (s),", the bar belongs to Length.
    """
    places = range(max(upper.width, lower.width))
    tops = [upper.cell(at) if not at or upper.cell(at) != upper.cell(at - 1) else "" for at in places]
    is_series = _is_series([lower.cell(at) for at in places if not tops[at] or (at + 1 in places and not tops[at + 1])])
    # A single letter is a symbol as often as a unit.
    raised = [
        at
        for at, cell in enumerate(lower.cells[: len(tops)])
        if tops[at] and (_is_bar(cell) or (is_series and len(cell) > 1 and _is_unit(cell) and not cell[-1].isdigit()))
    ]
    names = ["" if at in raised else lower.cell(at) for at in places]
    between = [line for line in bars if line.number < lower.number]
    if not (raised or between) or _is_setting(upper) or upper.values or sum(map(bool, tops)) < 2:
        return None
    if not is_series and (between or all(_is_unit(name) or _is_bar_word(name) for name in names if name)):
        return None
    for line in (*between, lower._replace(cells=[lower.cell(at) if at in raised else "" for at in places])):
        tops = [top and joined for top, joined in zip(tops, _with_brackets(tops, line), strict=True)]
    names = _in_groups(tops, names, repeated={name for name in names if names.count(name) > 1})
    for line in bars:
        # A bar under a merged name has gone with that name to all its columns.
        own = ["" if line in between and tops[at] else line.cell(at) for at in places]
        names = [
            name if "±" in name else joined
            for name, joined in zip(names, _with_brackets(names, line._replace(cells=own)), strict=True)
        ]
    return _Tiers(names, sorted([upper, lower, *bars], key=lambda line: line.number))


def _is_series(names: Sequence[str]) -> bool:
    """Whether some names differ only in a number, as T1 and T2 do."""
    numbered = [re.sub("[0-9]+", "0", name) for name in set(names) if re.search("[0-9]", name) and not _is_bar(name)]
    return len(set(numbered)) < len(numbered)


def _over_units(lines: Sequence[Line], columns: _RowPattern) -> _Tiers | None:
    """Join a line of names to the units under it, which a line of remarks may follow. None if there are none."""
    last = lines[-1]
    if len(lines) > 1 and _can_be_names(lines[-2], last, columns) and _gives_units_of(lines[-2], last):
        return _Tiers(_with_brackets(lines[-2].cells, last), list(lines[-2:]))
    if len(lines) < 3 or names_a_bar(last.cells) or _names_both_axes(last.cells):
        return None
    upper, lower = lines[-3:-1]
    # Data loggers write names, then units of which only some are known, then a line with gaps.
    some_units = sum(map(_is_unit, lower.filled)) > sum(map(_is_unit, upper.filled))
    is_logged = some_units and len(upper.filled) == len(lower.filled) and not all(last.cells)
    if _can_be_names(upper, lower, columns) and (is_logged or _gives_units_of(upper, lower)):
        return _Tiers(_with_brackets(upper.cells, lower), [upper, lower, last])
    return None


def _can_be_names(upper: Line, lower: Line, columns: _RowPattern) -> bool:
    if _is_setting(upper) or _names_both_axes(lower.cells):
        return False
    return upper.values < 2 and upper.cells != lower.cells and upper.width >= max(lower.width, max(columns.numeric) + 1)


def _gives_units_of(upper: Line, lower: Line) -> bool:
    """Whether the lower line holds units: known ones, or any if the upper line clearly holds the names."""
    if is_units(lower):
        return True
    only_lower_repeats = len(set(lower.filled)) < len(lower.filled) == len(set(upper.filled))
    has_bar = names_a_bar(upper.cells) and not names_a_bar(upper.cells[:1])
    would_swap = [cell.lower() for cell in upper.filled] == ["y", "x"]
    return (only_lower_repeats or has_bar or would_swap) and not names_a_bar(lower.cells)


def _under_merged(upper: Line, lower: Line, names: Sequence[str], columns: _RowPattern) -> list[str] | None:
    """Complete the lower line's `names` with the merged cells above them.

    None if they need no completing, since the upper line may then be a title.
    """
    if _is_setting(upper) or upper.cells == lower.cells or (upper.values >= 2 and all(upper.cells[1:])):
        return None
    touches = upper.number == lower.number - 1 and len(upper.cells) >= len(names)
    names = [*names, *[""] * (upper.width - len(names))]
    tops = [upper.cell(at) for at in range(len(names))]
    unnamed = [at for at in columns.numeric if at < len(names) and tops[at] and not names[at]]
    if len(unnamed) >= 2 and upper.width >= lower.width:
        return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=True)]

    counts = Counter(name for name in names if name and not _is_bar_word(_LAST_BRACKET.sub("", name)))
    repeated = {name for name, count in counts.items() if count > 1}
    tells_apart = bool(repeated) and len(upper.filled) >= 2
    if not tells_apart and not (touches and _completes(tops, names, unnamed, columns)):
        return None
    joined = _in_groups(tops, names, repeated)
    renamed = [new for new, name in zip(joined, names, strict=True) if name in repeated]
    return joined if len(set(renamed)) == len(renamed) else None


def _completes(tops: Sequence[str], names: Sequence[str], unnamed: Sequence[int], columns: _RowPattern) -> bool:
    """Whether the upper line has a bar for several columns, or a name for one that lacks it."""
    pairs = list(zip(tops, names, strict=True))
    spans = any(name and not top for top, name in pairs[1:])
    if spans and any("±" in top and not is_bare_bar(top) for top in tops):
        return True
    if sum(map(bool, tops)) < 2 or _names_both_axes(names):
        return False
    if any(top and _BRACKETED.fullmatch(name) for top, name in pairs):
        return True
    # Row numbers need no name, so above them it takes a series such as T1, T2 to show a second tier.
    is_series = len({name.rstrip("0123456789") for name in names if name}) == 1
    return spans and bool(unnamed) and (is_series or not columns.starts_with_row_numbers)


def _in_groups(tops: Sequence[str], names: Sequence[str], repeated: Collection[str]) -> list[str]:
    """Each name, completed by the merged cell that starts above it or to its left."""
    joined, group = [], ""
    for top, name in zip(tops, names, strict=True):
        group = top or group
        joined.append(_in_group(group, name, name in repeated) if name else top)
    return joined


def _in_group(group: str, name: str, repeated: bool) -> str:
    """Join a name to the merged cell above it. A unique name takes only the unit or bar, so options can use it."""
    if re.fullmatch(VALUE, name, re.IGNORECASE):
        return group
    if _BRACKETED.fullmatch(name):
        return f"{group} {name}"
    if _is_bar_word(name):
        return name
    bracket = _UNIT_OR_BAR.search(group)
    title, unit = (group[: bracket.start()].strip(), bracket[0]) if bracket else (group, "")
    if _LAST_BRACKET.search(name) and "±" not in unit:
        title, unit = group, ""
    parts = [title, name, unit] if repeated or name.isdigit() else [name, unit]
    return " ".join(filter(None, parts))


def _with_brackets(names: Sequence[str], line: Line) -> list[str]:
    """Each name, followed in brackets by its unit or bar from this line."""
    extras = (_unit_or_bar(line, at) for at in range(len(names)))
    return [
        f"{name} ({extra})" if extra.strip("-") and not name.endswith(f" ({extra})") else name
        for name, extra in zip(names, extras, strict=True)
    ]


def _unit_or_bar(line: Line, place: int) -> str:
    """A cell's unit or bar, as it would stand in brackets: "g" for "/ g", and "± 5 g" for "g ± 5"."""
    cell = line.cell(place)
    if _is_bar_word(cell) and is_bars(line):
        return ""
    if _BRACKETED.fullmatch(cell):
        return cell[1:-1]
    return re.sub(r"^(\S+) ?(± ?[0-9.,]+)$", r"\2 \1", re.sub("^/ ?|^in ", "", cell))


def fitted(splitter: Splitter, line: Line, width: int) -> Line:
    """The line split in another way, if that gives one name for each column. Otherwise the line as it is."""
    label = re.match(r"\s*([^\W\d][\w ]*):\s+(?=\S)", line.text)
    names = _split_into(width, splitter, line.text[label.end() :], any_delimiter=True) if label else None
    if label and names and (re.fullmatch(HEADER_LABEL, label[1].strip(), re.IGNORECASE) or _names_both_axes(names)):
        return line._replace(cells=names)
    if (names := _split_into(width, splitter, line.text, any_delimiter=True)) and _names_both_axes(names):
        return line._replace(cells=names)
    is_parted = len(line.cells) == width or (
        len(line.cells) > width and splitter.delimiter != SPACES and not line.cells[-1]
    )
    if not is_parted and (names := _split_into(width, splitter, line.text, any_delimiter=False)):
        return line._replace(cells=names)
    return line


def _split_into(width: int, splitter: Splitter, text: str, any_delimiter: bool) -> list[str] | None:
    """Split a text into exactly `width` names, or return None."""
    if re.search("[,;|]", text):
        marks = ",;|" if splitter.delimiter == SPACES else splitter.delimiter + ",;|"
        ways = [Splitter(mark).split_loosely(text) for mark in marks] if any_delimiter else []
    else:
        # Spaces part the names, but a name or its unit may hold a space too.
        text = re.sub(r"(?i)\bdate\s+time\b", "date_time", text.lstrip("%! "))
        spaced = _BAR_WITH_UNIT if is_bare_bar(text) else _NAME_WITH_UNIT
        ways = [spaced.findall(text), re.split(r"\s{2,}|\t", text.strip())]
    return next((names for names in ways if len(names) == width), None)


def _is_setting(line: Line) -> bool:
    """Whether a line is a key and a value, such as "Operator: Anna" or "Range, ±5 V"."""
    if len(line.filled) > 1 and is_bare_bar(line.filled[1]) and not is_bars(line):
        return True
    keys = [cell.endswith((":", "=")) for cell in line.filled]
    return any(keys) and not keys[-1]


def is_units(line: Line) -> bool:
    return any(map(is_text, line.filled)) and all(map(_is_unit, line.filled))


def _is_unit(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell) or re.fullmatch(f"(?:/ ?|in )?{_UNIT}|{_TIME_PATTERN}", cell))


def is_bars(line: Line) -> bool:
    """Whether a line holds bars, such as "±5 g, ±0.1 cm", perhaps after a label such as "uncertainty"."""
    bars = list(filter(_is_bar, line.filled))
    if line.values or not bars or any(len(c) > 2 and is_missing(c) for c in line.cells):
        return False
    units = [cell for cell in line.filled if _is_unit(cell) and not re.fullmatch("[A-Za-z]+1", cell)]  # T1 is a trial
    return all(cell in bars or cell in units or _is_bar_word(cell) for cell in line.filled)


def _is_bar(cell: str) -> bool:
    """Whether a cell is a bar with no value, such as "±5 g" or "g ± 5"."""
    return is_bare_bar(re.sub(rf"^{_UNIT} ?(?=±)", "", cell))


def _is_bar_word(word: str) -> bool:
    return bool(re.fullmatch(rf"±|\+/?-|[1-3]? ?(?:{ERROR}|{SIGMA})", word, re.IGNORECASE))


def sounds_like_names(cells: Sequence[str]) -> bool:
    units = (match[0].strip(" ()[]") for cell in cells if (match := _LAST_BRACKET.search(cell)))
    return _names_both_axes(cells) or names_a_bar(cells) or any(map(_is_unit, units))


def names_a_bar(cells: Sequence[str]) -> bool:
    words = {word.lower() for cell in cells for word in re.split(r"[\s_()]+", cell)}
    if "±" in words or any(letter + word in words for word in words if word for letter in "dδ"):
        return True
    return any(re.fullmatch(f"{ERROR}|{SIGMA}|radius|lo|[xy]err", word) for word in words)


def _names_both_axes(cells: Sequence[str]) -> bool:
    return {"x", "y"} <= set(map(bare_name, cells))


def bare_name(cell: str) -> str:
    return _LAST_BRACKET.sub("", cell).lower()
