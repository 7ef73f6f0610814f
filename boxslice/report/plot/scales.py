"""Linear and logarithmic axes: which one suits the values, and what is evenly spaced on it."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, SymmetricalLogLocator

from ...arithmetic.floats import Floats

# Values span decades in even ratios if there are so many, so far apart, and each is so near to its even place.
_FEWEST_VALUES, _LEAST_RATIO, _MOST_UNEVEN = 4, 99.0, 0.2
# The length of the linear part, from zero to the threshold, in decades.
_LINEAR_LENGTH = 1 / 0.9


def spans_decades(values: Floats) -> bool:
    """True if the values, apart from zero, span two decades or more in about even ratios."""
    distinct = np.unique(values[np.isfinite(values) & (values != 0)])
    if len(distinct) < _FEWEST_VALUES or distinct[0] < 0 or distinct[-1] < _LEAST_RATIO * distinct[0]:
        return False
    logs = np.log(distinct) - np.log(distinct[0])
    return bool(np.abs(logs / logs[-1] - np.linspace(0, 1, len(logs))).max() <= _MOST_UNEVEN)


class Scale(NamedTuple):
    """How an axis places values. A symmetric-log axis is linear between ± threshold, and so has a place for zero."""

    kind: Literal["linear", "log", "symlog"] = "linear"
    threshold: float = 1.0

    @classmethod
    def logarithmic(cls, values: Floats) -> Scale:
        values = values[np.isfinite(values)]
        if values.size and values.min() > 0:
            return cls("log")
        sizes = np.abs(values[values != 0])
        # The small addition keeps a rounded 0.001 in its own decade.
        return cls("symlog", 10.0 ** math.floor(math.log10(sizes.min()) + 1e-9) if sizes.size else 1.0)

    def places(self, values: Floats) -> Floats:
        """Where the values lie along the axis. Those that have no place are left out."""
        if self.kind == "linear":
            return values
        if self.kind == "log":
            return np.log10(values[values > 0])
        sizes = np.abs(values) / self.threshold
        return np.asarray(np.sign(values) * (np.minimum(sizes, 1) * _LINEAR_LENGTH + np.log10(np.maximum(sizes, 1))))

    def values(self, places: Floats) -> Floats:
        if self.kind == "linear":
            return places
        if self.kind == "log":
            return 10.0**places
        lengths = np.abs(places)
        sizes = np.minimum(lengths / _LINEAR_LENGTH, 1) * 10.0 ** np.maximum(lengths - _LINEAR_LENGTH, 0)
        return np.asarray(np.sign(places) * sizes * self.threshold)

    def spaced(self, lo: float, hi: float, count: int) -> Floats:
        """Values from lo to hi that are evenly spaced along the axis."""
        first, last = self.places(np.array([lo, hi]))
        return self.values(np.linspace(first, last, count))

    def apply(self, axes: Axes, name: str) -> None:
        """Give the x or the y axis this scale. Call it after the limits are set."""
        if self.kind == "linear":
            return
        axis, set_scale = (axes.xaxis, axes.set_xscale) if name == "x" else (axes.yaxis, axes.set_yscale)
        if self.kind == "log":
            set_scale("log")
            lo, hi = axis.get_view_interval()
            if hi < 30 * lo:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        else:
            set_scale("symlog", linthresh=self.threshold)
            axis.set_minor_locator(SymmetricalLogLocator(base=10, linthresh=self.threshold, subs=range(1, 10)))
        # The default labels are written as mathematics, which is not parsed here.
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))
        axis.set_minor_formatter(NullFormatter())

    def remark(self, name: str) -> str:
        if self.kind != "symlog":
            return ""
        return f"The {name} axis is logarithmic, but linear within {self.threshold:g} of zero."
