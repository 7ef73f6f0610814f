"""What a joint fit learns from each data set alone: limits, a start, and a small box for its search.

A search takes ever longer with each nonlinear parameter, and one data set has few of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arithmetic.floats import Mask, as_array, lowered, raised
from ..arithmetic.intervals import Interval, hull_of
from ..measurements.joint import DataSet
from ..measurements.noise.sigmas import AxisSigma, Spans, least_positive, noisy_among
from ..measurements.rows import Measurements
from ..results.problem import Hull, Problem, Sigmas, Squares
from .curve.curve_set import CurveSet
from .curve.symmetry import renamed_order
from .least_squares.best_fit import CurveFit
from .least_squares.squares_set import SquaresSet
from .least_squares.starts import outward

_COARSE, _STEPS = Fraction(1, 5), 150
# For its limits, a data set is taken to allow this much χ², in units of its own variance.
_DELTA = 10
# Limits that the joint fit has left reach so many times beyond it.
_ROOM = 100
# A data set's least χ² is proved to this share of Δ.
_SHORTFALL = 0.2


def with_limits_of_sets(problem: Problem) -> Problem:
    """The problem with a start, and with limits that hold both each data set's own fit and their joint one."""
    assert problem.joint
    limits: dict[str, list[Interval]] = {}
    values: dict[str, list[float]] = {}
    orders, conventions, half_turns = list[str](), list[str](), dict[str, float]()
    for each in (sets := problem.joint.sets):
        is_noisy = noisy_among([each.data.y])
        with np.errstate(all="ignore"):
            fit = CurveFit(_alone(problem, each, problem.params), _sigmas(each.data))
            variance = float(np.nan_to_num(fit.cost / max(len(each.data) - fit.rank, 1), posinf=1)) or 1.0
            variance = variance if is_noisy else max(variance, 1.0)
            alone = fit.with_limits(variance, variance * (_DELTA if is_noisy else len(each.data)))
        for (key, name), limit, value in zip(each.parameters.items(), alone.limits, alone.best or (), strict=True):
            if key in alone.chosen:
                limits.setdefault(name, []).append(limit)
            values.setdefault(name, []).append(float(value))
        orders += [renamed_order(order, each.parameters) for order in alone.chosen_orders]
        conventions += alone.conventions
        half_turns |= {key: half for key, half in fit.half_turns.items() if key in alone.chosen}
    orders = list(dict.fromkeys(orders))
    problem = replace(problem, require=(*problem.require, *orders), chosen_orders=tuple(orders))
    best = _joint_best(problem, values)
    chosen = {name: _holding(hull_of(limits[name]), best[name]) for name in best if name in limits}
    for key, half_turn in half_turns.items():
        # Phases are kept within half a turn of the first, so that their differences are the smallest.
        names = [each.parameters[key] for each in sets]
        for name in filter(chosen.__contains__, names):
            best[name] += 2 * half_turn * round((best[names[0]] - best[name]) / (2 * half_turn))
            chosen[name] = outward(best[name] - half_turn, best[name] + half_turn)
    turned = {name.partition("[")[0] for name, value in best.items() if value < 0}
    kept = (sentence for sentence in dict.fromkeys(conventions) if sentence.split()[0] not in turned)
    return replace(problem, chosen=chosen, best=tuple(best.values()), conventions=tuple(kept))


def _sigmas(data: Measurements) -> Sigmas:
    sigma = AxisSigma(data, data.y).stated if noisy_among([data.y]) else Spans.of(data, data.y).radius
    return Sigmas(np.maximum(sigma, least_positive(sigma)))


def _joint_best(problem: Problem, values: Mapping[str, Sequence[float]]) -> dict[str, float]:
    """A local fit of all data sets, from the `values` that each gives alone. What one leaves loose may move far."""
    assert problem.joint
    names, sets, shared = problem.model.parameters, problem.joint.sets, problem.joint.shared
    starts = [{name: float(np.median(values[name])) for name in names}]
    with np.errstate(all="ignore"):
        if shared and problem.model.terms is None:
            # The data set whose y moves the most tells what is shared. The others start afresh with that.
            leader = int(np.argmax([np.ptp(Spans.of(each.data, each.data.y).centre) for each in sets]))
            fixed = {name: Interval.point(Fraction(values[name][leader])) for name in shared}
            starts.append({})
            for each in sets:
                point = CurveFit(_alone(problem, each, {**problem.params, **fixed}), _sigmas(each.data)).point
                starts[-1] |= dict(zip(each.parameters.values(), point.tolist(), strict=True))
        points = np.array([[start[name] for name in names] for start in starts])
        fit = CurveFit(problem, _sigmas(problem.data), points)
    return dict(zip(names, (fit.point if np.isfinite(fit.cost) else points[0]).tolist(), strict=True))


def _holding(limit: Interval, value: float) -> Interval:
    """The limit, widened if the value lies beyond it."""
    if limit.holds(Fraction(value)):
        return limit
    return hull_of([limit, *(Interval.point(Fraction(f"{value * factor:.0e}")) for factor in (1 / _ROOM, _ROOM))])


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
