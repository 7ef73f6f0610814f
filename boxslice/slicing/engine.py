"""Box slicing: shrink a box by discarding slices that a rule proves to hold no solution."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..arithmetic.intervals import ONE, ZERO, End, Interval, binary_exponent, is_finite
from .box import Box, Rule, Side, sides
from .deadline import NEVER, Deadline, OutOfTime

DEFAULT_EPSILON = Fraction(1, 10**5)

Hints = Mapping[Side, End]


@dataclass
class Slicer:
    """Each method returns a box that holds every solution in the given one, or None if there is none.

    When time runs out they return the box as it stands, and `finished` turns False.
    """

    epsilon: Fraction = DEFAULT_EPSILON  # the thinnest slice, as a share of the width. At 1, only hints are tried.
    resolution: Fraction = Fraction(1, 2**2000)  # ends the shrinking around a single point
    deadline: Deadline = NEVER
    on_round: Callable[[Box | None, int], None] | None = None
    probes: int = 0
    finished: bool = True

    def slice_box(self, box: Box, rule: Rule, hints: Hints | None = None) -> Box | None:
        """Slice each side in turn, until a whole round cuts nothing. Hints say where to cut first."""
        try:
            while not self._rejects(rule, box):
                before = box
                for side in sides(len(box.ranges)):
                    box = self._slice_side(box, side, rule, (hints or {}).get(side)) or box
                self._report(box)
                if box is before:
                    return box
        except OutOfTime:
            self.finished = False
            return box
        self._report(None)
        return None

    def slice_two_sided(self, box: Box, rules: Sequence[Rule]) -> Box | None:
        """The paper's pass: slice with each rule apart, intersect the boxes, and repeat."""
        passes = Slicer(self.epsilon, self.resolution, self.deadline)
        while True:
            shared: Box | None = box
            for rule in rules:
                sliced = passes.slice_box(box, rule) if shared else None
                shared = shared.intersect(sliced) if shared and sliced else None
            self.probes, passes.probes, self.finished = self.probes + passes.probes, 0, passes.finished
            self._report(shared)
            if shared is None or shared == box or not self.finished:
                return shared
            box = shared

    def _slice_side(self, box: Box, side: Side, rule: Rule, hint: End | None) -> Box | None:
        """Discard the thickest slice that the rule rejects; None if it rejects none."""
        lo, hi = box.ranges[side.axis]
        inner_side = Side(side.axis, not side.upper)
        for cut in self._cuts(Interval(lo, hi), side.upper, hint):
            below, above = Interval(lo, cut), Interval(cut, hi)
            outer, rest = (above, below) if side.upper else (below, above)
            if self._rejects(rule, box.with_range(side.axis, outer, inner_side)):
                return box.with_range(side.axis, rest)
        return None

    def _cuts(self, span: Interval, upper: bool, hint: End | None) -> Iterator[Fraction]:
        """Where to try cutting, from the thickest slice to the thinnest."""
        end, inward = (span.hi, -1) if upper else (span.lo, 1)
        if hint is not None and is_finite(cut := min(max(hint, span.lo), span.hi)) and cut != end:
            yield cut
        if self.epsilon >= 1:
            return
        if not is_finite(end):
            for power in range(13):
                yield span.middle - inward * max(abs(span.middle), ONE) * 2 ** (2**power - 1)
            return
        width = span.width
        reach = width if is_finite(width) else 4 * max(abs(end), ONE)
        if reach == ZERO:
            return
        thinnest = max(reach * self.epsilon, self.resolution)
        # Cuts lie on a binary grid, or their denominators would grow with every round.
        step = Fraction(2) ** (binary_exponent(thinnest) - 10)
        start, thickness, fewest = round(end / step), int(reach / step) // 2, int(thinnest / step)
        while thickness >= fewest:
            yield (start + inward * thickness) * step
            thickness //= 2

    def _rejects(self, rule: Rule, box: Box) -> bool:
        self.deadline.check()
        self.probes += 1
        return rule.rejects(box)

    def _report(self, box: Box | None) -> None:
        if self.on_round:
            self.on_round(box, self.probes)
