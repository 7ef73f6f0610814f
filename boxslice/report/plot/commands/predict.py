"""The picture of predictions: each query as a plain band, and its answer hatched."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ....arithmetic.intervals import End
from ....results.prediction import Prediction
from ....results.result import Result
from ..rows import Panels
from ..scene import Scene
from ..sets import SetPicture
from ..style import GREEN, ORANGE

_MOST_QUERIES = 12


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


PICTURE = PredictPicture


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
