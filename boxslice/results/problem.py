"""What every question starts from: the rows, the model, what is known, and the time limit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ..arithmetic.intervals import EVERYTHING, INF, Interval
from ..errors import InputError
from ..measurements.columns import Positions
from ..measurements.model import LINE, Model
from ..measurements.rows import Measurements
from ..slicing.deadline import NEVER, Deadline

if TYPE_CHECKING:
    from ..measurements.noise.assumptions import Assumptions
    from ..measurements.noise.pooled_rows import PooledRow

Hull = Mapping[str, Interval]

# How near, as a share of the width, solutions must come to the ends for a model or a derived quantity.
_MODEL_EPSILON = Fraction(1, 1000)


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
    time_limit: float = INF  # the seconds that the caller allowed
    warnings: tuple[str, ...] = ()  # about how it was posed
    noise: Assumptions | None = None  # if the data had noise. Their bars now include it.
    pooled: tuple[PooledRow, ...] = ()  # these hold beside the rows, and go when a row does
    unpooled: Problem | None = None  # if pooled rows were put among the data: as it was before

    @property
    def limits(self) -> tuple[Interval, ...]:
        return tuple(self.params.get(name, EVERYTHING) for name in self.model.parameters)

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
    def only_pooled(self) -> bool:
        """Whether σ comes from the scatter, which serves pooled rows and no single one."""
        return self.noise is not None and self.noise.z is None

    @cached_property
    def oversized(self) -> bool:
        """Whether the rectangles may be too large, so that what meets them need not be a solution."""
        return self.data.oversized_in([self.data.y, *(self.model.variables.values() or [self.data.x])])

    @property
    def tolerance(self) -> Fraction:
        return self.epsilon or _MODEL_EPSILON

    def refusal(self, option: str) -> InputError:
        """The error for an option that only the solvers for lines can serve."""
        if self.require:
            return InputError(f"{option} does not work with --require. Drop one, or state a limit with --param.")
        return InputError(
            f"{option} works only with a straight line, slope*x + intercept, not with --model '{self.model.text}'. "
            "A formula in --x or --y, or a --param such as b=0, may turn it into one."
        )

    def take(self, indices: Positions) -> Problem:
        return replace(self, data=self.data.take(indices), pooled=())

    def without(self, numbers: Sequence[int]) -> Problem:
        return replace(self, data=self.data.without(numbers), pooled=())

    def all_but(self, count: int) -> Problem:
        return replace(self, kind="crude", max_outliers=count, pooled=())

    def with_pooled_rows(self) -> Problem:
        """The problem as a solver sees it, with the pooled rows among the data."""
        if not (self.pooled and self.noise):
            return self
        from ..measurements.noise.joining import joined

        data, model = joined(
            self.data, self.model._replace(is_line=self.has_polygons), self.pooled, keep=not self.only_pooled
        )
        return replace(self, data=data, model=model, pooled=(), unpooled=self)

    @cached_property
    def settled(self) -> Problem:
        """The problem as a result keeps it: its clock is stopped, and only the time limit is remembered."""
        return self if self.deadline is NEVER else replace(self, deadline=NEVER)

    def named(self, ranges: Sequence[Interval]) -> Hull:
        return dict(zip(self.model.parameters, ranges, strict=True))
