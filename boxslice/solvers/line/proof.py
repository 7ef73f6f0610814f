"""The solver proposes, the slicer proves: the hull that we print is the slicer's box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...arithmetic.intervals import End, Interval, is_finite
from ...errors import InternalError
from ...measurements.rows import Measurements
from ...results.bound import Proof
from ...results.findings import Round
from ...slicing.box import Box, Side, hull_of_boxes, ranges_of, sides
from ...slicing.engine import Slicer
from .clipping import Clipped
from .kinds import RISING, Kind, Limits
from .polygon import Polygon
from .sharp import Combinations, contradiction, sharp_rule, strongest_combinations
from .start import initial_box

# The hints cut at the exact ends, so thinner probes would find nothing more.
_EPSILON = Fraction(1, 2)


class Proved(NamedTuple):
    box: Box | None
    proofs: Mapping[Side | None, tuple[Proof, ...]]  # of each finite end or, under None, of emptiness
    trace: tuple[Round, ...]


def prove_hull(data: Measurements, solution: Clipped, kind: Kind, limits: Limits, start: str) -> Proved:
    """Slice each sign of the slope with the rows that fix its hull."""
    deciding = {polygon: _deciding_rows(solution, polygon) for polygon in solution.polygons}
    rows = {index: data.row(index) for indices in deciding.values() for index in indices}
    initial = initial_box(list(rows.values()), kind, start)
    trace = [Round("initial box", ranges_of(initial), 0)]
    boxes, combinations = [], {}
    for polygon, indices in deciding.items():
        label, ranges = "a ≥ 0" if polygon.sign == RISING else "a ≤ 0", (polygon.allowed, limits.b)

        def record(box: Box | None, probes: int, label: str = label) -> None:
            trace.append(Round(label, ranges_of(box), probes))

        combinations[ranges] = strongest_combinations([rows[index] for index in indices], kind, polygon.sign, ranges)
        if box := initial and initial.intersect(Box(ranges)):
            slicer = Slicer(_EPSILON, on_round=record)
            box = slicer.slice_box(box, sharp_rule(combinations[ranges]), _hints(solution, polygon))
        if ranges_of(box) != solution.hulls.get(polygon):
            raise InternalError(f"the slicer and the exact solver disagree for {label}.")
        boxes.append(box)
    hull = hull_of_boxes(boxes)
    ends: Sequence[Side | None] = (
        [side for side in sides(2) if is_finite(hull.ranges[side.axis][side.upper])] if hull else [None]
    )
    return Proved(
        hull, {side: tuple(_proof(side, *each) for each in combinations.items()) for side in ends}, tuple(trace)
    )


def _proof(side: Side | None, ranges: tuple[Interval, ...], strongest: Combinations) -> Proof:
    return Proof(ranges, contradiction(strongest) or strongest[side].terms)


def _deciding_rows(solution: Clipped, polygon: Polygon) -> list[int]:
    if polygon.slopes is None:
        return solution.indices(polygon.binding)
    fixing = {index for extreme in solution.extremes[polygon] for index in extreme.rows}
    return sorted(fixing.union(solution.indices(polygon.outermost)))


def _hints(solution: Clipped, polygon: Polygon) -> dict[Side, End]:
    if polygon.slopes is None:
        return {Side(0, span.run > 0): span.slope for span in polygon.clash if span.run}
    return {side: solution.hulls[polygon][side.axis][side.upper] for side in sides(2)}
