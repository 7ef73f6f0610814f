"""What values does a formula of the parameters take, over the solution set itself and not its hull?"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeVar

from ..arithmetic.intervals import Interval
from ..errors import DomainError, InputError
from ..formulas.exact import enclose, value_at
from ..formulas.formula import Node, check_plus_minus, parse
from ..formulas.symbolic import derivative, linear_terms, substituted
from ..results.bound import outermost
from ..results.problem import Hull
from ..results.result import Result
from ..solvers.solution_set import Answer, SolutionSet

R = TypeVar("R", bound=Result)

# Each constant that is taken at its two ends doubles the work.
_MOST_CORNERED = 6
_NAME_AND_UNIT = re.compile(r"(?P<name>.*?)\s*(?:\[\s*(?P<unit>.*?)\s*\])?", re.DOTALL)


class Derived(NamedTuple):
    name: str
    unit: str
    text: str
    formula: Node
    warnings: Sequence[str] = ()


def parse_derived(derive: Mapping[str, str] | None) -> list[Derived]:
    """From names, such as "g" or "g [m/s²]", and their formulas."""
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


def check_derived(quantities: Sequence[Derived], parameters: Sequence[str], constants: Hull) -> None:
    for name, _, _, formula, _ in quantities:
        if name in (*parameters, *constants) or not name.isidentifier():
            raise InputError(
                f'--derive cannot use the name "{name}". Choose a plain word that is no parameter, '
                "with any unit in square brackets: g [m/s²]."
            )
        for unknown in formula.names:
            if unknown not in (*parameters, *constants):
                raise InputError(
                    f'--derive {name} uses "{unknown}", but the parameters are {", ".join(parameters)}. '
                    f"If it is a constant, give its value and its bar with --param {unknown}=VALUE+-BAR."
                )
    if open_ended := [name for name, limit in constants.items() if not limit.bounded]:
        raise InputError(f"--param {open_ended[0]} is a constant of --derive, and needs two finite ends.")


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
    """Over the solutions, and over the range of each constant."""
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
