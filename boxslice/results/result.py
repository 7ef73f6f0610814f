"""What every analysis returns.

Every `hull` holds every solution: its ends are exact fractions, or infinite. Rows are named by their numbers.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import (
    HIGHER,
    LOWER,
    ONE,
    ZERO,
    End,
    Interval,
    approximately,
    fraction_text,
    is_finite,
    outer_float,
)
from ..arithmetic.piece import Line, Piece
from ..errors import in_callers_words
from ..formulas.exact import value_at
from ..formulas.formula import parse
from ..measurements.rows import Measurements
from .bounds import (
    Bounds,
    Conflict,
    Gap,
    PooledWitness,
    Proof,
    Round,
    Witness,
    hull_of_bounds,
    largest_excess,
    pairs_of,
)
from .problem import Hull, Noise, Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy import recarray

    from ..measurements.joint import Joint
    from .commands import Prediction

FORMAT = 1

Record = dict[str, Any]
Range = list[float | None]


def outer_range(interval: Interval) -> Range:
    return [outer_float(interval.lo, LOWER), outer_float(interval.hi, HIGHER)]


def outer_ranges(hull: Hull | None) -> dict[str, Range] | None:
    return None if hull is None else {name: outer_range(interval) for name, interval in hull.items()}


def inner_range(gap: Interval) -> Range:
    """A range that holds no solution, rounded inward, which is outward for the solutions."""
    return [outer_float(gap.lo, HIGHER), outer_float(gap.hi, LOWER)]


def typed_range(interval: Interval) -> Range:
    """What the caller gave: as it was typed, where a float prints so."""
    return [_as_typed(interval.lo, LOWER), _as_typed(interval.hi, HIGHER)]


def _as_typed(end: End, direction: int) -> float | None:
    if is_finite(end) and Decimal(repr(float(end))).as_integer_ratio() == end.as_integer_ratio():
        return float(end)
    return outer_float(end, direction)


def at_most(value: End | None) -> float | None:
    return None if value is None else outer_float(value, HIGHER)


def present(**values: object) -> Record:
    """The keys that have a value."""
    return {key: value for key, value in values.items() if value is not None}


def witness_record(witness: Witness, joint: Joint | None = None) -> Record:
    point = {name: fraction_text(value) for name, value in witness.point.items()}
    return {"parameter": witness.parameter, "end": witness.end, "point": point, **rows_record(witness, joint)}


def rows_record(claim: Witness | Conflict, joint: Joint | None = None) -> Record:
    record: Record = {"rows": list(claim.rows)}
    if joint:
        places = list(map(joint.locate, claim.rows))
        record = {"rows": [number for _, number in places], "sets": [name for name, _ in places]}
    return record | present(pooled=claim.pooled or None)


def noise_record(noise: Noise) -> Record:
    estimate, chi_square = (part and part._asdict() for part in (noise.estimate, noise.chi_square))
    details: Record = {"z": noise.z and float(noise.z), "pooled_rows": noise.pooled_rows}
    details |= {"sigma": estimate, "chi_square": chi_square, "exact": noise.exact, "each": noise.each}
    return details | present(
        factor=noise.factor,
        r_squared=noise.r_squared,
        reading_sigma=noise.reading_sigma and noise.reading_sigma._asdict(),
    )


LSQ_KEYS = ("a", "b", "sigma_a", "sigma_b", "covariance")


class _Line(NamedTuple):
    a: float
    b: float
    sigma_a: float
    sigma_b: float
    covariance: float
    # Where the line is best known: x, y, and the σ of y. Far from x = 0 these keep the digits that b loses.
    pivot: tuple[Fraction, Fraction, float]
    inside: bool | None = None  # whether it lies in the hull


class LeastSquares(_Line):
    """Programs unpack its seven fields, so these two are plain attributes."""

    chi_square: float = 0.0
    from_radii: tuple[str, ...] = ()  # the columns whose σ is not known, and is taken as a third of the radius

    def estimates(self, parameters: Sequence[str]) -> dict[str, tuple[float, float]]:
        """Each parameter's value and σ."""
        return dict(zip(parameters, ((self.a, self.sigma_a), (self.b, self.sigma_b)), strict=True))

    def record(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in LSQ_KEYS}

    @property
    def exactly(self) -> Line:
        """The line through the pivot, with the digits that `b` loses."""
        x, y, _ = self.pivot
        return Line(Fraction(self.a), y - Fraction(self.a) * x)


class CurveLeastSquares(NamedTuple):
    """A model's least-squares fit. It may be a local minimum, and its covariance is that of the tangent plane."""

    values: Mapping[str, float]
    covariance: tuple[tuple[float, ...], ...]  # in the order of the values
    inside: bool | None = None
    chi_square: float = 0.0
    from_radii: tuple[str, ...] = ()

    def estimates(self, parameters: Sequence[str]) -> dict[str, tuple[float, float]]:
        sigmas = {name: self.covariance[axis][axis] ** 0.5 for axis, name in enumerate(self.values)}
        return {name: (self.values[name], sigmas[name]) for name in parameters}

    def record(self) -> dict[str, float]:
        sigmas = {f"sigma_{name}": sigma for name, (_, sigma) in self.estimates(list(self.values)).items()}
        return {**self.values, **sigmas}


class Miss(NamedTuple):
    """How far a curve passes from a row's stated y."""

    row: int
    size: Fraction
    share: float | None  # of the row's bar or, under noise, of its σ. None if it has neither.
    with_x_bar: bool = False  # the bar includes what the curve gains across the bar on x


class BestFit(NamedTuple):
    """The one fit to use. Both points are in the order of the parameters."""

    point: tuple[Fraction, ...]
    rounded: tuple[Fraction, ...]  # for print: still a solution or, for least squares, within σ/100 at every row
    is_least_squares: bool  # otherwise it is a checked solution
    miss: Miss | None = None  # the largest of the rounded point


class Band(NamedTuple):
    """A least-squares prediction, ±3σ."""

    lo: float
    hi: float


Status = Literal["bounded", "unbounded", "empty", "undecided"]

# With less than 5% to spare on the bars, a hull is narrow by luck.
FRAGILE_SCALE = Fraction(95, 100)

_SPREAD = (
    "the spread of the trials is taken as their bar. That is a convention and no limit, so the bounds may miss the "
    "truth. For bounds at a stated probability, say --confidence 95%."
)
_NO_CONFIDENCE = (
    "the rows are themselves confidence bounds, and their risks add up to 100%, so no confidence is left. "
    "Make them with a higher --confidence."
)
_OVERSIZED = (
    "the formulas make rectangles that may be too large, as when x and y share a column. The bounds hold, but no "
    "solution is proved: whatever is said to fit is only known to meet those rectangles."
)


def is_fragile(scale: Fraction) -> bool:
    return FRAGILE_SCALE < scale <= 1


def status_of(hull: Hull | None) -> Status:
    if hull is None:
        return "empty"
    return "bounded" if all(interval.bounded for interval in hull.values()) else "unbounded"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    command: ClassVar[str] = "fit"
    hull_name: ClassVar[str] = "a hull"  # for a message
    omitted_keys: ClassVar[tuple[str, ...]] = ()  # of the record, which mean nothing for this type

    problem: Problem = field(compare=False)
    bounds: Bounds | None = field(default=None, compare=False)  # None: there is proved to be no solution
    finished: bool = True
    proofs: tuple[Proof, ...] = field(default=(), compare=False)  # of emptiness
    conflict: Conflict | None = None
    scale: Fraction | None = None
    scale_timed_out: bool = False
    slope_gap: Interval | None = None
    gap: Gap | None = None
    lsq: LeastSquares | CurveLeastSquares | str | None = None  # text: why it is undefined
    best_fit: BestFit | None = field(default=None, compare=False)
    binding: tuple[int, ...] = ()
    pieces: tuple[Piece, ...] = field(default=(), compare=False)
    trace: tuple[Round, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = ()
    orderings: tuple[str, ...] = ()  # inequalities for `require`, to part terms that can swap places
    derived: Mapping[str, str] = field(default_factory=dict)  # the formula of each derived quantity, as typed
    units: Mapping[str, str] = field(default_factory=dict)  # of derived quantities
    # What further questions start from: the problem as it was stated, with any noise still in its rows.
    stated: Problem | None = field(default=None, compare=False)

    # These follow from the problem and the bounds, and are never set by hand.
    data: Measurements = field(init=False, compare=False)
    kind: str = field(init=False)
    model: str = field(init=False)
    parameters: tuple[str, ...] = field(init=False)
    variables: tuple[str, ...] | None = field(init=False)  # None for a straight line
    params: Hull = field(init=False)
    max_outliers: int | None = field(init=False)
    status: Status = field(init=False)
    hull: Hull | None = field(init=False)
    witnesses: tuple[Witness, ...] = field(init=False)
    tight: bool = field(init=False)
    within: End | None = field(init=False)  # if not tight: the share of its width by which an end may be too far out

    def __post_init__(self) -> None:
        problem, model, bounds = self.problem.settled, self.problem.model, self.bounds
        hull = None if bounds is None else hull_of_bounds(bounds)
        warnings = problem.warnings
        if problem.data.bar_is_spread:
            warnings += (_SPREAD,)
        if problem.data.bar_risk and not self.confidence:
            warnings += (_NO_CONFIDENCE,)
        if problem.oversized:
            bounds = bounds and tuple(bound._replace(inner=None, point=None, rows=()) for bound in bounds)
            warnings += (_OVERSIZED,)
        witnesses = tuple(
            _with_file_rows(witness, problem.data) for bound in bounds or () if (witness := bound.witness)
        )
        tight = bounds is not None and self.finished and all(bound.tight for bound in bounds)
        # A line's own ends are exact, or else have no share to tell.
        approached = (
            self.derived or not problem.has_polygons or any(bound.point and not bound.tight for bound in bounds or ())
        )
        # The variables that tell the data sets of a joint fit apart start with a space.
        variables = tuple(name for name in model.variables if not (problem.joint and name.startswith(" ")))
        vars(self).update(
            problem=problem,
            conflict=self.conflict and self.conflict._replace(rows=_file_rows(self.conflict.rows, problem.data)),
            bounds=bounds,
            binding=_file_rows(self.binding, problem.data),
            notes=tuple(dict.fromkeys(map(in_callers_words, (*warnings, *self.notes)))),
            stated=self.stated and self.stated.settled,
            data=problem.data,
            kind=problem.kind,
            model=model.text,
            parameters=model.parameters,
            variables=None if problem.has_polygons else variables,
            params=problem.params,
            max_outliers=problem.max_outliers,
            status=status_of(hull) if self.finished or hull is None else "undecided",
            hull=hull,
            witnesses=witnesses,
            tight=tight,
            within=largest_excess(bounds) if bounds and approached and not tight else None,
        )

    def __repr__(self) -> str:
        marks = [self.status, *(["fragile"] if self.fragile else [])]
        marks += [f"at {float(self.confidence):.10g} confidence"] if self.confidence is not None else []
        lines = [f"{type(self).__name__}: {', '.join(marks)}, {self.rows} rows, y = {self.model}", *self._headlines()]
        lines += [f"{name} in {list(interval.floats)}" for name, interval in (self.hull or {}).items()]
        if self.conflict:
            joint, rows = self.problem.joint, self.conflict.rows
            lines.append(f"conflict: rows {list(map(joint.locate, rows) if joint else rows)}")
        lines += (
            [f"failed check: {each.finding}" for each in self.problem.noise.failed_checks] if self.problem.noise else []
        )
        lines += [f"warning: {note}" for note in self.notes]
        return "<{}>".format("\n  ".join(lines))

    def _headlines(self) -> list[str]:
        """What this type of result says before its hull."""
        return []

    @property
    def rows(self) -> int:
        return len(self.data)

    @property
    def group(self) -> str | None:
        """The value of `by`, or the name among several y, that these rows have."""
        return self.data.group

    @property
    def confidence(self) -> Fraction | None:
        """The least chance that all its bounds hold, if noise is involved. None: they hold if the bars do."""
        noise, risk = self.problem.noise, self.problem.data.bar_risk
        return max((noise.confidence if noise else ONE) - risk, ZERO) if noise or risk else None

    @property
    def best(self) -> dict[str, float | None] | None:
        """The best fit's parameters and derived quantities.

        Under noise it is least squares, and under hard limits the checked solution with the most room.
        """
        problem = self.problem
        least_squares = problem.best if problem.is_least_squares else None
        point: Sequence[Fraction | float] | None = self.best_fit.point if self.best_fit else least_squares
        if point is None or self.hull is None:
            return None
        values = {name: Interval.point(Fraction(value)) for name, value in zip(self.parameters, point, strict=True)}
        known = values | {name: Interval.point(limit.middle) for name, limit in problem.constants.items()}
        found = values | {name: value_at(parse(text), known) for name, text in self.derived.items()}
        floats = {name: value and approximately(value.middle) for name, value in found.items()}
        return {name: value if value is not None and math.isfinite(value) else None for name, value in floats.items()}

    @property
    def inner(self) -> Hull:
        """The span of the checked solutions. The exact hull lies between this and `hull`."""
        spans = ((lo.name, lo.inner, hi.inner) for lo, hi in pairs_of(self.bounds or ()))
        return {name: Interval(lo, hi) for name, lo, hi in spans if lo is not None and hi is not None and lo <= hi}

    @property
    def failed_checks(self) -> tuple[str, ...]:
        """The names of the assumptions under noise that the residuals contradict."""
        return tuple(check.name for check in self.problem.noise.failed_checks) if self.problem.noise else ()

    @property
    def is_line(self) -> bool:
        """True if the model is a straight line."""
        return self.problem.model.is_line

    @property
    def has_polygons(self) -> bool:
        """True if the solvers for lines found it, as they do for every line without `require`."""
        return self.problem.has_polygons

    @property
    def twins(self) -> tuple[str, ...]:
        """The released name of `orderings`."""
        return self.orderings

    @property
    def allowed_misses(self) -> int:
        """How many rows a solution in the hull may miss."""
        return self.problem.allowed_misses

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

    def to_dict(self) -> Record:
        """The record that `--format json` prints."""
        data, conflict, joint = self.data, self.conflict, self.problem.joint
        record: Record = {"format": FORMAT, "command": self.command, "source": data.source}
        record |= present(curve=self.problem.curve.name)
        record |= present(group=data.group, x_origin=data.x_origin, max_outliers=self.max_outliers)
        if joint:
            record |= {"sets": [each.name for each in joint.sets], "shared": list(joint.shared)}
        record |= {
            "columns": {"x": data.x.label.name, "y": data.y.label.name},
            "units": {"x": data.x.label.unit or None, "y": data.y.label.unit or None, **self.units},
            "unused": list(data.unused),
            "model": self.model,
            "kind": self.kind,
            "rows": self.rows,
            "status": self.status,
            "tight": self.tight,
            "hull": outer_ranges(self.hull),
            "witnesses": [witness_record(witness, joint) for witness in self.witnesses],
            "conflict": conflict and rows_record(conflict, joint) | present(params=list(conflict.params) or None),
            "scale": at_most(self.scale),
            "slope_gap": self.slope_gap and inner_range(self.slope_gap),
        }
        if self.confidence is not None:
            record["confidence"] = min(float(self.confidence), math.nextafter(1, 0))
        if noise := self.problem.noise:
            record["noise"] = noise_record(noise)
        if noise or self.command == "fit":
            record["failed_checks"] = list(self.failed_checks)
        record |= present(
            best=self.best, limits={name: typed_range(each) for name, each in self.problem.chosen.items()} or None
        )
        if self.best is not None and self.problem.is_least_squares:
            record["inner"] = {name: inner_range(each) for name, each in self.inner.items()}
        if self.scale_timed_out and self.has_polygons:
            del record["scale"]  # for a line, null would claim that no factor will do
        if self.within is not None:
            record["within"] = at_most(self.within)
        if self.variables is not None:
            record["variables"] = list(self.variables)
            record["gap"] = self.gap and {self.gap.parameter: inner_range(self.gap.between)}
        if self.problem.require:
            record["require"] = list(self.problem.require)
        if self.params:
            record["at_limit"] = [{"parameter": name, "end": end} for name, end in self.ends_at_limits]
        if isinstance(self.lsq, LeastSquares | CurveLeastSquares):
            record |= {"lsq": self.lsq.record(), "lsq_inside": self.lsq.inside}
            record |= present(lsq_sigma_from_radius=list(self.lsq.from_radii) or None)
        elif self.lsq:
            record |= {"lsq": None, "lsq_undefined": self.lsq}
        return {key: value for key, value in (record | self.own_keys()).items() if key not in self.omitted_keys}

    def to_frame(self) -> Any:
        """A pandas frame with a row for each quantity, by name: best, lo, hi and unit."""
        from ..library.frames import quantities_frame

        return quantities_frame(self)

    def predict(
        self, *, at_x: Any = None, at_y: Any = None, reading: Any = None, search_x: Any = None
    ) -> list[Prediction]:
        """What `boxslice.predict` gives for the rows and the options of this fit."""
        from ..analysis.predict import predict_from

        return predict_from(self, at_x, at_y, reading, search_x)

    def residuals(self) -> recarray[Any, Any]:
        """A NumPy record for each row: its number `row`, x, y, fitted, residual, corridor_lo and corridor_hi."""
        from ..analysis.residuals import residual_records

        return residual_records(self)

    @with_own_error_state
    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        ax: Axes | None = None,
        title: str | None = None,
        x_label: str | None = None,
        y_label: str | None = None,
        log: Literal["x", "y", "xy", "none"] | None = None,
        data_only: bool = False,
    ) -> Figure:
        """The picture that `--plot` draws. With a path, it is saved too. With `ax`, it is drawn in those axes."""
        from ..report.plot.figure import plot_result

        return plot_result(self, path, ax, title=title, x_label=x_label, y_label=y_label, log=log, data_only=data_only)

    @with_own_error_state
    def _repr_html_(self) -> str:
        from ..report.document import as_html

        return as_html(self)

    def own_keys(self) -> Record:
        """What this type of result adds to the record."""
        return {}


def _file_rows(numbers: tuple[int, ...], data: Measurements) -> tuple[int, ...]:
    """Pooled rows have no number to show."""
    return numbers if data.last_number is None else tuple(number for number in numbers if not data.is_pooled(number))


def _with_file_rows(witness: Witness, data: Measurements) -> Witness:
    rows = _file_rows(witness.rows, data)
    return witness if rows == witness.rows else PooledWitness(*witness._replace(rows=rows))


Cause = Literal["noise", "outliers", "curve", "requirement"]


class Diagnosis(NamedTuple):
    """What might mend an empty fit."""

    outliers: tuple[int, ...] = ()  # a few rows whose removal admits a solution, if any were found
    tied: bool = False
    curved: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    method: str = "sharp"
    diagnosis: Diagnosis | None = None
    causes: tuple[Cause, ...] = ()  # with a diagnosis: those whose remedy is worth offering, the likeliest first

    def _headlines(self) -> list[str]:
        if not (joint := self.problem.joint):
            return []
        return [
            f"data sets: {', '.join(each.name for each in joint.sets)}; shared: {', '.join(joint.shared) or 'none'}"
        ]

    def own_keys(self) -> Record:
        return {"method": self.method}
