"""Warnings about columns: those that are left unused, and those that may not be what they are taken for."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from ...measurements.times import instant_of, match_time
from ..layout.first_rows import SAMPLE_ROWS
from ..layout.shapes import PLAIN
from .headings import Heading
from .names import pattern, spaced, words_of
from .quantities import Quantity
from .spellings import WORDS

_COMPACT = (r"(?P<year>19\d\d|20\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?)?",)


def unused_headings(headings: Sequence[Heading], used: Collection[int]) -> list[Heading]:
    """A column that is empty throughout a full sample may have cells further down."""
    others = [heading for heading in headings if heading.place not in used]
    return [heading for heading in others if any(heading.cells) or (heading.text and len(heading.cells) >= SAMPLE_ROWS)]


def possible_bars(
    unused: Sequence[Heading], quantities: Mapping[int, Quantity], open_axes: Mapping[str, Sequence[int]], noisy: bool
) -> Iterator[str]:
    """Warnings. `open_axes` gives the places of x and of y, unless an option has settled their bars."""
    owners = {
        part.place: place for place, each in quantities.items() for parts in each.parts.values() for part, _ in parts
    }
    for heading in (
        heading for heading in unused if (heading.readable and not heading.holds_times) or not heading.filled
    ):
        if heading.place in owners:
            axes = [axis for axis, places in open_axes.items() if owners[heading.place] in places]
        else:
            axes = [
                axis
                for axis, places in open_axes.items()
                if any(_may_be_bar_of(heading, axis, quantities[place]) for place in places)
            ]
            is_spelled_as_bar = any(pattern(WORDS["like a bar"]).fullmatch(word) for word in words_of(heading.text))
            axes = axes or list(open_axes) * is_spelled_as_bar
        if axes:
            options = " or ".join(f"--{axis}-{'sd' if noisy else 'err'}" for axis in axes)
            yield f'"{heading.called}" is not used, but could be an error bar. If it is one, name it with {options}.'


def dates_as_numbers(heading: Heading) -> Iterator[str]:
    is_day_number = (re.fullmatch(r"[2-5][0-9]{4}(?:[.,][0-9]+)?", cell) for cell in heading.filled)
    if heading.is_word("time") and not heading.unit and all(is_day_number):
        yield f'"{heading.text}" looks like a spreadsheet\'s dates saved as numbers. If so, x counts days, not seconds.'
    matches = [match_time(_COMPACT, cell) for cell in heading.filled if len(cell) in (8, 12, 14) and cell.isdigit()]
    if matches and len(matches) == len(heading.filled) and all(match and instant_of(match) for match in matches):
        first = heading.filled[0]
        yield (
            f'x is read as a number, but "{first}" looks like a date. '
            f"If it is one, say --time-format {'%Y%m%d%H%M%S'[: len(first) - 2]}"
        )


def estimated_sigma(column: Heading, headings: Sequence[Heading]) -> Iterator[str]:
    """A standard error, or a σ beside a count, comes from a few trials."""
    is_standard_error = pattern(rf"(?:^|[ 0-9])(?:{WORDS['standard error']})(?: |$)").search(spaced(column.text))
    if is_standard_error or any(heading.is_word("count") for heading in headings):
        yield (
            f'"{column.text}" is taken as a known σ. If it comes from a few trials, the bounds are too narrow: '
            "give them with --trials, or leave the column out with --columns, so that the scatter tells σ."
        )


def three_sigmas(columns: Sequence[str], bars: int) -> str:
    percent = math.floor(1000 * math.erf(3 / math.sqrt(2)) ** bars) / 10
    listed = " and ".join(columns) if len(columns) < 4 else f"{', '.join(columns[:2])} and {len(columns) - 2} more"
    what = "is a standard deviation, not a bound" if len(columns) == 1 else "are standard deviations, not bounds"
    return (
        f"{listed} {what}. Bars are 3σ, and the chance that {'one holds' if bars == 1 else f'all {bars:,} hold'} is "
        f"{f'{percent:g}%' if percent else 'under 0.1%'}. For bounds at a stated probability, say --confidence 95%. "
        "--sigmas K chooses another multiple."
    )


def _may_be_bar_of(heading: Heading, axis: str, quantity: Quantity) -> bool:
    if any(_hints_at_bar(heading, name) for name in (axis, quantity.name)):
        return True
    # Whatever else its name says, it shares a word with the quantity and is small beside it.
    if quantity.value is None or quantity.name not in words_of(heading.name):
        return False
    sizes, values = _rough_values(heading), _rough_values(quantity.value)
    return bool(sizes and values) and min(sizes) >= 0 and 2 * max(sizes) < max(values) - min(values)


def _rough_values(heading: Heading) -> list[float]:
    return [float(cell) for cell in (cell.replace(",", ".") for cell in heading.cells) if PLAIN.fullmatch(cell)]


def _hints_at_bar(heading: Heading, name: str) -> bool:
    """Whether its name is that one, with something before or after it that hints at a bar."""
    own, other = ("".join(words_of(text)).lower() for text in (heading.name, name))
    hint = pattern(rf"[0-9]*(?:{WORDS['like a bar']}|[sedurδσ])?[0-9]*")
    for match in re.finditer(re.escape(other), own) if other else ():
        before, after = own[: match.start()], own[match.end() :]
        short = len(after) <= 1 and before in ("s", "σ", "δ")
        if (short or (hint.fullmatch(before) and hint.fullmatch(after))) and not (before + after or "0").isdigit():
            return True
    return False
