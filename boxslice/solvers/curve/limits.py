"""Where a nonlinear model is searched: the limits on its parameters, and the rows on which it has a value."""

from __future__ import annotations

import math

import numpy as np

from ...arithmetic.floats import Floats, evenly_spaced
from ...arithmetic.intervals import ONE, ZERO, Interval, is_finite, magnitude
from ...errors import DomainError, LimitsNeeded
from ...formulas.estimate import estimate
from ...formulas.exact import value_at, why_undefined
from ...formulas.formula import Node, evaluate
from ...formulas.outward import Outward, Ranges
from ...formulas.symbolic import linear_terms, separated
from ...measurements.rows import extent
from ...results.problem import Hull, Problem
from .conditions import ModelRows, ranges_around

# π, with room for the rounding to two digits.
_HALF_TURN = 3.3
_WIDE_DECADES, _AMPLITUDE_DECADES = 6, 1
# An exponential can take its factor this far from the data, as in Arrhenius's law.
_PREFACTOR_DECADES = 30


def check_limits(problem: Problem) -> None:
    model = problem.model
    lacking = {name: limit for name, limit in problem.named(problem.limits).items() if not limit.bounded}
    if not lacking or model.terms is not None:
        return
    suggested = _wide_limits(problem)
    wide = {name: _joined(limit, suggested[name]) for name, limit in lacking.items()}
    options = " ".join(f"--param {name}={limits}" for name, limits in wide.items())
    hint = " If e is Euler's number, write exp(...)." if "e" in lacking else ""
    error = LimitsNeeded(
        f"--model '{model.text}' is not linear in its parameters, so each needs limits. "
        f"They must hold the truth. Narrow ones are quicker, and these are wide: {options}.{hint}"
    )
    error.params = wide
    raise error


def _wide_limits(problem: Problem) -> dict[str, tuple[str, str]]:
    """Wide, but off the poles. Terms that can cancel one another get narrower limits, or the search would not end."""
    model, data = problem.model, problem.data
    decades = [decade for column in (data.y, *model.variables.values()) for decade in _decades(extent(data, column))]
    # The decades by which the data lie far from 1 widen the limits further.
    large = f"1e{min(_WIDE_DECADES + max(max(decades, default=0) - 3, 0), 100)}"
    small = f"1e{max(-_WIDE_DECADES + min(min(decades, default=0) + 2, 0), -100)}"
    terms = separated(model.formula, model.parameters, least_gain=math.inf).numerator
    bent = {name: term for name, term in terms.items() if name and set(term.names) & set(model.parameters)}
    shaping = {name for term in bent.values() for name in term.names if name in model.parameters}
    amplitudes = bent if len(terms) > 1 and len(shaping) > 1 else {}
    angles = _angles(model.formula)
    decaying = [model.formula] if angles else amplitudes.values()
    positive = _kept_positive(model.formula).union(*map(_rates_of_decay, decaying))
    wide = {name: (small if name in positive else f"-{large}", large) for name in model.parameters}

    def beyond_data(decades: int) -> tuple[str, str]:
        height = f"1e{min(max(_decades(extent(data, data.y)), default=0) + decades, 100)}"
        return f"-{height}", height

    if len(terms) == len(shaping) == 1:
        wide |= {name: beyond_data(_PREFACTOR_DECADES) for name, term in bent.items() if _is_exponential(term)}
    wide |= dict.fromkeys(amplitudes, beyond_data(_AMPLITUDE_DECADES))
    for angle in angles:
        wide |= _within_one_turn(angle, problem)
    # Half a turn of the phase changes the sign too, so an amplitude of both signs would give two pieces.
    return wide | {name: ("0", wide[name][1]) for name, term in bent.items() if _has_free_phase(term, problem)}


def _multiplied(node: Node) -> list[Node]:
    """The factors of a product, above the line and below it."""
    is_product = node.operation in ("multiply", "divide")
    return [factor for argument in node.arguments for factor in _multiplied(argument)] if is_product else [node]


def _is_exponential(term: Node) -> bool:
    return any(
        factor.operation == "exp" or (factor.operation == "power" and factor.arguments[1].number is None)
        for factor in _multiplied(term)
    )


def _has_free_phase(term: Node, problem: Problem) -> bool:
    """Whether a factor is sin(... + p), where p has no limits and stands nowhere else."""
    angles = [factor.arguments[0] for factor in _multiplied(term) if factor.operation in ("sin", "cos")]
    added = [part.name for angle in angles if angle.operation in ("add", "subtract") for part in angle.arguments]
    free = set(problem.model.parameters) - set(problem.params)
    return any(name in free and problem.model.formula.occurrences.count(name) == 1 for name in added)


def _angles(node: Node) -> list[Node]:
    inner = [angle for argument in node.arguments for angle in _angles(argument)]
    return [*inner, node.arguments[0]] if node.operation in ("sin", "cos") else inner


def _within_one_turn(angle: Node, problem: Problem) -> dict[str, tuple[str, str]]:
    """A phase repeats after a turn, and a frequency beyond half a turn a row has an alias below it."""
    spans = {name: extent(problem.data, column) for name, column in problem.model.variables.items()}
    steps, limits = max(len(problem.data) - 1, 1), {}
    for name in set(angle.names) - set(spans):
        terms = linear_terms(angle, [name])
        factor = value_at(terms[name], spans) if terms and set(terms[name].names) <= set(spans) else None
        if not terms or not factor or not 1e-50 < max(map(magnitude, factor)) < 1e50:
            continue
        if not terms[name].names:
            half_turn = f"{_HALF_TURN / abs(float(factor.lo)):.2g}"
            limits[name] = (f"-{half_turn}", half_turn)
        elif factor.width > 1e-50:
            limits[name] = ("0", f"{_HALF_TURN * steps / float(factor.width):.2g}")
    return limits


def _decades(span: Interval) -> list[int]:
    return [math.ceil(math.log10(magnitude(end))) for end in span if 1e-99 < magnitude(end) < 1e99]


def _joined(given: Interval, wide: tuple[str, str]) -> str:
    """An end that was given stays. If the wide end is not beyond it, a farther one is."""
    lo, hi = (f"{float(end):.15g}" if is_finite(end) else own for end, own in zip(given, wide, strict=True))
    if float(lo) < float(hi):
        return f"{lo}:{hi}"
    return f"{lo}:{float(lo) * 1e6:.0e}" if is_finite(given.lo) else f"{-abs(float(hi)) * 1e6 - 1e6:.0e}:{hi}"


def _rates_of_decay(node: Node) -> set[str]:
    """The factors of a negated exponent, as k in exp(-k*x)."""
    found = set().union(*map(_rates_of_decay, node.arguments))
    return found | _factors(node.arguments[0]) if node.operation == "exp" and _is_negated(node.arguments[0]) else found


def _is_negated(node: Node) -> bool:
    if node.operation in ("multiply", "divide"):
        return _is_negated(node.arguments[0]) != _is_negated(node.arguments[1])
    return node.operation == "subtract" and node.arguments[0].number == 0


def _kept_positive(node: Node) -> set[str]:
    """The names that are a factor of a divisor, or of something under a root, a logarithm or a general power."""
    found = set().union(*map(_kept_positive, node.arguments))
    if node.operation == "divide":
        return found | _factors(node.arguments[1])
    exponent = node.arguments[1].number if node.operation == "power" else ONE
    if node.operation in ("sqrt", "ln", "log10") or exponent is None or exponent < 0 or exponent.denominator > 1:
        return found | _factors(node.arguments[0])
    return found


def _factors(node: Node) -> set[str]:
    if node.operation in ("multiply", "divide", "power"):
        return set().union(*map(_factors, node.arguments[: 1 if node.operation == "power" else 2]))
    if _is_negated(node):
        return _factors(node.arguments[1])
    return {node.name} if node.operation == "name" else set()


def notes_on_poles(problem: Problem, hull: Hull) -> tuple[str, ...]:
    """For a search that stalled."""
    names = [name for name in hull if name in _kept_positive(problem.model.formula) and hull[name].holds(ZERO)]
    if not names or problem.model.terms is not None:
        return ()
    return (f"the model may have a pole at {names[0]} = 0. If you know its sign, keep --param {names[0]} off zero.",)


_SAMPLES, _FEW_SAMPLES = 1000, 8
_MOST_EXACT_ROWS = 300
_NO_COMMON_DOMAIN = (
    "the model seems to have no value on some rows, whichever parameters are taken within the limits. "
    "Check the signs under its roots, powers and logarithms."
)


def check_model_domain(problem: Problem) -> None:
    """Refuses a row on which the model has no value for any parameters inside the limits."""
    data, model = problem.data, problem.model
    suspects, bars = np.arange(len(data)), {}
    for name, column in model.variables.items():
        lo, hi, error, *_ = column.floats(data.positions, data.factor).from_zero()
        bars[name] = Ranges(lo - error, hi + error)
    with np.errstate(all="ignore"):
        for point in _spread_over(problem, _FEW_SAMPLES):
            algebra, values = Outward(), dict(zip(model.parameters, map(Ranges, point, point), strict=True))
            values |= {name: Ranges(lo[suspects], hi[suspects]) for name, (lo, hi) in bars.items()}
            evaluate(model.formula, values, algebra)
            suspects = suspects[np.broadcast_to(algebra.partly_undefined, suspects.shape)]
    inside = {
        name: Interval(lo + (hi - lo) / 10**30, hi - (hi - lo) / 10**30)
        for name, (lo, hi) in problem.named(problem.limits).items()
    }
    for index in suspects[evenly_spaced(len(suspects), _MOST_EXACT_ROWS)].tolist():
        variables = {name: data.interval(column, index) for name, column in model.variables.items()}
        if reason := why_undefined(model.formula, inside | variables):
            raise DomainError(
                f"{data.place(index)}: --model '{model.text}' has no value there, for any parameters "
                f"inside the limits: {reason}. Change the model or the limits, or leave the row out with "
                f"--exclude {data.number(index)}."
            )


def notes_on_domain(problem: Problem, rows: ModelRows) -> tuple[str, ...]:
    """Warns if an empty set may come from rows whose domains share no parameters."""
    with np.errstate(all="ignore"):
        values = rows.condition.values(_spread_over(problem, _SAMPLES), {})
        undefined = np.isnan(estimate(problem.model.formula, values) + np.zeros(len(rows.active)))[:, 0]
    return (_NO_COMMON_DOMAIN,) if undefined.any(axis=1).all() else ()


def _spread_over(problem: Problem, count: int) -> Floats:
    """Points within the limits. Steps of the square roots of primes spread evenly over a box."""
    lo, hi = ranges_around(problem.limits)
    shares = np.arange(1, count)[:, None] * np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])[: len(lo)] % 1
    points: Floats = lo + shares * (hi - lo)
    return points
