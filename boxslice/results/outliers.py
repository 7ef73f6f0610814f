"""The result of `outliers`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from ..arithmetic.intervals import End, magnitude
from ..arithmetic.piece import Piece
from ..arithmetic.values import shorten
from ..measurements.rows import Row
from .json_form import Record, at_most
from .result import Result, is_fragile

MOST_LISTED_OUTLIERS = 500


@dataclass(frozen=True, kw_only=True, repr=False)
class Outliers(Result):
    command = "outliers"

    count: int | None = None
    at_least: int = 0  # the proved lower bound on the count
    outliers: tuple[int, ...] = ()
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_scale: Fraction | None = None  # `scale` for the other rows, where there is one choice
    inlier_pieces: tuple[Piece, ...] = field(default=(), compare=False)  # the lines through all rows but `outliers`

    @cached_property
    def misses(self) -> Mapping[int, Fraction]:
        """For the first outliers: how far above (+) or below (−) all lines through the other rows they lie."""
        rows = self.data.only(self.outliers[:MOST_LISTED_OUTLIERS]) if self.inlier_pieces else ()
        return {
            row.number: Fraction(min((_miss(row, piece) for piece in self.inlier_pieces), key=magnitude))
            for row in rows
        }

    @property
    def allowed_misses(self) -> int:
        return self.count or 0

    @property
    def ties_known(self) -> bool:
        """Whether `count`, `certain` and `possible` are proved."""
        return self.count == self.at_least <= len(self.possible) and (bool(self.count) or self.status != "undecided")

    @property
    def fragile(self) -> bool:
        return super().fragile or (self.inlier_scale is not None and is_fragile(self.inlier_scale))

    @property
    def tied(self) -> bool:
        return self.certain != self.possible

    def _headlines(self) -> list[str]:
        return [f"outliers: rows {shorten(str(list(self.outliers)), 80)}"] if self.outliers else []

    def own_keys(self) -> Record:
        return {
            "count": self.count,
            "count_at_least": self.at_least,
            "inlier_scale": at_most(self.inlier_scale),
            "outliers": None if self.count is None else list(self.outliers),
            "certain": list(self.certain) if self.ties_known else None,
            "possible": list(self.possible) if self.ties_known else None,
        }


def _miss(row: Row, piece: Piece) -> End:
    highest, negated_lowest = (max(piece.highest_at(Fraction(x), direction)[0] for x in row.x) for direction in (1, -1))
    return row.y.lo - highest if row.y.lo > highest else row.y.hi + negated_lowest
