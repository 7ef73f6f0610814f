"""What y do the solutions give at this x, and at what x do they give this y?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import Interval
from ..arithmetic.values import Number, Value, exact_interval, exact_number
from ..errors import InputError
from ..formulas.formula import Node, constant
from ..formulas.symbolic import substituted
from ..measurements.columns import Column
from ..measurements.rows import Measurements, extent
from ..results.commands import Prediction
from ..results.problem import Hull, Problem
from ..results.result import Result
from ..slicing.deadline import DEFAULT_TIME_LIMIT, Deadline
from ..solvers.solution_set import Answer
from .pose import checked_count, noisy_fit, solved, stated_problem, x_value

Query = Value | Mapping[str, Value]

LONGEST_CORRIDOR = 10_000


@with_own_error_state
def predict(
    data: Measurements,
    *,
    at_x: Query | Sequence[Query] | None = None,
    at_y: Value | Sequence[Value] | None = None,
    reading: Number | Sequence[Number] | Sequence[Sequence[Number]] | None = None,
    search_x: Value | None = None,
    max_outliers: int | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    curve: str | None = None,
    epsilon: Number | None = None,
    require: str | Sequence[str] | None = None,
    each: bool = False,
    lsq: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[Prediction]:
    """One prediction for each query, those at x first. With no query, one at each row's x.

    A list holds several queries, and a tuple is the two ends of one. For a model of several
    variables, a query maps their names to values. A model seeks x within `search_x`, or else the
    measured range. `at_y` takes y as it is given. A `reading` has the fit's noise: it is one
    measurement of an unknown, a list of them, or a list of such lists for several unknowns.
    """
    problem = stated_problem(data, model, params, time_limit, epsilon, require, curve=curve)
    if max_outliers is not None:
        problem = problem.all_but(checked_count(max_outliers))
    return _predictions(problem, at_x, at_y, reading, search_x, each, lsq)


@with_own_error_state
def predict_from(result: Result, at_x: Any, at_y: Any, reading: Any, search_x: Any) -> list[Prediction]:
    """Predict from the rows and the options of an earlier result. The set is solved again, for these queries."""
    stated, noise = result.stated, result.problem.noise
    if stated is None or stated.kind not in ("united", "crude"):
        raise InputError("only a united or crude fit, outliers that are proved, and segments can predict.")
    if stated.joint:
        raise InputError("a joint fit cannot predict. Use `derive` for a value of its curves, or fit a data set alone.")
    problem = replace(stated, deadline=Deadline(stated.time_limit), method="sharp", also_reported=())
    found = _predictions(problem, at_x, at_y, reading, search_x, bool(noise and noise.each), lsq=False)
    if noise and not noise.exact:  # as when outliers were left out
        return [replace(one, problem=one.problem.as_approximate()) for one in found]
    return found


def _predictions(
    problem: Problem, at_x: object, at_y: object, reading: object, search_x: Value | None, each: bool, lsq: bool
) -> list[Prediction]:
    data, noisy, unknowns = problem.data, noisy_fit(problem, each), _unknowns(reading)
    if unknowns and not noisy:
        raise InputError(
            "--reading takes its noise from a fit of all rows with --confidence. Without that, give the value with "
            "its bar, as in --at-y 0.412+-0.005."
        )
    at_xs, at_ys = [_variables(problem, query) for query in _listed(at_x)], list(map(exact_interval, _listed(at_y)))
    if search_x is not None and not at_ys and not unknowns:
        raise InputError("--search-x says where to seek the x for --at-y. Give both, or drop it.")
    within = None if search_x is None else x_value(problem.data, search_x, "--search-x")
    if within and not within.width:
        raise InputError("--search-x needs a range, as in --search-x 0:1000.")
    corridor = not at_xs and not at_ys and not unknowns
    if corridor and len(data) > LONGEST_CORRIDOR:
        raise InputError(f"a corridor at each of {len(data)} rows is too long. Name the points with --at-x or --at-y.")

    problem, solutions = solved(problem, noisy, [_curve_at(problem, given) for given in at_xs] if noisy else ())
    if corridor:
        at_xs = list(_at_each_row(problem))
    fitted = solutions.as_result(Result, problem=problem)
    if lsq:
        from .least_squares import band, with_least_squares

        fitted = with_least_squares(fitted, problem.data)
    queries = [*at_xs, *({"y": y} for y in at_ys), *({"y": Interval(min(own), max(own))} for own in unknowns)]
    if solutions.bounds is None:
        queries = queries[:1] if corridor else queries
        answers = [Answer(None, reason="no line")] * len(queries)
    else:
        answers = [*map(solutions.y_at, at_xs), *(solutions.x_at(y, within) for y in at_ys)]
        if noisy and unknowns:
            from .readings import x_of_readings

            answers += [x_of_readings(noisy, own, within) for own in unknowns]

    measured_x = {name: extent(problem.data, column) for name, column in _variable_columns(problem).items()}
    measured_y = {"y": extent(problem.data, problem.data.y)} if at_ys or unknowns else {}
    predictions = []
    for place, (given, answer) in enumerate(zip(queries, answers, strict=True)):
        sought, measured = ("y", measured_x) if place < len(at_xs) else ("x", measured_y)
        readings = ([()] * (len(at_xs) + len(at_ys)) + unknowns)[place] if unknowns else ()
        predictions.append(
            solutions.as_result(
                Prediction,
                problem=_for_a_reading(problem) if readings else problem,
                readings=readings,
                bounds=answer.bounds,
                finished=answer.finished,
                gap=answer.gap,
                lsq=fitted.lsq,
                given=given,
                fitted=fitted,
                from_box=answer.from_box and {sought: answer.from_box},
                extrapolated=not all(measured[name].covers(value) for name, value in given.items()),
                reason=answer.reason,
                band=band(fitted, given) if lsq and not readings else None,
                searched=answer.searched,
            )
        )
    return predictions


def _unknowns(reading: object) -> list[tuple[Fraction, ...]]:
    """The readings of each unknown."""

    def is_several(values: object) -> bool:
        return isinstance(values, list | tuple) or bool(getattr(values, "ndim", 0))

    given: list[Any] = _listed(list(reading) if isinstance(reading, tuple) else reading)
    unknowns = (
        [list(each) if is_several(each) else [each] for each in given] if any(map(is_several, given)) else [given]
    )
    try:
        return [tuple(map(exact_number, own)) for own in unknowns if own]
    except InputError as error:
        raise InputError(f"--reading takes plain numbers, as in --reading 0.50,0.52: {error}.") from None


def _for_a_reading(problem: Problem) -> Problem:
    """An unknown's x has the confidence on its own."""
    return replace(problem, noise=problem.noise and problem.noise._replace(each=True))


def _curve_at(problem: Problem, given: Hull) -> Node:
    """The model at the middle of these ranges, as a formula of the parameters."""
    middles = (constant(value.middle) for value in given.values())
    return substituted(problem.model.formula, dict(zip(problem.model.variables or "x", middles, strict=False)))


def _listed(queries: object) -> list[Value]:
    if queries is None:
        return []
    several = isinstance(queries, list | range) or bool(getattr(queries, "ndim", 0))
    return list(queries) if several else [queries]  # type: ignore[call-overload, list-item]


def _variables(problem: Problem, query: Query) -> Hull:
    """A single variable is called x, whatever its column's name."""
    names = list(problem.model.variables)
    if not isinstance(query, Mapping):
        if len(names) <= 1:
            return {"x": x_value(problem.data, query, "--at-x")}
    elif set(query) == set(names or "x"):
        return {name if len(names) > 1 else "x": x_value(problem.data, query[name], "--at-x") for name in names or "x"}
    example = ",".join(f"{name}=1" for name in names or "x")
    raise InputError(f"--at-x needs one value for each variable of the model, as in --at-x {example}.")


def _variable_columns(problem: Problem) -> Mapping[str, Column]:
    variables = problem.model.variables
    return variables if len(variables) > 1 else {"x": next(iter(variables.values()), problem.data.x)}


def _at_each_row(problem: Problem) -> Iterator[Hull]:
    data, columns = problem.data, _variable_columns(problem)
    for index in range(len(data)):
        yield {name: data.interval(column, index) for name, column in columns.items()}
