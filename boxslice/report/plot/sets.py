"""The picture of a solution set among its rows, which the commands add their own findings to."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes

from ...analysis.corridor import pieces_of
from ...arithmetic.floats import Floats, Mask
from ...arithmetic.intervals import End
from ...arithmetic.piece import Piece, Point
from ...results.result import Result
from ..extreme_lines import extreme_lines, rounded_line
from ..words import conflict_named, shape
from .corridors import least_squares_heights, model_corridor, reference
from .parameters import draw_set
from .picture import Picture, R
from .rows import Panels
from .scene import MOST_DRAWN, Scene
from .style import BLUE, CERTAIN, KIND_LOOKS, PLAIN, PURPLE


class SetPicture(Picture[R]):
    @property
    def fits(self) -> Sequence[Result]:
        """The sets to draw, one of each kind. The first one frames the picture."""
        return self.results

    @property
    def verdict(self) -> str:
        base = self.fits[0]
        if base.status == "undecided":
            return "undecided"
        if base.hull is None:
            verdict = f"no {shape(base)}{' fits' if base.confidence is None else ', at this confidence'}"
            return verdict + (f", by {conflict_named(base.conflict)}" if base.conflict else "")
        if base.fragile:
            return f"a {shape(base)} only just fits"
        return f"every {base.kind} {shape(base)}" if base.kind != "united" else f"every {shape(base)} that fits"

    @property
    def has_residuals(self) -> bool:
        return len(self.fits[0].variables or ()) <= 1

    @property
    def has_side(self) -> bool:
        return self.fits[0].hull is not None and self.fits[0].is_line

    def draw_side(self, axes: Axes) -> None:
        draw_set(axes, self.fits[0], self._pieces)

    def draw(self, main: Axes, below: Axes | None) -> Scene:
        base = self.fits[0]
        scene = Scene(base.data, self.kept_rows(), self.reach("x"), MOST_DRAWN if below else MOST_DRAWN // 4)
        corridors = {kind: scene.corridor(pieces) for kind, pieces in self._pieces.items()}
        is_curve = base.hull and not base.is_line and self.has_residuals
        if is_curve and base.witnesses and (band := model_corridor(base, scene, self.seconds)):
            corridors[base.kind] = band
        middle = reference(scene, base, corridors.get(base.kind), self.fitting(scene))
        panels = Panels(scene, main, below, middle, self.in_focus(scene), list(map(scene.at_y, self.reach("y"))))
        for kind, corridor in corridors.items():
            self._draw_corridor(panels, kind, corridor)
        self.draw_lines(panels)
        if base.lsq and self.has_residuals and (heights := least_squares_heights(base, scene)) is not None:
            panels.curve(heights, "least squares", color=PURPLE, linestyle="-.")
        self.draw_rows(panels)
        if not self.has_residuals:
            remark = "With several variables, no one corridor can be drawn."
            main.text(0.02, 0.97, remark, va="top", transform=main.transAxes)
        return scene

    def kept_rows(self) -> Collection[int]:
        """The numbers of the rows that thinning must spare."""
        kept: set[int] = set()
        for result in self.fits:
            kept.update(result.binding, *(witness.rows for witness in result.witnesses))
            kept.update(result.conflict.rows if result.conflict else ())
        return kept

    def reach(self, axis: str) -> Sequence[End]:
        """Further values of x, or of y, that the frame must show."""
        return ()

    def fitting(self, scene: Scene) -> Mask:
        """The rows that the set passes through."""
        return np.ones(len(scene.numbers), bool)

    def in_focus(self, scene: Scene) -> Mask:
        """The rows that the residuals' frame must show."""
        return self.fitting(scene)

    def draw_lines(self, panels: Panels) -> None:
        base = self.fits[0]
        for (title, witness), dashes in zip(extreme_lines(base).items(), ("-", "--"), strict=False):
            label = f"{title}: {equation(*rounded_line(base, witness))}" if panels.is_alone else title
            panels.curve(panels.scene.line(Point(*witness.point.values())), label, color=BLUE, linestyle=dashes)

    def draw_rows(self, panels: Panels) -> None:
        conflict = self.fits[0].conflict
        conflicting = np.isin(panels.scene.numbers, conflict.rows if conflict else ())
        panels.rows(~conflicting, PLAIN, "rows")
        panels.rows(conflicting, CERTAIN, "conflicting rows", numbered=True)

    @cached_property
    def _pieces(self) -> dict[str, Sequence[Piece]]:
        return {result.kind: pieces for result in self.fits if (pieces := pieces_of(result, self.seconds))}

    def _draw_corridor(self, panels: Panels, kind: str, corridor: tuple[Floats, Floats]) -> None:
        base, bands = self.fits[0], [corridor]
        label = f"{kind} corridor" if len(self.fits) > 1 else "corridor"
        if base.is_line and not base.tight and not base.pieces:
            label += " of the box"
        if base.slope_gap:
            rising = [piece for piece in self._pieces[kind] if piece.hull[0].hi > 0]
            falling = [piece for piece in self._pieces[kind] if piece.hull[0].hi <= 0]
            bands = [panels.scene.corridor(side) for side in (rising, falling) if side]
        for lo, hi in bands:
            panels.band(lo, hi, KIND_LOOKS[kind], label)


def equation(slope: str, intercept: str) -> str:
    sign = "−" if intercept.startswith("-") else "+"
    return f"y = {slope}·x {sign} {intercept.removeprefix('-')}".replace("-", "−").removesuffix(" + 0")
