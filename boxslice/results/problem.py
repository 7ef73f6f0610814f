"""What every question starts from: the rows, the model, what is known, and the time limit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..arithmetic.intervals import EVERYTHING, INF, End, Interval, is_finite
from ..errors import InputError
from ..measurements.columns import Positions
from ..measurements.model import LINE, Model
from ..measurements.rows import Measurements
from ..slicing.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from ..arithmetic.floats import Array, Indices, Mask
    from ..measurements.joint import Joint
    from ..measurements.noise.pooling import PooledRow

Hull = Mapping[str, Interval]

# How near, as a share of the width, solutions must come to the ends for a model or a derived quantity.
_MODEL_EPSILON = Fraction(1, 1000)

SLOW_FREEDOM = 10  # of a σ from the slow part of the residuals


class EstimatedSigma(NamedTuple):
    """One σ is assumed for all rows or, from trials, for every single trial."""

    source: Literal["trials", "scatter", "robust fit", "neighbouring rows"]
    value: float
    freedom: int


class ChiSquare(NamedTuple):
    """χ² of the least-squares fit with the stated σ. Hard limits on y are taken off the residuals first."""

    value: float
    freedom: int


class ReadingSigma(NamedTuple):
    """The σ of one more measurement of y: size + share·|value|, with its degrees of freedom if it is estimated."""

    size: float
    share: float
    freedom: int | None


class FailedCheck(NamedTuple):
    """An assumption of a fit under noise that its residuals contradict."""

    name: Literal["chi_square", "lack_of_fit", "serial_correlation", "uneven_scatter"]
    finding: str  # as in "the scatter grows in proportion to y"
    degree: int | None = None  # for lack of fit: the power of x that would fit better


def fewest_correlated_rows(parameters: int) -> int:
    """The rows that --autocorrelated needs: two for each cosine that it takes σ from."""
    return 2 * (parameters + SLOW_FREEDOM)


class Noise(NamedTuple):
    """What a result from noisy rows rests on, besides noise that is independent and normal."""

    confidence: Fraction
    z: Fraction | None = None  # the most σ by which a row is widened, if single rows bound the set
    pooled_rows: int = 0
    why_single: str | None = None  # as in "σ differs above and below"; None if the question rules out all else
    each: bool = False  # each bound has the confidence on its own, and not all at once
    exact: bool = True  # whether the probability is exact, or at least no lower than stated
    estimate: EstimatedSigma | None = None
    factor: float | None = None  # by which the scatter has multiplied a stated σ
    chi_square: ChiSquare | None = None
    reading_sigma: ReadingSigma | None = None
    remarks: tuple[str, ...] = ()  # on how σ is taken
    rescaling: str | None = None  # says why σ was enlarged, if nobody asked for that
    failed_checks: tuple[FailedCheck, ...] = ()
    r_squared: float | None = None  # the share of y's weighted variance that the best fit explains


class Sigmas(NamedTuple):
    """Each row's σ in floats, in the order of the rows. One number stands for all rows."""

    y: Array
    variables: Mapping[str, Array] = {}  # of those that are noisy
    correlation: Array = 0.0  # of the noise on y with that on the first of them
    readings: tuple[tuple[float, float], ...] = ()  # further measurements of one unknown: each y, and its σ

    def at(self, rows: Indices | Mask) -> Sigmas:
        """Those of some rows."""

        def own(values: Array) -> Array:
            return values[rows] if getattr(values, "ndim", 0) else values

        return Sigmas(own(self.y), {name: own(each) for name, each in self.variables.items()}, own(self.correlation))


class Squares(NamedTuple):
    """The demand that χ², summed with these σ, is at most least + delta."""

    sigmas: Sigmas
    least: float  # an upper bound on the least χ² within the limits
    delta: float

    @property
    def ceiling(self) -> float:
        return self.least + self.delta


@dataclass(frozen=True)
class Problem:
    data: Measurements
    model: Model = LINE
    params: Hull = field(default_factory=dict)  # the limits that the caller stated
    deadline: Deadline = NEVER
    epsilon: Fraction | None = None
    kind: str = "united"
    max_outliers: int | None = None
    method: str = "sharp"
    start: str = "pairs"
    require: tuple[str, ...] = ()  # inequalities between formulas of the parameters
    constants: Hull = field(default_factory=dict)  # the limits on names that only derived quantities use
    also_reported: tuple[str, ...] = ()  # the derived quantities that a named curve brought, unasked
    time_limit: float = INF  # the seconds that the caller allowed
    warnings: tuple[str, ...] = ()  # about how it was posed
    chosen: Hull = field(default_factory=dict)  # finite limits for the parameters that a search needs them for
    chosen_orders: tuple[str, ...] = ()  # those of `require` that were added to keep one order of terms that can swap
    conventions: tuple[str, ...] = ()  # sentences on the signs and aliases that the chosen limits leave out
    best: tuple[float | Fraction, ...] | None = None  # the least-squares fit, where it was needed
    noise: Noise | None = None  # if the data had noise. Their bars now include it.
    squares: Squares | None = None  # this stands in for the rows, and goes when a row does
    pooled: tuple[PooledRow, ...] = ()  # so do these
    joint: Joint | None = None  # if the rows are those of several data sets
    start_box: Hull | None = None  # it is proved to hold every solution, and goes when a row does
    unpooled: Problem | None = None  # if pooled rows were put among the data: as it was before

    @property
    def limits(self) -> tuple[Interval, ...]:
        return tuple(self.chosen.get(name) or self.params.get(name, EVERYTHING) for name in self.model.parameters)

    @property
    def positive(self) -> list[str]:
        """The parameters that a named curve keeps positive. Limits that the caller stated override that."""
        return [name for name in self.model.positive if name not in self.params]

    def is_open(self, name: str, end: End) -> bool:
        """Whether this end of a parameter's hull is as far out as it can be, because the data do not fix it."""
        return not is_finite(end) or (end == 0 and name in self.positive)

    @property
    def has_polygons(self) -> bool:
        """True if the solvers for lines apply. A requirement may cut a line's polygon along a curve."""
        return self.model.is_line and not self.require

    @property
    def curve(self) -> Model:
        """The model that says what y is at some x."""
        return (self.unpooled or self).model

    @property
    def file_rows(self) -> Measurements:
        """The rows that `curve` reads its variables from."""
        return (self.unpooled or self).data

    @property
    def allowed_misses(self) -> int:
        """How many rows a solution may miss."""
        return (self.max_outliers or 0) if self.kind == "crude" else 0

    @property
    def is_least_squares(self) -> bool:
        """True if χ² bounds the set, through pooled rows or `squares`, and single rows do not."""
        return bool(self.squares or self.pooled or (self.unpooled and self.noise))

    @cached_property
    def oversized(self) -> bool:
        """Whether the rectangles may be too large, so that what meets them need not be a solution."""
        if self.is_least_squares:
            return False
        return self.data.oversized_in([self.data.y, *(self.model.variables.values() or [self.data.x])])

    @property
    def tolerance(self) -> Fraction:
        return self.epsilon or _MODEL_EPSILON

    def refusal(self, option: str) -> InputError:
        """The error for an option that only the solvers for lines can serve."""
        if self.joint:
            return InputError(f"{option} does not take a joint fit. Drop it, or fit each data set alone.")
        if self.require:
            return InputError(f"{option} does not work with --require. Drop one, or state a limit with --param.")
        return InputError(
            f"{option} works only with a straight line, slope*x + intercept, not with --model '{self.model.text}'. "
            "A formula in --x or --y, or a --param such as b=0, may turn it into one."
        )

    def take(self, indices: Positions) -> Problem:
        return replace(self, data=self.data.take(indices), pooled=(), squares=None, start_box=None)

    def without(self, numbers: Sequence[int]) -> Problem:
        return replace(self, data=self.data.without(numbers), pooled=(), squares=None, start_box=None)

    def all_but(self, count: int) -> Problem:
        return replace(self, kind="crude", max_outliers=count, pooled=(), squares=None, start_box=None)

    def as_approximate(self) -> Problem:
        """With a confidence that is only about as stated, as it is once outliers are left out."""
        return replace(self, noise=self.noise and self.noise._replace(exact=False))

    def with_pooled_rows(self) -> Problem:
        """The problem as a solver sees it, with the pooled rows among the data."""
        if not self.pooled:
            return self
        from ..measurements.noise.joining import joined

        data, model = joined(self.data, self.model._replace(is_line=self.has_polygons), self.pooled, keep=False)
        return replace(self, data=data, model=model, pooled=(), unpooled=self)

    @cached_property
    def settled(self) -> Problem:
        """The problem as a result keeps it: its clock is stopped, and only the time limit is remembered."""
        return self if self.deadline is NEVER else replace(self, deadline=NEVER)

    def named(self, ranges: Sequence[Interval]) -> Hull:
        return dict(zip(self.model.parameters, ranges, strict=True))
