"""Which of the lines above the rows name the columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ...arithmetic.values import shorten
from .dialect import SPACES, Splitter, is_blank
from .lines import Line, uncommented
from .merged import RowPattern
from .names import fitted, is_bars, is_setting, is_units, names_a_bar, names_both_axes, sounds_like_names
from .tiers import Tiers, join_tiers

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
