import random
from fractions import Fraction

import oracle
import pytest
from samples import measurements, random_limits, random_rows

from boxslice.arithmetic.intervals import Interval
from boxslice.solvers.line.growing import GrowingSet
from boxslice.solvers.line.kinds import Limits
from boxslice.solvers.line.polygon import integer_rows


def take(lines, row, label):
    return lines.extend(integer_rows(measurements([row])), range(1), [label])


def limits_of(ends):
    return Limits(*(Interval(*pair) for pair in ends))


@pytest.mark.seeds(60)
def test_it_takes_just_the_rows_that_leave_a_line_and_keeps_all_that_bind(seed):
    rows, limits = random_rows(seed, most=8), random_limits(seed)
    lines, taken = GrowingSet(limits_of(limits)), []
    for label, row in enumerate(rows):
        fits = bool(oracle.solutions([*taken, row], limits=limits))
        assert take(lines, row, label) == fits
        taken += [row] * fits
    assert {(a, b) for a, b, _ in lines.vertices(most=9)} <= set(oracle.solutions(taken, limits=limits))
    binding = [rows[label] for label in lines.binding]
    assert all(not oracle.missed(line, taken) for line in oracle.solutions(binding, limits=limits))


def test_the_rows_kept_stay_few():
    rng, lines = random.Random(0), GrowingSet(Limits())
    centres = [(x, 3 * x + rng.randint(-990, 990)) for x in range(3000)]
    rows = integer_rows(measurements([(x, x, y - 1000, y + 1000) for x, y in centres]))
    assert lines.extend(rows, range(3000), range(3000)) == 3000
    assert len(lines.binding) < 25


def test_a_copy_grows_apart():
    lines = GrowingSet(Limits())
    take(lines, (0, 0, 0, 2), 0)
    assert take(lines.copy(), (0, 0, 2, 3), 1)
    assert take(lines, (0, 0, -1, 0), 1)


def test_rows_with_no_handy_common_denominator():
    lines = GrowingSet(Limits())
    for label in range(400):
        x = Fraction(1, 1000 + label)
        assert take(lines, (x, x, 2 * x, 2 * x + Fraction(label % 2, 7)), label)
    x = Fraction(1, 7919)
    assert not take(lines, (x, x, 2 * x + Fraction(1, 10**60), 1), 400)
    assert take(lines, (x, x, 2 * x, 1), 400)
