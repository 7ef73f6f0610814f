"""What y do the solutions give at this x, and at what x do they give this y?"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..arithmetic.intervals import EVERYTHING, ONE, Interval, is_finite
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import InputError
from ..measurements.ordering import extent
from ..measurements.rows import Measurements
from ..results.result import Hull, Prediction, Result, Witness, status_of
from ..slicing.deadline import DEFAULT_TIME_LIMIT, OutOfTime
from ..solvers.line.kinds import UNITED
from ..solvers.line.sets import LineSet, Pieces, PredictedRange, box_of_lines, level_line_reaches, read_x, read_y
from .line_sets import solve_lines
from .problem import Problem, checked_count, recast

Query = Value | Mapping[str, Value]

LONGEST_CORRIDOR = 10_000


def predict(
    data: Measurements,
    *,
    at_x: Query | Sequence[Query] | None = None,
    at_y: Value | Sequence[Value] | None = None,
    max_outliers: int | None = None,
    params: Mapping[str, Value] | None = None,
    model: str | None = None,
    epsilon: Number | None = None,
    lsq: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> list[Prediction]:
    """One prediction for each query, those at x first. With no query, one at each row's x.

    A list holds several queries, and a tuple is the two ends of one. For a model of several
    variables, a query maps their names to values.
    """
    problem = Problem.of(data, model, params, time_limit, epsilon)
    spared = 0 if max_outliers is None else checked_count(max_outliers)
    at_xs, at_ys = [_variables(problem, query) for query in _listed(at_x)], list(map(exact_interval, _listed(at_y)))
    corridor = not at_xs and not at_ys
    if corridor:
        at_xs = list(_at_each_row(problem))
    if problem.model.is_line:
        predictions = _from_lines(problem, spared, at_xs + [{"y": value} for value in at_ys], lsq)
    elif at_ys or lsq:
        raise problem.model.refusal("--at-y" if at_ys else "--lsq")
    else:
        from .curves import predict_curve

        predictions = predict_curve(problem, spared, at_xs)
    if corridor and predictions[0].reason == "no line":
        predictions = predictions[:1]
    if max_outliers is not None:
        predictions = [replace(each, kind="crude", max_outliers=spared, conflict=None) for each in predictions]
    return predictions


def _from_lines(problem: Problem, spared: int, queries: Sequence[Hull], lsq: bool) -> list[Prediction]:
    fitted, lines = solve_lines(problem, UNITED, spared)
    boxes = box_of_lines(*fitted.hull.values()) if fitted.hull else Pieces([])
    if lsq:
        from .least_squares import band, with_least_squares

        fitted = with_least_squares(fitted, problem.data)
    measured = {"x": extent(problem.data, problem.data.x), "y": extent(problem.data, problem.data.y)}
    predictions = []
    for given in queries:
        [(known, value)] = given.items()
        prediction = _read_off(problem, fitted, lines, boxes, known, value)
        extrapolated = not measured[known].covers(value)
        predictions.append(
            replace(prediction, extrapolated=extrapolated, band=band(fitted.lsq, given) if lsq else None)
        )
    return predictions


def _read_off(
    problem: Problem, fitted: Result, lines: LineSet, boxes: LineSet, known: str, value: Interval
) -> Prediction:
    sought, read = ("y", read_y) if known == "x" else ("x", read_x)
    blank = recast(fitted, Prediction, given={known: value}, fitted=fitted, hull=None, tight=False, witnesses=())
    if fitted.hull is None:
        return replace(blank, reason="no line")
    boxed = read(boxes, value)
    blank = replace(blank, from_box={sought: boxed.range} if boxed else None)
    try:
        if fitted.status == "undecided":
            raise OutOfTime
        problem.deadline.check()
        reading = read(lines, value)
        if reading is None:
            return replace(blank, status="empty", reason="not reached")
        if not reading.range.bounded:
            level = known == "y" and lines.highest(lambda piece: ONE if level_line_reaches(piece, value) else None)
            blank = replace(blank, reason="level line" if level else "unbounded set" if value.bounded else "open query")
    except OutOfTime:
        return replace(blank, status="undecided", hull=blank.from_box or {sought: EVERYTHING})
    hull, witnesses = {sought: reading.range}, _witnesses(problem, sought, reading)
    tight = len(witnesses) == sum(map(is_finite, reading.range))
    return replace(blank, status=status_of(hull), hull=hull, witnesses=witnesses, tight=tight)


def _witnesses(problem: Problem, sought: str, reading: PredictedRange) -> tuple[Witness, ...]:
    names = problem.model.parameters
    return tuple(
        Witness(sought, "hi" if upper else "lo", dict(zip(names, line, strict=False)), ())
        for upper, line in enumerate(reading.lines)
        if line
    )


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
            return {"x": problem.x_value(query, "--at-x")}
    elif set(query) == set(names or "x"):
        return {name if len(names) > 1 else "x": problem.x_value(query[name], "--at-x") for name in names or "x"}
    example = ",".join(f"{name}=1" for name in names or "x")
    raise InputError(f"--at-x needs one value for each variable of the model, as in --at-x {example}.")


def _at_each_row(problem: Problem) -> Iterator[Hull]:
    data, variables = problem.data, problem.model.variables
    if len(data) > LONGEST_CORRIDOR:
        raise InputError(f"a corridor at each of {len(data)} rows is too long. Name the points with --at-x or --at-y.")
    columns = variables if len(variables) > 1 else {"x": next(iter(variables.values()), data.x)}
    for index in range(len(data)):
        yield {name: data.interval(column, index) for name, column in columns.items()}
