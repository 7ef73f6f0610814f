"""What each command adds to the picture of a solution set."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from ...arithmetic.floats import Floats, Mask
from ...arithmetic.intervals import HIGHER, LOWER, End, Interval, approximately, hull_of, is_finite
from ...arithmetic.piece import Line
from ...errors import InputError
from ...measurements.rows import is_monotonic
from ...results.commands import Event, Linearity, Outliers, Prediction, Segment, Tangent
from ...results.result import Fit, Result
from ..commands.linearity import limit_text
from ..numbers import show
from ..opening import counted, quoted, shape
from .scene import (
    BLUE,
    CERTAIN,
    FADED,
    GREEN,
    GREY,
    INK,
    KIND_LOOKS,
    MOST_DRAWN,
    ORANGE,
    PLAIN,
    POSSIBLE,
    PURPLE,
    SKY,
    VERMILION,
    Look,
    Panels,
    Scene,
    clipped,
    framed,
    plain,
)
from .sets import Picture, SetPicture, axis_name, trend

_MOST_QUERIES = 12

_MOST_CORRIDORS = 60
_ALL_NUMBERED = 8
_CORRIDORS = {"corridor of an even segment": Look(GREEN, "s", "////"), "corridor of an odd segment": Look(SKY, "o")}


class FitPicture(SetPicture[Fit]):
    def draw_lines(self, panels: Panels) -> None:
        """Draw the extreme lines or, for an empty set, the lines through the corners that limit the slope."""
        super().draw_lines(panels)
        conflict, scene = self.results[0].conflict, panels.scene
        if not conflict or not conflict.clashes:
            return
        heights = trend(scene, self.fitting(scene))
        rising = heights[-1] >= heights[0]
        clash = max(conflict.clashes, key=lambda clash: clash.slopes.hi if rising else -clash.slopes.lo)
        for cut in (cut for cut in clash.cuts if cut.run):
            line = Line(cut.rise / cut.run, cut.floor.y - cut.rise / cut.run * cut.floor.x)
            label, dashes = ("highest slope allowed", "--") if cut.run > 0 else ("lowest slope allowed", ":")
            panels.curve(scene.line(line), label, color=VERMILION, linestyle=dashes)


class PredictPicture(SetPicture[Prediction]):
    @property
    def fits(self) -> Sequence[Result]:
        return [self.results[0].fitted]

    @property
    def has_side(self) -> bool:
        return False

    def reach(self, axis: str) -> Sequence[End]:
        return [end for query in self.results for end in {**query.given, **(query.hull or {})}.get(axis, ())]

    def draw_rows(self, panels: Panels) -> None:
        super().draw_rows(panels)
        if len(self.results) <= _MOST_QUERIES and self.results[0].reason != "no line":
            for query in self.results:
                _draw_query(panels.main, panels.scene, query)


def _draw_query(axes: Axes, scene: Scene, query: Prediction) -> None:
    for hull, colour, hatch, label in ((query.given, ORANGE, None, "given"), (query.hull or {}, GREEN, "//", "answer")):
        for name, interval in hull.items():
            if name in ("x", "y"):
                span, place, limits = (
                    (axes.axvspan, scene.at_x, axes.get_xlim())
                    if name == "x"
                    else (axes.axhspan, scene.at_y, axes.get_ylim())
                )
                lo, hi = np.clip([place(end) for end in interval], *limits)
                span(lo, hi, facecolor=(colour, 0.2), edgecolor=colour, hatch=hatch, linewidth=1, label=label)


class OutliersPicture(SetPicture[Outliers]):
    @property
    def verdict(self) -> str:
        [result] = self.results
        if result.status == "undecided":
            return "undecided"
        if result.count is None:
            return f"not a {shape(result)} with a few outliers"
        trials = f", {counted(len(result.wrong_trials), 'wrong trial')}" if result.wrong_trials else ""
        return counted(result.count, "outlier") + trials

    def kept_rows(self) -> Collection[int]:
        possible = self.results[0].possible
        return {*super().kept_rows(), *(possible if len(possible) <= MOST_DRAWN else ())}

    def fitting(self, scene: Scene) -> Mask:
        return ~np.isin(scene.numbers, self.results[0].possible or self.results[0].outliers)

    def draw_rows(self, panels: Panels) -> None:
        [result] = self.results
        inliers, certain = self.fitting(panels.scene), np.isin(panels.scene.numbers, result.certain)
        panels.rows(inliers, PLAIN, "inliers" if result.hull else "rows")
        panels.rows(~inliers & ~certain, POSSIBLE, "possible outliers", numbered=True)
        panels.rows(certain, CERTAIN, "certain outliers", numbered=True)
        for x, y in result.wrong_trial_points[:MOST_DRAWN]:
            height = np.clip(panels.scene.at_y(y), *panels.main.get_ylim())
            marks: dict[str, Any] = {"color": VERMILION, "clip_on": False, "label": "wrong trials"}
            panels.main.plot(panels.scene.at_x(x), height, "x", **marks)


class TangentPicture(SetPicture[Tangent]):
    has_best = False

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
        """Draw the bounds on the initial slope from the first row, in place of the extreme lines."""
        [result] = self.results
        if not (slopes := result.initial_slope) or not slopes.bounded:
            return
        first = result.run.row(0)
        label = quoted("initial slope", slopes) if panels.is_alone else "initial slope"
        for slope in (Fraction(slopes.lo), Fraction(slopes.hi)):
            line = Line(slope, first.y.middle - slope * first.x.middle)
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


class SegmentsPicture(Picture[Segment]):
    @property
    def verdict(self) -> str:
        first = self.results[0]
        if self.results[-1].status == "undecided":
            return "undecided"
        if first.segments is None:
            return "no cut gives straight runs"
        if first.window:
            return counted(len(self.results), "window")
        if len(self.results) < first.segments:
            return f"segment {first.segment} of {first.segments}"
        fewer = f", the {len(self._drawn)} longest drawn" if len(self._drawn) < first.segments else ""
        return counted(first.segments, "straight segment") + fewer

    @property
    def has_residuals(self) -> bool:
        """True if a segment is drawn and x never turns back. A loop has no one curve to subtract."""
        return bool(self._drawn) and is_monotonic(self.results[0].all_rows)

    def draw(self, main: Axes, below: Axes | None) -> Scene:
        first = self.results[0]
        binding = [number for result in self.results for number in result.binding]
        most = MOST_DRAWN if below else MOST_DRAWN // 4
        scene = Scene(first.all_rows, binding, (), most, first.problem.noise, self.log, offsets=self.offsets)
        ends = [scene.at_x(end) for result in self._drawn for end in (*_core_x(result), *self._span(result))]
        scene.xs = np.union1d(scene.xs, np.clip([*ends, *scene.x.middle], *scene.x_limits))
        in_core = self._in_core(scene)
        panels = Panels(scene, main, below, self._reference(scene), in_core, [])
        for result in self._drawn:
            self._draw_corridor(panels, result)
            if result.crossing and len(self._drawn) == len(self.results):
                _draw_crossing(scene, result.crossing, [main, below] if below else [main])
        conflicts = [result.conflict for result in self.results if result.conflict]
        conflicting = np.isin(scene.numbers, [number for conflict in conflicts for number in conflict.rows])
        part = "window" if first.window else "core"
        panels.rows(in_core, PLAIN, f"rows of a {part}")
        panels.rows(~in_core & ~conflicting, Look(PURPLE, "+"), f"rows in no {part}")
        panels.rows(conflicting, CERTAIN, "admits no line", numbered=True)
        return scene

    @cached_property
    def _fitted(self) -> list[Segment]:
        return [result for result in self.results if result.core and result.pieces]

    @cached_property
    def _drawn(self) -> list[Segment]:
        longest = sorted(self._fitted, key=lambda result: -result.rows)[:_MOST_CORRIDORS]
        return sorted(longest, key=lambda result: result.segment)

    def _span(self, result: Segment) -> Interval:
        """The x range of a segment's core, extended to each crossing that is within one core's length."""
        x, place = _core_x(result), result.segment - self.results[0].segment
        near = Interval(x.lo - x.width, x.hi + x.width)
        crossings = (each.crossing for each in self.results[max(place - 1, 0) : place + 1])
        return hull_of([x, *(crossing for crossing in crossings if crossing and near.covers(crossing))])

    def _in_core(self, scene: Scene) -> Mask:
        cores = [number for result in self._fitted for number in result.data.numbers(range(result.rows))]
        return np.isin(scene.numbers, cores)

    def _reference(self, scene: Scene) -> Floats:
        """The curve to subtract: at each x, a line of the nearest core. An unbounded one serves only its own x."""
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
        edges, label = scene.corridor(result.pieces), label.replace("segment", "window") if result.window else label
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
    """True if the segment's slope and intercept are bounded. Derived quantities do not count."""
    return all(span.bounded for piece in result.pieces for span in piece.hull)


def _within(scene: Scene, x: Interval) -> Mask:
    return (scene.xs >= scene.at_x(x.lo)) & (scene.xs <= scene.at_x(x.hi))


def _draw_crossing(scene: Scene, crossing: Interval, panels: list[Axes]) -> None:
    lo, hi = np.clip(list(map(scene.at_x, crossing)), *scene.x_limits)
    if lo == hi and lo in scene.x_limits:
        return
    for axes in panels:
        axes.axvspan(lo, hi, facecolor=to_rgba(ORANGE, 0.25), edgecolor=ORANGE, linewidth=0.6, label="crossing")


class LinearityPicture(Picture[Linearity]):
    """Draws only the residuals from the best line, since the rows themselves would look straight."""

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
        if self.log in ("y", "xy"):
            raise InputError("this picture shows residuals, which cannot have a logarithmic axis. Say --log x.")
        scene = Scene(result.data, result.fixed_by, noise=result.problem.noise, log=self.log, offsets=self.offsets)
        if not result.line:
            _Residuals(scene, main, np.zeros(len(scene.xs))).rows(scene.numbers > 0, PLAIN, "rows")
            return scene
        half_width, limit = clipped(result.deviation.hi), self._limit()
        panels = _Residuals(scene, main, scene.line(Line(*result.line.values())))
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


class MonitorPicture(SetPicture[Event]):
    @property
    def verdict(self) -> str:
        [event] = self.results
        return f"the rows that bind {'before' if event.conflict else 'up to'} row {event.row}"


_PICTURES: dict[str, type[Picture[Any]]] = {
    "fit": FitPicture,
    "predict": PredictPicture,
    "outliers": OutliersPicture,
    "tangent": TangentPicture,
    "segments": SegmentsPicture,
    "linearity": LinearityPicture,
    "monitor": MonitorPicture,
}


def picture_of(results: Sequence[Result], seconds: float, log: str | None, offsets: bool = True) -> Picture[Any]:
    command = results[0].command
    # These ask where the rows are straight, which a logarithmic axis would hide.
    if log is None and command in ("tangent", "segments", "linearity"):
        log = "none"
    return _PICTURES[command](results, seconds, log, offsets)
