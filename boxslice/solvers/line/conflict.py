"""The shortest proof that a solution set is empty."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations

from ...arithmetic.intervals import EVERYTHING
from ...measurements.rows import Measurements
from ...results.result import Clash, Conflict, Corner, Cut
from .integers import IntegerRows, integer_rows
from .kinds import RISING, Kind, Limits
from .polygon import NO_ROW, Edge, Polygon
from .solver import polygons_of


def smallest_conflict(suspects: Measurements, kind: Kind, limits: Limits, names: Sequence[str]) -> Conflict:
    """From the few rows that are known to admit no line. `names` are the parameters' names."""
    everything = integer_rows(suspects)

    def rows_at(indices: Sequence[int]) -> IntegerRows:
        return IntegerRows(everything.denominator, *([ends[index] for index in indices] for ends in everything[1:]))

    def clashes(indices: Sequence[int], known: Limits) -> bool:
        return not any(polygon.slopes for polygon in polygons_of(rows_at(indices), kind, known))

    order = sorted(range(len(suspects)), key=suspects.number)
    subsets = (subset for size in range(1, len(order) + 1) for subset in combinations(order, size))
    chosen = next(subset for subset in subsets if clashes(subset, limits))
    for fewer in (Limits(), Limits(a=limits.a), Limits(b=limits.b)):
        if clashes(chosen, fewer):
            limits = fewer
            break

    rows, values = rows_at(chosen), tuple(suspects.take(chosen))
    # With exact x the corners are the same for both signs, and one clash covers all slopes.
    exact_x = rows.x_lo == rows.x_hi
    polygons = (Polygon(rows, kind, RISING, limits.a, limits),) if exact_x else polygons_of(rows, kind, limits)

    def corner(edge: Edge) -> Corner:
        x, y, index = edge
        number = None if index == NO_ROW else values[index].number
        return Corner(Fraction(x, rows.denominator), Fraction(y, rows.denominator), number)

    return Conflict(
        rows=tuple(row.number for row in values),
        params=tuple(name for name, limit in zip(names, limits, strict=False) if limit != EVERYTHING),
        values=values,
        clashes=tuple(
            Clash(polygon.allowed, tuple(Cut(corner(span.ceiling), corner(span.floor)) for span in polygon.clash))
            for polygon in polygons
        ),
    )


def first_detection_limit(data: Measurements) -> int | None:
    """The index of the first row with an infinite y range, all of which no line can reach."""
    if data.few:
        return next((index for index, row in enumerate(data) if not row.y.bounded), None)
    import numpy as np

    for start, chunk in data.chunks():
        y = chunk.y.floats(chunk.positions, chunk.factor)
        if (limits := np.flatnonzero(np.isinf(y.hi - y.lo))).size:
            return start + int(limits[0])
    return None
