"""Which of a quantity's bars are hard limits, and which are noise."""

from __future__ import annotations

from dataclasses import replace

from ...arithmetic.intervals import ZERO
from ...measurements.noisy_column import SigmaSize
from ..cells.bar_specs import Around, BarSpec, InCells
from ..cells.radii import ByFormula, Datasheet, InColumn, Radius
from ..cells.sigma_specs import ShareOf, SigmaOf, ValueOf
from ..layout.shapes import is_missing
from .bars import BarsOf, Found, Given, Surroundings
from .headings import Heading
from .measured import Measured, SigmaInCells, SigmaOfValue, SigmaSource
from .quantities import Quantity


def measure(
    quantity: Quantity, axis: str, surroundings: Surroundings, limit: Given | None = None, noise: Given | None = None
) -> Measured:
    """`limit` and `noise` are what the options give for it."""
    if limit and not noise and surroundings.choice.confidence is not None:
        quantity = _without_idle_columns(quantity, limit, surroundings.notes)
    bars = BarsOf(quantity, axis, surroundings)
    name = quantity.name or f"col{quantity.place + 1}"
    if surroundings.choice.confidence is None:
        found = (
            bars.by_option(limit) if limit else bars.limits_in_file() or bars.bounds_from_sigmas() or bars.in_header()
        )
        spec, words, from_sigmas = found or bars.exact()
        label = bars.label(name, words)
        sigma = bars.for_least_squares(limit) if quantity.value else None
        return Measured(label, spec, words != "exact", None, sigma, from_sigmas)

    if noise and isinstance(noise.radius, Datasheet) and not any(noise.radius):
        hard = bars.by_option(limit) if limit else bars.limits_in_file() or bars.in_header() or bars.by_option(noise)
        return Measured(bars.label(name, hard.words), hard.spec, True, None, None, hard.from_sigmas)
    sigmas = bars.by_option(noise, as_sigma=True) if noise else bars.sigmas_in_file()
    if not sigmas and surroundings.choice.file_gives_noise and (own := bars.limits_in_file() or bars.in_header()):
        sigmas = own._replace(words=own.words.removeprefix("± ").removeprefix("with "))
        hard = bars.by_option(limit) if limit else Found(ValueOf(own.spec), "")
    else:
        hard = bars.by_option(limit) if limit else bars.limits_in_file() or bars.in_header() or bars.exact()
    if not sigmas:
        return Measured(bars.label(name, hard.words), hard.spec, hard.words != "exact", None, None, hard.from_sigmas)
    words = describe_bars(hard.words, sigmas.words)
    sigma_of = _noise_of(sigmas.spec, quantity.place)
    return Measured(bars.label(name, words), hard.spec, True, sigma_of, None, hard.from_sigmas)


def _without_idle_columns(quantity: Quantity, limit: Given, notes: list[str]) -> Quantity:
    """Limits add to the noise that a column gives, but replace a column that gives none.

    That is an empty one or, where --x-err 0 says that x is exact, one with gaps.
    """
    if quantity.value is None:
        return quantity
    is_exact = limit.option == "--x-err" and limit.radius == Datasheet()
    stated = [row for row, cell in enumerate(quantity.value.cells) if not is_missing(cell)]

    def is_idle(heading: Heading) -> bool:
        has_gaps = any(is_missing(heading.cells[row]) for row in stated)
        if heading.filled and is_exact and has_gaps:
            notes.append(f'"{heading.text}" has gaps, so --x-err 0 replaces it, and x is exact in every row.')
        return not heading.filled or (is_exact and has_gaps)

    parts = {role: [part for part in own if not is_idle(part[0])] for role, own in quantity.parts.items()}
    return replace(quantity, parts={role: own for role, own in parts.items() if own})


def describe_bars(limits: str, sigma: str) -> str:
    noise = f"σ from {sigma.removeprefix('between ')}" if sigma.startswith(("the ", "between ")) else f"σ = {sigma}"
    return f"with {noise}" if limits in ("", "exact") else f"{limits}, and {noise}"


def one_size(radius: Radius | None) -> SigmaSize | None:
    return SigmaSize(radius.size, radius.share) if isinstance(radius, Datasheet) and not radius.digits else None


def _noise_of(spec: BarSpec, place: int) -> SigmaSource:
    radius = spec.radii[0] if isinstance(spec, Around) and spec.radii else None
    if (size := one_size(radius)) is not None:
        return size
    if isinstance(radius, ByFormula) and (own := [name for name, field in radius.inputs if field.place == place]):
        others = {name: Around(field, None, True, True) for name, field in radius.inputs if field.place != place}
        return SigmaOfValue(radius.formula, own[0], dict(others))
    if isinstance(radius, Datasheet):
        return SigmaInCells(SigmaOf(spec), radius.share)
    may_hold_shares = isinstance(radius, InColumn) or isinstance(spec, InCells)
    return SigmaInCells(SigmaOf(spec), ShareOf(spec) if may_hold_shares else ZERO)
