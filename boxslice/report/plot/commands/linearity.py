"""The picture of a non-linearity: the residuals from the best straight line, the band and the limit."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ....arithmetic.floats import Floats
from ....arithmetic.intervals import is_finite
from ....arithmetic.piece import Point
from ....arithmetic.rounding import HIGHER, LOWER
from ....results.linearity import Linearity
from ...commands.linearity import limit_text
from ...numbers import show
from ..picture import Picture
from ..rows import Panels
from ..scene import Scene, clipped, framed
from ..style import BLUE, GREY, KIND_LOOKS, PLAIN, POSSIBLE, VERMILION, plain


class LinearityPicture(Picture[Linearity]):
    """Residuals fill the frame, since the rows themselves would look straight."""

    @property
    def verdict(self) -> str:
        [result] = self.results
        lo, hi = result.deviation
        from_below = result.verdict == "fail" or not is_finite(hi)
        size = f"at least ±{show(lo, 3, LOWER)}" if from_below else f"at most ±{show(hi, 3, HIGHER)}"
        return f"{result.verdict}, {size}" if result.verdict else f"non-linearity {size}"

    @property
    def has_residuals(self) -> bool:
        return False

    def draw(self, main: Axes, below: Axes | None) -> Scene:
        [result] = self.results
        scene = Scene(result.data, result.fixed_by)
        if not result.line:
            _Residuals(scene, main, np.zeros(len(scene.xs))).rows(scene.numbers > 0, PLAIN, "rows")
            return scene
        half_width, limit = clipped(result.deviation.hi), self._limit()
        panels = _Residuals(scene, main, scene.line(Point(*result.line.values())))
        # A generous limit would flatten the residuals.
        reach = max(half_width, min(limit or 0, 8 * half_width) if half_width else limit or 0)
        main.set(ylim=framed([np.array([-reach, reach])], 0.12), ylabel=f"residual of {scene.y_label}")
        main.axhline(0, color=BLUE, linewidth=1, label="best straight line")
        main.axhspan(-half_width, half_width, color=KIND_LOOKS["united"].colour, alpha=0.25, linewidth=0, label="band")
        if result.deviation.lo and result.deviation.width:
            _both_sides(main, clipped(result.deviation.lo), "least deviation", GREY, ":")
        if limit is not None:
            beyond = ", off the frame" if limit > reach else ""
            _both_sides(main, limit, plain(f"limit, {limit_text(result)}{beyond}"), VERMILION, "--")
        fixing = np.isin(scene.numbers, result.fixed_by)
        panels.rows(~fixing, PLAIN, "rows")
        panels.rows(fixing, POSSIBLE, "rows that fix the line", numbered=True)
        return scene

    def _limit(self) -> float | None:
        [result] = self.results
        if result.limit is None:
            return None
        value, quantity = result.limit
        return clipped(value * result.span.middle / 100 if quantity == "percent" else value)


class _Residuals(Panels):
    def __init__(self, scene: Scene, axes: Axes, reference: Floats) -> None:
        super().__init__(scene, axes, None, reference, scene.numbers > 0, ())
        self._views = [(axes, reference)]


def _both_sides(axes: Axes, height: float, label: str, colour: str, dashes: str) -> None:
    for sign, own_label in ((1, label), (-1, None)):
        axes.axhline(sign * height, color=colour, linestyle=dashes, linewidth=1.1, label=own_label)


PICTURE = LinearityPicture
