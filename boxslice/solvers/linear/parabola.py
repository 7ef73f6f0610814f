"""The slope, at a run's first row, of every parabola through the run."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from ...arithmetic.intervals import EVERYTHING, INF, ONE, ZERO, End, Interval, is_finite
from ...arithmetic.matrices import dot
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...slicing.engine import Box, Combination, Inequality, Side
from ..line.polygon import IntegerRows, Whole, integer_rows
from .exact_simplex import Point, maximise

# Any subset of the rows gives a valid bound, and more than this narrow it little.
_MOST_ROWS = 200

# The coefficients of the height, the slope and the bend in c + s·u + q·u², and then the bound.
_Whole = tuple[Whole, Whole, Whole, Whole]


def initial_slope(run: Measurements) -> Interval:
    """Bound the slope of every parabola through a straight run, at every x of its first row's bar."""
    count = min(len(run), _MOST_ROWS)
    rows = integer_rows(run.take([step * (len(run) - 1) // max(count - 1, 1) for step in range(count)]))
    # With exact x, no coefficient depends on a sign.
    orthants = [()] if rows.x_lo == rows.x_hi else list(product((1, -1), repeat=2))
    systems = [list(_inequalities(rows, signs)) for signs in orthants]
    places = {0, rows.x_hi[0] - rows.x_lo[0]}

    def highest(direction: int) -> End:
        objectives = [(ZERO, Fraction(direction), Fraction(2 * direction * u)) for u in places]
        return max(_highest(costs, system) for costs in objectives for system in systems)

    return Interval(-highest(-1), highest(1))


def _inequalities(rows: IntegerRows, signs: Sequence[int]) -> Iterator[_Whole]:
    """u is x less the first row's. `signs` are those of the slope and the bend there."""
    slope_sign, bend_sign = signs or (1, 1)
    if signs:
        yield from ((0, -slope_sign, 0, 0), (0, 0, -bend_sign, 0))
    for x_lo, x_hi, y_lo, y_hi in zip(*rows[1:], strict=True):
        u = x_lo - rows.x_lo[0], x_hi - rows.x_lo[0]
        squares = max(u[0], -u[1], 0) ** 2, max(-u[0], u[1]) ** 2
        if y_hi != INF:
            yield 1, u[slope_sign < 0], squares[bend_sign < 0], y_hi
        if y_lo != -INF:
            yield -1, -u[slope_sign > 0], -squares[bend_sign > 0], -y_lo


def _highest(costs: Point, system: Sequence[_Whole]) -> End:
    """The highest costs·point that the system allows. The exact simplex finds it, and its multipliers are checked."""

    def violated(point: Point) -> Inequality | None:
        scale = math.lcm(*(value.denominator for value in point))
        c, s, q = (int(value * scale) for value in point)
        excess, worst = max((c * each[0] + s * each[1] + q * each[2] - scale * each[3], each) for each in system)
        return Inequality(tuple(map(Fraction, worst[:3])), Fraction(worst[3])) if excess > 0 else None

    point, terms = maximise(costs, violated)
    if terms is None:
        return INF
    value = -INF if point is None else dot(costs, point)
    # The slope joins the box as a fourth axis, z ≤ costs·point, and the slice is all z above the value.
    extended = [(multiplier, each._replace(coefficients=(*each.coefficients, ZERO))) for multiplier, each in terms]
    if is_finite(value):
        extended.append((ONE, Inequality((*(-cost for cost in costs), ONE), ZERO)))
    if not Combination(extended).rejects(Box((*[EVERYTHING] * 3, Interval(value, INF)), Side(3, upper=False))):
        raise InternalError("the slicer and the exact solver disagree on the initial slope.")
    return value
