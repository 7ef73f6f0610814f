from math import inf

import numpy as np
import pytest
from samples import PAPER, measurements, params_of, random_limits, random_rows

from boxslice import InternalError, Measurements, fit, outliers, predict, read_csv, tangent
from boxslice.solvers.line import screen


def added_up(proof):
    assert all(multiplier >= 0 for multiplier, _ in proof.terms)
    scaled = [[multiplier * value for value in (*each.coefficients, each.bound)] for multiplier, each in proof.terms]
    *coefficients, bound = map(sum, zip(*scaled, strict=True))
    return coefficients, bound


def check(result):
    for bound in result.bounds or ():
        if abs(bound.outer) != inf:
            sign = 1 if bound.upper else -1
            sums = [added_up(proof) for proof in bound.proofs]
            assert all(total < 0 for coefficients, total in sums if not any(coefficients))
            limits = [(coefficients, total) for coefficients, total in sums if any(coefficients)]
            assert all(own == [sign * (name == bound.name) for name in result.parameters] for own, _ in limits)
            assert max(total for _, total in limits) == sign * bound.outer
    if result.bounds is None:
        assert result.proofs
        assert all(not any(coefficients) and total < 0 for coefficients, total in map(added_up, result.proofs))


@pytest.mark.seeds(60)
def test_a_lines_multipliers_add_up_to_each_end_or_to_a_contradiction(seed):
    rows = random_rows(seed)
    result = fit(measurements(rows), params=params_of(random_limits(seed)))
    check(result)
    for proof in [*result.proofs, *(proof for bound in result.bounds or () for proof in bound.proofs)]:
        for _, (coefficients, bound, number, upper) in proof.terms:
            if number is not None:
                x_lo, x_hi, y_lo, y_hi = rows[number - 1]
                x = x_lo if upper == (proof.ranges[0].lo >= 0) else x_hi
                assert (*coefficients, bound) == ((x, 1, y_hi) if upper else (-x, -1, -y_lo))


@pytest.mark.parametrize("scale", [3, "0.01"])
def test_so_do_those_of_a_parabola(scale):
    check(fit(read_csv(PAPER, x_err=0, scale=scale), model="a*x^2 + b*x + c"))


LOST = 1234


@pytest.fixture
def careless_screen(monkeypatch):
    sound = screen.screen

    def careless(data, *others):
        kept = sound(data, *others)
        return kept[np.asarray(data.take(kept).positions) != LOST]

    monkeypatch.setattr(screen, "screen", careless)


def rows_with(miss):
    x = np.arange(2000.0)
    return Measurements.from_values(x, 2 * x + miss * (x == LOST), y_radius=1)


@pytest.mark.parametrize("miss", [50, 1e-9], ids=["no line", "a hair narrower"])
@pytest.mark.parametrize(
    "question",
    [fit, outliers, lambda data: predict(data, at_x=5), lambda data: fit(data, "tolerable")],
    ids=["fit", "outliers", "predict", "tolerable"],
)
def test_a_lost_row_is_an_internal_error(careless_screen, question, miss):
    with pytest.raises(InternalError, match="misses a row"):
        question(rows_with(miss))


def test_so_it_is_within_a_run(careless_screen):
    with pytest.raises(InternalError, match="misses a row"):
        tangent(rows_with(1e-9))


def test_a_set_with_no_finite_end_is_checked_too(careless_screen):
    x = np.arange(2000.0)
    far = x == LOST
    data = Measurements.from_ends(1.0 * far - 1, 1.0 * far + 0 * x + 1, 1e9 * far - 1, 1e9 * far + 1)
    with pytest.raises(InternalError, match="misses a row"):
        fit(data)
