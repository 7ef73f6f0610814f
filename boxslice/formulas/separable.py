"""A formula as φ₀ + Σ cⱼ·φⱼ, linear in as many of its parameters cⱼ as can be, or as a quotient of two such."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .formula import Node
from .symbolic import LinearTerms, as_quotient, linear_terms


class Separated(NamedTuple):
    numerator: LinearTerms
    denominator: LinearTerms | None = None

    @property
    def parts(self) -> list[LinearTerms]:
        return [self.numerator, self.denominator] if self.denominator else [self.numerator]

    @property
    def linear(self) -> list[str]:
        return list(dict.fromkeys(name for part in self.parts for name in part if name))


def separated(formula: Node, parameters: Sequence[str], least_gain: float = 1) -> Separated:
    """A quotient only if that makes so many more parameters linear."""
    plain, (top, bottom) = _most_linear([formula], parameters), as_quotient(formula)
    if least_gain > len(parameters) or not set(bottom.names) & set(parameters):
        return plain
    quotient = _most_linear([top, bottom], parameters)
    return quotient if len(quotient.linear) - len(plain.linear) >= least_gain else plain


def _most_linear(parts: Sequence[Node], parameters: Sequence[str]) -> Separated:
    """Greedy, from each end: of two factors in a product, only one can be linear."""

    def linear_in(names: list[str]) -> bool:
        return all(linear_terms(part, names) is not None for part in parts)

    used = {name for part in parts for name in part.names}
    candidates, best = [name for name in parameters if name in used and linear_in([name])], list[str]()
    for order in (candidates, candidates[::-1]):
        chosen: list[str] = []
        for name in order:
            chosen += [name] * linear_in([*chosen, name])
        best = max(best, chosen, key=len)
    return Separated(*(linear_terms(part, best) or {} for part in parts))
