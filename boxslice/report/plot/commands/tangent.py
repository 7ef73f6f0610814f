"""The picture of a straight run, beside the slope's hull as rows are taken."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from ....arithmetic.floats import Mask
from ....arithmetic.intervals import approximately
from ....arithmetic.piece import Point
from ....results.tangent import Tangent
from ...opening import quoted
from ...words import counted
from ..parameters import axis_name
from ..rows import Panels
from ..scene import Scene, framed
from ..sets import SetPicture
from ..style import BLUE, CERTAIN, FADED, GREEN, PLAIN, SKY


class TangentPicture(SetPicture[Tangent]):
    @property
    def verdict(self) -> str:
        [result] = self.results
        return "undecided" if result.status == "undecided" else f"straight for {counted(result.cutoff.rows)}"

    @property
    def has_side(self) -> bool:
        return super().has_side and bool(self.results[0].narrowing)

    def fitting(self, scene: Scene) -> Mask:
        run = self.results[0].run
        return np.isin(scene.numbers, run.numbers(run.indices_of(scene.numbers.tolist())))

    def in_focus(self, scene: Scene) -> Mask:
        return self.fitting(scene) | self._breaking(scene)

    def draw_lines(self, panels: Panels) -> None:
        """The initial slope, drawn from the first row. The steepest and shallowest chords would only mislead."""
        [result] = self.results
        if not (slopes := result.initial_slope) or not slopes.bounded:
            return
        first = result.run.row(0)
        label = quoted("initial slope", slopes) if panels.is_alone else "initial slope"
        for slope in (Fraction(slopes.lo), Fraction(slopes.hi)):
            line = Point(slope, first.y.middle - slope * first.x.middle)
            panels.curve(panels.scene.line(line), label, color=GREEN, linestyle="--")

    def draw_rows(self, panels: Panels) -> None:
        straight, breaking = self.fitting(panels.scene), self._breaking(panels.scene)
        panels.rows(straight, PLAIN, "straight run")
        panels.rows(~straight & ~breaking, FADED, "other rows")
        panels.rows(breaking, CERTAIN, "ends the run", numbered=True)

    def draw_side(self, axes: Axes) -> None:
        [result] = self.results
        slope = result.parameters[0]
        taken = [count for count, _, _ in result.narrowing]
        lo, hi = (np.array([approximately(hull[slope][end]) for *_, hull in result.narrowing]) for end in (0, 1))
        # The first hulls are so wide that they would flatten the rest.
        later = slice(max(len(taken) // 5, min(len(taken) - 1, 1)), None)
        initial = np.array(list(map(approximately, result.initial_slope or ())))
        bottom, top = framed([lo[later], hi[later], initial], 0.15)
        for height in initial[np.isfinite(initial)]:
            axes.axhline(height, color=GREEN, linestyle="--", linewidth=1.1)
        lo, hi = (ends.clip(2 * bottom - top, 2 * top - bottom) for ends in (lo, hi))
        axes.fill_between(taken, lo, hi, facecolor=to_rgba(SKY, 0.35), edgecolor="none")
        axes.plot(taken, lo, taken, hi, color=BLUE, marker="." if len(taken) < 50 else None, linewidth=1)
        axes.set(
            ylim=(bottom, top), xlabel="rows taken", ylabel=axis_name(result, slope), title="The slope's hull narrows"
        )
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        if taken and taken[-1] > 1000:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")

    def _breaking(self, scene: Scene) -> Mask:
        return np.isin(scene.numbers, self.results[0].cutoff.next_row or ())


PICTURE = TangentPicture
