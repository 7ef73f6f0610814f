"""The σ that least squares takes for each column."""

from __future__ import annotations

from collections.abc import Mapping

from ..arithmetic.margins import Array
from ..arithmetic.vectors import largest
from ..measurements.columns import Column
from ..measurements.noise.spans import Spans
from ..measurements.rows import Measurements

SIGMAS_IN_A_RADIUS = 3


def sigmas_of(data: Measurements, columns: Mapping[str, Column]) -> tuple[dict[str, Array], tuple[str, ...]]:
    """The columns are keyed as in `data.sigmas`. Also, the names of those that have only a radius to go by."""
    known, sigmas, from_radii = data.sigmas(), {}, []
    for key, column in columns.items():
        if key in known:
            sigmas[key] = Spans.of(data, known[key]).radius
            continue
        bars = Spans.of(data, column)
        sigmas[key] = bars.radius / SIGMAS_IN_A_RADIUS
        if largest(bars.radius - bars.error) > 0:
            from_radii.append(column.label.name)
    return sigmas, tuple(from_radii)
