"""What each row of each condition says about each box: planes, and limits on the linear parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats, Mask
from ...formulas.formula import evaluate
from ...formulas.outward import Outward, Ranges
from .bars import Bars
from .boxes import Boxes
from .conditions import DIRECTIONS, Condition
from .cuts import never_holds
from .planes import Columns, Expansion, Planes
from .ranges import row_limits


class Relaxation(NamedTuple):
    """Indexed by box, then by direction in the planes, and then by row."""

    planes: Planes
    missed: Mask  # by every point of the box
    lo: Floats  # the box, as this row alone leaves it
    hi: Floats


def products_of(conditions: Sequence[Condition]) -> list[tuple[int, int]]:
    """The columns that follow those of the axes."""
    return sorted(set().union(*(condition.shape.products for condition in conditions)))


def relaxed(boxes: Boxes, conditions: Sequence[Condition], max_outliers: int) -> Relaxation:
    """The rows of all conditions in turn. Only those of the first may be outliers."""
    keys: list[int | tuple[int, int]] = [*range(boxes.lo.shape[1]), *products_of(conditions)]
    columns = {key: column for column, key in enumerate(keys)}
    parts = [_relaxed(each, boxes, columns, 0 if place else max_outliers) for place, each in enumerate(conditions)]
    if len(parts) == 1:
        return parts[0]
    planes, *others = zip(*parts, strict=True)
    joined = Planes(*(np.concatenate(each, axis=2) for each in zip(*planes, strict=True)))
    return Relaxation(joined, *(np.concatenate(each, axis=1) for each in others))


def _relaxed(condition: Condition, boxes: Boxes, columns: Columns, max_outliers: int) -> Relaxation:
    shape, rows = condition.shape, len(condition.y.lo)
    box = {
        name: Ranges(*(end[:, axis, None, None] for end in (boxes.lo, boxes.hi))) for name, axis in shape.axes.items()
    }
    if condition.uncertain:
        planes = Bars(condition, boxes.lo, boxes.hi).planes(columns)
        algebra, values = Outward(), {**box, **condition.variables}
        parts = [
            {name: evaluate(term, values, algebra) for name, term in part.items()} for part in shape.separated.parts
        ]
        undefined = algebra.undefined
    else:
        expansion = Expansion(shape, box, condition.variables, {})
        planes = expansion.planes(DIRECTIONS, condition.y, columns, (boxes.number, 2, rows))
        parts = [{name: term.ranges for name, term in part.items()} for part in expansion.parts]
        undefined = expansion.undefined
    missed, limits = row_limits(condition, parts, box, max_outliers)
    lo, hi = (np.full((boxes.number, 1, rows, boxes.lo.shape[1]), end) for end in (-np.inf, np.inf))
    for name, limit in limits.items():
        lo[..., shape.axes[name]], hi[..., shape.axes[name]] = limit
    missed = (never_holds(planes.matrix, planes.bounds) | missed | undefined).any(axis=1)
    slack = np.where(np.isfinite(condition.ends)[..., None], planes.slack, 0)
    return Relaxation(planes._replace(slack=slack), missed, lo[:, 0], hi[:, 0])
