from fractions import Fraction
from typing import NamedTuple

import pytest
from samples import PAPER, PAPER_HULL

from boxslice import read_csv
from boxslice.arithmetic.intervals import EVERYTHING, INF, ZERO, Interval
from boxslice.slicing.deadline import Deadline
from boxslice.slicing.engine import AllBut, Box, Slicer, sides
from boxslice.solvers.line.kinds import RISING, UNITED
from boxslice.solvers.line.proof import initial_box, sharp_rule, strongest_combinations

EPSILON = Fraction(1, 10**5)
RISING_SLOPES = Interval(ZERO, INF)


class Ball(NamedTuple):
    centre: int

    def rejects(self, box):
        return sum(max(lo - self.centre, self.centre - hi, 0) ** 2 for lo, hi in box.ranges) > 1


@pytest.mark.parametrize("hint", [None, Fraction(11, 10), Fraction(-50), Fraction(50)])
@pytest.mark.parametrize("from_pairs", [True, False])
def test_the_sharp_rules_reach_the_hull_with_no_hints_or_wrong_ones(hint, from_pairs):
    rows = list(read_csv(PAPER))
    start = initial_box(rows, UNITED) if from_pairs else Box((RISING_SLOPES, EVERYTHING))
    rule = sharp_rule(strongest_combinations(rows, UNITED, RISING, (RISING_SLOPES, EVERYTHING)))
    box = Slicer(EPSILON).slice_box(start, rule, hint and dict.fromkeys(sides(2), hint))
    for (lo, hi), (least, most) in zip(box.ranges, PAPER_HULL.values(), strict=True):
        assert 0 <= least - lo <= 2 * EPSILON * (hi - lo) and 0 <= hi - most <= 2 * EPSILON * (hi - lo)


def test_the_engine_takes_any_rule_in_any_dimension():
    box = Slicer(EPSILON).slice_box(Box((EVERYTHING,) * 3), Ball(5))
    assert all(0 <= 4 - lo < 1e-4 and 0 <= hi - 6 < 1e-4 for lo, hi in box.ranges)


def test_the_counting_rule_wraps_any_rules():
    start = Box((Interval(Fraction(-100), Fraction(100)),))
    [(lo, hi)] = Slicer().slice_box(start, AllBut([Ball(0), Ball(1), Ball(1)], max_outliers=1)).ranges
    assert 0 <= -lo < 1e-4 and 0 <= hi - 2 < 1e-4
    assert Slicer().slice_two_sided(start, [Ball(0), Ball(9)]) is None


def test_at_the_deadline_the_box_is_kept():
    slicer, start = Slicer(deadline=Deadline(steps=5)), Box((Interval(Fraction(-100), Fraction(100)),))
    [span] = slicer.slice_box(start, Ball(0)).ranges
    assert not slicer.finished and span.holds(-1) and span.holds(1)
