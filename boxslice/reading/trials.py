"""Repeated trials → one row for each x, with their mean as its value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import ONE, ZERO, hull_of
from ..errors import InputError
from ..measurements.columns import Bar, Column, Label, Positions
from ..measurements.noisy_column import NoisyColumn, Sigma, SigmaColumn, SigmaFromTrials, SigmaSize, Trials
from ..measurements.stored import StoredColumn
from .cells.bar_specs import BarSpec
from .cells.fields import CellError, Stated
from .cells.radii import Datasheet, InColumn, Radius
from .cells.sigma_specs import ShareOf
from .cells.values import checked_radius
from .columns import Columns
from .read_rows import ReadRows
from .roles.measure import one_size
from .roles.measured import Mean, Measured


class Merged(NamedTuple):
    positions: list[int]  # of the first row of each x
    skipped: list[int]  # the rows with no trial at all
    notes: list[str]


class _Trial(NamedTuple):
    position: int
    stated: Stated


def merge_trials(mean: Mean, columns: Columns, rows: ReadRows, present: Sequence[Positions]) -> Merged:
    """`present` are the positions at which each column has a trial. It sets the mean among the columns."""
    plan, text = columns.job.plan, columns.text
    trials = [
        _Trial(position, measured.spec.stating[0].read(text.row(position)))
        for measured, positions in zip(mean.trials, present, strict=True)
        for position in map(int, positions)
    ]
    assert plan.x
    keys = [columns.stored(each.spec, each.label) for each in (*plan.x.measured, *plan.variables.values())]
    by_x: dict[object, list[_Trial]] = {}
    for trial in sorted(trials, key=lambda trial: trial.position):
        group = None if plan.by is None else int(rows.groups[trial.position])
        by_x.setdefault((group, *(key.interval(trial.position, ZERO) for key in keys)), []).append(trial)
    merged = {own[0].position: own for own in by_x.values()}

    for spec, measured in {spec: each for each in plan.shared for spec in each.specs}.items():
        if not isinstance(spec, ShareOf):
            _merge_bars(columns, measured, spec, merged, len(rows.positions))
    bars = {position: _bar_of(mean, own, columns) for position, own in merged.items()}
    columns.mean = _with_noise(
        mean, _column(mean.label, bars, len(rows.positions)), merged, columns, len(rows.positions)
    )
    notes = []
    if mean.noise is None and (exact := [position for position, bar in bars.items() if bar.lo == bar.hi]):
        notes.append(
            f"{text.name_lines(exact)}: the trials do not differ, so the bar is zero. "
            "Add the resolution of the instrument, as in --y-err half-range+0.05"
        )
    if columns.job.selection.last_named and any(own[0].position != own[-1].position for own in merged.values()):
        notes.append("--rows and --exclude choose rows before they merge. To leave out an x, name all its rows.")
    return Merged(list(merged), sorted(set.intersection(*map(set, rows.skipped))), notes)


def _mean(trials: Sequence[_Trial]) -> Fraction:
    return sum((trial.stated.value for trial in trials), ZERO) / len(trials)


def _bar_of(mean: Mean, trials: Sequence[_Trial], columns: Columns) -> Bar:
    values, centre = [trial.stated.value for trial in trials], _mean(trials)
    lo, hi = (min(values), max(values)) if mean.spread else (centre, centre)
    if mean.spread == "half-range":
        lo, hi = centre - (hi - lo) / 2, centre + (hi - lo) / 2
    radius = ZERO if mean.radius is None else _largest(mean.radius, trials, columns)
    return Bar(centre, lo - radius, hi + radius)


def _largest(radius: Radius, trials: Sequence[_Trial], columns: Columns) -> Fraction:
    """Each trial's row, and the places typed in it, may give the mean another radius."""
    centre, sizes = _mean(trials), []
    for position, stated in trials:
        try:
            sizes.append(checked_radius(radius.exact(stated._replace(value=centre), columns.text.row(position))))
        except InputError as error:
            place = error.place if isinstance(error, CellError) else None
            raise InputError(f"{columns.text.where(position, place)}: {error}.") from None
    return max(sizes)


def _with_noise(mean: Mean, hard: Column, merged: dict[int, list[_Trial]], columns: Columns, count: int) -> Column:
    if mean.noise is None:
        return hard
    if isinstance(mean.noise, str):
        spreads: list[Trials | None] = [None] * count
        for position, own in merged.items():
            centre = _mean(own)
            spreads[position] = Trials(len(own), sum(((trial.stated.value - centre) ** 2 for trial in own), ZERO))
        return NoisyColumn(hard, SigmaFromTrials(spreads))
    return NoisyColumn(hard, _sigma_of_means(mean.noise, merged, columns, count))


def _sigma_of_means(of_one: Radius, merged: dict[int, list[_Trial]], columns: Columns, count: int) -> Sigma:
    """That of m trials is the σ of one, over √m."""
    factors = {position: _over_root(len(own)) for position, own in merged.items()}
    if (size := one_size(of_one)) is not None and len(set(factors.values())) == 1:
        return SigmaSize(*(part * max(factors.values()) for part in size))
    sigmas = {at: Bar.around(ZERO, _largest(of_one, own, columns) * factors[at]) for at, own in merged.items()}
    bars = _column(Label("σ"), sigmas, count)
    if isinstance(of_one, InColumn):
        shares = [of_one.share(columns.text.row(trial.position)) for own in merged.values() for trial in own]
        return SigmaColumn(bars, True) if all(shares) else SigmaColumn(bars, share=max(shares))
    return SigmaColumn(bars, share=of_one.share if isinstance(of_one, Datasheet) else ZERO)


def _over_root(count: int) -> Fraction:
    """1/√count, rounded up."""
    return Fraction(10**9, math.isqrt(count * 10**18))


def _merge_bars(
    columns: Columns, measured: Measured, spec: BarSpec, merged: dict[int, list[_Trial]], count: int
) -> None:
    """Where the rows of one x give it different bars, it gets one that holds them all."""
    column, bars = columns.stored(spec, measured.label), {}
    for first, own in merged.items():
        positions = {trial.position for trial in own}
        centre = column.interval(first, ZERO).middle
        if other := next((at for at in sorted(positions) if column.interval(at, ZERO).middle != centre), None):
            raise InputError(
                f'{columns.text.where(other, spec.places[0])}: "{measured.label.name}" changes between the trials of '
                "one x. Part them with --by, or work the formula out for each trial in the file."
            )
        bars[first] = Bar(centre, *hull_of(column.interval(position, ONE) for position in positions))
    columns.merged[spec] = _column(measured.label, bars, count)


def _column(label: Label, bars: dict[int, Bar], count: int) -> Column:
    return StoredColumn.of_bars(label, [bars.get(position) for position in range(count)])
