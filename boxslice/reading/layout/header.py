"""Where the rows start among the opening lines, and which of the lines above them name the columns."""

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

BRACKETED = re.compile(r"\((.*)\)|\[(.*)\]")
LAST_BRACKET = re.compile(r"(?<=\S) ?(?:\([^()]*\)|\[[^][]*\])$")

_UNIT = rf"(?:{UNITS}|1)(?:[/·*^ ]?(?:{UNITS}|-?[1-3]|[²³])){{0,4}}"
_TIME_PATTERN = r"(?i:(?:yy|yyyy|mm|dd|hh|ss)(?:[-/.: ]+(?:yy|yyyy|mm|dd|hh|ss))+)"
_NAME_WITH_UNIT = re.compile(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?")
_BAR_WITH_UNIT = re.compile(r"(?:±|\+/?-) ?\S+(?: [^\s±+]+)?")


def is_units(line: Line) -> bool:
    return any(map(is_text, line.filled)) and all(map(is_unit, line.filled))


def is_bar(cell: str) -> bool:
    """As in "±5 g", or "g ± 5"."""
    return is_bare_bar(re.sub(rf"^{_UNIT} ?(?=±)", "", cell))


def is_bars(line: Line) -> bool:
    """As in "±5 g, ±0.1 cm", perhaps after a label such as "uncertainty"."""
    bars = list(filter(is_bar, line.filled))
    if line.values or not bars or any(len(c) > 2 and is_missing(c) for c in line.cells):
        return False
    units = [cell for cell in line.filled if is_unit(cell) and not re.fullmatch("[A-Za-z]+1", cell)]  # T1 is a trial
    return all(cell in bars or cell in units or is_bar_word(cell) for cell in line.filled)


def is_setting(line: Line) -> bool:
    """As in "Operator: Anna", or "Range, ±5 V"."""
    if len(line.filled) > 1 and is_bare_bar(line.filled[1]) and not is_bars(line):
        return True
    keys = [cell.endswith((":", "=")) for cell in line.filled]
    return any(keys) and not keys[-1]


def is_bar_word(word: str) -> bool:
    return bool(re.fullmatch(rf"±|\+/?-|[1-3]? ?(?:{ERROR}|{SIGMA})", word, re.IGNORECASE))


def names_a_bar(cells: Sequence[str]) -> bool:
    words = {word.lower() for cell in cells for word in re.split(r"[\s_()]+", cell)}
    if "±" in words or any(letter + word in words for word in words if word for letter in "dδ"):
        return True
    return any(re.fullmatch(f"{ERROR}|{SIGMA}|radius|lo|[xy]err", word) for word in words)


def names_both_axes(cells: Sequence[str]) -> bool:
    return {"x", "y"} <= set(map(bare_name, cells))


def sounds_like_names(cells: Sequence[str]) -> bool:
    units = (match[0].strip(" ()[]") for cell in cells if (match := LAST_BRACKET.search(cell)))
    return names_both_axes(cells) or names_a_bar(cells) or any(map(is_unit, units))


def bare_name(cell: str) -> str:
    return LAST_BRACKET.sub("", cell).lower()


def fitted(splitter: Splitter, line: Line, width: int) -> Line:
    """Split again, if that gives one name for each column."""
    label = re.match(r"\s*([^\W\d][\w ]*):\s+(?=\S)", line.text)
    names = _split_into(width, splitter, line.text[label.end() :], any_delimiter=True) if label else None
    if label and names and (re.fullmatch(HEADER_LABEL, label[1].strip(), re.IGNORECASE) or names_both_axes(names)):
        return line._replace(cells=names)
    if (names := _split_into(width, splitter, line.text, any_delimiter=True)) and names_both_axes(names):
        return line._replace(cells=names)
    is_parted = len(line.cells) == width or (
        len(line.cells) > width and splitter.delimiter != SPACES and not line.cells[-1]
    )
    if not is_parted and (names := _split_into(width, splitter, line.text, any_delimiter=False)):
        return line._replace(cells=names)
    return line


def _split_into(width: int, splitter: Splitter, text: str, any_delimiter: bool) -> list[str] | None:
    if re.search("[,;|]", text):
        marks = ",;|" if splitter.delimiter == SPACES else splitter.delimiter + ",;|"
        ways = [Splitter(mark).split_loosely(text) for mark in marks] if any_delimiter else []
    else:
        # Spaces part the names, but a name or its unit may hold a space too.
        text = re.sub(r"(?i)\bdate\s+time\b", "date_time", text.lstrip("%! "))
        spaced = _BAR_WITH_UNIT if is_bare_bar(text) else _NAME_WITH_UNIT
        ways = [spaced.findall(text), re.split(r"\s{2,}|\t", text.strip())]
    return next((names for names in ways if len(names) == width), None)


def is_unit(cell: str) -> bool:
    return bool(BRACKETED.fullmatch(cell) or re.fullmatch(f"(?:/ ?|in )?{_UNIT}|{_TIME_PATTERN}", cell))


SAMPLE_ROWS = 100


class FirstRows(NamedTuple):
    start: int  # an index into the lines
    last: int  # the number of the last line of the sample
    width: int
    numeric: list[int]  # the places of the columns of numbers


def find_first_rows(lines: Sequence[Line], may_have_header: bool) -> FirstRows | None:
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
    return FirstRows(start, rows[-1].number, width, numeric) if start < len(lines) else None


def is_under_names(lines: Sequence[Line], at: int, width: int) -> bool:
    return at > 0 and lines[at - 1].is_names and lines[at - 1].width == width


def _first_row(lines: Sequence[Line]) -> int | None:
    """The first line with two values, unless it is a setting in a preamble with the real header below."""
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
    """A mark such as [Data] may stand between."""
    below = [line for line in lines[at + 1 : at + 3] if line.values or len(line.filled) > 1]
    return any(line.values >= 2 for line in below[:1]) and lines[at].is_names


def _has_numbers_as_names(lines: Sequence[Line], start: int, numeric: Sequence[int], width: int) -> bool:
    """As in "t,450,600", or the ",1,2,3" or "±0.2,1,2,3" under "Length,Time,,"."""
    line, name = lines[start], lines[start].cell(numeric[0])
    numbers = [cell for cell in line.filled if not is_bar(cell)]
    if (not name or numbers != line.filled) and start > 0 and lines[start - 1].is_names:
        counted = numbers == [str(count + 1) for count in range(len(numbers))]
        above = [lines[start - 1].cell(place) for place in range(line.width)]
        is_merged = not above[-1] or (numbers != line.filled and (not all(above) or len(set(above)) < len(above)))
        if not name or (counted and is_merged):
            return counted and is_merged
    is_name = line.has_text(numeric[0]) and name[0].isalpha() and not re.search(r"[.,][0-9]", name)
    return is_name and not is_under_names(lines, start, width)


def _is_damaged_row(lines: Sequence[Line], at: int, numeric: Sequence[int], width: int) -> bool:
    """A row with gaps or slips, above the first whole one."""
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
        return is_under_names(lines, at, width) or leading[0].isdigit()
    same_word = len({line.cell(place) for place in numeric}) == 1  # such as OVLD, OVLD
    return is_under_names(lines, at, width) and (same_word or leading.startswith(("0 ", "0.", "0,")))


_LONGEST_PREAMBLE = 3000
# Lines that start with a word may be settings, so with no header above it takes this many to show a table.
_FEWEST_LABELLED_ROWS = 10
_LIKE_A_ROW = re.compile(r"[0-9][^0-9]+[0-9]")


class Opening(NamedTuple):
    splitter: Splitter
    lines: list[Line]  # neither blank nor comments
    comments: list[tuple[int, str]]
    time_or_unit: frozenset[int]  # the columns whose cells are times or carry a unit
    rows: FirstRows | None
    next_table: int | None  # the line where one may start, in whatever form


def read_opening(text: Text, options: ReadOptions, wanted: Collection[str], is_time: TimeTest | None) -> Opening:
    """A live text or a silent pipe is asked for more only until it shows two rows, or one under a wanted name."""
    while True:
        numbered, is_full = _opening_lines(text, options.skip)
        stop = _end_of_first_table(text, numbered, options, is_time)
        splitter = splitter_for(text, [line for _, line in numbered[:stop]], options, is_time)
        lines, time_or_unit = split_lines(splitter, numbered[:stop])
        lines = [_with_lone_time(line, is_time) for line in lines]
        rows = find_first_rows(lines, options.columns is None)
        below = [Line.of(splitter, *each, time_or_unit) for each in numbered[stop:] if not is_comment(each[1])]
        next_table = below[0].number if sum(bool(_LIKE_A_ROW.search(line.text)) for line in below) > 2 else None
        comments = [(number, line) for number, line in numbered if is_comment(line)]
        opening = Opening(splitter, lines + below, comments, time_or_unit, rows, next_table)
        if is_full or _shows_two_rows(opening) or _shows_wanted(opening, wanted) or not text.read_more():
            return opening


def splitter_for(text: Text, lines: list[str], options: ReadOptions, is_time: TimeTest | None) -> Splitter:
    given = None if options.delimiter is None else given_splitter(options.delimiter)
    if text.grid:
        return Splitter(text.grid.delimiter)
    if not given and is_time and is_column_of_times(lines, is_time):
        return Splitter(";")
    return given or choose_splitter(lines, options.decimal, text.places.title)


def _with_lone_time(line: Line, is_time: TimeTest | None) -> Line:
    """A time in a given pattern, such as "20240313 1300", need not look like a value."""
    if is_time and len(line.cells) == 1 and not line.values and is_time(line.cells[0]):
        return line._replace(value_places=frozenset([0]))
    return line


def _end_of_first_table(
    text: Text, numbered: Sequence[tuple[int, str]], options: ReadOptions, is_time: TimeTest | None
) -> int:
    """How many of the lines tell the layout.

    Names over three rows or more are a table. What follows a blank line and more words has no say, however long it is.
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
        is_table = len(rows) >= 3 and is_under_names(lines, len(lines) - len(rows), rows[-1].width)
        if is_table and not Line.of(splitter, *kept[stop][1:], time_or_unit).values:
            return kept[stop][0]
    return len(numbered)


def _opening_lines(text: Text, skip: int) -> tuple[list[tuple[int, str]], bool]:
    """The lines that are not blank, up to a good run of those that look like rows; and whether that was reached."""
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


def _shows_two_rows(opening: Opening) -> bool:
    if opening.rows is None:
        return False
    start, _, width, _ = opening.rows
    rows = [line for line in opening.lines[start:] if line.width >= width and line.values]
    headed = any(line.is_names and line.width >= width for line in opening.lines[:start][-2:])
    certain = [line for line in rows if not line.starts_with_text or (headed and line.values >= 2)]
    return len(certain) >= 2 or len(rows) >= _FEWEST_LABELLED_ROWS


def _shows_wanted(opening: Opening, wanted: Collection[str]) -> bool:
    if opening.rows is None or not wanted:
        return False
    start, _, width, _ = opening.rows
    if width == 1:
        return start == 1  # a lone name over a lone number is no setting
    headers = [line for line in opening.lines[:start][-2:] if line.is_names and line.width >= width]
    return any(bare_name(cell) in wanted for line in headers for cell in line.cells)


_UNIT_OR_BAR = re.compile(r"(?:\([^()]*\)|\[[^][]*\])(?: \((?:±|\+/?-)[^()]*\))?$|±.*")


class RowPattern(NamedTuple):
    """What the rows show."""

    numeric: Sequence[int]  # the places of the columns of numbers
    starts_with_row_numbers: bool


def under_merged(upper: Line, lower: Line, names: Sequence[str], columns: RowPattern) -> list[str] | None:
    """The `names` of the lower line, completed. None where they do on their own, as the upper may be a title."""
    if is_setting(upper) or upper.cells == lower.cells or (upper.values >= 2 and all(upper.cells[1:])):
        return None
    touches = upper.number == lower.number - 1 and len(upper.cells) >= len(names)
    names = [*names, *[""] * (upper.width - len(names))]
    tops = [upper.cell(at) for at in range(len(names))]
    unnamed = [at for at in columns.numeric if at < len(names) and tops[at] and not names[at]]
    if len(unnamed) >= 2 and upper.width >= lower.width:
        return [f"{top} {name}".strip() for top, name in zip(tops, names, strict=True)]

    counts = Counter(name for name in names if name and not is_bar_word(LAST_BRACKET.sub("", name)))
    repeated = {name for name, count in counts.items() if count > 1}
    tells_apart = bool(repeated) and len(upper.filled) >= 2
    if not tells_apart and not (touches and _completes(tops, names, unnamed, columns)):
        return None
    joined = in_groups(tops, names, repeated)
    renamed = [new for new, name in zip(joined, names, strict=True) if name in repeated]
    return joined if len(set(renamed)) == len(renamed) else None


def in_groups(tops: Sequence[str], names: Sequence[str], repeated: Collection[str]) -> list[str]:
    """Each name, completed by the merged cell that starts above it or to its left."""
    joined, group = [], ""
    for top, name in zip(tops, names, strict=True):
        group = top or group
        joined.append(_in_group(group, name, name in repeated) if name else top)
    return joined


def _completes(tops: Sequence[str], names: Sequence[str], unnamed: Sequence[int], columns: RowPattern) -> bool:
    """Whether the upper line has a bar for several columns, or a name for one that lacks it."""
    pairs = list(zip(tops, names, strict=True))
    spans = any(name and not top for top, name in pairs[1:])
    if spans and any("±" in top and not is_bare_bar(top) for top in tops):
        return True
    if sum(map(bool, tops)) < 2 or names_both_axes(names):
        return False
    if any(top and BRACKETED.fullmatch(name) for top, name in pairs):
        return True
    # Row numbers need no name, so above them it takes a series such as T1, T2 to show a second tier.
    is_series = len({name.rstrip("0123456789") for name in names if name}) == 1
    return spans and bool(unnamed) and (is_series or not columns.starts_with_row_numbers)


def _in_group(group: str, name: str, repeated: bool) -> str:
    """A name that occurs once stays as it is, so that options can use it. It still gets its group's unit or bar."""
    if re.fullmatch(VALUE, name, re.IGNORECASE):
        return group
    if BRACKETED.fullmatch(name):
        return f"{group} {name}"
    if is_bar_word(name):
        return name
    bracket = _UNIT_OR_BAR.search(group)
    title, unit = (group[: bracket.start()].strip(), bracket[0]) if bracket else (group, "")
    if LAST_BRACKET.search(name) and "±" not in unit:
        title, unit = group, ""
    parts = [title, name, unit] if repeated or name.isdigit() else [name, unit]
    return " ".join(filter(None, parts))


class Tiers(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them, from the top


def join_tiers(lines: Sequence[Line], columns: RowPattern) -> Tiers:
    """Takes as many of the last lines as belong together."""
    bars = [line for upper, line in pairwise(lines[-3:]) if _gives_bars_of(upper, line)]
    lines = [line for line in lines if line not in bars]
    if len(lines) > 1 and (tiers := _beside_trials(lines[-2], lines[-1], bars)):
        return tiers
    tiers = _over_units(lines, columns) or Tiers(lines[-1].cells, [lines[-1]])
    above = [line for line in lines if line.number < tiers.lines[0].number]
    if above and (merged := under_merged(above[-1], tiers.lines[0], tiers.names, columns)):
        tiers = Tiers(merged, [above[-1], *tiers.lines])
    for line in bars:
        tiers = Tiers(_with_brackets(tiers.names, line), [*tiers.lines, line])
    return tiers


def _beside_trials(upper: Line, lower: Line, bars: Sequence[Line]) -> Tiers | None:
    """As in "±0.2 cm,Trial 1,Trial 2" under "Length,Time (s),": a bar or a unit belongs to the name above it."""
    places = range(max(upper.width, lower.width))
    tops = [upper.cell(at) if not at or upper.cell(at) != upper.cell(at - 1) else "" for at in places]
    is_series = _is_series([lower.cell(at) for at in places if not tops[at] or (at + 1 in places and not tops[at + 1])])
    # A single letter is a symbol as often as a unit.
    raised = [
        at
        for at, cell in enumerate(lower.cells[: len(tops)])
        if tops[at] and (is_bar(cell) or (is_series and len(cell) > 1 and is_unit(cell) and not cell[-1].isdigit()))
    ]
    names = ["" if at in raised else lower.cell(at) for at in places]
    between = [line for line in bars if line.number < lower.number]
    if not (raised or between) or is_setting(upper) or upper.values or sum(map(bool, tops)) < 2:
        return None
    if not is_series and (between or all(is_unit(name) or is_bar_word(name) for name in names if name)):
        return None
    for line in (*between, lower._replace(cells=[lower.cell(at) if at in raised else "" for at in places])):
        tops = [top and joined for top, joined in zip(tops, _with_brackets(tops, line), strict=True)]
    names = in_groups(tops, names, repeated={name for name in names if names.count(name) > 1})
    for line in bars:
        # A bar under a merged name has gone with that name to all its columns.
        own = ["" if line in between and tops[at] else line.cell(at) for at in places]
        names = [
            name if "±" in name else joined
            for name, joined in zip(names, _with_brackets(names, line._replace(cells=own)), strict=True)
        ]
    return Tiers(names, sorted([upper, lower, *bars], key=lambda line: line.number))


def _is_series(names: Sequence[str]) -> bool:
    """Names that differ only in a number, such as T1 and T2."""
    numbered = [re.sub("[0-9]+", "0", name) for name in set(names) if re.search("[0-9]", name) and not is_bar(name)]
    return len(set(numbered)) < len(numbered)


def _gives_bars_of(upper: Line, lower: Line) -> bool:
    """In "m ±5", m may be a name. It is a unit if the line above has a name for each column."""
    has_names = upper.width == lower.width and not is_setting(upper)
    return is_bars(lower) and (has_names or any(map(is_bare_bar, lower.cells)))


def _over_units(lines: Sequence[Line], columns: RowPattern) -> Tiers | None:
    """Names over units, perhaps with a line of remarks under those."""
    last = lines[-1]
    if len(lines) > 1 and _can_be_names(lines[-2], last, columns) and _gives_units_of(lines[-2], last):
        return Tiers(_with_brackets(lines[-2].cells, last), list(lines[-2:]))
    if len(lines) < 3 or names_a_bar(last.cells) or names_both_axes(last.cells):
        return None
    upper, lower = lines[-3:-1]
    # Data loggers write names, then units of which only some are known, then a line with gaps.
    some_units = sum(map(is_unit, lower.filled)) > sum(map(is_unit, upper.filled))
    is_logged = some_units and len(upper.filled) == len(lower.filled) and not all(last.cells)
    if _can_be_names(upper, lower, columns) and (is_logged or _gives_units_of(upper, lower)):
        return Tiers(_with_brackets(upper.cells, lower), [upper, lower, last])
    return None


def _can_be_names(upper: Line, lower: Line, columns: RowPattern) -> bool:
    if is_setting(upper) or names_both_axes(lower.cells):
        return False
    return upper.values < 2 and upper.cells != lower.cells and upper.width >= max(lower.width, max(columns.numeric) + 1)


def _gives_units_of(upper: Line, lower: Line) -> bool:
    """The units are known, or else the upper line shows by other signs that it holds the names."""
    if is_units(lower):
        return True
    only_lower_repeats = len(set(lower.filled)) < len(lower.filled) == len(set(upper.filled))
    has_bar = names_a_bar(upper.cells) and not names_a_bar(upper.cells[:1])
    would_swap = [cell.lower() for cell in upper.filled] == ["y", "x"]
    return (only_lower_repeats or has_bar or would_swap) and not names_a_bar(lower.cells)


def _with_brackets(names: Sequence[str], line: Line) -> list[str]:
    extras = (_unit_or_bar(line, at) for at in range(len(names)))
    return [
        f"{name} ({extra})" if extra.strip("-") and not name.endswith(f" ({extra})") else name
        for name, extra in zip(names, extras, strict=True)
    ]


def _unit_or_bar(line: Line, place: int) -> str:
    """As it stands in brackets after a name: "g" for "/ g", and "± 5 g" for "g ± 5"."""
    cell = line.cell(place)
    if is_bar_word(cell) and is_bars(line):
        return ""
    if BRACKETED.fullmatch(cell):
        return cell[1:-1]
    return re.sub(r"^(\S+) ?(± ?[0-9.,]+)$", r"\2 \1", re.sub("^/ ?|^in ", "", cell))


_MOST_TIERS = 4
_MOST_COMMENTS = 6


class Header(NamedTuple):
    names: list[str]
    lines: list[Line]  # that gave them
    in_comment: bool = False
    doubt: tuple[int, str] | None = None  # a line that might have been the header, and what to say of it


def find_header(
    splitter: Splitter,
    above: Sequence[Line],
    comments: Sequence[tuple[int, str]],
    rows: Sequence[Line],
    numeric: Sequence[int],
    width: int,
) -> Header:
    """`numeric` are the places of the columns of numbers."""
    numbered = any([row.cell(0) for row in rows] == [str(first + at) for at in range(len(rows))] for first in (0, 1))
    columns = RowPattern(numeric, starts_with_row_numbers=numbered and len(rows) > 1)
    near = [_over_row_numbers(splitter, line, columns, width) for line in _nearest(splitter, above, width)]
    plain = _candidates(splitter, near, width)
    texts = [(number, uncommented(line)) for number, line in comments[-_MOST_COMMENTS:]]
    commented = [fitted(splitter, Line.of(splitter, *each), width) for each in texts if not is_blank(each[1])]
    commented = [_over_row_numbers(splitter, line, columns, width) for line in commented]
    commented = [line for line in commented if line.width == width and not line.values]

    in_comment = _is_in_comment(plain, commented, width)
    lines = _down_to_names(commented) if in_comment else _with_comments_beside(plain, commented)
    tiers = join_tiers(lines, columns) if lines else Tiers([], [])
    if sum(map(bool, tiers.names)) < min(2, width):
        tiers, in_comment = Tiers([], []), False
    if sounds_like_names(tiers.names):
        rivals = [line for line in near if len(line.filled) > 1]
    else:
        rivals = sorted(near + commented, key=lambda line: line.number)
    return Header(*tiers, in_comment, _doubt(tiers, rivals, width) or _doubt_above(tiers, near, width))


def _is_in_comment(plain: Sequence[Line], commented: Sequence[Line], width: int) -> bool:
    if not plain or not commented:
        return bool(commented)
    last = plain[-1]
    return not is_bars(last) and (last.width < width or any(_outranks(line, last) for line in commented))


def _down_to_names(commented: Sequence[Line]) -> Sequence[Line]:
    """Prose may follow the names, and happen to have as many words."""
    telling = [at for at, line in enumerate(commented) if _is_telling(line)]
    return commented[: telling[-1] + 1] if telling else commented


def _with_comments_beside(plain: Sequence[Line], commented: Sequence[Line]) -> list[Line]:
    """Names or units may stand in a comment beside the other."""
    beside = [line for line in commented if _qualifies(line) or _qualifies(plain[-1])]
    return sorted([*plain, *beside], key=lambda line: line.number)


def _nearest(splitter: Splitter, above: Sequence[Line], width: int) -> list[Line]:
    """Where a line has the file's own delimiter, a title above it is not split at its spaces."""
    near = above[-_MOST_TIERS:]
    parted = [line.number for line in near if splitter.delimiter != SPACES and len(line.filled) >= width > 1]
    return [
        line if parted and line.number < parted[-1] and len(line.cells) == 1 else fitted(splitter, line, width)
        for line in near
    ]


def _candidates(splitter: Splitter, near: Sequence[Line], width: int) -> list[Line]:
    """The lines that may be part of the header. One that is further up must not look like a part of the preamble."""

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
    return [] if cut_off or too_short or is_setting(last) else lines


def _outranks(comment: Line, plain: Line) -> bool:
    is_nearer = comment.number > plain.number and not _qualifies(comment) and not _qualifies(plain)
    is_key_and_value = plain.values == 1 and len(plain.filled) == 2
    return is_nearer and not sounds_like_names(plain.cells) and (sounds_like_names(comment.cells) or is_key_and_value)


def _qualifies(line: Line) -> bool:
    return is_units(line) or is_bars(line)


def _is_telling(line: Line) -> bool:
    return names_a_bar(line.cells) or names_both_axes(line.cells) or _qualifies(line)


def _doubt(tiers: Tiers, rivals: Sequence[Line], width: int) -> tuple[int, str] | None:
    """The line nearest to the rows is where a header should be, so it is never passed over in silence."""
    if not rivals or (tiers.lines and rivals[-1].number <= max(line.number for line in tiers.lines)):
        return None
    line = rivals[-1]
    reason = "" if line.width == width else f", as it does not give {width} names"
    return line.number, f'"{shorten(line.text.strip())}" is not taken as the header{reason}. If it is, use --columns.'


def _doubt_above(tiers: Tiers, near: Sequence[Line], width: int) -> tuple[int, str] | None:
    """Right over a header that shows no sign of being one, the line may be the true header, or its bars."""
    first = min((line.number for line in tiers.lines), default=0)
    line = next((line for line in near if line.number == first - 1), None)
    if (
        line is None
        or not len(line.filled) == line.width == width
        or is_setting(line)
        or sounds_like_names(tiers.names)
    ):
        return None
    if not (line.is_names or is_bars(line)):
        return None
    return line.number, f'"{shorten(line.text.strip())}" is passed over, and the next line names the columns.'


def _over_row_numbers(splitter: Splitter, line: Line, columns: RowPattern, width: int) -> Line:
    """R and pandas write no name over the row numbers. With commas, a decimal comma would look the same."""
    if len(line.cells) == width - 1 > 1 and columns.starts_with_row_numbers and splitter.delimiter in (SPACES, "\t"):
        return line._replace(cells=["", *line.cells])
    return line
