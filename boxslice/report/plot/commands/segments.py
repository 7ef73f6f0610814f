"""The picture of the straight segments: each corridor over its own rows, and where it crosses the next."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from ....arithmetic.floats import Floats, Mask
from ....arithmetic.intervals import Interval, hull_of
from ....measurements.ordering import is_monotonic
from ....results.segment import Segment
from ...words import counted
from ..picture import Picture
from ..rows import Panels
from ..scene import MOST_DRAWN, Scene
from ..style import CERTAIN, GREEN, INK, ORANGE, PLAIN, PURPLE, SKY, Look

_MOST_CORRIDORS = 60
_ALL_NUMBERED = 8
_CORRIDORS = {"corridor of an even segment": Look(GREEN, "s", "////"), "corridor of an odd segment": Look(SKY, "o")}


class SegmentsPicture(Picture[Segment]):
    @property
    def verdict(self) -> str:
        first = self.results[0]
        if self.results[-1].status == "undecided":
            return "undecided"
        if first.segments is None:
            return "no cut gives straight runs"
        if len(self.results) < first.segments:
            return f"segment {first.segment} of {first.segments}"
        fewer = f", the {len(self._drawn)} longest drawn" if len(self._drawn) < first.segments else ""
        return counted(first.segments, "straight segment") + fewer

    @property
    def has_residuals(self) -> bool:
        """Where x turns back, as in a loop, no one curve lies under all the rows."""
        return bool(self._drawn) and is_monotonic(self.results[0].all_rows)

    def draw(self, main: Axes, below: Axes | None) -> Scene:
        first = self.results[0]
        binding = [number for result in self.results for number in result.binding]
        scene = Scene(first.all_rows, binding, most=MOST_DRAWN if below else MOST_DRAWN // 4)
        ends = [scene.at_x(end) for result in self._drawn for end in (*_core_x(result), *self._span(result))]
        scene.xs = np.union1d(scene.xs, np.clip([*ends, *scene.x.middle], *scene.x_limits))
        in_core = self._in_core(scene)
        panels = Panels(scene, main, below, self._reference(scene), in_core, [])
        for result in self._drawn:
            self._draw_corridor(panels, result)
            if result.crossing and len(self._drawn) == len(self.results):
                _draw_crossing(scene, result.crossing, [main, below] if below else [main])
        conflicting = np.isin(scene.numbers, first.conflict.rows if first.conflict else ())
        panels.rows(in_core, PLAIN, "rows of a core")
        panels.rows(~in_core & ~conflicting, Look(PURPLE, "+"), "rows in no core")
        panels.rows(conflicting, CERTAIN, "admits no line", numbered=True)
        return scene

    @cached_property
    def _fitted(self) -> list[Segment]:
        return [result for result in self.results if result.core]

    @cached_property
    def _drawn(self) -> list[Segment]:
        longest = sorted(self._fitted, key=lambda result: -result.rows)[:_MOST_CORRIDORS]
        return sorted(longest, key=lambda result: result.segment)

    def _span(self, result: Segment) -> Interval:
        """Its core's x, and on to each crossing that is no farther off than the core is long."""
        x, place = _core_x(result), result.segment - self.results[0].segment
        near = Interval(x.lo - x.width, x.hi + x.width)
        crossings = (each.crossing for each in self.results[max(place - 1, 0) : place + 1])
        return hull_of([x, *(crossing for crossing in crossings if crossing and near.covers(crossing))])

    def _in_core(self, scene: Scene) -> Mask:
        cores = [number for result in self._fitted for number in result.data.numbers(range(result.rows))]
        return np.isin(scene.numbers, cores)

    def _reference(self, scene: Scene) -> Floats:
        """At each x, a line of the segment whose core is nearest. One with no bounds serves only its own rows."""
        heights, distance = np.zeros(len(scene.xs)), np.full(len(scene.xs), np.inf)
        for result in self._fitted:
            lo, hi = map(scene.at_x, _core_x(result))
            away = np.maximum(lo - scene.xs, scene.xs - hi)
            if not _is_bounded(result):
                away[~_within(scene, _core_x(result))] = np.inf
            heights = np.where(away < distance, scene.line(result.pieces[0].inner_point), heights)
            distance = np.minimum(away, distance)
        return heights

    def _draw_corridor(self, panels: Panels, result: Segment) -> None:
        scene, (label, look) = panels.scene, list(_CORRIDORS.items())[result.segment % 2]
        edges = scene.corridor(result.pieces)
        lo, hi = (np.where(_within(scene, _core_x(result)), edge, np.nan) for edge in edges)
        panels.band(lo, hi, look, label)
        for edge in edges if _is_bounded(result) else ():
            onward = np.where(_within(scene, self._span(result)), edge, np.nan)
            panels.main.plot(scene.xs, onward, color=look.colour, linewidth=0.6)
        if result.covers and (len(self._drawn) <= _ALL_NUMBERED or not result.short):
            place = scene.at_x(result.covers[0].middle), scene.at_y(result.covers[1].middle)
            panels.main.annotate(
                str(result.segment), place, (-9, 9), textcoords="offset points", color=INK, fontweight="bold"
            )


def _core_x(result: Segment) -> Interval:
    assert result.covers
    return result.covers[0]


def _is_bounded(result: Segment) -> bool:
    """Its lines, whatever its derived quantities are."""
    return all(span.bounded for piece in result.pieces for span in piece.hull)


def _within(scene: Scene, x: Interval) -> Mask:
    return (scene.xs >= scene.at_x(x.lo)) & (scene.xs <= scene.at_x(x.hi))


def _draw_crossing(scene: Scene, crossing: Interval, panels: list[Axes]) -> None:
    lo, hi = np.clip(list(map(scene.at_x, crossing)), *scene.x_limits)
    if lo == hi and lo in scene.x_limits:
        return
    for axes in panels:
        axes.axvspan(lo, hi, facecolor=to_rgba(ORANGE, 0.25), edgecolor=ORANGE, linewidth=0.6, label="crossing")


PICTURE = SegmentsPicture
