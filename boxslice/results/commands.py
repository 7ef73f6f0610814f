"""The results of the commands other than `fit` and `apply`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ..arithmetic.intervals import End, Interval, fraction_text, magnitude
from ..arithmetic.piece import Piece
from ..arithmetic.values import shorten
from ..measurements.rows import Measurements, Row
from .bounds import Reason
from .problem import EstimatedSigma, Hull, Problem
from .result import FORMAT, Band, Record, Result, at_most, is_fragile, outer_range, outer_ranges, present, typed_range

EventName = Literal["break", "glitch", "status", "end"]
# What may follow a break.
ON_BREAK = ("stop", "restart", "skip")
_FEW_TO_FORECAST = 10


@dataclass(frozen=True, kw_only=True, repr=False)
class Event(Result):
    """The fit of the present run; for a break, as it was before the row. `data` holds only the rows that bind."""

    command = "monitor"
    omitted_keys = ("scale",)  # it needs every row, and null would claim that no factor will do

    event: EventName
    row: int  # the newest row's number; 0 before there is one
    x: Interval | None  # that row's
    first_row: int | None  # of the run
    taken: int  # the rows in the run
    breaks: int
    glitches: int = 0
    first_miss: int | None = None  # of a break: the first of the rows that missed, or of the block that did
    block_rows: int | None = None  # if it was a block that missed
    unreadable: int = 0
    at_y: Interval | None = None
    reaches: Interval | None = None  # the x at which a line takes `at_y`. None: no line ever does.

    @property
    def rows(self) -> int:
        return self.taken

    @property
    def is_early_forecast(self) -> bool:
        return self.at_y is not None and 0 < self.taken < _FEW_TO_FORECAST

    def own_keys(self) -> Record:
        keys = {name: getattr(self, name) for name in ("event", "row", "first_row", "breaks", "glitches", "unreadable")}
        keys |= present(first_miss=self.first_miss, block_rows=self.block_rows)
        keys["x"] = self.x and outer_range(self.x)
        if self.at_y:
            keys |= {"at_y": typed_range(self.at_y), "reaches": self.reaches and outer_range(self.reaches)}
        return keys


Verdict = Literal["pass", "fail", "undecided"]


class Limit(NamedTuple):
    """The largest deviation that passes."""

    value: Fraction
    quantity: Literal["deviation", "percent"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Linearity(Result):
    """The hull has `deviation`, which is half the width of the band, and `percent`, unless the span is zero."""

    command = "linearity"
    # They speak of a set of solutions, and there is none here.
    omitted_keys = ("kind", "witnesses", "conflict", "scale", "slope_gap", "at_limit", "within")

    line: Mapping[str, Fraction] | None  # it reaches the upper end; None if that is infinite
    fixed_by: tuple[int, ...]  # the rows that fix the line
    span: Interval
    limit: Limit | None = None

    @property
    def deviation(self) -> Interval:
        return (self.hull or {})["deviation"]

    @property
    def verdict(self) -> Verdict | None:
        if self.limit is None:
            return None
        lo, hi = (self.hull or {})[self.limit.quantity]
        return "pass" if hi <= self.limit.value else "fail" if lo > self.limit.value else "undecided"

    def _headlines(self) -> list[str]:
        return [f"verdict: {self.verdict}"] if self.verdict else []

    def own_keys(self) -> Record:
        keys: Record = {
            "line": {name: fraction_text(value) for name, value in self.line.items()} if self.line else None,
            "fixed_by": list(self.fixed_by),
            "span": outer_range(self.span),
        }
        limit = self.limit and {self.limit.quantity: fraction_text(self.limit.value)}
        return keys | present(limit=limit, verdict=self.verdict)


MOST_LISTED_OUTLIERS = 500


class WrongTrial(NamedTuple):
    row: int
    column: str
    value: Fraction
    others: tuple[Fraction, ...]  # the trials that remain at its x


@dataclass(frozen=True, kw_only=True, repr=False)
class Outliers(Result):
    """`data` has all the rows, with the bars that they were judged by."""

    command = "outliers"

    count: int | None = None
    at_least: int = 0  # the proved lower bound on the count
    outliers: tuple[int, ...] = ()
    certain: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    inlier_scale: Fraction | None = None  # `scale` for the other rows, where there is one choice
    inlier_pieces: tuple[Piece, ...] = field(default=(), compare=False)  # the lines through all rows but `outliers`
    wrong_trials: tuple[WrongTrial, ...] = ()  # they are left out of their rows' means
    wrong_trial_points: tuple[tuple[Fraction, Fraction], ...] = ()  # the x and y of those that have a y
    # Under noise: the problem that named the outliers. `problem` is then the fit of the other rows.
    single_rows: Problem | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.single_rows:
            vars(self).update(single_rows=self.single_rows.settled, data=self.single_rows.data)

    @property
    def outlier_labels(self) -> list[Any]:
        """The outliers by the index of their pandas frame, as in frame.drop(result.outlier_labels)."""
        return self.data.labels(self.outliers)

    @property
    def left_out(self) -> tuple[int, ...]:
        """The rows that the best fit does without."""
        return self.possible if self.single_rows else self.outliers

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
        return 0 if self.single_rows else self.count or 0

    @property
    def ties_known(self) -> bool:
        """Whether `count`, `certain` and `possible` are proved."""
        is_settled = bool(self.count or self.single_rows) or self.status != "undecided"
        return self.count == self.at_least <= len(self.possible) and is_settled

    @property
    def fragile(self) -> bool:
        scales = () if self.problem.is_least_squares else (self.scale, self.inlier_scale)
        return any(scale is not None and is_fragile(scale) for scale in scales)

    @property
    def tied(self) -> bool:
        return self.certain != self.possible

    def _headlines(self) -> list[str]:
        rows = [f"outliers: rows {shorten(str(list(self.outliers)), 80)}"] if self.outliers else []
        trials = [each[:2] for each in self.wrong_trials]
        return rows + ([f"wrong trials: {shorten(str(trials), 80)}"] if trials else [])

    @property
    def robust_sigma(self) -> EstimatedSigma | None:
        """The σ by which the rows were judged, if a robust fit gave it."""
        noise = (self.single_rows or self.problem).noise
        return noise.estimate if noise and noise.estimate and noise.estimate.source == "robust fit" else None

    def own_keys(self) -> Record:
        trials = [{"row": row, "column": name, "value": float(value)} for row, name, value, _ in self.wrong_trials]
        sigma = self.robust_sigma and self.robust_sigma.value
        return present(wrong_trials=trials if self.data.trials else None, robust_sigma=sigma) | {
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


@dataclass(frozen=True, kw_only=True, repr=False)
class Prediction(Result):
    command = "predict"

    given: Hull
    fitted: Result = field(compare=False)  # the set that it is read from
    from_box: Hull | None = None
    extrapolated: bool = False
    reason: Reason | None = None
    band: Band | None = None
    searched: Interval | None = None  # where x was sought, if not everywhere
    readings: tuple[Fraction, ...] = ()  # if y was given as noisy measurements of one unknown

    def own_keys(self) -> Record:
        keys = {
            "given": {name: typed_range(value) for name, value in self.given.items()},
            "from_box": outer_ranges(self.from_box),
            "extrapolated": self.extrapolated,
        }
        keys |= present(readings=list(map(float, self.readings)) or None)
        searched = self.searched and typed_range(self.searched)
        return keys | present(reason=self.reason, lsq_band=self.band and list(self.band), search_x=searched)


class Core(NamedTuple):
    """The rows that belong to a segment however the cuts fall."""

    first_row: int
    last_row: int
    rows: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Segment(Result):
    """The fit of the core, whose rows are `data`. Where the rows could not be cut, there is no core."""

    command = "segments"
    omitted_keys = ("scale",)  # it is not sought, and null would claim that no factor will do

    all_rows: Measurements = field(compare=False)  # in the order that they were cut in
    segment: int = 1
    segments: int | None = None
    core: Core | None = None
    earliest_row: int | None = None  # that it can start on
    latest_row: int | None = None  # that it can end on
    covers: tuple[Interval, Interval] | None = None  # the x and the y of the core's bars
    crossing: Interval | None = None  # with the next segment. None: there is none, or the two may be parallel.
    crossing_y: Interval | None = None
    window: Interval | None = None  # the range of x that the caller named. The core is then all its rows.
    nearly_empty: bool = False
    knee: bool = False  # it seems to be part of a rounded knee between its neighbours, and no straight piece

    @property
    def fragile(self) -> bool:
        return self.nearly_empty

    @property
    def short(self) -> bool:
        """Whether the core has three rows at most, or under a twentieth of them all."""
        return bool(self.core and not self.window and (self.core.rows <= 3 or 20 * self.core.rows < len(self.all_rows)))

    def own_keys(self) -> Record:
        return {
            "segment": self.segment,
            "segments": self.segments,
            "core": self.core and self.core._asdict(),
            "earliest_row": self.earliest_row,
            "latest_row": self.latest_row,
            "covers": self.covers and dict(zip("xy", map(outer_range, self.covers), strict=True)),
            "crossing": self.crossing and outer_range(self.crossing),
            "crossing_y": self.crossing_y and outer_range(self.crossing_y),
            "fragile": self.fragile,
            "knee": self.knee,
        } | present(window=self.window and typed_range(self.window))


class Cutoff(NamedTuple):
    rows: int
    first_row: int | None
    last_row: int | None
    next_row: int | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Tangent(Result):
    command = "tangent"
    hull_name = "the hull of the linear range"

    cutoff: Cutoff
    run: Measurements = field(compare=False)
    longest: bool = False
    initial_slope: Interval | None = None  # at the run's first row, if the curve is a parabola over the run
    curvature: Interval | None = None
    at: Fraction | None = None
    narrowing: tuple[tuple[int, int, Hull], ...] = ()  # rows taken, the last one's number, and the hull

    def _headlines(self) -> list[str]:
        slope = [f"initial slope in {list(self.initial_slope.floats)}"] if self.initial_slope else []
        return [*slope, f"{'the tangent' if self.curvature else 'a chord'} over {self.cutoff.rows} rows:"]

    def own_keys(self) -> Record:
        keys = {
            "cutoff": self.cutoff._asdict(),
            "initial_slope": self.initial_slope and outer_range(self.initial_slope),
        }
        return keys | present(at=None if self.at is None else str(self.at))


@dataclass(frozen=True, kw_only=True)
class Verification:
    source: str
    verified: tuple[str, ...]
    false: tuple[str, ...]  # these claims are false, or do not follow from the proof
    unchecked: Mapping[str, str]  # the claims that cannot be checked, and why
    unchecked_keys: tuple[str, ...]  # the file's other keys
    assumed: tuple[str, ...]

    @property
    def status(self) -> Literal["verified", "false", "unchecked"]:
        return "false" if self.false else "unchecked" if self.unchecked else "verified"

    def to_dict(self) -> Record:
        """The record that `--format json` prints."""
        return {
            "format": FORMAT,
            "command": "verify",
            "source": self.source,
            "status": self.status,
            "verified": list(self.verified),
            "false": list(self.false),
            "unchecked": dict(self.unchecked),
            "unchecked_keys": list(self.unchecked_keys),
            "assumed": list(self.assumed),
        }
