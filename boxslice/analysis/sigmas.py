"""The σ that least squares takes for each column."""

from __future__ import annotations

from collections.abc import Mapping

from ..arithmetic.margins import Array
from ..arithmetic.vectors import largest
from ..measurements.columns import Column
from ..measurements.noise.propagation import axes_of
from ..measurements.noise.spans import Spans
from ..measurements.rows import Measurements

SIGMAS_IN_A_RADIUS = 3


def sigmas_of(data: Measurements, variables: Mapping[str, Column]) -> tuple[dict[str, Array], tuple[str, ...]]:
    """Keyed as by `axes_of`. Also, the names of the columns that have only a radius to go by."""
    known, sigmas, from_radii = data.sigmas(), {}, []
    for key, column in axes_of(data, variables).items():
        if key in known:
            sigmas[key] = Spans.of(data, known[key]).radius
            continue
        bars = Spans.of(data, column)
        sigmas[key] = bars.radius / SIGMAS_IN_A_RADIUS
        if largest(bars.radius - bars.error) > 0:
            from_radii.append(column.label.name)
    return sigmas, tuple(from_radii)
