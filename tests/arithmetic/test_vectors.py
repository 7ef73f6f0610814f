from fractions import Fraction

import numpy as np
import pytest

from boxslice.arithmetic.error_state import with_own_error_state
from boxslice.arithmetic.margins import rounding
from boxslice.arithmetic.vectors import Vector, correlation, inner, maximum, total


@pytest.mark.parametrize("count", [1, 257, 33_001])
def test_a_total_stays_within_its_margin(count):
    rng = np.random.default_rng(count)
    values = rng.normal(size=count) * 10.0 ** rng.integers(-8, 8, count)
    exact = sum(map(Fraction, values.tolist()))
    for form in (values, Vector(values.tolist())):
        for found in (total(form, count), inner(form, 1.0, count)):
            assert abs(Fraction(found) - exact) <= rounding(np.abs(values).sum())


def test_a_vector_computes_as_an_array_does():
    def work(values):
        return maximum(1 - values, 2 / values) * abs(-values) ** 0.5 + 3 * (values - values / 2)

    values = [1.0, -4.0, 9.0]
    assert list(work(Vector(values))) == work(np.array(values)).tolist()
    assert correlation(Vector(values), work(Vector(values)), 3) == pytest.approx(
        np.corrcoef(values, work(np.array(values)))[0, 1]
    )


def test_a_call_neither_heeds_nor_changes_the_hosts_error_state():
    with np.errstate(all="raise"):
        assert with_own_error_state(lambda: np.array([1e-300]) ** 2)() == 0
        assert set(np.geterr().values()) == {"raise"}
