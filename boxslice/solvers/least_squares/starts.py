"""The best fit with no starting values, and limits for the parameters that have none.

Each parameter's unit, worked out from the formula, says what sizes it may have on these data. Many points of such
sizes are tried, each with its best linear parameters, and the best few are followed down. These are all guesses: the
branch and bound then looks through the limits for anything better.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...arithmetic.floats import Floats
from ...arithmetic.intervals import EVERYTHING, HIGHER, INF, LOWER, Interval, is_finite, to_digits
from ...formulas.estimate import estimate
from ...formulas.formula import Node, named
from ...formulas.outward import Ranges
from ...formulas.symbolic import locations, names_near_poles, subformulas
from ...results.problem import Problem
from ..curve.conditions import ranges_around
from ..curve.symmetry import as_requirements, deciding_pair, swapped_axes, symmetric_swaps
from .local_fit import climbed, descended
from .residuals import Residuals, covariance_at

_SAMPLE_ROWS, _MOST_SAMPLES = 200, 6000
# Chosen limits reach this many times beyond the likely sizes and the best fit. A local fit may go much farther.
_WIDE, _FARTHEST = 100, 1e6
# Terms that can cancel one another, and numbers with no unit, get narrower limits, or the search would not end.
_WIDE_IF_SEVERAL = 10
# A value is clearly not zero beyond this many standard errors, and the limits reach that many at least.
_NOT_ZERO, _LEAST_REACH = 8, 40
# A linear parameter that varies by less than this share of itself stays far from its limits.
_NEARLY_LINEAR, _LARGEST = 0.3, 1e100
# Unevenly spaced rows have no aliases at the Nyquist limit of their typical step. They are searched so much farther.
_IF_UNEVEN = 4
# The search splits a range down to e⁻⁹² of its width, and no further.
_LONGEST_LOGARITHM = 50
# An exponent that is a parameter counts as this when units are worked out. It must be no simple fraction.
_SOME_POWER = 1.37


class _Role(NamedTuple):
    """What the formula and the data say of a nonlinear parameter."""

    small: float  # the sizes that it is likely to have
    large: float
    is_plain: bool  # it has no unit
    places: Floats | None = None  # if it marks a place along x: those of the rows
    wave: Interval | None = None  # if it is a frequency or a period: the range without aliases
    half_turn: float = 0  # if it is a phase


class Starts:
    def __init__(self, problem: Problem, residuals: Residuals) -> None:
        self._problem, self._residuals, self._names = problem, residuals, residuals.names
        self._unlimited = [name not in problem.params for name in self._names]
        self._positive = problem.positive
        bent = [name for name, limit in problem.named(problem.limits).items() if limit.width]
        self._roles = _roles(problem, residuals, [name for name in bent if name not in residuals.terms])
        limits = list(problem.limits)
        for axis, name in enumerate(self._names):
            if (role := self._roles.get(name)) and not limits[axis].bounded:
                far = Fraction(_FARTHEST * role.large)
                near = Fraction(role.small / _FARTHEST) if name in self._positive else -far
                limits[axis] = _filled(limits[axis], role.wave or Interval(near, far))
        self._limits = ranges_around(limits)

    @property
    def half_turns(self) -> dict[str, float]:
        """That of each parameter that is a phase."""
        return {name: role.half_turn for name, role in self._roles.items() if role.half_turn}

    def best_fit(self, known: Floats | None = None) -> tuple[Floats, float]:
        """The least χ² that is found, from a `known` point or else from many, and where."""
        residuals = self._residuals
        if known is None:
            generator = np.random.default_rng(0)
            # Evenly spaced rows could fall in step with a wave.
            some = residuals.take(np.sort(generator.permutation(len(residuals))[:_SAMPLE_ROWS]))
            points, costs = some.projected(self._samples(generator), self._limits)
            starts = points[np.argsort(costs)[: 4 * len(self._roles) ** 2 + 1]]
            points, costs = descended(some, starts, self._limits, steps=6 * len(self._roles) + 4, precision=1e-4)
            _, distinct = np.unique(np.round(np.log(costs + 1e-300), 2), return_index=True)
            known = points[distinct[:3] if len(residuals) <= _SAMPLE_ROWS**2 else distinct[:1]]
        points, costs = descended(residuals, np.atleast_2d(known), self._limits, deadline=self._problem.deadline)
        return self._in_convention(points[costs.argmin()], float(costs.min()))

    def _samples(self, generator: np.random.Generator) -> Floats:
        has_wave = any(role.wave for role in self._roles.values())
        for_waves = 40 * len(self._residuals) if has_wave else 0
        count = min(int(40 * len(self._roles) ** 2.5) + 1 + for_waves, _MOST_SAMPLES)
        points = np.zeros((count, len(self._names)))
        for axis, (name, lo, hi) in enumerate(zip(self._names, *self._limits, strict=True)):
            if not (role := self._roles.get(name)):
                continue
            shares, kinds = generator.random((2, count))
            values = role.small * (role.large / role.small) ** shares
            values *= np.where(kinds < 0.15, 10 ** generator.uniform(-3, 3, count), 1)
            values *= np.where(generator.random(count) < 0.8, 1, -1)
            if role.places is not None:
                values = np.where(kinds < 0.1, values, np.quantile(role.places, shares))
            elif role.half_turn:
                values = role.half_turn * (2 * shares - 1)
            elif role.wave:  # evenly in frequency, or in its logarithm
                even = role.large * shares if role.wave.lo == 0 else role.small / shares
                values = np.where(kinds < 0.7, even, np.abs(values))
            within = lo * (hi / lo) ** shares if lo * hi > 0 else lo + (hi - lo) * shares
            outside = (values < lo) | (values > hi) | ((kinds > 0.7) & (name in self._problem.params))
            points[:, axis] = np.where(outside, np.where((lo <= -values) & (-values <= hi), -values, within), values)
        return points

    def _in_convention(self, point: Floats, cost: float) -> tuple[Floats, float]:
        """The same curve, with each sign that is arbitrary made positive, and each phase within half a turn of 0."""
        phases = np.array([self._roles[name].half_turn if name in self._roles else 0 for name in self._names])
        phases *= self._unlimited
        for axis in np.flatnonzero(self._unlimited).tolist():
            if point[axis] < 0 and not phases[axis]:
                point = next(iter(self._mirrored(point, cost, axis, phases)), point)
        return np.where(phases > 0, (point + phases) % (2 * phases + (phases == 0)) - phases, point), cost

    def _mirrored(self, point: Floats, cost: float, axis: int, phases: Floats) -> Floats:
        """The points that fit as well with this parameter's sign turned, if a phase or a linear one makes up for it."""
        turned = np.where(np.arange(len(point)) == axis, -point, point)
        others = [turned, np.where(phases > 0, -turned, turned), *(turned + np.diag(phases)[phases > 0])]
        limits = Ranges(
            *(np.where(self._unlimited, far, end) for far, end in zip((-INF, INF), self._limits, strict=True))
        )
        points, costs = self._residuals.projected(np.array(others), limits)
        return np.asarray(points[(np.abs(costs - cost) <= 1e-9 * cost) & (points[:, axis] * point[axis] < 0)])

    def with_limits(self, best: Floats, variance: float, delta: float) -> Problem:
        """The problem with finite limits about the best fit, and one order of any terms that can swap places.

        `variance` is that of a residual, and solutions have a χ² within `delta` of the best.
        """
        problem, names = self._problem, self._names
        lacking = [axis for axis, limit in enumerate(problem.limits) if not limit.bounded]
        pairs = combinations(np.flatnonzero(self._unlimited).tolist(), 2)
        required = {name for each in self._residuals.requirements for name in each.excess.names}
        swaps = [] if problem.model.terms else symmetric_swaps(problem, best, list(pairs))
        swaps = [swap for swap in swaps if not required & {names[axis] for pair in swap for axis in pair}]
        for swap in swaps * len(swaps):
            low, high = deciding_pair(problem, swap)
            best = best[swapped_axes(swap, len(best))] if best[low] > best[high] else best
        free = np.array([bool(limit.width) for limit in problem.limits])
        covariance = covariance_at(self._residuals, best, free) if lacking else None
        errors = np.full(len(best), INF) if covariance is None else np.sqrt(np.diag(covariance) * variance)
        wide = {axis: self._wide(axis, best, errors[axis]) for axis in lacking}
        linear = [axis for axis in lacking if names[axis] not in self._roles]
        reaches = errors[linear] * math.sqrt(delta / variance)
        if self._roles and (reaches > _NEARLY_LINEAR * np.abs(best[linear])).any():
            wide |= self._beyond_profiles(best, delta, wide, linear)
        for first, second in [pair for swap in swaps for pair in swap] * 2:
            wide[first] = wide[second] = min(wide[first][0], wide[second][0]), max(wide[first][1], wide[second][1])
        chosen = {names[axis]: _filled(problem.limits[axis], outward(*wide[axis])) for axis in lacking}
        orders = as_requirements(problem, swaps)
        positive = [names[axis] for axis in lacking if self._has_arbitrary_sign(axis, best)]
        waves = [names[axis] for axis in lacking if (role := self._roles.get(names[axis])) and role.wave]
        conventions = [
            f"{name} is kept positive, as its sign is arbitrary"
            for name in positive
            if name not in (*waves, *self._positive)
        ]
        conventions += [f"{name} is kept positive, and short of the aliases beyond the Nyquist limit" for name in waves]
        return replace(
            problem,
            chosen=chosen,
            best=tuple(best.tolist()),
            require=(*problem.require, *orders),
            chosen_orders=orders,
            conventions=tuple(conventions),
        )

    def _beyond_profiles(
        self, best: Floats, delta: float, wide: Mapping[int, tuple[float, float]], linear: list[int]
    ) -> dict[int, tuple[float, float]]:
        """Limits on the linear parameters that do not cut the others' ranges short.

        A factor such as A in A·exp(−E/T) runs over many decades while E crosses its interval.
        """
        limits = Ranges(self._limits.lo.copy(), self._limits.hi.copy())
        for axis, (lo, hi) in wide.items():
            far = INF if axis in linear else 1  # an end at zero stays
            limits.lo[axis] = max(limits.lo[axis], lo and lo * far)
            limits.hi[axis] = min(limits.hi[axis], hi and hi * far)
        bent = np.eye(len(best))[[name in self._roles for name in self._names]]
        goals, ceiling = np.vstack([bent, -bent]), float(self._residuals.chi_square(best)) + delta

        def goal(points: Floats) -> tuple[Floats, Floats]:
            return (points * goals).sum(axis=-1), goals

        ends = climbed(self._residuals, np.tile(best, (len(goals), 1)), goal, limits, ceiling, delta / 10)
        lows, highs = (np.clip(_WIDE * end, -_LARGEST, _LARGEST) for end in (ends.min(axis=0), ends.max(axis=0)))
        return {
            axis: (
                wide[axis][0] and min(wide[axis][0], _one_digit(lows[axis], LOWER)),
                wide[axis][1] and max(wide[axis][1], _one_digit(highs[axis], HIGHER)),
            )
            for axis in linear
        }

    def _has_arbitrary_sign(self, axis: int, best: Floats) -> bool:
        role = self._roles.get(self._names[axis])
        if best[axis] <= 0 or not self._unlimited[axis] or (role and role.half_turn):
            return False
        phases = np.array([self._roles[each].half_turn if each in self._roles else 0 for each in self._names])
        return bool(len(self._mirrored(best, float(self._residuals.chi_square(best)), axis, phases)))

    def _wide(self, axis: int, best: Floats, error: float) -> tuple[float, float]:
        name, value, residuals = self._names[axis], float(best[axis]), self._residuals
        is_arbitrary = self._has_arbitrary_sign(axis, best)
        is_clear = abs(value) > _NOT_ZERO * error
        if not (role := self._roles.get(name)):
            bent = [term for key, term in residuals.terms.items() if key and set(term.names) & set(self._names)]
            heights = float(np.linalg.norm(residuals.y.lo * residuals.weights))
            natural = heights / np.linalg.norm(residuals.gradients(best, [axis]))
            size = float(np.nan_to_num(np.maximum(abs(value), natural), nan=1, posinf=1)) or 1.0
            wide = _WIDE_IF_SEVERAL if len(bent) > 1 else _WIDE
            reach = _one_digit(max(size * wide, min(_LEAST_REACH * error, size * _FARTHEST)), HIGHER)
            if is_arbitrary or (is_clear and len(self._roles) > 1):
                return (0.0, reach) if value > 0 else (-reach, 0.0)
            return -reach, reach
        if role.half_turn:
            return value - role.half_turn, value + role.half_turn
        if role.places is not None:
            first, last = min(role.places.min(), value), max(role.places.max(), value)
            return 2 * first - last, 2 * last - first
        wide = _WIDE_IF_SEVERAL if role.is_plain or len(self._roles) > 1 else _WIDE
        # The search takes ever longer with each nonlinear parameter, so then the best fit has more say.
        sizes = (
            [abs(value)] if is_clear and len(self._roles) > 1 else [abs(value) or role.small, role.small, role.large]
        )
        small, large = _one_digit(min(sizes) / wide, LOWER), _one_digit(max(sizes) * wide, HIGHER)
        if role.wave:
            return float(role.wave.lo), min(float(role.wave.hi), _one_digit(max(value, role.large) * wide, HIGHER))
        large = min(large, _one_digit(abs(value) + self._reach_as_exponent(name), HIGHER))
        has_pole = name in names_near_poles(residuals.curve) and not role.is_plain
        if is_arbitrary or is_clear or has_pole or name in self._positive:
            return (small, large) if value >= 0 else (-large, -small)
        # A rate of the other sign soon overflows.
        is_rate = any(name in part.names for part in subformulas(residuals.curve) if part.operation == "exp")
        other = _one_digit(role.small * _WIDE, HIGHER) if is_rate and not role.is_plain else large
        return (-other, large) if value >= 0 else (-large, other)

    def _reach_as_exponent(self, name: str) -> float:
        """How far n may move before the factor that makes up for it in A·xⁿ is too small to tell from zero."""
        residuals, logarithms = self._residuals, [1.0]
        for base, exponent in (part.arguments for part in subformulas(residuals.curve) if part.operation == "power"):
            if exponent == named(name) and set(base.names) <= residuals.values.keys():
                sizes = np.abs(np.log(np.abs(estimate(base, residuals.values))))
                logarithms.append(float(np.max(sizes, where=np.isfinite(sizes), initial=0)))
        return _LONGEST_LOGARITHM / max(logarithms) if len(logarithms) > 1 else _LARGEST


def _one_digit(size: float, direction: int) -> float:
    return float(to_digits(Fraction(size), 1, direction))


def outward(lo: float, hi: float) -> Interval:
    """The range in short decimals, to a thousandth of its width."""
    digits = 4 + max(math.ceil(math.log10(max(abs(lo), abs(hi), 1e-300) / ((hi - lo) or 1))), 0)
    ends = (Fraction(f"{end:.15g}") for end in (lo, hi))
    return Interval(*(Fraction(to_digits(end, digits, way)) for end, way in zip(ends, (LOWER, HIGHER), strict=True)))


def _filled(stated: Interval, wide: Interval) -> Interval:
    """The stated ends, with wide ones where they are infinite. If a wide end is not beyond the other, a farther is."""
    if stated == EVERYTHING:
        return wide
    end = Fraction(stated.lo if is_finite(stated.lo) else stated.hi)
    reach = _WIDE * (abs(end) or 1)
    if is_finite(stated.lo):
        return Interval(end, wide.hi if wide.hi > end else end + reach)
    return Interval(wide.lo if wide.lo < end else end - reach, end)


def _roles(problem: Problem, residuals: Residuals, names: list[str]) -> dict[str, _Role]:
    curve, values = problem.model.formula, residuals.values
    variables = [name for name in values if name in curve.names]
    sizes = [_sizes(values[name]) for name in variables]
    heights = float(np.abs(residuals.measured_y.hi).max()) or 1.0
    units = _units(curve, residuals.names, variables)
    roles, places = {}, locations(curve, variables)
    # A named peak's width goes by how far the rows spread, wherever they lie.
    spreads = [_sizes(values[name] - np.min(values[name])) for name in variables]
    for name in names:
        powers = units[residuals.names.index(name)]
        scales = spreads if problem.model.name and places and name not in places else sizes
        ends = np.log([*scales, (heights / 10, heights * 10)]) * powers[:, None]
        small, large = np.exp(np.clip([ends.min(axis=1).sum(), ends.max(axis=1).sum()], -200, 200))
        role = _Role(small, large, False) if powers.any() else _Role(0.1, 10, True)
        if name in places:
            role = role._replace(places=np.nan_to_num(estimate(places[name], values)))
        for angle in (part.arguments[0] for part in subformulas(curve) if part.operation in ("sin", "cos")):
            if name in angle.names and name not in places:
                role = _in_angle(role, name, angle, residuals)
        roles[name] = role
    return roles


def _sizes(values: Floats) -> tuple[float, float]:
    """The finest and the coarsest scale of a variable."""
    distinct = np.unique(np.append(values[:: len(values) // 1000 + 1], 0))
    return (
        (float(np.quantile(np.diff(distinct), 0.1)), 3 * float(np.abs(distinct).max())) if len(distinct) > 1 else (1, 1)
    )


def _in_angle(role: _Role, name: str, angle: Node, residuals: Residuals) -> _Role:
    """Tell a frequency, a period and a phase apart, by how the angle changes when the parameter doubles."""
    ones = residuals.values | dict.fromkeys(residuals.names, np.float64(1))
    once, twice = (np.unique(estimate(angle, ones | {name: np.float64(value)})) for value in (1, 2))
    if len(once) < 2 or len(twice) < 2:
        return role
    step, ratio = float(np.median(steps := np.diff(once))), np.ptp(twice) / np.ptp(once)
    if np.abs(steps / step - np.round(steps / step)).mean() > 0.05:
        step /= _IF_UNEVEN
    if math.isclose(ratio, 2):
        nyquist = Fraction(to_digits(Fraction(math.pi / step), 4, LOWER))
        return _Role(1 / np.ptp(once), float(nyquist), False, wave=Interval(Fraction(0), nyquist))
    if math.isclose(ratio, 0.5):
        nyquist = Fraction(to_digits(Fraction(step / math.pi), 4, HIGHER))
        return _Role(float(nyquist), np.ptp(once), False, wave=Interval(nyquist, Fraction(_FARTHEST * np.ptp(once))))
    shift = abs(twice[0] - once[0])
    return role._replace(half_turn=math.pi / shift) if math.isclose(ratio, 1) and shift else role


def _units(curve: Node, parameters: tuple[str, ...], variables: list[str]) -> Floats:
    """For each parameter, the power of each variable's unit in its own, and last that of y's.

    A formula's unit is a sum of those of its names. Terms of a sum share a unit, and a function's argument has none.
    """
    names, equations = [*parameters, *variables, " y"], list[Floats]()

    def unit(node: Node) -> Floats:
        parts = list(map(unit, node.arguments))
        if node.operation in ("name", "constant", "pi"):
            return np.array([float(name == node.name) for name in names])
        if node.operation in ("multiply", "divide"):
            return parts[0] + parts[1] if node.operation == "multiply" else parts[0] - parts[1]
        if node.operation in ("add", "subtract", "min", "max"):
            known = [part for part, argument in zip(parts, node.arguments, strict=True) if argument.number != 0]
            equations.extend(known[0] - other for other in known[1:])
            return known[0] if known else parts[0]
        if node.operation == "power":
            equations.append(parts[1])
            exponent = node.arguments[1].number
            return parts[0] * (_SOME_POWER if exponent is None else float(exponent))
        if node.operation not in ("sqrt", "abs"):
            equations.append(parts[0])
        return parts[0] * {"sqrt": 0.5, "abs": 1}.get(node.operation, 0)

    equations.append(unit(curve) - np.eye(len(names))[-1])
    matrix = np.array(equations)
    powers = np.linalg.lstsq(matrix[:, : len(parameters)], -matrix[:, len(parameters) :], rcond=None)[0]
    rounded: Floats = np.round(2 * powers) / 2
    return rounded
