"""The paper's rule, one row at a time, in plain intervals. On a wide box it does more than the planes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array
from ...formulas.formula import Node
from ...formulas.magnitudes import log_sizes
from ...formulas.outward import Outward, Ranges, absolute, add, multiply, negate, reciprocal, subtract
from .conditions import Condition

TermRanges = Mapping[str | None, Ranges]

_ZERO = Ranges(np.float64(0), np.float64(0))
_NEAR_OVERFLOW = 1e250


class RowLimits(NamedTuple):
    missed: Array
    limits: dict[str, Ranges]  # on each linear parameter, if the row is met


def row_limits(
    condition: Condition, parts: Sequence[TermRanges], box: Mapping[str, Ranges], max_outliers: int
) -> RowLimits:
    """A row says that Σ c·(N − y·D) = 0 for some y. Solve that for each c in turn."""
    terms = dict(parts[0])
    scaled = (
        {name: multiply(condition.y, term) for name, term in parts[1].items()} if parts[1:] else {None: condition.y}
    )
    terms |= {name: subtract(terms[name], term) if name in terms else negate(term) for name, term in scaled.items()}
    rest, names = terms.get(None, _ZERO), [name for name in terms if name]
    products = [multiply(box[name], terms[name]) for name in names]
    total, others = _sums(rest, products)
    for place, name in enumerate(names):
        if name not in scaled and terms[name].size.max() > _NEAR_OVERFLOW and max_outliers < len(condition.y.lo):
            term, values = condition.shape.separated.numerator[name], {**box, **condition.variables}
            products[place] = products[place].intersect(_capped(term, values, others[place], max_outliers))
            total, others = _sums(rest, products)
    limits = {}
    for name, remainder in zip(names, others, strict=True):
        lo, hi = multiply(negate(remainder), reciprocal(terms[name]))
        free = _holds_zero(remainder) & _holds_zero(terms[name])
        limits[name] = Ranges(np.where(free, -np.inf, lo), np.where(free, np.inf, hi))
    return RowLimits(~_holds_zero(total), limits)


def _sums(rest: Ranges, products: Sequence[Ranges]) -> tuple[Ranges, list[Ranges]]:
    """The sum of all, and of all but each product."""
    before, after = list(accumulate(products, add, initial=rest)), list(accumulate(products[:0:-1], add))[::-1]
    return before[-1], [*map(add, before, after), *before[-2:-1]]


def _capped(term: Node, values: Mapping[str, Ranges], others: Ranges, max_outliers: int) -> Ranges:
    """c·term on each row, where the term overflows and c underflows. Each row that is met bounds ln|c|."""
    algebra, logs = Outward(), log_sizes(term, values)
    by_row = np.where(np.isinf(logs.lo), np.inf, subtract(algebra.apply("ln", absolute(others)), logs).hi)
    factor = np.sort(by_row, axis=-1)[..., max_outliers, None]
    most = algebra.apply("exp", add(Ranges(np.float64(-np.inf), factor), logs)).hi
    return Ranges(-most, most)


def _holds_zero(ranges: Ranges) -> Array:
    return ~((ranges.lo > 0) | (ranges.hi < 0))
