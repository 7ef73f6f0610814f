"""The picture of a fit: the set, or the proof that it is empty."""

from __future__ import annotations

from ....arithmetic.piece import Point
from ....results.fit import Fit
from ..corridors import trend
from ..rows import Panels
from ..sets import SetPicture
from ..style import VERMILION


class FitPicture(SetPicture[Fit]):
    def draw_lines(self, panels: Panels) -> None:
        """A proof is drawn as it would be with a ruler: each pair of corners limits the slope."""
        super().draw_lines(panels)
        conflict, scene = self.results[0].conflict, panels.scene
        if not conflict or not conflict.clashes:
            return
        heights = trend(scene, self.fitting(scene))
        rising = heights[-1] >= heights[0]
        clash = max(conflict.clashes, key=lambda clash: clash.slopes.hi if rising else -clash.slopes.lo)
        for cut in (cut for cut in clash.cuts if cut.run):
            line = Point(cut.rise / cut.run, cut.floor.y - cut.rise / cut.run * cut.floor.x)
            label, dashes = ("highest slope allowed", "--") if cut.run > 0 else ("lowest slope allowed", ":")
            panels.curve(scene.line(line), label, color=VERMILION, linestyle=dashes)


PICTURE = FitPicture
