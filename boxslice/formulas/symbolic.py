"""Algebra on formulas: derivatives, substitution, and the terms in which a formula is linear."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .formula import Node, apply, constant, folded

_ZERO, _ONE = constant(0), constant(1)

# The coefficient of each name. The key None holds the part that has none of the names.
LinearTerms = dict[str | None, Node]


def derivative(node: Node, name: str) -> Node:
    if name not in node.names:
        return _ZERO
    if node.operation == "name":
        return _ONE
    first, *others = node.arguments
    slope = derivative(first, name)
    if not others:
        return _times(_outer_slope(node, first), slope)
    second, second_slope = others[0], derivative(others[0], name)
    if node.operation in ("add", "subtract"):
        return _sum(node.operation, slope, second_slope)
    if node.operation == "multiply":
        return _sum("add", _times(slope, second), _times(first, second_slope))
    if node.operation == "divide":
        return _sum("subtract", _over(slope, second), _over(_times(first, second_slope), _squared(second)))
    if node.operation in ("min", "max"):
        ahead = apply("subtract", first, second) if node.operation == "max" else apply("subtract", second, first)
        shares = (_over(apply(side, _ONE, apply("sign", ahead)), constant(2)) for side in ("add", "subtract"))
        return _sum("add", *map(_times, shares, (slope, second_slope)))
    by_base = _times(_times(second, apply("power", first, folded("subtract", second, _ONE))), slope)
    return _sum("add", by_base, _times(_times(node, apply("ln", first)), second_slope))


def _outer_slope(node: Node, argument: Node) -> Node:
    return {
        "sqrt": _over(_ONE, _times(constant(2), node)),
        "exp": node,
        "ln": _over(_ONE, argument),
        "log10": _over(_ONE, _times(argument, apply("ln", constant(10)))),
        "sin": apply("cos", argument),
        "cos": _sum("subtract", _ZERO, apply("sin", argument)),
        "tan": _sum("add", _ONE, _squared(node)),
        "atan": _over(_ONE, _sum("add", _ONE, _squared(argument))),
        "asin": _over(_ONE, apply("sqrt", _sum("subtract", _ONE, _squared(argument)))),
        "acos": _over(constant(-1), apply("sqrt", _sum("subtract", _ONE, _squared(argument)))),
        "sinh": apply("cosh", argument),
        "cosh": apply("sinh", argument),
        "tanh": _sum("subtract", _ONE, _squared(node)),
        "erf": _over(constant(2), _times(apply("sqrt", apply("pi")), apply("exp", _squared(argument)))),
        "abs": apply("sign", argument),
    }[node.operation]


def linear_terms(node: Node, names: Collection[str]) -> LinearTerms | None:
    """Split a formula into its terms in these names. None if, as written, it is not linear in them."""
    if not any(name in names for name in node.names):
        return {None: node}
    if node.operation == "name":
        return {node.name: _ONE}
    if node.operation not in ("add", "subtract", "multiply", "divide"):
        return None
    left, right = (linear_terms(argument, names) for argument in node.arguments)
    if left is None or right is None:
        return None
    if node.operation in ("add", "subtract"):
        return {key: _sum(node.operation, left.get(key, _ZERO), right.get(key, _ZERO)) for key in left | right}
    if list(right) == [None]:
        scale = _times if node.operation == "multiply" else _over
        return {key: scale(term, right[None]) for key, term in left.items()}
    if list(left) == [None] and node.operation == "multiply":
        return {key: _times(left[None], term) for key, term in right.items()}
    return None


def as_quotient(node: Node) -> tuple[Node, Node]:
    """A numerator and a denominator. Wherever the formula has a value, that is their quotient."""
    if node.operation == "power" and node.arguments[1].number == -1:
        top, bottom = as_quotient(node.arguments[0])
        return bottom, top
    if node.operation not in ("add", "subtract", "multiply", "divide"):
        return node, _ONE
    (top, bottom), (other_top, other_bottom) = map(as_quotient, node.arguments)
    if node.operation == "multiply":
        return _times(top, other_top), _times(bottom, other_bottom)
    if node.operation == "divide":
        return _times(top, other_bottom), _times(bottom, other_top)
    if bottom == other_bottom:
        return _sum(node.operation, top, other_top), bottom
    return _sum(node.operation, _times(top, other_bottom), _times(other_top, bottom)), _times(bottom, other_bottom)


def substituted(node: Node, replacements: Mapping[str, Node]) -> Node:
    if node.operation == "name":
        return replacements.get(node.name, node)
    return node._replace(arguments=tuple(substituted(argument, replacements) for argument in node.arguments))


def _sum(operation: str, left: Node, right: Node) -> Node:
    if right == _ZERO:
        return left
    return right if left == _ZERO and operation == "add" else folded(operation, left, right)


def _times(left: Node, right: Node) -> Node:
    if _ZERO in (left, right):
        return _ZERO
    return right if left == _ONE else left if right == _ONE else folded("multiply", left, right)


def _over(top: Node, bottom: Node) -> Node:
    return top if top == _ZERO or bottom == _ONE else folded("divide", top, bottom)


def _squared(node: Node) -> Node:
    return apply("power", node, constant(2))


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
    """Split a formula into linear terms. Use a quotient if that makes at least `least_gain` more parameters linear."""
    plain, (top, bottom) = _most_linear([formula], parameters), as_quotient(formula)
    if least_gain > len(parameters) or not set(bottom.names) & set(parameters):
        return plain
    quotient = _most_linear([top, bottom], parameters)
    return quotient if len(quotient.linear) - len(plain.linear) >= least_gain else plain


def _most_linear(parts: Sequence[Node], parameters: Sequence[str]) -> Separated:
    """Choose the most linear parameters, greedily from each end. Of two factors in a product, only one can be."""

    def linear_in(names: list[str]) -> bool:
        return all(linear_terms(part, names) is not None for part in parts)

    used = {name for part in parts for name in part.names}
    candidates, best = [name for name in parameters if name in used and linear_in([name])], list[str]()
    for order in (candidates, candidates[::-1]):
        chosen: list[str] = []
        for name in order:
            if linear_in([*chosen, name]):
                chosen.append(name)
        best = max(best, chosen, key=len)
    return Separated(*(linear_terms(part, best) or {} for part in parts))


class Objective(NamedTuple):
    """A formula whose highest value is sought, and its derivative by each name that it repeats."""

    formula: Node
    slopes: Mapping[str, Node]


@lru_cache(maxsize=256)
def objectives(formula: Node) -> tuple[Objective, ...]:
    """What to maximise for the formula's lower end, negated, and for its upper end. Nothing if it repeats no name."""
    repeated = [name for name, times in Counter(formula.occurrences).items() if times > 1]
    signed = (apply("subtract", constant(0), formula), formula) if repeated else ()
    return tuple(Objective(each, {name: derivative(each, name) for name in repeated}) for each in signed)


def subformulas(node: Node) -> Iterator[Node]:
    """The formula, and every formula within it."""
    yield node
    for argument in node.arguments:
        yield from subformulas(argument)


def names_near_poles(node: Node) -> set[str]:
    """The names in a divisor, or under a root, a logarithm or a general power, where a change of sign may matter."""
    found: set[str] = set()
    for part in subformulas(node):
        exponent = part.arguments[1].number if part.operation == "power" else Fraction(1)
        if part.operation == "divide":
            found.update(part.arguments[1].names)
        elif part.operation in ("sqrt", "ln", "log10") or exponent is None or exponent < 0 or exponent.denominator > 1:
            found.update(part.arguments[0].names)
    return found


def locations(node: Node, variables: Collection[str]) -> dict[str, Node]:
    """Each name that marks a place, as m does in x − m, with the formula of the variables that it is taken from."""
    differences = (part.arguments for part in subformulas(node) if part.operation == "subtract")
    return {
        own.name: other
        for left, right in differences
        for own, other in ((left, right), (right, left))
        if own.operation == "name" and own.name not in variables and other.names and set(other.names) <= set(variables)
    }
