"""Each rule alone never rejects a slice that holds a solution."""

import random
from fractions import Fraction

import oracle
import pytest
from samples import measurements, random_rows

from boxslice.arithmetic.intervals import EVERYTHING, Interval
from boxslice.slicing.engine import Box, sides
from boxslice.solvers.line.kinds import KINDS, NO_LIMITS
from boxslice.solvers.line.paper import RowRule
from boxslice.solvers.line.proof import arithmetic_for, initial_box, sharp_rule, strongest_combinations


def slices_around(line, rng):
    for _ in range(4):
        reaches = [[rng.choice([0, 0, Fraction(1, 3), 5]) for _ in range(2)] for _ in line]
        ranges = tuple(
            Interval(value - below, value + above) for value, (below, above) in zip(line, reaches, strict=True)
        )
        yield Box(ranges, rng.choice([None, *(side for side in sides(2) if reaches[side.axis][side.upper])]))


@pytest.mark.seeds(40)
def test_no_rule_rejects_a_solution(seed):
    rng, ends = random.Random(seed), random_rows(seed, 4)
    rows = list(measurements(ends))
    for name, kind in KINDS.items():
        for line in sorted(oracle.solutions(ends, name))[:8]:
            sign = 1 if line[0] >= 0 else -1
            rules = [RowRule(row, kind, ceiling, arithmetic_for(rows)) for row in rows for ceiling in (True, False)]
            rules += sharp_rule(strongest_combinations(rows, kind, sign, (NO_LIMITS.slopes(sign), EVERYTHING))).rules
            assert not any(rule.rejects(box) for box in slices_around(line, rng) for rule in rules)


@pytest.mark.seeds(40)
def test_the_initial_box_holds_every_solution(seed):
    ends = random_rows(seed)
    for name, spared in [*((name, 0) for name in KINDS), ("united", 1)]:
        box = initial_box(list(measurements(ends)), KINDS[name], max_outliers=spared)
        for line in oracle.solutions(ends, name, spared):
            assert all(span.holds(value) for span, value in zip(box.ranges, line, strict=True))
