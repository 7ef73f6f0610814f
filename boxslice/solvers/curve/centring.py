"""A polynomial model, rewritten about the middle of its variable's range.

Intervals treat x and x² as unrelated. Away from zero that loses so much that no finite box is found.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from ...arithmetic.intervals import ONE, ZERO
from ...formulas.formula import Node, apply, constant, named
from ...measurements.model import Model
from ...measurements.rows import Measurements, extent

Polynomial = list[Fraction]  # from the lowest power up


class Centred(NamedTuple):
    model: Model  # the same curves. Its parameters keep their names, but not their meaning.
    originals: dict[str, Node]  # each parameter that changed its meaning, in terms of the new ones


def centred(model: Model, data: Measurements, limited: Collection[str]) -> Centred:
    """Parameters with `limited` ranges stay as they are, so that their limits remain a box."""
    unchanged, terms = Centred(model, {}), model.terms
    if terms is None or len(model.variables) != 1:
        return unchanged
    [(variable, column)] = model.variables.items()
    middle = extent(data, column).middle
    powers = {
        name: found for name in model.parameters if name not in limited and (found := _expanded(terms[name], middle))
    }
    if len(powers) < 2:
        return unchanged

    # Eliminate from the lowest power up. A full polynomial ends as 1, u, u², ... with u = x − middle.
    names, size = list(powers), max(map(len, powers.values()))
    rows = [
        [*powers[name], *[ZERO] * (size - len(powers[name])), *(Fraction(name == other) for other in names)]
        for name in names
    ]
    waiting = list(range(len(rows)))
    for power in range(size):
        if (pivot := next((index for index in waiting if rows[index][power]), None)) is not None:
            waiting.remove(pivot)
            top = rows[pivot] = [value / rows[pivot][power] for value in rows[pivot]]
            rows = [
                row if row is top else [mine - row[power] * its for mine, its in zip(row, top, strict=True)]
                for row in rows
            ]
    if waiting:
        return unchanged

    offset = apply("subtract", named(variable), constant(middle))
    monomials = [constant(1), offset, *(apply("power", offset, constant(power)) for power in range(2, size))]
    terms |= {name: _combined(row[:size], monomials[:size]) for name, row in zip(names, rows, strict=True)}
    products = [term if name is None else apply("multiply", named(name), term) for name, term in terms.items()]
    originals = {
        name: _combined([row[size + index] for row in rows], list(map(named, names)))
        for index, name in enumerate(names)
    }
    return Centred(model._replace(formula=_combined([ONE] * len(products), products)), originals)


def _combined(weights: list[Fraction], nodes: list[Node]) -> Node:
    pairs = [(weight, node) for weight, node in zip(weights, nodes, strict=True) if weight]
    parts = [node if weight == 1 else apply("multiply", constant(weight), node) for weight, node in pairs]
    return reduce(lambda left, right: apply("add", left, right), parts)


def _expanded(node: Node, middle: Fraction) -> Polynomial | None:
    """Expand a formula in powers of the variable less `middle`. None if it is no polynomial."""
    if node.number is not None:
        return [node.number]
    if node.operation == "name":
        return [middle, ONE]
    if len(node.arguments) != 2:
        return None
    (left, right), number = (_expanded(argument, middle) for argument in node.arguments), node.arguments[1].number
    if left is None or right is None:
        return None
    if node.operation in ("add", "subtract"):
        direction = 1 if node.operation == "add" else -1
        return [first + direction * second for first, second in zip_longest(left, right, fillvalue=ZERO)]
    if node.operation == "multiply":
        return _product(left, right)
    if node.operation == "divide":
        return [value / number for value in left] if number else None
    return (
        reduce(_product, [left] * number.numerator, [ONE])
        if number and number > 0 and number.denominator == 1
        else None
    )


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    product = [ZERO] * (len(left) + len(right) - 1)
    for power, first in enumerate(left):
        for other, second in enumerate(right):
            product[power + other] += first * second
    return product
