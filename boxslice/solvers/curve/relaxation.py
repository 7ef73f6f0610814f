"""What each row says about each box: linear inequalities, and limits on the linear parameters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import TINY, Array, Floats, Indices, Mask, rounding
from ...formulas import outward
from ...formulas.affine import VAST, Affine, AffineAlgebra
from ...formulas.formula import Node, evaluate
from ...formulas.outward import Outward, Ranges, absolute, add, log_sizes, multiply, negate, reciprocal, subtract
from .boxes import Boxes
from .conditions import DIRECTIONS, Condition, Shape, pair
from .multipliers import never_holds

# Linear inequalities that every solution in a box obeys, for many boxes and rows at once.
# The columns are the box's axes, each scaled to ε in [−1, 1], and then products of two such ε. With
# c = m + ρ·ε for a linear parameter, and φ within r of a + Σ sₖ·εₖ for its term,
#     c·φ  lies within |c|·r of  m·a + ρ·a·ε + Σ m·sₖ·εₖ + Σ ρ·sₖ·ε·εₖ,
# and |c| is at most its chord, max(|m|, ρ) + sign(m)·min(|m|, ρ)·ε. So a wide c costs next to nothing.

Columns = Mapping[int | tuple[int, int], int]
_AffineTerms = dict[str | None, Affine]

_ONE = Affine.within(Ranges(np.float64(1), np.float64(1)))


class Planes(NamedTuple):
    """matrix·columns ≤ bounds. An inequality that is not finite says nothing."""

    matrix: Floats
    bounds: Floats
    slack: Floats  # for each axis: roughly how much looser its width makes the inequality


class Expansion:
    """The terms of a formula on boxes. Names of the `box` have columns; the `spread` variables are ranges too."""

    def __init__(
        self, shape: Shape, box: Mapping[str, Ranges], fixed: Mapping[str, Ranges], spread: Mapping[str, Ranges]
    ) -> None:
        self._shape, algebra = shape, AffineAlgebra()
        self._values = {name: Affine.of_name(name, ranges) for name, ranges in {**box, **spread}.items()}
        self._values |= {name: Affine.within(ranges) for name, ranges in fixed.items()}
        self.parts: list[_AffineTerms] = [
            {name: evaluate(term, self._values, algebra) for name, term in part.items()}
            for part in shape.separated.parts
        ]
        self.undefined = algebra.outward.undefined

    def planes(self, direction: Array, y: Ranges, columns: Columns, size: tuple[int, ...]) -> Planes:
        """The planes that follow from direction·formula ≤ direction·(y's end in that direction)."""
        plane = _Sum(self._shape, columns, size)
        end = np.where(direction > 0, y.hi, y.lo)
        if len(self.parts) == 1:
            plane.add(direction, self._with_factors(self.parts[0]))
            return plane.at_most(direction * end)

        # N = y·D, so for any u we have N − u·D = (y − u)·D. Where the sign of D is certain, u is the end of y,
        # and the right side has a sign too. Elsewhere u makes this the chord of |N − middle·D| ≤ radius·|D|.
        numerator, denominator = (list(self._with_factors(part)) for part in self.parts)
        divisor = reduce(outward.add, (outward.multiply(factor.ranges, term.ranges) for _, factor, term in denominator))
        certain, off_centre = (
            (divisor.lo >= 0) | (divisor.hi <= 0),
            (divisor.hi + divisor.lo) / (divisor.hi - divisor.lo),
        )
        signed = direction * np.where(divisor.hi + divisor.lo < 0, -1, 1)
        pivot = np.where(certain, end, (y.hi + y.lo) / 2 + direction * np.abs(off_centre) * (y.hi - y.lo) / 2)
        rest = outward.multiply(outward.subtract(y, Ranges(pivot, pivot)), divisor)
        bound = np.where(signed > 0, rest.hi, -rest.lo)
        plane.add(signed, iter(numerator))
        plane.add(-signed * pivot, iter(denominator))
        if not np.all(certain):
            plane.add_slack(np.where(certain, 0, np.fmin(bound, VAST)), _sensitivities(denominator))
        return plane.at_most(bound)

    def _with_factors(self, terms: _AffineTerms) -> Iterator[tuple[str | None, Affine, Affine]]:
        return ((name, self._values[name] if name else _ONE, term) for name, term in terms.items())


def _sensitivities(terms: list[tuple[str | None, Affine, Affine]]) -> dict[str, Array]:
    found: dict[str, Array] = {}
    for _, factor, term in terms:
        for own, other in ((factor, term), (term, factor)):
            for name, sensitivity in own.sensitivities.items():
                found[name] = found.get(name, 0) + sensitivity * np.minimum(other.size, VAST)
    return found


class _Sum:
    """A plane below a sum of weighted terms.

    A term adds to each number here a product of three, or a short sum of such, all of them together no larger
    than twice |weight|·size(c)·size(φ). There are 28 terms at most, so `rounding` of that covers the error.
    """

    def __init__(self, shape: Shape, columns: Columns, size: tuple[int, ...]) -> None:
        self._axes, self._columns = shape.axes, columns
        self._matrix = np.zeros((len(columns), *size))
        self._slack = np.zeros((sum(isinstance(key, int) for key in columns), *size))
        self._offset: Array = 0.0
        self._margin: Array = 0.0
        # The variables' slopes are summed before they are bounded, since they cancel at a turning point.
        self._spread: dict[str, Array] = {}

    def add(self, weight: Array, terms: Iterator[tuple[str | None, Affine, Affine]]) -> None:
        for name, factor, term in terms:
            self._add_term(weight, name, factor, term)

    def _add_term(self, weight: Array, name: str | None, factor: Affine, term: Affine) -> None:
        middle, radius, stretch = factor.centre, factor.slopes[name] if name else 0.0, np.abs(weight)
        centre, remainder, slopes = term.centre, term.remainder, term.slopes
        offset = weight * (middle * centre) - stretch * (np.maximum(np.abs(middle), radius) * remainder)
        if name:
            chord = np.sign(middle) * np.minimum(np.abs(middle), radius)
            self._matrix[self._axes[name]] += weight * (radius * centre) - stretch * (chord * remainder)
        for other, slope in slopes.items():
            main, cross = weight * (middle * slope), weight * (radius * slope)
            if other not in self._axes:
                self._spread[other] = self._spread.get(other, 0) + main
                offset = offset - np.abs(cross)
                continue
            self._matrix[self._axes[other]] += main
            if name:
                self._matrix[self._columns[pair(self._axes[name], self._axes[other])]] += cross
                self._slack[self._axes[other]] += np.fmin(np.abs(cross) / 2, VAST)
        self._offset = self._offset + offset
        self._margin = self._margin + 2 * stretch * rounding(factor.size * term.size) + TINY
        self.add_slack(np.fmin(stretch * factor.size * remainder, VAST), term.sensitivities)

    def add_slack(self, slack: Array, sensitivities: Mapping[str, Array]) -> None:
        total = sum(sensitivities.values(), TINY)
        for name, sensitivity in sensitivities.items():
            if name in self._axes:
                self._slack[self._axes[name]] += slack * (sensitivity / total)

    def at_most(self, bound: Array) -> Planes:
        room = bound - self._offset + sum(map(np.abs, self._spread.values()), self._margin + rounding(np.abs(bound)))
        bounds = np.broadcast_to(np.where(np.isfinite(room), room, np.inf), self._matrix.shape[1:])
        return Planes(np.moveaxis(self._matrix, 0, -1), bounds, np.moveaxis(self._slack, 0, -1))


# Inequalities for rows with uncertain variables. A row's own bar is subdivided.
# A curve is below a ceiling somewhere on a bar if it is so at its lowest point there. Where the slope has one
# sign on a piece of the bar, that point is not inside the piece. The pieces that are left each give an
# inequality, and a solution obeys at least one. The lowest point may lie below the floor, as it does beside a
# pole. So once monotony has taken any of a bar, only the ceiling is known on the rest.

_PARTS = 4
_MOST_LEVELS = 12
# With more pieces in doubt than this, the doubt comes from the box, and splitting the bar is no cure.
_MOST_IN_DOUBT = 6
# A smaller box leaves less of a bar in doubt, whichever axis shrinks. So each gets this share of its coefficient.
_SLACK_OF_DOUBT = 0.1


class _BarParts(NamedTuple):
    owner: Indices  # of the inequality, among those of all boxes, directions and rows
    lo: Floats  # by piece, then by uncertain variable
    hi: Floats

    @property
    def in_doubt(self) -> Mask:
        """Which parts have not shrunk to a point."""
        return np.asarray((self.lo < self.hi).any(axis=1))

    def take(self, which: Mask | Indices) -> _BarParts:
        return _BarParts(self.owner[which], self.lo[which], self.hi[which])


class SubdividedBars:
    def __init__(self, condition: Condition, lo: Floats, hi: Floats) -> None:
        self._condition, self._lo, self._hi = condition, lo, hi
        self._size = (len(lo), 2, len(condition.y.lo))
        self._box, side, self._row = (each.ravel() for each in np.indices(self._size))
        self._direction = DIRECTIONS[side, 0]
        bars = np.array([condition.variables[name] for name in condition.uncertain])
        self._whole = _BarParts(np.arange(len(side)), bars[:, 0, self._row].T, bars[:, 1, self._row].T)
        self._one_sided = np.zeros(len(side), dtype=bool)  # by owner

    def planes(self, columns: Columns) -> Planes:
        pieces = self._candidates()
        box, variables, y = self._values(pieces)
        wide = [
            name
            for name, lo, hi in zip(self._condition.uncertain, pieces.lo.T, pieces.hi.T, strict=True)
            if (lo < hi).any()
        ]
        spread = {name: variables.pop(name) for name in wide}
        expansion = Expansion(self._condition.shape, box, variables, spread)
        direction, one_sided = self._direction[pieces.owner], self._one_sided[pieces.owner]
        y = Ranges(
            np.where(one_sided & (direction > 0), -np.inf, y.lo), np.where(one_sided & (direction < 0), np.inf, y.hi)
        )
        planes = expansion.planes(direction, y, columns, pieces.owner.shape)
        possible = ~(never_holds(planes.matrix, planes.bounds) | expansion.undefined)
        in_doubt = pieces.in_doubt
        joined = self._any_of(pieces.owner[possible], Planes(*(each[possible] for each in planes)), in_doubt[possible])
        return Planes(*(each.reshape(*self._size, *each.shape[1:]) for each in joined))

    def _any_of(self, owner: Indices, planes: Planes, in_doubt: Mask) -> Planes:
        """The loosest inequality of each owner, moved out until each of its others implies it."""
        count, axes = len(self._box), planes.slack.shape[1]
        usable = np.isfinite(planes.matrix.sum(axis=1) + planes.bounds)
        matrix, bounds = np.where(usable[:, None], planes.matrix, 0), np.where(usable, planes.bounds, np.inf)
        loosest, order = np.zeros(count, dtype=np.intp), np.argsort(bounds)
        loosest[owner[order]] = order
        differences = np.abs(matrix - matrix[loosest[owner]])
        distance = differences.sum(axis=1)
        joined = Planes(np.zeros((count, matrix.shape[1])), np.full(count, -np.inf), np.zeros((count, axes)))
        np.maximum.at(joined.bounds, owner, bounds + distance + rounding(np.abs(bounds) + matrix.shape[1] * distance))
        joined.matrix[owner] = matrix[loosest[owner]]
        slack = planes.slack + differences[:, :axes] + in_doubt[:, None] * np.abs(matrix[:, :axes]) * _SLACK_OF_DOUBT
        np.fmax.at(joined.slack, owner, slack)
        return joined

    def _candidates(self) -> _BarParts:
        pieces, settled = self._whole, []
        for level in range(_MOST_LEVELS):
            pieces = self._narrowed(pieces)
            in_doubt = pieces.in_doubt
            few = np.bincount(pieces.owner, in_doubt)[pieces.owner] <= _MOST_IN_DOUBT if len(in_doubt) else in_doubt
            again = in_doubt & few & (level + 1 < _MOST_LEVELS)
            settled.append(pieces.take(~again))
            if not again.any():
                break
            pieces = self._split(pieces.take(again))
        return _BarParts(*map(np.concatenate, zip(*settled, strict=True)))

    def _narrowed(self, pieces: _BarParts) -> _BarParts:
        """Where the curve is monotonic, a piece shrinks to its lower end, and goes if the bar goes on beyond that."""
        shape, algebra, direction = self._condition.shape, Outward(), self._direction[pieces.owner]
        box, variables, y = self._values(pieces)
        heights = evaluate(shape.formula, box | variables, algebra)
        keep = ~(np.where(direction > 0, heights.lo > y.hi, heights.hi < y.lo) | algebra.undefined)
        slopes = [evaluate(shape.slopes[name], box | variables, algebra) for name in self._condition.uncertain]
        smooth, whole = ~np.asarray(algebra.partly_undefined), self._whole.take(pieces.owner)
        lo, hi = pieces.lo.copy(), pieces.hi.copy()
        for place, slope in enumerate(slopes):
            least, most = np.where(direction > 0, slope.lo, -slope.hi), np.where(direction > 0, slope.hi, -slope.lo)
            self._one_sided[pieces.owner[keep & smooth & ((least >= 0) | (most <= 0))]] = True
            keep &= ~(smooth & (least > 0) & (lo[:, place] > whole.lo[:, place]))
            keep &= ~(smooth & (most < 0) & (hi[:, place] < whole.hi[:, place]))
            hi[:, place] = np.where(smooth & (least >= 0), lo[:, place], hi[:, place])
            lo[:, place] = np.where(smooth & (most <= 0), hi[:, place], lo[:, place])
        return _BarParts(pieces.owner, lo, hi).take(keep)

    def _split(self, pieces: _BarParts) -> _BarParts:
        """Split each part across the variable with most of its bar left. Neighbours share an end."""
        whole = self._whole.take(pieces.owner)
        across = np.nan_to_num((pieces.hi - pieces.lo) / (whole.hi - whole.lo)).argmax(axis=1)
        chosen = across[:, None] == np.arange(pieces.lo.shape[1])
        inner = (pieces.lo + (pieces.hi - pieces.lo) * (part / _PARTS) for part in range(1, _PARTS))
        cuts = np.array([pieces.lo, *inner, pieces.hi])
        lo, hi = np.where(chosen, cuts[:-1], pieces.lo), np.where(chosen, cuts[1:], pieces.hi)
        return _BarParts(np.tile(pieces.owner, _PARTS), np.concatenate(lo), np.concatenate(hi))

    def _values(self, pieces: _BarParts) -> tuple[dict[str, Ranges], dict[str, Ranges], Ranges]:
        condition, box, row = self._condition, self._box[pieces.owner], self._row[pieces.owner]
        axes = {name: Ranges(self._lo[box, axis], self._hi[box, axis]) for name, axis in condition.shape.axes.items()}
        variables = {name: Ranges(lo[row], hi[row]) for name, (lo, hi) in condition.variables.items()}
        variables |= dict(zip(condition.uncertain, map(Ranges, pieces.lo.T, pieces.hi.T), strict=True))
        return axes, variables, Ranges(condition.y.lo[row], condition.y.hi[row])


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
    total, others = _partial_sums(rest, products)
    for place, name in enumerate(names):
        if name not in scaled and terms[name].size.max() > _NEAR_OVERFLOW and max_outliers < len(condition.y.lo):
            term, values = condition.shape.separated.numerator[name], {**box, **condition.variables}
            products[place] = products[place].intersect(_capped(term, values, others[place], max_outliers))
            total, others = _partial_sums(rest, products)
    limits = {}
    for name, remainder in zip(names, others, strict=True):
        lo, hi = multiply(negate(remainder), reciprocal(terms[name]))
        free = _holds_zero(remainder) & _holds_zero(terms[name])
        limits[name] = Ranges(np.where(free, -np.inf, lo), np.where(free, np.inf, hi))
    return RowLimits(~_holds_zero(total), limits)


def _partial_sums(rest: Ranges, products: Sequence[Ranges]) -> tuple[Ranges, list[Ranges]]:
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


class Relaxation(NamedTuple):
    """What each row says about each box, indexed by box, then by direction in the planes, and then by row."""

    planes: Planes
    missed: Mask  # by every point of the box
    lo: Floats  # the box, as this row alone leaves it
    hi: Floats


def products_of(conditions: Sequence[Condition]) -> list[tuple[int, int]]:
    """The columns that follow those of the axes."""
    return sorted(set().union(*(condition.shape.products for condition in conditions)))


def relaxed(boxes: Boxes, conditions: Sequence[Condition], max_outliers: int, cuts: Planes | None) -> Relaxation:
    """The rows of all conditions in turn. Only those of the first may be outliers."""
    keys: list[int | tuple[int, int]] = [*range(boxes.lo.shape[1]), *products_of(conditions)]
    columns = {key: column for column, key in enumerate(keys)}
    parts = [_relaxed(each, boxes, columns, 0 if place else max_outliers) for place, each in enumerate(conditions)]
    if cuts:
        padded = cuts._replace(matrix=np.pad(cuts.matrix, ((0, 0), (0, 0), (0, len(keys) - boxes.lo.shape[1]))))
        paired = Planes(*(each.reshape(boxes.number, 2, -1, *each.shape[2:]) for each in padded))
        endless = np.full(paired.slack[:, 0].shape, np.inf)
        missed = np.asarray(never_holds(paired.matrix, paired.bounds).any(axis=1))
        parts.append(Relaxation(paired, missed, -endless, endless))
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
        planes = SubdividedBars(condition, boxes.lo, boxes.hi).planes(columns)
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
