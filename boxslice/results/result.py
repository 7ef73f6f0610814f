"""What the analyses return.

Every `hull` holds every solution: its ends are exact fractions, or infinite. Floats appear only in
`LeastSquares` and `Band`, which guarantee nothing. Rows are named by their numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from ..arithmetic.intervals import End, Interval, is_finite
from ..arithmetic.piece import Piece, Point
from ..measurements.rows import Measurements, Row

Status = Literal["bounded", "unbounded", "empty", "undecided"]
Hull = Mapping[str, Interval]

MOST_LISTED_OUTLIERS = 500


def is_fragile(scale: Fraction) -> bool:
    """With less than 5% to spare on the bars, a hull is narrow by luck."""
    return Fraction(95, 100) < scale <= 1


def status_of(hull: Hull | None) -> Status:
    if hull is None:
        return "empty"
    return "bounded" if all(interval.bounded for interval in hull.values()) else "unbounded"


class Witness(NamedTuple):
    """An exact solution at, or for a nonlinear model near, one end of the hull."""

    parameter: str
    end: Literal["lo", "hi"]
    point: Mapping[str, Fraction]
    rows: tuple[int, ...]  # the rows that fix it


class Corner(NamedTuple):
    """The point that a line must pass below (a ceiling) or above (a floor)."""

    x: Fraction
    y: Fraction
    row: int | None  # None: a stated limit on the intercept


class Cut(NamedTuple):
    """A ceiling less a floor: a·run ≤ rise."""

    ceiling: Corner
    floor: Corner

    @property
    def run(self) -> Fraction:
        return self.ceiling.x - self.floor.x

    @property
    def rise(self) -> Fraction:
        return self.ceiling.y - self.floor.y


class Clash(NamedTuple):
    """Cuts that no slope in this range obeys."""

    slopes: Interval
    cuts: tuple[Cut, ...]


class Conflict(NamedTuple):
    """Rows that have no solution together, though they have one without any one of them."""

    rows: tuple[int, ...]
    params: tuple[str, ...] = ()
    values: tuple[Row, ...] = ()
    clashes: tuple[Clash, ...] = ()


class Round(NamedTuple):
    """One step of the slicer, for a trace."""

    label: str
    box: tuple[Interval, ...] | None
    probes: int


class Diagnosis(NamedTuple):
    """What might mend an empty fit, beside larger bars."""

    outliers: tuple[int, ...] = ()
    tied: bool = False
    curved: bool = False


class LeastSquares(NamedTuple):
    a: float
    b: float
    sigma_a: float
    sigma_b: float
    covariance: float
    # Where the line is best known: x, y, and the σ of y. Far from x = 0 these keep the digits that b loses.
    pivot: tuple[Fraction, Fraction, float]
    inside: bool | None = None  # whether it lies in the hull

    @property
    def exactly(self) -> Point:
        """The line through the pivot, with the digits that `b` loses."""
        x, y, _ = self.pivot
        return Point(Fraction(self.a), y - Fraction(self.a) * x)


class Band(NamedTuple):
    """A least-squares prediction, ±3σ."""

    lo: float
    hi: float


class Gap(NamedTuple):
    """An open range of one parameter that holds no solution, with solutions on both sides."""

    parameter: str
    between: Interval


@dataclass(frozen=True, kw_only=True)
class Result:
    data: Measurements = field(repr=False, compare=False)
    status: Status
    hull: Hull | None
    kind: str = "united"
    model: str = "a*x + b"
    parameters: tuple[str, ...] = ("a", "b")
    variables: tuple[str, ...] | None = None  # None for a straight line
    params: Hull = field(default_factory=dict)  # the limits that the caller stated
    max_outliers: int | None = None
    tight: bool = False
    within: End | None = None  # if not tight: the share of its width by which an end may be too far out
    witnesses: tuple[Witness, ...] = ()
    conflict: Conflict | None = None
    scale: Fraction | None = None
    scale_timed_out: bool = False
    slope_gap: Interval | None = None
    gap: Gap | None = None
    lsq: LeastSquares | str | None = None  # text: why it is undefined
    binding: tuple[int, ...] = ()
    pieces: tuple[Piece, ...] = field(default=(), repr=False, compare=False)
    trace: tuple[Round, ...] = field(default=(), repr=False, compare=False)
    notes: tuple[str, ...] = ()

    @property
    def rows(self) -> int:
        return len(self.data)

    @property
    def fragile(self) -> bool:
        return self.scale is not None and is_fragile(self.scale)

    @property
    def any_gap(self) -> Gap | None:
        return Gap(self.parameters[0], self.slope_gap) if self.slope_gap else self.gap

    @property
    def ends_at_limits(self) -> list[tuple[str, str]]:
        """The finite ends of the hull that are no more than what the caller stated."""
        return [
            (name, end)
            for name, limit in self.params.items()
            if self.hull and name in self.hull and limit.width and self.status != "undecided"
            for end, stated, found in zip(("lo", "hi"), limit, self.hull[name], strict=True)
            if is_finite(stated) and stated == found
        ]


@dataclass(frozen=True, kw_only=True)
class Fit(Result):
    method: str = "sharp"
    diagnosis: Diagnosis | None = None


@dataclass(frozen=True, kw_only=True)
class Outliers(Result):
    count: int | None = None
    at_least: int = 0  # the proved lower bound on the count
    outliers: tuple[int, ...] = ()
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_scale: Fraction | None = None  # `scale` for the other rows, where there is one choice
    measure_misses: Callable[[], Mapping[int, Fraction]] = field(default=dict, repr=False, compare=False)

    @cached_property
    def misses(self) -> Mapping[int, Fraction]:
        """For the first outliers: how far above (+) or below (−) all lines through the other rows they lie."""
        return self.measure_misses()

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


class Cutoff(NamedTuple):
    rows: int
    first_row: int | None
    last_row: int | None
    next_row: int | None


@dataclass(frozen=True, kw_only=True)
class Tangent(Result):
    cutoff: Cutoff
    run: Measurements = field(repr=False, compare=False)
    curvature: Interval | None = None
    at: Fraction | None = None
    narrowing: tuple[tuple[int, int, Hull], ...] = ()  # rows taken, the last one's number, and the hull


@dataclass(frozen=True, kw_only=True)
class Prediction(Result):
    given: Hull
    fitted: Result = field(repr=False, compare=False)  # the set that it is read from
    from_box: Hull | None = None
    extrapolated: bool = False
    reason: (
        Literal["no line", "not reached", "level line", "open query", "unbounded set", "undefined", "no bound found"]
        | None
    ) = None
    band: Band | None = None
