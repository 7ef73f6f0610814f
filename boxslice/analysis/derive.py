"""What values does a formula of the parameters take, over the solution set itself and not its hull?"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ..errors import DomainError, InputError
from ..formulas.exact import enclose
from ..formulas.formula import Node, check_plus_minus, parse
from ..results.result import Result
from ..solvers.solution_set import SolutionSet

R = TypeVar("R", bound=Result)

_NAME_AND_UNIT = re.compile(r"(?P<name>.*?)\s*(?:\[\s*(?P<unit>.*?)\s*\])?", re.DOTALL)


class Derived(NamedTuple):
    name: str
    unit: str
    text: str
    formula: Node
    warnings: Sequence[str] = ()


def parse_derived(derive: Mapping[str, str] | None, parameters: Sequence[str]) -> list[Derived]:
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
        if name in parameters or not name.isidentifier():
            raise InputError(
                f'--derive cannot use the name "{name}". Choose a plain word that is no parameter, '
                "with any unit in square brackets: g [m/s²]."
            )
        if any(name == other.name for other in quantities):
            raise InputError(f'--derive gives "{name}" twice. Keep one.')
        for unknown in formula.names:
            if unknown not in parameters:
                raise InputError(f'--derive {name} uses "{unknown}", but the parameters are {", ".join(parameters)}.')
        quantities.append(Derived(name, parts["unit"] or "", text, formula, warnings))
    return quantities


def with_derived(result: R, solutions: SolutionSet, quantities: Sequence[Derived]) -> R:
    """Each quantity joins the hull under its name."""
    for name, unit, text, formula, warnings in quantities if result.bounds else ():
        answer, notes = solutions.bound(name, formula), (*result.notes, *warnings)
        if answer.bounds is None:
            raise InputError(f"--derive {name} has no value for any solution. Check the formula.")
        try:
            enclose(formula, result.hull or {})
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
