"""The rows in the (x, y) plane, and again below as residuals, where small bars can be seen."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba

from ...arithmetic.floats import Floats, Mask
from .scene import Scene, framed
from .style import GREY, INK, PLAIN, Look

_MOST_NUMBERED = 30


class Panels:
    """Whatever is drawn here goes on the main axes as it is, and on the residual axes less a reference curve."""

    def __init__(
        self, scene: Scene, main: Axes, below: Axes | None, reference: Floats, focus: Mask, reach: Sequence[float]
    ) -> None:
        """The residual axes frame the rows in `focus`. `reach` are further heights for the main axes to show."""
        self.scene, self.main, self._below, self._reference = scene, main, below, reference
        self._views = [(main, np.zeros(len(reference)))] + ([(below, reference)] if below else [])
        main.set(xlim=scene.x_limits, ylim=framed([scene.y.lo, scene.y.hi, np.array(reach)], 0.1), ylabel=scene.y_label)
        (below or main).set_xlabel(scene.x_label)
        if below:
            main.tick_params(labelbottom=False)
            corners = self._corners(reference)[focus if focus.any() else ~focus]
            below.set(ylim=framed([corners[..., 1].ravel(), np.zeros(1)], 0.25), ylabel="residual")
            below.axhline(0, color=GREY, linewidth=0.5)

    @property
    def is_alone(self) -> bool:
        """Whether the legend is this data set's own."""
        return self._below is not None

    def rows(self, chosen: Mask, look: Look, label: str, numbered: bool = False) -> None:
        scene = self.scene
        if not chosen.any():
            return
        crowded = len(scene.numbers) > 200
        size = (1.0 if crowded else 2.5) if look == PLAIN or look.colour == GREY else 3.0 if chosen.sum() > 50 else 6.0
        for axes, reference in self._views:
            corners, (bottom, top) = self._corners(reference)[chosen], axes.get_ylim()
            corners[..., 1] = corners[..., 1].clip(2 * bottom - top, 2 * top - bottom)
            edge = to_rgba(look.colour, 0.25 if crowded and size < 6 else 1)
            boxes = PolyCollection(
                list(corners), facecolor=to_rgba(look.colour, 0.1), edgecolor=edge, linewidth=0.8, zorder=3
            )
            boxes.set_gid(label)
            axes.add_collection(boxes, autolim=False)
            x = scene.x.middle[chosen]
            y = scene.y.middle[chosen] - np.interp(x, scene.xs, reference)
            # A detection limit is an arrowhead, and so is a row beyond the frame.
            down, up = np.isinf(scene.y.lo[chosen]) | (y < bottom), np.isinf(scene.y.hi[chosen]) | (y > top)
            y = y.clip(bottom, top)
            marks: dict[str, Any] = {
                "linestyle": "none",
                "color": look.colour,
                "zorder": 4,
                "clip_on": False,
                "in_layout": False,
            }
            inside = ~down & ~up
            axes.plot(
                x[inside],
                y[inside],
                marker=look.marker,
                markersize=size,
                label=label if axes is self.main else None,
                **marks,
            )
            for which, marker in ((down, "v"), (up & ~down, "^")):
                if which.any():
                    axes.plot(x[which], y[which], marker=marker, markersize=max(size, 5 - 3 * crowded), **marks)
            if numbered and chosen.sum() <= _MOST_NUMBERED:
                for number, place in zip(scene.numbers[chosen], zip(x, y, strict=True), strict=True):
                    axes.annotate(
                        str(number), place, (6, 3), textcoords="offset points", color=INK, annotation_clip=False
                    )

    def band(self, lo: Floats, hi: Floats, look: Look, label: str) -> None:
        for axes, reference in self._views:
            lower, upper = (self._near(axes, edge - reference) for edge in (lo, hi))
            face = to_rgba(look.colour, 0.12 if look.hatch else 0.35)
            axes.fill_between(
                self.scene.xs,
                lower,
                upper,
                facecolor=face,
                edgecolor=look.colour,
                hatch=look.hatch,
                linewidth=0.6,
                label=label,
            )

    def curve(self, heights: Floats, label: str, **style: Any) -> None:
        for axes, reference in self._views:
            axes.plot(
                self.scene.xs, self._near(axes, heights - reference), label=label, linewidth=1.1, zorder=2, **style
            )

    def _corners(self, reference: Floats) -> Floats:
        """A rectangle less a sloping line is a parallelogram."""
        x, y = self.scene.x, self.scene.y
        xs = np.stack([x.lo, x.hi, x.hi, x.lo], axis=1)
        return np.stack(
            [xs, np.stack([y.lo, y.lo, y.hi, y.hi], axis=1) - np.interp(xs, self.scene.xs, reference)], axis=2
        )

    @staticmethod
    def _near(axes: Axes, heights: Floats) -> Floats:
        """Renderers fail on coordinates far beyond the frame."""
        bottom, top = axes.get_ylim()
        return heights.clip(bottom - 1000 * (top - bottom), top + 1000 * (top - bottom))
