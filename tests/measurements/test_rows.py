import io
import pickle
from fractions import Fraction

import numpy as np
import pytest

from boxslice import InputError, Measurements, fit, predict, read_csv


@pytest.mark.parametrize("count", [3, 400])
def test_measurements_from_arrays_can_be_pickled(count):
    x = np.arange(float(count))
    for data in (Measurements.from_values(x, 2 * x, y_radius=1), Measurements.from_ends(x, x, 2 * x - 1, 2 * x + 1)):
        assert fit(pickle.loads(pickle.dumps(data.with_variable("t", x)))).hull == fit(data).hull


@pytest.mark.parametrize("count", [3, 2000])
def test_numbers_that_no_row_has_cost_nothing(count):
    data = Measurements.from_values(range(count), range(count), y_radius=1)
    assert len(data.without([1, 10**12, 10**30, -(10**12)])) == count - 1
    assert len(data.only([10**12])) == 0


@pytest.mark.parametrize("count", [13, 403])
def test_the_measured_range_is_exact_beyond_the_digits_of_a_float(count):
    xs = ["1.00000000000000000002", "1.00000000000000000001", *range(2, count)]
    data = read_csv(io.StringIO("x,y\n" + "".join(f"{x},{x}\n" for x in xs)), y_err=1)
    inside, outside = predict(data, at_x=["1.00000000000000000001", 1])
    assert not inside.extrapolated and outside.extrapolated


def test_numpys_print_options_do_not_change_a_number():
    with np.printoptions(legacy="1.13", precision=3):
        data = Measurements.from_values(np.array([1700000000.123]), np.float32([1.2345678]), y_radius=np.float64(1 / 3))
        [row] = data
    assert row.x.lo == Fraction("1700000000.123") and row.y.middle == Fraction("1.2345678")
    assert row.y.width == 2 * Fraction("0.3333333333333333")


@pytest.mark.parametrize("radius", [np.timedelta64(100, "ns"), [np.timedelta64(100, "ns")] * 2])
@pytest.mark.parametrize("option", ["x_radius", "x_sd"])
def test_a_length_of_time_is_no_number(radius, option):
    with pytest.raises(InputError, match="seconds"):
        Measurements.from_values([1, 2], [1, 2], y_radius=1, **{option: radius})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y_sd": -1}, "y_sd cannot be negative"),
        ({"y_sd": [1, -1]}, "row 2, y: the sd -1 is negative"),
        ({"y_sd": [1]}, "y_sd has 1"),
        ({"y_sd": "much"}, "y_sd"),
        ({"confidence": 95}, "95% or 0.95"),
        ({"confidence": "100%"}, "--confidence"),
    ],
)
def test_bad_noise_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        Measurements.from_values([1, 2], [1, 2], **options)
