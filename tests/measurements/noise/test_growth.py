import io
import random

import pytest

from boxslice import InputError, Measurements, fit, read_csv


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("formula", ["sqrt(v)", "0.05*v"])
def test_a_formula_for_sigma_that_fails_at_a_stated_value_is_refused(formula, large, force_large):
    if large:
        force_large()
    data = read_csv(io.StringIO("x,v\n0,4\n1,2\n2,0\n3,-2\n"), y_sd=formula)
    with pytest.raises(InputError, match=r"line 5.*abs"):
        fit(data)


def test_two_shares_in_one_column_of_sigma_still_hold_the_truth():
    rng, held = random.Random(1), 0
    for _ in range(20):
        shares = [rng.choice([0.1, 0.2]) for _ in range(120)]
        ys = [round(10 * (1 + rng.gauss(0, share)), 3) for share in shares]
        sigmas = [round(share * abs(y), 4) for share, y in zip(shares, ys, strict=True)]
        hull = fit(Measurements.from_values(range(120), ys, y_sd=sigmas)).hull
        held += bool(hull) and 0 in hull["a"] and 10 in hull["b"]
    assert held >= 18


def test_an_estimated_sigma_is_not_scaled_down_and_no_rows_are_refused():
    with pytest.raises(InputError, match="--scale below 1"):
        fit(Measurements.from_values([0, 1, 2, 3], [0, 2, 1, 3], confidence=0.95).scaled("0.1"))
    with pytest.raises(InputError, match="no rows"):
        fit(Measurements.from_values([0, 1, 2], [0, 2, 1], y_sd=1).only([]))
