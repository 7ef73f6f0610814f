"""What every question starts from: the rows, the model, what is known, and the time limit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from ..arithmetic.intervals import EVERYTHING, ZERO, Interval, is_finite
from ..arithmetic.values import Number, Value, exact_interval, exact_number
from ..errors import InputError
from ..measurements.columns import Positions
from ..measurements.model import LINE, Model, model_for
from ..measurements.rows import LARGEST_FACTOR, Measurements
from ..measurements.times import TIMESTAMP, parse_instant
from ..results.result import Hull, Result, Witness, status_of
from ..slicing.deadline import Deadline
from ..solvers.line.kinds import Limits

if TYPE_CHECKING:
    from ..solvers.bounds import Bounds

R = TypeVar("R", bound=Result)

# How near, as a share of the width, solutions must come to the ends for a model or a derived quantity.
MODEL_EPSILON = Fraction(1, 1000)
_NONE_FOUND = "the search can go no further: it found no solution, and could not rule one out."


@dataclass(frozen=True)
class Problem:
    data: Measurements
    model: Model
    params: Hull
    deadline: Deadline
    epsilon: Fraction | None = None
    start: str = "pairs"

    @classmethod
    def of(
        cls,
        data: Measurements,
        model: str | None,
        params: Mapping[str, Value] | None,
        time_limit: float | None,
        epsilon: Number | None = None,
    ) -> Problem:
        if not isinstance(data, Measurements):
            raise InputError("the data must be Measurements. Make them with read_csv or Measurements.from_values.")
        if data.factor > LARGEST_FACTOR:
            raise InputError("--scale may be 1e40 at most. Give larger bars in the file.")
        if time_limit is not None and not time_limit >= 0:
            raise InputError("--time-limit must be zero or more seconds.")
        share = None if epsilon is None else exact_number(epsilon)
        if share is not None and not 0 < share < 1:
            raise InputError("--epsilon is a share of the width. Give a number between 0 and 1, such as 1e-5.")
        parsed = LINE if model is None else model_for(model, data)
        if parsed.variables and data.x not in parsed.variables.values():
            data = replace(data, x=next(iter(parsed.variables.values())))
        known = {name: exact_interval(value) for name, value in (params or {}).items()}
        for name in known:
            if name not in parsed.parameters:
                raise InputError(f'--param names "{name}", but the parameters are {", ".join(parsed.parameters)}.')
        return cls(data, parsed, known, Deadline() if time_limit is None else Deadline(time_limit), share)

    @property
    def limits(self) -> Limits:
        return Limits.named(self.params, self.model.parameters)

    def x_value(self, value: Value, option: str) -> Interval:
        """Where x is a timestamp, it may be asked for as one."""
        try:
            if self.data.x_origin and isinstance(value, str) and TIMESTAMP.fullmatch(value):
                return Interval.point(parse_instant(value).since(parse_instant(self.data.x_origin)))
            return exact_interval(value)
        except InputError as error:
            raise InputError(f"{option}: {error}.") from None

    def take(self, indices: Positions) -> Problem:
        return replace(self, data=self.data.take(indices))

    def named(self, ranges: tuple[Interval, ...] | None) -> Hull | None:
        return dict(zip(self.model.parameters, ranges, strict=True)) if ranges else None

    def result(self, hull: Hull | None, *, finished: bool = True, **more: Any) -> Result:
        return Result(
            data=self.data,
            status=status_of(hull) if finished or hull is None else "undecided",
            hull=hull,
            model=self.model.text,
            parameters=self.model.parameters,
            variables=None if self.model.is_line else tuple(self.model.variables),
            params=self.params,
            **more,
        )

    def result_of(self, bounds: Bounds, finished: bool) -> Result:
        """A set is never called non-empty without a solution to show."""
        if bounds.empty:
            return self.result(None)
        finite = [goal for goal, end in bounds.outer.items() if is_finite(end)]
        witnesses = [
            Witness(
                goal.name,
                "hi" if goal.direction > 0 else "lo",
                dict(zip(self.model.parameters, reached.point, strict=False)),
                self.data.numbers(reached.rows),
            )
            for goal in finite
            if (reached := bounds.inner.get(goal))
        ]
        within, found = max(map(bounds.gap, finite), default=ZERO), bool(bounds.solutions)
        tight = found and within == 0
        return self.result(
            {name: bounds.range_of(name) for name in bounds.curves},
            finished=finished and found,
            tight=tight,
            within=None if tight else within,
            witnesses=tuple(witnesses),
            notes=(_NONE_FOUND,) if finished and not found else (),
        )

    def unknown(self) -> Result:
        """All that can be said when time ran out before anything was proved."""
        return self.result({name: self.params.get(name, EVERYTHING) for name in self.model.parameters}, finished=False)


def recast(result: Result, kind_of_result: type[R], **more: Any) -> R:
    """The same findings as another type of result, with that type's own fields."""
    return kind_of_result(**{field.name: getattr(result, field.name) for field in fields(Result)} | more)


def checked_count(max_outliers: object) -> int:
    if isinstance(max_outliers, bool) or not hasattr(max_outliers, "__index__") or max_outliers.__index__() < 0:
        raise InputError("--max-outliers must be a whole number, zero or more.")
    return int(max_outliers.__index__())
