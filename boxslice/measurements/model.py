"""A model: a formula whose names are columns (variables) or unknowns (parameters)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..errors import InputError
from ..formulas.formula import Node, apply, constant, named, parse
from ..formulas.symbolic import LinearTerms, linear_terms
from .columns import Column
from .rows import Measurements

MOST_PARAMETERS = 12


class Model(NamedTuple):
    text: str
    formula: Node
    parameters: tuple[str, ...]  # of a line: the slope, then the intercept
    variables: Mapping[str, Column]
    is_line: bool = False

    @property
    def terms(self) -> LinearTerms | None:
        """None unless it is linear in its parameters."""
        return linear_terms(self.formula, self.parameters)

    def refusal(self, option: str) -> InputError:
        return InputError(
            f"{option} works only with a straight line, slope*x + intercept, not with --model '{self.text}'. "
            "A formula in --x or --y, or a --param such as b=0, may turn it into one."
        )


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
    parameters = tuple(name for name in formula.names if name not in variables)
    if not parameters:
        raise InputError(f"--model '{text}' has no parameter: each of its names is a column. Rename the unknowns.")
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"--model may have {MOST_PARAMETERS} parameters at most, not {len(parameters)}.")
    if not variables and len(parameters) > 1:
        raise InputError(f"--model '{text}' uses no column. Write x, or a column's name, for the variable.")
    model = Model(text, formula, parameters, variables)
    line = _slope_and_intercept(model)
    return model._replace(parameters=line, is_line=True) if line else model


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
