"""The solver proposes, the slicer proves: the hull that we print is the slicer's box."""

from __future__ import annotations

from fractions import Fraction

from ...arithmetic.intervals import End
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...results.result import Round
from ...slicing.box import Box, Side, hull_of_boxes, ranges_of, sides
from ...slicing.engine import Slicer
from .kinds import RISING, Kind, Limits
from .polygon import Polygon
from .sharp import sharp_rule
from .solver import Solution
from .start import initial_box

# The hints cut at the exact ends, so thinner probes would find nothing more.
_EPSILON = Fraction(1, 8)


def prove_hull(
    data: Measurements, solution: Solution, kind: Kind, limits: Limits, start: str
) -> tuple[Box | None, list[Round]]:
    """Slice each sign of the slope with the rows that fix its hull. Returns the hull and a trace."""
    deciding = {polygon: _deciding_rows(solution, polygon) for polygon in solution.polygons}
    rows = {index: data.row(index) for indices in deciding.values() for index in indices}
    initial = initial_box(list(rows.values()), kind, start)
    trace = [Round("initial box", ranges_of(initial), 0)]
    boxes = []
    for polygon, indices in deciding.items():
        label = "a ≥ 0" if polygon.sign == RISING else "a ≤ 0"

        def record(box: Box | None, probes: int, label: str = label) -> None:
            trace.append(Round(label, ranges_of(box), probes))

        box = initial and initial.intersect(Box((polygon.allowed, limits.b)))
        if box:
            rule = sharp_rule([rows[index] for index in indices], kind, polygon.sign, polygon.allowed, limits.b)
            box = Slicer(_EPSILON, on_round=record).slice_box(box, rule, _hints(solution, polygon))
        if ranges_of(box) != solution.hulls.get(polygon):
            raise InternalError(f"the slicer and the exact solver disagree for {label}.")
        boxes.append(box)
    return hull_of_boxes(boxes), trace


def _deciding_rows(solution: Solution, polygon: Polygon) -> list[int]:
    if polygon.slopes is None:
        return solution.indices(polygon.binding)
    fixing = {index for extreme in solution.extremes[polygon] for index in extreme.rows}
    return sorted(fixing.union(solution.indices(polygon.outermost)))


def _hints(solution: Solution, polygon: Polygon) -> dict[Side, End]:
    if polygon.slopes is None:
        return {Side(0, span.run > 0): span.slope for span in polygon.clash if span.run}
    return {side: solution.hulls[polygon][side.axis][side.upper] for side in sides(2)}
