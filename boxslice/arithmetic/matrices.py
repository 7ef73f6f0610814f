"""Small matrices of exact numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction

from .intervals import ZERO

Matrix = Sequence[Sequence[Fraction]]


def dot(first: Sequence[Fraction], second: Sequence[Fraction]) -> Fraction:
    return sum((left * right for left, right in zip(first, second, strict=True) if left and right), ZERO)


def dot_with(first: Sequence[Fraction]) -> Callable[[Sequence[Fraction]], Fraction]:
    """`dot` for many second vectors. It looks for the zeros of the first only once."""
    terms = [(place, value) for place, value in enumerate(first) if value]
    return lambda second: sum((value * second[place] for place, value in terms if second[place]), ZERO)


def less(vector: Sequence[Fraction], factor: Fraction, other: Sequence[Fraction]) -> list[Fraction]:
    """vector − factor·other. Zeros are common, and cost nothing."""
    if not factor:
        return list(vector)
    return [value - factor * along if along else value for value, along in zip(vector, other, strict=True)]


def product(left: Matrix, right: Matrix) -> list[list[Fraction]]:
    columns = list(zip(*right, strict=True))
    return [[dot(row, column) for column in columns] for row in left]


def identity(size: int) -> list[list[Fraction]]:
    return [[Fraction(row == column) for column in range(size)] for row in range(size)]


def inverse(matrix: Matrix) -> list[list[Fraction]] | None:
    """The inverse, by Gauss and Jordan's method. None if the matrix is singular."""
    size = len(matrix)
    rows = [[*row, *unit] for row, unit in zip(matrix, identity(size), strict=True)]
    for column in range(size):
        found = next((index for index in range(column, size) if rows[index][column]), None)
        if found is None:
            return None
        pivot = [value / rows[found][column] for value in rows[found]]
        rows[found] = rows[column]
        rows = [less(row, row[column], pivot) for row in rows]
        rows[column] = pivot
    return [row[size:] for row in rows]
