"""A row with no bar may fix a parameter exactly, as y = 1 at x = 0 does in A·exp(−k·x). Floats cannot show that."""

from __future__ import annotations

from ...formulas.exact import value_at
from ...formulas.formula import Node, apply, constant
from ...formulas.symbolic import linear_terms
from ..incumbents import Goal, Incumbents
from .rows import ModelRows


def pin(rows: ModelRows, found: Incumbents) -> None:
    """Solves each such row for each linear parameter, in exact intervals over the hull."""
    hull = {name: found.range_of(name) for name in found.curves}
    exact = [row for row in map(rows.exact_row, rows.active) if not row[1].width and not rows.max_outliers]
    for name in hull if exact else ():
        terms = linear_terms(rows.model.formula, [name])
        for variables, y in exact if terms else ():
            assert terms
            rest = apply("subtract", Node("constant", value=y), terms.get(None, constant(0)))
            if limit := value_at(apply("divide", rest, terms[name]), hull | variables):
                found.bound(Goal(name, -1), -limit.lo)
                found.bound(Goal(name, 1), limit.hi)
