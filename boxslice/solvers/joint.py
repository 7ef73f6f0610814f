"""What a joint fit learns from each data set alone: limits, a start, and a small box for its search.

A search takes ever longer with each nonlinear parameter, and one data set has few of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Mask, as_array, lowered, raised
from ..arithmetic.intervals import Interval, hull_of
from ..measurements.joint import DataSet
from ..measurements.noise.sigmas import AxisSigma, Spans, least_positive, noisy_among
from ..results.problem import Hull, Problem, Sigmas, Squares
from .curve.curve_set import CurveSet
from .least_squares.best_fit import CurveFit
from .least_squares.squares_set import SquaresSet

_COARSE, _STEPS = Fraction(1, 5), 150
# For its limits, a data set is taken to allow this much χ², in units of its own variance.
_DELTA = 10
# A data set's least χ² is proved to this share of Δ.
_SHORTFALL = 0.2


def with_limits_of_sets(problem: Problem) -> Problem:
    """The problem with the limits that its data sets would be given alone, and their best fits as a start."""
    assert problem.joint
    limits: dict[str, list[Interval]] = {}
    values: dict[str, list[float]] = {}
    orders, conventions = list[str](), list[str]()
    for each in problem.joint.sets:
        own, y = _alone(problem, each, problem.params), each.data.y
        with np.errstate(all="ignore"):
            sigma = AxisSigma(each.data, y).stated if noisy_among([y]) else Spans.of(each.data, y).radius
            fit = CurveFit(own, Sigmas(np.maximum(sigma, least_positive(sigma))))
            variance = float(np.nan_to_num(fit.cost / max(len(each.data) - fit.rank, 1), posinf=1)) or 1.0
            variance = variance if noisy_among([y]) else max(variance, 1.0)
            own = fit.with_limits(variance, variance * (_DELTA if noisy_among([y]) else len(each.data)))
        for (key, name), limit, value in zip(each.parameters.items(), own.limits, own.best or (), strict=True):
            if key in own.chosen:
                limits.setdefault(name, []).append(limit)
            values.setdefault(name, []).append(float(value))
        for order in own.chosen_orders:
            orders.append(" < ".join(f"`{each.parameters[key.strip(' `')]}`" for key in order.split("<")))
        conventions += own.conventions
    orders = list(dict.fromkeys(orders))
    return replace(
        problem,
        chosen={name: hull_of(limits[name]) for name in problem.model.parameters if name in limits},
        best=tuple(float(np.median(values[name])) for name in problem.model.parameters),
        require=(*problem.require, *orders),
        chosen_orders=tuple(orders),
        conventions=tuple(dict.fromkeys(conventions)),
    )


def with_start_box(problem: Problem) -> Problem:
    """The problem with a box that holds its solutions, since each of those solves every data set."""
    assert problem.joint
    box = dict(problem.named(problem.limits))
    shares = list(_shares_of_ceiling(problem, box)) if problem.squares else None
    for place, each in enumerate(problem.joint.sets):
        if shares:
            own = _alone(problem, each, box)
            hull = SquaresSet(replace(own, best=_own_best(problem, each), squares=shares[place])).hull
        else:
            rows = problem.data.take(np.flatnonzero(_is_own(problem, place)))
            others = {name: Interval.point(box[name].middle) for name in box if name not in each.parameters.values()}
            found = CurveSet(replace(_brief(problem), data=rows, params={**box, **others})).hull
            hull = found and {key: found[name] for key, name in each.parameters.items()}
        for key, name in each.parameters.items() if hull else ():
            box[name] = box[name].intersect((hull or {})[key]) or box[name]
    return replace(problem, start_box=box)


def _shares_of_ceiling(problem: Problem, box: Hull) -> Iterator[Squares]:
    """For each data set, the χ² that is left to it, since the others are proved to take their part."""
    assert problem.joint and problem.squares
    (y, variables, *_), delta, floors, own_sigmas = problem.squares.sigmas, problem.squares.delta, [], []
    for place, each in enumerate(problem.joint.sets):
        own, sigmas = _alone(problem, each, box), problem.squares.sigmas.at(_is_own(problem, place))
        with np.errstate(all="ignore"):
            fit = CurveFit(own, sigmas, np.array(_own_best(problem, each)))
        gap = _SHORTFALL * delta / len(problem.joint.sets)
        below = Squares(sigmas, fit.cost - 2 * gap, gap)
        is_proved = bool(0 < below.ceiling < np.inf and np.all(sigmas.y))
        is_proved = is_proved and SquaresSet(replace(own, best=tuple(fit.point), squares=below)).bounds is None
        floors.append(below.ceiling if is_proved else 0.0)
        # A row with no σ gets its weight from the others, which would differ here.
        own_sigmas.append(sigmas if variables else sigmas._replace(y=np.where(sigmas.y > 0, sigmas.y, np.max(y))))
    for place, sigmas in enumerate(own_sigmas):
        taken = lowered(sum(floors[:place]) + sum(floors[place + 1 :]))
        yield Squares(
            sigmas, float(raised(problem.squares.ceiling)) - float(lowered(taken)) - delta, float(raised(delta))
        )


def _brief(problem: Problem) -> Problem:
    deadline = problem.deadline.limited_to(_STEPS)
    return replace(problem, deadline=deadline, epsilon=_COARSE, joint=None, chosen={}, require=(), chosen_orders=())


def _alone(problem: Problem, own: DataSet, limits: Hull) -> Problem:
    model = own.model._replace(variables=own.model.variables or {"x": own.data.x}, is_line=False)
    params = {key: limits[name] for key, name in own.parameters.items() if name in limits}
    rows = own.data.take(np.argsort(as_array(own.data.positions)))
    return Problem(rows, model, params, problem.deadline.limited_to(_STEPS), _COARSE)


def _own_best(problem: Problem, own: DataSet) -> tuple[float, ...]:
    best = dict(zip(problem.model.parameters, problem.best or (), strict=True))
    return tuple(float(best[name]) for name in own.parameters.values())


def _is_own(problem: Problem, place: int) -> Mask:
    assert problem.joint
    is_own: Mask = problem.joint.owners[as_array(problem.data.positions)] == place
    return is_own
