"""The picture of an outlier search."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ....arithmetic.floats import Mask
from ....results.outliers import Outliers
from ...words import counted, shape
from ..rows import Panels
from ..scene import MOST_DRAWN, Scene
from ..sets import SetPicture
from ..style import CERTAIN, PLAIN, POSSIBLE


class OutliersPicture(SetPicture[Outliers]):
    @property
    def verdict(self) -> str:
        [result] = self.results
        if result.status == "undecided":
            return "undecided"
        if result.count is None:
            return f"not a {shape(result)} with a few outliers"
        return counted(result.count, "outlier")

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


PICTURE = OutliersPicture
