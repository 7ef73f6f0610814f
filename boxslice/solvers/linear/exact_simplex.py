"""Solves a proposed basis again in exact rationals, and pivots on where it is not yet optimal."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import ONE
from ...arithmetic.matrices import dot, dot_with, less
from ...slicing.engine import Inequality, Side

Point = tuple[Fraction, ...]

# The dual simplex starts from a corner this far out, and from the next if that corner held it back.
_STARTS = (10**12, 10**120, 10**1200)


class Outcome(NamedTuple):
    """No point: the terms add up to 0 < 0. No terms: no bound was found."""

    point: Point | None
    terms: list[tuple[Fraction, Inequality]] | None


def maximise(costs: Point, violated: Callable[[Point], Inequality | None]) -> Outcome:
    """Maximise costs·point exactly. `violated` names an inequality that a point breaks, if there is one."""
    feasible = None
    for distance in _STARTS:
        outcome = _from_corner(costs, Fraction(distance), violated)
        if outcome.terms is not None:
            return outcome
        feasible = feasible or outcome.point
    return Outcome(feasible, None)


def _from_corner(costs: Point, distance: Fraction, violated: Callable[[Point], Inequality | None]) -> Outcome:
    size, cost_of = len(costs), dot_with(costs)
    signs = [-1 if cost < 0 else 1 for cost in costs]
    corner = [Inequality.limit(Side(axis, sign > 0), sign * distance, size) for axis, sign in enumerate(signs)]
    basis, inverse = list(corner), [list(inequality.coefficients) for inequality in corner]  # by columns
    point = tuple(sign * distance for sign in signs)

    def proof(terms: list[tuple[Fraction, Inequality]]) -> list[tuple[Fraction, Inequality]] | None:
        terms = [term for term in terms if term[0]]
        return None if any(inequality is start for _, inequality in terms for start in corner) else terms

    while (entering := violated(point)) is not None:
        shares = list(map(dot_with(entering.coefficients), inverse))
        pairs = enumerate(zip(shares, inverse, strict=True))
        ratios = {place: cost_of(column) / share for place, (share, column) in pairs if share > 0}
        if not ratios:
            return Outcome(None, proof([(ONE, entering), *zip((-share for share in shares), basis, strict=True)]))
        # Among ties, lexicographic ratios keep the pivots from cycling.
        least = min(ratios.values())
        tied = [place for place, ratio in ratios.items() if ratio == least]
        for axis, sign in enumerate(signs):
            if len(tied) > 1:
                ratios = {place: inverse[place][axis] and sign * inverse[place][axis] / shares[place] for place in tied}
                least = min(ratios.values())
                tied = [place for place in tied if ratios[place] == least]
        leaving = tied[0]
        pivot = [value and value / shares[leaving] for value in inverse[leaving]]
        inverse = [less(column, share, pivot) for share, column in zip(shares, inverse, strict=True)]
        excess = dot(entering.coefficients, point) - entering.bound
        point = tuple(less(point, excess, pivot))
        basis[leaving], inverse[leaving] = entering, pivot
    return Outcome(point, proof([(cost_of(column), held) for column, held in zip(inverse, basis, strict=True)]))
