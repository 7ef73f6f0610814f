"""A column computed from others. Bars are scaled first, then carried through the formula."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..columns import Column, Label, Positions
from ..errors import DomainError
from ..intervals import Interval, is_finite
from ..measurements import Measurements
from ..values import LARGEST_SIZE
from .exact import enclose, enclose_where_defined
from .formula import Node

if TYPE_CHECKING:
    from ..sketch import Sketch
    from .floats import Rough


class FormulaColumn(NamedTuple):
    label: Label
    formula: Node
    inputs: Mapping[str, Column]
    widened: bool = True

    def interval(self, position: int, factor: Fraction) -> Interval:
        values = {name: column.interval(position, factor) for name, column in self.inputs.items()}
        if all(value.bounded for value in values.values()):
            result = enclose(self.formula, values)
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

    def sketch(self, positions: Positions, factor: Fraction) -> Sketch:
        import numpy as np

        from ..sketch import ROUNDING, TINY, Sketch
        from .floats import roughly

        values = {name: rough_column(column, positions, factor) for name, column in self.inputs.items()}
        lo, hi, error = (np.broadcast_to(part, len(positions)) for part in roughly(self.formula, values))
        with np.errstate(all="ignore"):
            size = np.maximum(-lo, hi)
            error = error + ROUNDING * size
            unsure = np.flatnonzero(~(error + size < 1e99))
        if unsure.size:
            lo, hi = lo.copy(), hi.copy()
        for index in unsure.tolist():
            lo[index], hi[index] = exact = self.interval(int(positions[index]), factor)
            error[index] = TINY + ROUNDING * max(abs(float(end)) for end in exact if is_finite(end))
        return Sketch(lo, hi, error)


def rough_column(column: Column, positions: Positions, factor: Fraction) -> Rough:
    from ..sketch import ROUNDING
    from .floats import Rough

    lo, hi, error, origin, _ = column.sketch(positions, factor)
    if not origin:
        return Rough(lo, hi, error)
    return Rough(lo + float(origin), hi + float(origin), error + ROUNDING * abs(float(origin)))


def check_domain(data: Measurements, column: Column, finite: bool) -> None:
    """Name the first row where a formula column has no value, or an infinite one that it may not have."""
    for start, chunk in data.chunks():
        suspects: Iterable[int] = range(len(chunk))
        if not data.few:
            try:
                sketch = column.sketch(chunk.positions, chunk.factor)
                suspects = (sketch.hi - sketch.lo == float("inf")).nonzero()[0].tolist() if finite else ()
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
