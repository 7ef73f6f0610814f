"""What a solution set finds, as a result takes it over."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple, TypedDict

from ..arithmetic.intervals import Interval
from ..arithmetic.piece import Piece
from .bound import Bounds, Proof
from .conflict import Conflict

# Why an answer is empty, or has no end.
Reason = Literal[
    "no line", "not reached", "level line", "open query", "unbounded set", "undefined", "no bound found", "search edge"
]


class Round(NamedTuple):
    """One step of the slicer, for a trace."""

    label: str
    box: tuple[Interval, ...] | None
    probes: int


class Gap(NamedTuple):
    """An open range of one quantity that holds no solution, with solutions on both sides."""

    parameter: str
    between: Interval


class Findings(TypedDict, total=False):
    """The fields of a result that a solution set fills in, beside its problem."""

    bounds: Bounds | None
    finished: bool
    proofs: tuple[Proof, ...]
    conflict: Conflict | None
    scale: Fraction | None
    scale_timed_out: bool
    slope_gap: Interval | None
    gap: Gap | None
    binding: tuple[int, ...]
    pieces: tuple[Piece, ...]
    trace: tuple[Round, ...]
    notes: tuple[str, ...]
    twins: tuple[str, ...]
