"""What a search for the fewest outliers returns."""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.piece import Piece
from ..results.findings import Findings


class Choice(NamedTuple):
    findings: Findings  # the hull over all choices that are equally small; its scale is that of the inliers
    at_least: int  # the proved lower bound on the count
    outliers: tuple[int, ...] | None = None  # the best choice found
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_pieces: tuple[Piece, ...] = ()
