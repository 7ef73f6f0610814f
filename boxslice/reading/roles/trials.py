"""--trials: the columns that repeat one measurement, and the bar of their mean."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Literal

from ...errors import InputError
from ...measurements.columns import Label
from ..cells.bar_specs import Trial
from ..cells.radii import ByFormula, Radius
from .bars import BarsOf, Given, Surroundings
from .field_finder import same_unit
from .headings import Heading
from .lookup import Lookup
from .measure import describe_bars
from .measured import Mean, Measured, Spread
from .quantities import Quantity

MEAN = "mean"
_SPREAD = re.compile(r"(?:^|\+)\s*(half[-_ ]?range|range)\s*(?=\+|$)", re.IGNORECASE)


def trial_places(
    texts: Sequence[str], lookup: Lookup, headings: Sequence[Heading], values: Collection[int]
) -> list[int]:
    """From names, numbers and ranges, which commas may part. A range takes only `values`, and no mean of them."""
    places: list[int] = []
    for text in texts:
        for part in [text] if lookup.exactly("--trials", text) is not None else text.split(","):
            if (span := lookup.span("--trials", part.strip())) is None:
                places.append(lookup.column("--trials", part.strip()))
            elif own := [at for at in span if at in values and not headings[at].is_word("average")]:
                places += own
            else:
                raise InputError(f"--trials {part.strip()} holds no column of values.")
    return list(dict.fromkeys(places))


def mean_heading(source: str, trials: Sequence[Heading], place: int) -> Heading:
    """A column that the file does not have, and so has no cells."""
    with_units = [trial for trial in trials if trial.value_unit]
    for trial in with_units:
        if not same_unit(trial.value_unit, with_units[0].value_unit):
            raise InputError(
                f'{source}: the trials "{with_units[0].text}" and "{trial.text}" differ in unit. Convert one.'
            )
    return Heading(place, MEAN, MEAN, with_units[0].value_unit if with_units else "", "text", [])


def without_spread(text: str) -> tuple[Spread | None, str]:
    """From "half-range+0.05": the spread, and the rest."""
    if (match := _SPREAD.search(text)) is None:
        return None, text
    rest = (text[: match.start()] + text[match.end() :]).strip().removeprefix("+").strip()
    return "range" if match[1].lower() == "range" else "half-range", rest


def mean_of(
    headings: Sequence[Heading],
    unit: str,
    surroundings: Surroundings,
    spread: Spread | None,
    limit: Given | None,
    noise: Given | None,
) -> Mean:
    bars = [BarsOf(Quantity(heading.name, unit, heading), "y", surroundings) for heading in headings]
    trials = [Measured(Label(heading.name), Trial(each.field)) for heading, each in zip(headings, bars, strict=True)]
    is_noisy = surroundings.choice.confidence is not None
    if not (spread or limit or is_noisy):
        spread = "half-range"
        for heading in (heading for heading in headings if heading.bar):
            assert heading.bar
            surroundings.notes.append(
                f"the bar in the header of the trials is not used. To add it, say --y-err half-range+{heading.bar.size}"
            )
    radius, added = bars[0].radius(limit, as_sigma=False) if limit else (None, "")
    words = " + ".join(filter(None, [spread, added]))
    words = words and f"± {words}"
    sigma: Radius | Literal["trials"] | None = None
    if noise:
        sigma, named = bars[0].radius(noise, as_sigma=True)
        if isinstance(sigma, ByFormula) and len(sigma.inputs) < len(sigma.formula.names):
            raise InputError(f"--y-sd is the σ of one trial, and cannot use their {MEAN}. Give a share, as in 5%.")
        words = describe_bars(words, f"{named} a trial")
    elif is_noisy:
        sigma, words = "trials", describe_bars(words, "the trials")
    names = ", ".join(heading.name or heading.called for heading in headings)
    return Mean(bars[0].label(MEAN, f"of {names} {words}"), trials, spread, radius, sigma)
