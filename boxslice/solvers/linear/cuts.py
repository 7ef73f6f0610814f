"""Hands proposed cuts to the slicer. It makes those that their rules prove, and no others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import INF, ONE, ZERO, End, Interval
from ...formulas.curve import Plane
from ...slicing.box import Box, Rule, Side
from ...slicing.combination import Combination, Inequality, Terms, implied_limit
from ...slicing.engine import Slicer


class ProposedCut(NamedTuple):
    at: End
    rule: Rule


class _BySide(NamedTuple):
    """Asks only the rule that was proposed for the slice at hand."""

    cuts: Mapping[Side, ProposedCut]

    def rejects(self, box: Box) -> bool:
        inner = box.open_side
        cut = self.cuts.get(Side(inner.axis, not inner.upper)) if inner else None
        return bool(cut and cut.rule.rejects(box))


def slice_as_proposed(box: Box, cuts: Mapping[Side, ProposedCut]) -> Box:
    hints = {side: cut.at for side, cut in cuts.items()}
    return (Slicer(epsilon=ONE).slice_box(box, _BySide(cuts), hints) or box) if cuts else box


def proved_highest(ranges: Sequence[Interval], terms: Terms, negated: Plane) -> End:
    """An upper bound on z ≤ −negated(point), which joins the box as one more axis."""
    side = Side(len(ranges), upper=True)
    box = Box((*ranges, Interval(-INF, INF)))
    extended: list[tuple[Fraction, Inequality]] = [
        (multiplier, Inequality((*inequality.coefficients, ZERO), inequality.bound)) for multiplier, inequality in terms
    ]
    extended.append((ONE, Inequality((*negated.coefficients, ONE), -negated.offset)))
    if (limit := implied_limit(extended, side, box)) is None:
        return INF
    return slice_as_proposed(box, {side: ProposedCut(limit, Combination(extended))}).ranges[-1].hi
