"""Checks what the caller gave, and poses it as a problem, with any quantities to derive."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..arithmetic.intervals import EVERYTHING, HIGHER, Interval, to_digits
from ..arithmetic.values import Number, Value, exact_interval, exact_number
from ..errors import DomainError, InputError, NoBarsError
from ..formulas.exact import enclose, value_at
from ..formulas.formula import Node, check_plus_minus, constant, named, parse
from ..formulas.symbolic import derivative, linear_terms, subformulas, substituted
from ..measurements.columns import DEFAULT_CONFIDENCE, NoisyColumn, SigmaFromScatter
from ..measurements.model import CURVES, Model, model_of
from ..measurements.rows import LARGEST_FACTOR, Measurements, extent
from ..measurements.times import check_day_is_clear, seconds_since
from ..results.bounds import outermost
from ..results.problem import Hull, Problem
from ..results.result import Result
from ..slicing.deadline import Deadline
from ..solvers.solution_set import Answer, SolutionSet
from ..solvers.solve import solve, with_limits

if TYPE_CHECKING:
    from .noise import NoisyFit

R = TypeVar("R", bound=Result)

# Each constant that is taken at its two ends doubles the work.
_MOST_CORNERED = 6
_NAME_AND_UNIT = re.compile(r"(?P<name>.*?)\s*(?:\[\s*(?P<unit>.*?)\s*\])?", re.DOTALL)
# A variable is far from zero if it starts so many times its own span away.
_FAR_FROM_ZERO = 10


def pose(data: Measurements, params: Mapping[str, Value] | None = None, time_limit: float | None = None) -> Problem:
    """The problem of a line, for a question that takes the rows one by one."""
    return row_by_row(stated_problem(data, None, params, time_limit))


def for_runs(problem: Problem) -> Problem:
    """The rows one by one, for a question about straight runs. With no bars, a row's neighbours tell σ."""
    if problem.data.lacks_bars:
        raise refusal_of_no_bars(problem)
    if problem.data.needs_scatter:
        from .unknown_sigma import by_neighbours

        return by_neighbours(problem)
    return row_by_row(problem)


def row_by_row(problem: Problem) -> Problem:
    """Widen any noisy rows, and choose any limits that a search needs."""
    if problem.data.lacks_bars:
        raise refusal_of_no_bars(problem, takes_scatter=False)
    if problem.data.confidence is not None:
        from .noise import by_single_rows

        problem = by_single_rows(problem)
    return with_limits(problem)


def noisy_fit(problem: Problem, each: bool) -> NoisyFit | None:
    """The treatment of a stated problem's noise. None if it has none, or if some rows may be missed."""
    if problem.data.lacks_bars:
        raise refusal_of_no_bars(problem, takes_scatter=problem.kind != "crude")
    if problem.data.confidence is None or problem.kind == "crude":
        return None
    from .noise import NoisyFit

    return NoisyFit(problem, each)


def solved(problem: Problem, noisy: NoisyFit | None, goals: Sequence[Node] = ()) -> tuple[Problem, SolutionSet]:
    """A stated problem as it is solved, and its solutions. The `goals` are formulas that will be bounded too."""
    if noisy:
        return noisy.solved(goals)
    problem = row_by_row(problem)
    return problem, solve(problem)


def stated_problem(
    data: Measurements,
    model: str | None,
    params: Mapping[str, Value] | None,
    time_limit: float | None,
    epsilon: Number | None = None,
    require: str | Sequence[str] | None = None,
    derived: Sequence[Derived] = (),
    curve: str | None = None,
    sets: Sequence[Measurements] = (),
) -> Problem:
    """The problem as the caller gave it, with any noise still in its rows. `sets` are all those of its joint fit."""
    if isinstance(data, list | tuple) and data and isinstance(data[0], Measurements):
        raise InputError("only `fit` takes several data sets at once. Give one.")
    if not isinstance(data, Measurements):
        raise InputError(
            "the data must be Measurements. Make them with read_csv, from_table or Measurements.from_values."
        )
    if data.factor > LARGEST_FACTOR:
        raise InputError("--scale may be 1e40 at most. Give larger bars in the file.")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError("--time-limit must be zero or more seconds.")
    share = None if epsilon is None else exact_number(epsilon)
    if share is not None and not 0 < share < 1:
        raise InputError("--epsilon is a share of the width. Give a number between 0 and 1, such as 1e-5.")
    if not (isinstance(params, Mapping | None) and isinstance(require, Iterable | None)):
        raise InputError('params is a dictionary, as in {"b": 0}, and require an inequality or a list of them.')
    inequalities = (require,) if isinstance(require, str) else tuple(require or ())
    texts = [("--model", model), *(("--require", text) for text in inequalities)]
    warnings = [note for option, text in texts if isinstance(text, str) for note in check_plus_minus(option, text)]
    parsed = model_of(data, model, curve, sets)
    if parsed.variables and data.x not in parsed.variables.values():
        data = replace(data, x=next(iter(parsed.variables.values())))
    if inequalities:
        parsed = parsed._replace(variables=parsed.variables or {"x": data.x})
    given = {name: exact_interval(value) for name, value in (params or {}).items()}
    known, constants = _limits_and_constants(given, parsed.parameters, derived)
    if (
        parsed.terms is None
        and not parsed.name
        and (lacking := [name for name in parsed.parameters if not known.get(name, EVERYTHING).bounded])
    ):
        warnings += _warnings_without_limits(data, parsed, lacking)
    deadline = Deadline() if time_limit is None else Deadline(time_limit)
    return Problem(
        data,
        parsed,
        known,
        deadline,
        share,
        require=inequalities,
        constants=constants,
        time_limit=deadline.seconds,
        warnings=tuple(warnings),
    )


def joint_problem(
    sets: Sequence[Problem],
    shared: Sequence[str],
    params: Mapping[str, Value] | None,
    require: str | Sequence[str] | None,
    derived: Sequence[Derived],
) -> Problem:
    """One problem for several data sets, each stated with its model alone. A plain name in `params` is every set's."""
    from ..measurements.joint import differences, joined_sets

    data, model, joint = joined_sets([each.data for each in sets], [each.model for each in sets], shared)
    given = {name: exact_interval(value) for name, value in (params or {}).items()}
    known = {name: given[key] for each in joint.sets for key, name in each.parameters.items() if key in given}
    known |= {name: limit for name, limit in given.items() if name not in sets[0].model.parameters}
    limits, constants = _limits_and_constants(known, model.parameters, derived)
    inequalities = (require,) if isinstance(require, str) else tuple(require or ())
    warnings = [note for each in sets for note in each.warnings] + differences([each.data for each in sets])
    warnings += [note for text in inequalities if isinstance(text, str) for note in check_plus_minus("--require", text)]
    return replace(
        sets[0],
        data=data,
        model=model,
        params=limits,
        constants=constants,
        require=inequalities,
        warnings=tuple(dict.fromkeys(warnings)),
        joint=joint,
    )


def _limits_and_constants(given: Hull, parameters: Sequence[str], derived: Sequence[Derived]) -> tuple[Hull, Hull]:
    """What is known of the parameters, and of the names that only derived quantities use."""
    used = {name for quantity in derived for name in quantity.formula.names}
    constants = {name: limit for name, limit in given.items() if name in used and name not in parameters}
    check_derived(derived, parameters, constants)
    for name in given:
        if name not in (*parameters, *constants):
            hint = _on_data_sets(name, parameters)
            raise InputError(f'--param names "{name}", but the parameters are {", ".join(parameters)}. {hint}'.rstrip())
    return {name: limit for name, limit in given.items() if name in parameters}, constants


def _on_data_sets(unknown: str, parameters: Sequence[str]) -> str:
    """What to say of a name that seems to be meant for a joint fit."""
    if not any("[" in name for name in parameters):
        return "Only `fit` takes a joint fit, and it needs several data sets." if "[" in unknown else ""
    is_near = "[" in unknown or any(name.startswith(f"{unknown}[") for name in parameters)
    return "A data set's name follows each parameter that is not shared." if is_near else ""


def _warnings_without_limits(data: Measurements, model: Model, lacking: Sequence[str]) -> Iterator[str]:
    if "e" in lacking:
        yield "e is fitted as a parameter. If it is Euler's number, write exp(...)."
    arguments = [part.arguments[0] for part in subformulas(model.formula) if part.operation in ("exp", "sin", "cos")]
    for name, column in model.variables.items() if len(data) else ():
        sums = (part for part in subformulas(model.formula) if part.operation == "subtract")
        if any(name in each.names for each in arguments) and not any(named(name) in part.arguments for part in sums):
            span = extent(data, column)
            if span.width and max(span.lo, -span.hi) > _FAR_FROM_ZERO * span.width:
                step = Fraction(10) ** math.floor(math.log10(span.width))
                start = Fraction(span.lo) // step * step
                counted = f"{name} {'-' if start > 0 else '+'} {to_digits(abs(start), 17, HIGHER).normalize():f}"
                yield (
                    f"{name} is far from zero, where the parameters describe the curve, so they are hard to bound. "
                    f"Write ({counted}) for {name} in --model."
                )


def x_value(data: Measurements, value: Value, option: str) -> Interval:
    """The range of x that a value stands for. Where x is a timestamp, the value may be one."""
    if hasattr(value, "isoformat") or getattr(getattr(value, "dtype", None), "kind", "") == "M":
        value = str(value)
    try:
        seconds = seconds_since(data.x_origin, value) if data.x_origin and isinstance(value, str) else None
        if seconds is not None and data.x_origin:
            check_day_is_clear(data.x_origin, extent(data, data.x), Interval.point(seconds))
        return exact_interval(value) if seconds is None else Interval.point(seconds)
    except InputError as error:
        raise InputError(f"{option}: {error}.") from None


def checked_count(max_outliers: object) -> int:
    if isinstance(max_outliers, bool) or not hasattr(max_outliers, "__index__") or max_outliers.__index__() < 0:
        raise InputError("--max-outliers must be a whole number, zero or more.")
    return int(max_outliers.__index__())


def refusal_of_no_bars(problem: Problem, takes_scatter: bool = True) -> NoBarsError:
    """`takes_scatter` says whether the question can estimate σ from the rows."""
    from ..solvers.line.band import least_added_bar

    data = problem.data
    smallest = least_added_bar(problem) if problem.has_polygons else None
    sentences = [f'{data.source} gives no uncertainty for "{data.y.label.name}", and every bound rests on one.']
    if smallest and not data.y.widened:  # --y-err gives the bar of the measured column, and not of its formula
        size = f"±{_rounded_up(smallest, 3)} {data.y.label.unit}".strip()
        sentences.append(f"The smallest bar that admits a line is {size}.")
    elif smallest == 0:
        sentences.append("Any bar, however small, admits a line.")
    scatter_tells_sigma = takes_scatter and _scatter_tells_sigma(problem)
    sentences.append("For random noise of unknown size, say --confidence 95%." if scatter_tells_sigma else "")
    tolerance = "--y-err, as a size, a share or the word digit" if data.text else "y_radius"
    sentences.append(f"If you know a tolerance, give it with {tolerance}.")
    sentences.append("If you know the σ of the noise, give it with --y-sd.")
    error = NoBarsError(" ".join(filter(None, sentences)))
    error.scatter_tells_sigma = scatter_tells_sigma
    return error


def _scatter_tells_sigma(problem: Problem) -> bool:
    """Bars on x rule it out too, since --confidence may take them for noise."""
    from .noise import NoisyFit

    data = problem.data
    noisy = replace(data, y=NoisyColumn(data.y, SigmaFromScatter()), confidence=DEFAULT_CONFIDENCE, lacks_bars=False)
    return not data.has_bars(data.x) and NoisyFit(replace(problem, data=noisy)).tells_sigma()


def _rounded_up(size: Fraction, digits: int) -> str:
    number = to_digits(size, digits, HIGHER)
    return f"{number:f}" if -7 < number.adjusted() < 9 else f"{number:e}"


class Derived(NamedTuple):
    name: str
    unit: str
    text: str
    formula: Node
    warnings: Sequence[str] = ()


def parse_derived(derive: Mapping[str, str] | None) -> list[Derived]:
    """Parse the quantities to derive, from names such as "g" or "g [m/s²]" and their formulas."""
    derive = derive or {}
    if not isinstance(derive, Mapping) or not all(isinstance(each, str) for each in (*derive, *derive.values())):
        raise InputError('derive maps names to formulas, both as text, as in {"g": "4*pi^2/a"}.')
    quantities: list[Derived] = []
    for title, text in derive.items():
        parts = _NAME_AND_UNIT.fullmatch(title.strip())
        assert parts
        warnings = check_plus_minus("--derive", text)
        name, formula = parts["name"], parse(text)
        if any(name == other.name for other in quantities):
            raise InputError(f'--derive gives "{name}" twice. Keep one.')
        quantities.append(Derived(name, parts["unit"] or "", text, formula, warnings))
    return quantities


def with_reported_spelt_out(
    derive: Mapping[str, str] | None, curve: str | None, shared: Collection[str], constants: Collection[str]
) -> Mapping[str, str] | None:
    """The formulas to derive, with each quantity that a named curve reports written in terms of its parameters."""
    if not isinstance(derive, Mapping) or not isinstance(curve, str) or curve not in CURVES:
        return derive
    for name, (formula, _) in CURVES[curve].reported.items():
        if name not in (*derive, *constants):
            own = [key for key in parse(formula).names if key not in shared]
            spelt = partial(_with_suffix, formula, own)
            pattern = re.compile(rf"(?<![\w\[]){name}\b(\[[^\]]*\])?")
            derive = {
                title: pattern.sub(spelt, text) if isinstance(text, str) else text for title, text in derive.items()
            }
    return derive


def _with_suffix(formula: str, names: Collection[str], used: re.Match[str]) -> str:
    return "({})".format(re.sub(r"\w+", lambda word: word[0] + ((used[1] or "") if word[0] in names else ""), formula))


def also_reported(problem: Problem, derived: Sequence[Derived]) -> list[Derived]:
    """The quantities that come with a named curve, unless the caller uses their names. Each data set has its own."""
    reported = CURVES[problem.model.name].reported if problem.model.name else {}
    taken = {*problem.constants, *(quantity.name for quantity in derived)}
    found: dict[str, Derived] = {}
    for name, (text, _) in reported.items():
        formula = parse(text)
        for each in problem.joint.sets if problem.joint else [None]:
            own = {key: each.parameters[key] if each else key for key in formula.names}
            title = f"{name}[{each.name}]" if each and any(key != own[key] for key in own) else name
            written = "".join(own.get(word, word) for word in re.split(r"(\w+)", text))
            if not taken & {name, title}:
                found[title] = Derived(title, "", written, substituted(formula, {key: named(own[key]) for key in own}))
    return list(found.values())


def check_derived(quantities: Sequence[Derived], parameters: Sequence[str], constants: Hull) -> None:
    for name, _, _, formula, _ in quantities:
        if name in (*parameters, *constants) or not name.replace("-", "_").isidentifier():
            raise InputError(
                f'--derive cannot use the name "{name}". Choose a plain word that is no parameter, '
                "with any unit in square brackets: g [m/s²]."
            )
        for unknown in formula.names:
            if unknown not in (*parameters, *constants):
                hint = _on_data_sets(unknown, parameters)
                hint = hint or f"If it is a constant, give its value and its bar with --param {unknown}=VALUE+-BAR."
                raise InputError(
                    f'--derive {name} uses "{unknown}", but the parameters are {", ".join(parameters)}. {hint}'
                )
    if open_ended := [name for name, limit in constants.items() if not limit.bounded]:
        raise InputError(f"--param {open_ended[0]} is a constant of --derive, and needs two finite ends.")


def goals_of(quantities: Sequence[Derived], constants: Hull) -> list[Node]:
    """The formulas, with each constant at its middle."""
    middles = {name: constant(limit.middle) for name, limit in constants.items()}
    return [substituted(quantity.formula, middles) for quantity in quantities]


def with_derived(result: R, solutions: SolutionSet, quantities: Sequence[Derived]) -> R:
    """Each quantity joins the hull under its name."""
    for name, unit, text, formula, warnings in quantities if result.bounds else ():
        answer, notes = _bound(solutions, name, formula), (*result.notes, *warnings)
        if answer.bounds is None:
            raise InputError(f"--derive {name} has no value for any solution. Check the formula.")
        try:
            enclose(formula, {**(result.hull or {}), **result.problem.constants})
        except DomainError:
            notes += (f"{name} may be undefined for some solutions. Its bounds cover those where it has a value.",)
        result = replace(
            result,
            bounds=(*(result.bounds or ()), *answer.bounds),
            finished=result.finished and answer.finished,
            notes=notes,
            derived={**result.derived, name: text},
            units={**result.units, name: unit} if unit else result.units,
        )
    return result


def _bound(solutions: SolutionSet, name: str, formula: Node) -> Answer:
    """Bound a formula over the solutions, and over the range of each constant."""
    constants = {key: limit for key, limit in solutions.problem.constants.items() if key in formula.names}
    ranges, choices = {**(solutions.hull or {}), **constants}, list[list[Node]]()
    for key, limit in constants.items():
        slope = value_at(formula, ranges) and value_at(derivative(formula, key), ranges)
        # A formula that is monotonic in a constant has its extremes at that constant's ends.
        is_monotonic = linear_terms(formula, [key]) or (slope and (slope.lo >= 0 or slope.hi <= 0))
        values = map(Interval.point, set(limit)) if is_monotonic and len(choices) < _MOST_CORNERED else [limit]
        choices.append([Node("constant", value=value) for value in values])
    corners = (dict(zip(constants, ends, strict=True)) for ends in product(*choices))
    answers = [solutions.bound(name, substituted(formula, corner)) for corner in corners]
    found = [answer.bounds for answer in answers if answer.bounds]
    return Answer(outermost(found) if found else None, all(answer.finished for answer in answers))
