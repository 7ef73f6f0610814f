"""A model: a formula whose names are columns (variables) or unknowns (parameters)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import ZERO, Interval
from ..errors import InputError
from ..formulas.exact import value_at
from ..formulas.formula import Node, apply, constant, named, parse
from ..formulas.symbolic import LinearTerms, linear_terms, substituted
from .columns import Column
from .rows import Measurements

MOST_PARAMETERS = 12

_SUPERSCRIPTS = {"²": 2, "³": 3, "⁴": 4}
# Words that would otherwise be fitted as a constant of that name.
_FAMILIES = {
    name: formula
    for names, formula in {
        "line linear": "a*x + b",
        "quadratic parabola polynomial poly poly2": "a*x^2 + b*x + c",
        "cubic poly3": "a*x^3 + b*x^2 + c*x + d",
        "exponential decay": "A*exp(-x/tau)",
        "logarithmic log": "a*ln(x) + b",
        "power powerlaw": "k*x^n",
        "gauss gaussian": "A*exp(-((x - mu)/sigma)^2/2)",
        "logistic sigmoid hill": "top + (bottom - top)/(1 + (x/half)^hill)",
        "michaelis": "V*x/(K + x)",
        "sine": "A*sin(w*x + phase)",
    }.items()
    for name in names.split()
}


class Model(NamedTuple):
    text: str
    formula: Node
    parameters: tuple[str, ...]  # of a line: the slope, then the intercept
    variables: Mapping[str, Column]
    is_line: bool = False

    @property
    def terms(self) -> LinearTerms | None:
        """The coefficient of each parameter. None unless the model is linear in its parameters."""
        return linear_terms(self.formula, self.parameters)


LINE = Model("a*x + b", apply("add", apply("multiply", named("a"), named("x")), named("b")), ("a", "b"), {}, True)


def model_for(text: str, data: Measurements) -> Model:
    formula = parse(text)
    if data.y.label.name in formula.names:
        raise InputError(f'--model uses "{data.y.label.name}", which is y. Give only the right-hand side of y = ...')
    variables: dict[str, Column] = {}
    for name in formula.names:
        if name == data.x.label.name or (name == "x" and (data.x.widened or name not in data.variables)):
            variables[name] = data.x
        elif name in data.variables:
            variables[name] = data.variables[name]
    formula, variables = with_one_name_for(data.x, formula, variables)
    parameters = tuple(name for name in formula.names if name not in variables)
    if not parameters:
        raise InputError(f"--model '{text}' has no parameter: each of its names is a column. Rename the unknowns.")
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"--model may have {MOST_PARAMETERS} parameters at most, not {len(parameters)}.")
    for name in parameters:
        if name[-1] in _SUPERSCRIPTS and name[:-1] in ("x", data.x.label.name, *variables):
            raise InputError(f'--model has "{name}", which is no column. Write {name[:-1]}^{_SUPERSCRIPTS[name[-1]]}.')
    if not variables:
        _check_constant(text, formula, parameters)
    model = Model(text, formula, parameters, variables)
    line = _slope_and_intercept(model)
    return model._replace(parameters=line, is_line=True) if line else model


def with_one_name_for(x: Column, formula: Node, variables: dict[str, Column]) -> tuple[Node, dict[str, Column]]:
    """Give x one name in the formula. A row has one true x, so two names must not range over its bar apart."""
    names = [name for name, column in variables.items() if column is x]
    aliases = {name: named(names[0]) for name in names[1:]}
    return substituted(formula, aliases), {name: column for name, column in variables.items() if name not in aliases}


def _check_constant(text: str, formula: Node, parameters: tuple[str, ...]) -> None:
    """Refuse a model with no variable, unless it is one constant, such as `c`."""
    if formula.name.lower() in _FAMILIES:
        raise InputError(f"--model takes a formula, not a name. Try --model '{_FAMILIES[formula.name.lower()]}'.")
    if len(parameters) > 1:
        joined = next((name for name in parameters if len(name) == 2 and name.endswith("x")), None)
        hint = f" A product needs its *, as in {joined[0]}*x." if joined else ""
        raise InputError(f"--model '{text}' uses no column. Write x, or a column's name, for the variable.{hint}")


def _slope_and_intercept(model: Model) -> tuple[str, str] | None:
    terms = model.terms
    if not terms or len(model.parameters) != 2 or len(model.variables) != 1 or terms.get(None, constant(0)).number != 0:
        return None
    first, second = model.parameters
    for slope, intercept in ((first, second), (second, first)):
        factor = linear_terms(terms[slope], model.variables) or {}
        numbers = {name: term.number for name, term in factor.items() if term.number != 0}
        if terms[intercept].number == 1 and numbers == dict.fromkeys(model.variables, 1):
            return slope, intercept
    return None


def columns_of(data: Measurements, model: Model) -> Mapping[str, Column]:
    """The column of each of the model's variables."""
    return model.variables or ({"x": data.x} if model.is_line else {})


def heights_across(
    data: Measurements, model: Model, point: Sequence[Fraction], index: int, factor: Fraction
) -> Interval | None:
    """What the curve takes across a row's bars, if those are stretched by the factor."""
    position = int(data.positions[index])
    known = {name: column.interval(position, factor) for name, column in columns_of(data, model).items()}
    return value_at(model.formula, known | dict(zip(model.parameters, map(Interval.point, point), strict=True)))


def fitted_exactly(data: Measurements, model: Model, point: Sequence[Fraction], index: int) -> Fraction | None:
    """The curve at a row's stated x, to 30 digits if it is irrational."""
    heights = heights_across(data, model, point, index, ZERO)
    return heights.middle if heights and heights.bounded else None
