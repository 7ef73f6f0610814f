"""A column computed from others. Bars are scaled first, then carried through the formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..arithmetic.intervals import Interval, is_finite
from ..arithmetic.values import LARGEST_SIZE
from ..errors import DomainError
from ..formulas.exact import enclose_where_defined
from ..formulas.formula import Node
from .columns import Column, Label, Positions
from .rows import Measurements
from .sharp_range import objectives, sharp_range, varies

if TYPE_CHECKING:
    from ..arithmetic.floats import FloatIntervals, Mask


class FormulaColumn(NamedTuple):
    label: Label
    formula: Node
    inputs: Mapping[str, Column]
    widened: bool = True

    def interval(self, position: int, factor: Fraction) -> Interval:
        values = self._values(position, factor)
        if all(value.bounded for value in values.values()):
            result = sharp_range(self.formula, values).interval
            if not result.bounded:
                raise DomainError("its value is too large")
        # A detection limit such as <0.3 says that the true value exists, so ln may take it.
        elif (defined := enclose_where_defined(self.formula, values)) and any(map(is_finite, defined)):
            result = defined
        else:
            raise DomainError("it leaves nothing of the detection limit")
        if any(is_finite(end) and abs(end) > LARGEST_SIZE for end in result):
            raise DomainError("its value is beyond 1e100")
        return result

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        from ..arithmetic.floats import FloatIntervals, rounding

        (lo, hi, error, *_), unvouched, _ = self._in_floats(positions, factor)
        unsure = unvouched.nonzero()[0].tolist()
        if unsure:
            lo, hi = lo.copy(), hi.copy()
        for index in unsure:
            lo[index], hi[index] = exact = self.interval(int(positions[index]), factor)
            error[index] = rounding(max(abs(float(end)) for end in exact if is_finite(end)))
        return FloatIntervals(lo, hi, error)

    def is_sharp(self, positions: Positions, factor: Fraction, few: bool) -> bool:
        if not objectives(self.formula):
            return True
        suspects: Iterable[int] = range(len(positions))
        if not few:
            _, unvouched, still_open = self._in_floats(positions, factor)
            suspects = (unvouched | still_open).nonzero()[0].tolist()
        for index in suspects:
            values = self._values(int(positions[index]), factor)
            bounded = all(value.bounded for value in values.values())
            if varies(self.formula, values) and not (bounded and sharp_range(self.formula, values).sharp):
                return False
        return True

    def _values(self, position: int, factor: Fraction) -> dict[str, Interval]:
        return {name: column.interval(position, factor) for name, column in self.inputs.items()}

    def _in_floats(self, positions: Positions, factor: Fraction) -> tuple[FloatIntervals, Mask, Mask | bool]:
        """Also, where floats cannot vouch for the result, and where they cannot show that it is sharp."""
        import numpy as np

        from ..arithmetic.floats import FloatIntervals, rounding
        from .sharp_floats import sharp_floats

        values = {name: column.floats(positions, factor).from_zero() for name, column in self.inputs.items()}
        found, still_open = sharp_floats(self.formula, values)
        lo, hi, error = (np.broadcast_to(part, len(positions)) for part in found[:3])
        with np.errstate(all="ignore"):
            size = np.maximum(-lo, hi)
            error = error + rounding(size)
            return FloatIntervals(lo, hi, error), ~(error + size < 1e99), still_open


def check_domain(data: Measurements, column: Column, finite: bool) -> None:
    """Name the first row where a formula column has no value, or an infinite one that it may not have."""
    for start, chunk in data.chunks():
        suspects: Iterable[int] = range(len(chunk))
        if not data.few:
            try:
                floats = column.floats(chunk.positions, chunk.factor)
                suspects = (floats.hi - floats.lo == float("inf")).nonzero()[0].tolist() if finite else ()
            except DomainError:
                pass  # the rows are tried one by one, to find which it is
        for index in suspects:
            try:
                if not chunk.interval(column, index).bounded and finite:
                    raise DomainError("only y can be a detection limit")
            except DomainError as error:
                raise DomainError(
                    f"{data.place(start + index)}: {column.label.name} has no value on the whole error bar: "
                    f"{error}. Leave the row out with --exclude {chunk.number(index)}."
                ) from None
