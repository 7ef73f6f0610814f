"""Slices boxes with the one inequality χ² ≤ ceiling, which confines the residuals r to a ball.

For any vector u, u·r ≤ √ceiling·‖u‖. That is a pooled row, and u is chosen freely, box by box. Floats choose it, and
the inequality is proved with margins, so a poor choice only cuts less.

The model is φ₀(β) + Σ cⱼ·φⱼ(β). Only β needs splitting, since the cuts find the range of each c on a box of β.
Arrays are indexed by box first, and by row last.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Array, Floats, Mask, lowered, raised, rounding
from ...arithmetic.margins import TINY
from ...formulas.affine import VAST, Affine, AffineAlgebra
from ...formulas.formula import Node, evaluate
from ...formulas.outward import Outward, Ranges, add, multiply, negate, reciprocal, subtract
from ...formulas.symbolic import LinearTerms
from ..curve.relaxation import Planes
from .residuals import Residuals

_REWEIGHTINGS, _RIDGE_STEPS = 2, 4
_LEAST_RIDGE, _RIDGE_FALL = 1e-14, 0.3
# A product of two axes counts this share of its size against the nonlinear one, when a split is chosen.
_PRODUCT_BLAME = 0.1
# A residual counts as at least this share of a typical one, when it is weighed against its row's error.
_SOFTENING = 0.03


class Sliced(NamedTuple):
    """What is left of the boxes, and cuts in the columns of a linear program: each axis as an ε in [−1, 1]."""

    lo: Floats
    hi: Floats
    alive: Mask
    cuts: Planes  # for the boxes that are alive: by box, then by cut
    nearest: Floats  # the ε of the point that seems to have the least χ²


def sliced(residuals: Residuals, box: Ranges, ceiling: float, goals: Floats) -> Sliced:
    """Cut each box with tangents to its linearised ellipsoid, on both sides of each of the `goals`: gradients."""
    names, alive = residuals.names, np.ones(len(box.lo), dtype=bool)
    radius, lo, hi = float(raised(np.sqrt(ceiling))), box.lo.copy(), box.hi.copy()
    spans = {name: Ranges(lo[:, axis, None], hi[:, axis, None]) for axis, name in enumerate(names)}  # these are views

    def narrowed(terms: LinearTerms, y: Ranges, weights: Floats) -> _Terms:
        found = _Terms(residuals, terms, spans, y, weights)
        axes = found.axes
        lo[:, axes], hi[:, axes], possible = found.linear_ranges(Ranges(lo[:, axes], hi[:, axes]), radius)
        np.logical_and(alive, possible, out=alive)
        return found

    forms = []
    if quotient := residuals.quotient:
        # A quotient has poles, and its numerator has none. The greatest denominator gives that safe weights.
        greatest = evaluate(quotient.denominator, spans | residuals.columns, Outward()).size
        weights = np.clip(np.nan_to_num(lowered(residuals.weights / greatest)), 0, VAST) + np.zeros((len(lo), 1))
        forms.append(narrowed(quotient.numerator, Ranges(*np.zeros((2, len(residuals)))), weights))
    forms.append(narrowed(residuals.terms, residuals.y, residuals.weights))
    if not alive.any():
        return Sliced(lo, hi, alive, Planes(*np.zeros((3, 0))), np.zeros(0))
    left = Ranges(lo[alive], hi[alive])
    scaled = goals[alive] * left.centred()[1][:, None]
    plain = forms.pop().planes(alive, left)
    vectors, nearest = plain.vectors(radius, scaled)
    cuts = plain.cuts(vectors, radius)
    if quotient:
        cleared = forms.pop().planes(alive, left)
        bottom = _Denominator.on(left, residuals, quotient.denominator, weights[alive] / residuals.weights)
        # Away from poles, the same tangents serve. Near one, the numerator finds its own.
        vectors, near_pole = (
            vectors / bottom.centre[:, None],
            (~bottom.is_known | (bottom.doubt > np.abs(bottom.centre) / 2)).any(axis=1),
        )
        if near_pole.any():
            own = _Residual(*(part[near_pole] for part in cleared))
            vectors[near_pole] = own.vectors(radius, scaled[near_pole])[0]
        more = cleared.cuts(vectors, radius, bottom)
        cuts = Planes(*(np.concatenate(pair, axis=1) for pair in zip(cuts, more, strict=True)))
    return Sliced(lo, hi, alive, cuts, nearest)


def sum_margin(size: Array, rows: int) -> Array:
    """A bound on the error of a sum of products over all rows, in any order, if their sizes add up to `size`."""
    return rounding(size) * (2 + rows // 32)


class _Terms:
    """Each term φ on each box, as an affine form in β. The first is φ₀ − y."""

    def __init__(
        self, residuals: Residuals, terms: LinearTerms, spans: dict[str, Ranges], y: Ranges, weights: Floats
    ) -> None:
        algebra, self._names, linear = AffineAlgebra(), residuals.names, [name for name in terms if name]
        self.axes, formulas = list(map(self._names.index, linear)), [terms[name] for name in (None, *linear)]
        used = {name for formula in formulas for name in formula.names}
        values = {name: Affine.of_name(name, span) for name, span in spans.items() if name in used}
        values |= {name: Affine.within(span) for name, span in residuals.columns.items() if name in used}
        self._size = (len(next(iter(spans.values())).lo), len(residuals))
        self._forms = [evaluate(formula, values, algebra) for formula in formulas]
        self._y, self._weights = y, np.broadcast_to(weights, self._size)
        self._undefined = np.broadcast_to(algebra.outward.undefined, self._size).any(axis=1)

    def linear_ranges(self, c: Ranges, radius: float) -> tuple[Floats, Floats, Mask]:
        """Narrow the linear parameters by plain intervals, which do the work on wide boxes. Say which may be left."""
        rest = subtract(self._forms[0].ranges, self._y)
        terms = [form.ranges for form in self._forms[1:]]
        lo, hi = c
        if terms:
            lo, hi = self._by_each_row(rest, terms, c, radius)
            lo, hi = self._by_all_rows(rest, terms, Ranges(lo, np.maximum(lo, hi)), radius).intersect(Ranges(lo, hi))
        for place, term in enumerate(terms):
            rest = add(rest, multiply(Ranges(lo[:, place, None], hi[:, place, None]), term))
        distances = np.fmin(np.fmax(np.fmax(rest.lo, -rest.hi), 0), VAST) * self._weights
        too_far = lowered(np.fmin(distances * distances, VAST**2).sum(axis=1)) > raised(radius**2)
        return lo, hi, ~(self._undefined | too_far | (lo > hi).any(axis=1))

    def _by_each_row(self, rest: Ranges, terms: list[Ranges], c: Ranges, radius: float) -> Ranges:
        """No one residual exceeds the radius. Solve that for each c in turn, on a sample of the rows."""
        some = slice(None, None, self._size[1] // 32 + 1)

        def sampled(ranges: Ranges) -> Ranges:
            return Ranges(*(np.broadcast_to(end, self._size)[:, some] for end in ranges))

        reach, terms = raised(radius / self._weights[:, some]), list(map(sampled, terms))
        rest, lo, hi = add(sampled(rest), Ranges(-reach, reach)), c.lo.copy(), c.hi.copy()
        products = [multiply(Ranges(lo[:, at, None], hi[:, at, None]), term) for at, term in enumerate(terms)]
        for place, term in enumerate(terms):
            others = rest
            for product in (*products[:place], *products[place + 1 :]):
                others = add(others, product)
            limit = multiply(negate(others), reciprocal(term))
            says = (term.lo > 0) | (term.hi < 0) | (others.lo > 0) | (others.hi < 0)
            lo[:, place] = np.fmax(lo[:, place], np.where(says, limit.lo, -np.inf).max(axis=1))
            hi[:, place] = np.fmin(hi[:, place], np.where(says, limit.hi, np.inf).min(axis=1))
        return Ranges(lo, hi)

    def _by_all_rows(self, rest: Ranges, terms: list[Ranges], c: Ranges, radius: float) -> Ranges:
        """Solve for c with a weighted pseudo-inverse V of the terms' centres A, which lie within D of the terms.

        With r = Ac + a ± (D|c| + d), we have c = −Va + (I − VA)c ± (radius·‖V‖ + |V|d + |V|D|c|). So |c| ≤ b + M|c|,
        and any z > 0 with b + Mz < z bounds |c|, however wide its range was.
        """
        centres, doubts = (np.empty((self._size[0], len(terms) + 1, self._size[1])) for _ in range(2))
        for place, ranges in enumerate([*terms, rest]):
            centre, doubt = ranges.centred()
            centres[:, place], doubts[:, place] = centre * self._weights, doubt * self._weights
        doubts += sum_margin(np.abs(centres) + doubts, self._size[1])
        usable = (doubts < VAST).all(axis=1, keepdims=True) & (np.abs(centres) < VAST).all(axis=1, keepdims=True)
        centres, doubts = np.where(usable, centres, 0), np.where(usable, doubts, 0)
        lengths = np.sqrt(np.einsum("bji,bji->bj", centres, centres)) + 1 / VAST
        likely = np.fmin(c.size, 3 * lengths[:, -1:] / lengths[:, :-1])
        spread = radius / np.sqrt(self._size[1]) + (likely[:, None] @ doubts[:, :-1])[:, 0] + doubts[:, -1]
        scaled = centres[:, :-1] / spread[:, None]
        units = np.sqrt(np.einsum("bji,bji->bj", scaled, scaled))[..., None] + 1 / VAST
        scaled, unit = scaled / units, np.eye(len(terms))
        inverse = np.linalg.inv(scaled @ scaled.transpose(0, 2, 1) + _LEAST_RIDGE * unit)
        solver = np.clip(np.nan_to_num(inverse / units @ (scaled / spread[:, None])), -VAST, VAST)
        sums, errors = solver @ centres.transpose(0, 2, 1), np.abs(solver) @ doubts.transpose(0, 2, 1)
        reach = radius * np.sqrt(np.einsum("bji,bji->bj", solver, solver)) + errors[..., -1]
        reach, coupling = (
            each + sum_margin(each, self._size[1]) for each in (reach, np.abs(unit - sums[..., :-1]) + errors[..., :-1])
        )
        known = np.abs(sums[..., -1]) + reach
        system = unit - np.fmin(coupling, VAST)
        is_regular = np.abs(np.linalg.det(system)) > 1e-12
        guess = 1.01 * np.linalg.solve(np.where(is_regular[:, None, None], system, unit), known[..., None])
        proves = ((guess > 0) & (raised(known[..., None] + coupling @ guess) < guess)).all(axis=1)
        sizes = np.where(proves, np.fmin(guess[..., 0], c.size), c.size)
        reach = raised(reach + (coupling @ sizes[..., None])[..., 0] + rounding(known))
        return Ranges(-sums[..., -1] - reach, -sums[..., -1] + reach).intersect(Ranges(-sizes, sizes))

    def planes(self, alive: Mask, box: Ranges) -> _Residual:
        """The residuals on the boxes that are alive, with c = m + ρ·ε.

        c·φ lies within |c|·remainder of m·centre + ρ·centre·ε + Σ m·slope·εₖ + Σ ρ·slope·ε·εₖ.
        """

        def kept(values: Array) -> Array:
            return values[alive] if np.ndim(values) == 2 and not alive.all() else values

        axes, names = self.axes, self._names
        middles, radii = Ranges(box.lo[:, axes], box.hi[:, axes]).centred()
        factors = [(1.0, 0.0), *((middles[:, at, None], radii[:, at, None]) for at in range(len(axes)))]
        size = (len(middles), self._size[1])
        columns, products, blame = np.zeros((len(names), *size)), [], np.zeros((len(names), *size))
        y, y_radius = self._y.centred()
        centre, error, sizes = np.zeros(size) - y, np.zeros(size) + y_radius, np.abs(y)
        for place, (form, (middle, radius)) in enumerate(zip(self._forms, factors, strict=True)):
            stretch, remainder = np.abs(middle) + radius, kept(form.remainder)
            centre += middle * kept(form.centre)
            error += stretch * remainder
            sizes = sizes + stretch * kept(form.size)
            if place:
                columns[axes[place - 1]] = radius * kept(form.centre)
            for name, slope in form.slopes.items():
                columns[names.index(name)] += middle * kept(slope)
                products += [radius * kept(slope)] if place else []
            share = np.fmin(stretch * remainder, VAST) / kept(sum(form.sensitivities.values(), TINY))
            for name, sensitivity in form.sensitivities.items():
                blame[names.index(name)] += share * kept(sensitivity)
                blame[names.index(name)] += (
                    np.fmin(np.abs(radius * kept(form.slopes.get(name, 0.0))), VAST) * _PRODUCT_BLAME
                )
        weights = kept(self._weights)
        matrix = np.stack([*columns, *(np.broadcast_to(each, size) for each in products)], axis=1) * weights[:, None]
        centre, error = centre * weights, (error + 2 * rounding(sizes)) * weights
        error += sum_margin(np.abs(centre) + np.abs(matrix).sum(axis=1) + error, size[1])
        usable = error < VAST
        return _Residual(
            np.where(usable, centre, 0),
            np.where(usable[:, None], matrix, 0),
            np.where(usable, error, VAST),
            np.nan_to_num(blame * weights).transpose(1, 0, 2),
        )


class _Denominator(NamedTuple):
    """A quotient's denominator, scaled to a size of at most 1. It lies within `error` of centre + slopes·ε."""

    centre: Floats
    slopes: Floats
    error: Floats
    is_known: Mask  # elsewhere 1 stands in, which is safe, since only its square counts

    @classmethod
    def on(cls, box: Ranges, residuals: Residuals, formula: Node, scales: Floats) -> _Denominator:
        values = {name: Affine.within(span) for name, span in residuals.columns.items() if name in formula.names}
        for axis, name in enumerate(residuals.names):
            values[name] = Affine.of_name(name, Ranges(box.lo[:, axis, None], box.hi[:, axis, None]))
        form = evaluate(formula, values, AffineAlgebra())
        slopes = np.stack([form.slopes.get(name, 0.0) * scales for name in residuals.names], axis=1)
        centre, error = form.centre * scales, (form.remainder + 2 * rounding(form.size)) * scales
        usable = np.abs(centre) + np.abs(slopes).sum(axis=1) + error < 1.5
        return cls(
            np.where(usable, centre, 1), np.where(usable[:, None], slopes, 0), np.where(usable, error, 0), usable
        )

    @property
    def doubt(self) -> Floats:
        doubt: Floats = np.abs(self.slopes).sum(axis=1) + self.error
        return doubt

    def lengths(self, vectors: Floats) -> tuple[Floats, Floats]:
        """A plane above the length of each vector times the denominator: its height at ε = 0, and its slopes.

        It is a tangent to the root of Σv²(c² + 2c·slopes·ε + 2|c|·error + doubt²).
        """
        squares = vectors * vectors
        own = self.centre**2 + 2 * np.abs(self.centre) * self.error + self.doubt**2
        heights = np.sqrt((squares @ own[..., None])[..., 0]) + 1 / VAST
        return heights, squares @ (self.slopes * self.centre[:, None]).transpose(0, 2, 1) / heights[..., None]


class _Residual(NamedTuple):
    """Each residual lies within `error` of centre + matrix·ε. The columns are the axes, and then products of two."""

    centre: Floats
    matrix: Floats
    error: Floats  # with room for the rounding of a sum over the rows. VAST: the row says nothing.
    blame: Floats  # by axis: its share of the error

    def vectors(self, radius: float, goals: Floats) -> tuple[Floats, Floats]:
        """The u along the least residuals, and of the two tangents for each goal. Also give the ε of the least."""
        centre, matrix, _, blame = self
        axes, rows = blame.shape[1], centre.shape[1]
        weights, inverse, nearest, misses = self._least(radius / np.sqrt(rows))
        least = (weights * misses)[:, None]
        directions = np.zeros((*goals.shape[:2], matrix.shape[1]))
        directions[..., :axes] = goals / (np.abs(goals).max(axis=-1, keepdims=True) + TINY)
        tangents = (directions @ inverse) @ matrix * weights[:, None]
        room = np.maximum(radius**2 - np.einsum("bki,bki->bk", least, least), radius**2 / rows * 1e-2)
        tangents *= np.sqrt(room / (np.einsum("bki,bki->bk", tangents, tangents) + TINY))[..., None]
        return np.concatenate([least, least, least + tangents, least - tangents], axis=1), nearest[:, :axes]

    def cuts(self, vectors: Floats, radius: float, denominator: _Denominator | None = None) -> Planes:
        """The cut u·r ≤ radius·‖u‖ for each vector. If these are numerators, u is the vector times the denominator."""
        centre, matrix, error, blame = self
        axes, rows, usable = blame.shape[1], centre.shape[1], error < VAST
        vectors = np.where(np.isfinite(vectors) & usable[:, None], vectors, 0)
        np.clip(vectors, -VAST, VAST, out=vectors)
        sums, sizes = vectors @ matrix.transpose(0, 2, 1), np.abs(vectors)
        if denominator:
            lengths, slopes = denominator.lengths(vectors)
            sums[..., :axes] -= radius * slopes
            lengths += sum_margin(lengths, rows)
        else:
            lengths = np.sqrt(np.einsum("bki,bki->bk", vectors, vectors))
        reach = radius * lengths + (sizes @ error[..., None])[..., 0] + np.abs(sums[..., axes:]).sum(axis=-1)
        bounds = reach + sum_margin(reach, rows) - (vectors @ centre[..., None])[..., 0]
        # A row that says nothing for its vast error weighs as much as a typical residual could.
        sizes += np.where(usable[:, None], 0, radius**2 / rows / VAST)
        slack = sizes @ blame.transpose(0, 2, 1)
        return Planes(sums[..., :axes], np.where(np.isnan(bounds), np.inf, bounds), slack)

    def _least(self, typical: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Seek the least ‖centre + matrix·ε + δ‖ with |ε| ≤ 1 and |δ| ≤ error, by reweighted least squares.

        A ridge on each column keeps its ε within the box, and a row's weight falls as its error outgrows its residual.
        Returns the weights, the inverse of the normal matrix, ε, and the residuals there.
        """
        centre, matrix, error, _ = self
        unit, misses = np.eye(matrix.shape[1]), np.zeros(centre.shape) + typical
        ridges = np.zeros(matrix.shape[:2])
        for _ in range(_REWEIGHTINGS):
            left = np.maximum(np.abs(misses) - error, 0) + _SOFTENING * typical
            weights = left / (left + error)
            weighted = matrix * weights[:, None]
            normal, forces = weighted @ matrix.transpose(0, 2, 1), -(weighted @ centre[..., None])
            lengths = np.sqrt(np.einsum("bjj->bj", normal)) + 1 / VAST
            scales = lengths[:, :, None] * lengths[:, None]
            normal, floor = normal / scales, _LEAST_RIDGE * lengths**2
            ridges = np.maximum(ridges, floor) if ridges.any() else floor + typical**2
            for _ in range(_RIDGE_STEPS):
                inverse = np.linalg.inv(normal + np.fmin(ridges / lengths**2, VAST)[..., None] * unit) / scales
                nearest = np.nan_to_num((inverse @ forces)[..., 0])
                # Newton's step on one column's ridge, which may fall only so fast beside the others.
                newton = ridges + (np.abs(nearest) - 1) / np.einsum("bjj->bj", inverse)
                ridges = np.fmax(np.fmax(newton, ridges * np.fmin(np.abs(nearest), 1) * _RIDGE_FALL), floor)
            misses = centre + (nearest[:, None] @ matrix)[:, 0]
        return weights, inverse, np.clip(nearest, -1, 1), misses
