"""The shortest proof that a solution set is empty."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ...measurements.rows import Measurements
from ...results.conflict import Clash, Conflict, Corner, Cut
from ...results.problem import Problem
from ..conflict import Ranges, minimal_conflict
from .clipping import polygons_of
from .integers import IntegerRows, integer_rows
from .kinds import RISING, Kind, Limits
from .polygon import NO_ROW, Edge, Polygon


def smallest_conflict(suspects: Problem, kind: Kind) -> Conflict:
    """From the few rows that are known to admit no line."""
    everything = integer_rows(suspects.data)

    def rows_at(indices: Sequence[int]) -> IntegerRows:
        return IntegerRows(everything.denominator, *([ends[index] for index in indices] for ends in everything[1:]))

    def clashes(indices: Sequence[int], known: Ranges) -> bool:
        return not any(polygon.slopes for polygon in polygons_of(rows_at(indices), kind, Limits(*known)))

    conflict, chosen, needed = minimal_conflict(suspects, range(len(suspects.data)), clashes)
    rows, limits = rows_at(chosen), Limits(*needed)
    # With exact x the corners are the same for both signs, and one clash covers all slopes.
    exact_x = rows.x_lo == rows.x_hi
    polygons = (Polygon(rows, kind, RISING, limits.a, limits),) if exact_x else polygons_of(rows, kind, limits)

    def corner(edge: Edge) -> Corner:
        x, y, index = edge
        number = None if index == NO_ROW else conflict.values[index].number
        return Corner(Fraction(x, rows.denominator), Fraction(y, rows.denominator), number)

    return conflict._replace(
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
