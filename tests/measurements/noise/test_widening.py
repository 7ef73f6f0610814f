import math
import pickle
from dataclasses import replace
from fractions import Fraction
from statistics import NormalDist

import pytest

from boxslice import InputError, Measurements, fit, outliers
from boxslice.formulas.formula import parse
from boxslice.measurements.columns import Label, NoisyColumn, SigmaColumn, SigmaFormula, SigmaSize
from boxslice.measurements.computed import FormulaColumn
from boxslice.measurements.noise.blocks import NoisyRows
from boxslice.measurements.noise.widening import widened_at

RISK = Fraction(1, 20)
Z = 1.95997


@pytest.fixture(params=["few", "many"], autouse=True)
def both_paths(request, force_large):
    if request.param == "many":
        force_large()


def noisy(values, sigma, radius=0):
    plain = Measurements.from_values(range(len(values)), values, y_radius=radius)
    return replace(plain, y=NoisyColumn(plain.y, sigma), confidence=1 - RISK)


def sigma_column(sigmas, relative=False):
    return SigmaColumn(Measurements.from_values(sigmas, [0] * len(sigmas), y_radius=sigmas).y, relative)


def y_ends(data):
    """Checks on the way that the floats stay within their error of the exact ends."""
    floats = data.floats()[1]
    for row, lo, hi, error in zip(data, *floats[:3], strict=True):
        for exact, rough in zip(row.y, (lo, hi), strict=True):
            assert exact == rough or abs(exact - floats.origin - Fraction(rough)) <= error
    return [float(end) for row in data for end in row.y]


def two_sided(risk):
    return -NormalDist().inv_cdf(risk / 2)


def test_noise_adds_to_a_hard_limit_exactly():
    [row] = widened_at(Measurements.from_values([1], [5], y_sd="0.1", y_radius="0.05"), RISK)
    assert row.y == (Fraction("4.754003"), Fraction("5.245997"))


@pytest.mark.parametrize("sigma", [SigmaSize(share=Fraction(1, 10)), sigma_column([2, 2, 0], relative=True)])
def test_a_share_is_of_the_true_value(sigma):
    near, far = 20 / (1 + Z / 10), 20 / (1 - Z / 10)
    assert y_ends(widened_at(noisy([20, -20, 0], sigma), RISK)) == pytest.approx([near, far, -far, -near, 0, 0])


def test_a_size_and_a_share_reach_across_zero():
    lo, hi = y_ends(widened_at(noisy([1], SigmaSize(Fraction(1), Fraction(1, 10)), radius=0.5), RISK))
    assert (0.5 - lo, hi - 1.5) == pytest.approx((Z * (1 + abs(lo) / 10), Z * (1 + hi / 10)))


def test_a_share_that_leaves_no_bound_is_refused():
    with pytest.raises(InputError, match=r"118% of its true value.*--confidence"):
        widened_at(Measurements.from_values([1], [5], y_sd="60%"), RISK)


def test_a_formula_of_the_value_is_taken_at_the_far_end():
    ends = y_ends(widened_at(noisy([100, 4, 0], SigmaFormula(parse("sqrt(n)"), "n", {})), RISK))
    for count, lo, hi in zip([100, 4, 0], ends[::2], ends[1::2], strict=True):
        near, far = (count + Z * Z / 2 + sign * Z * math.sqrt(count + Z * Z / 4) for sign in (-1, 1))
        assert lo <= near and far <= hi <= count + 1.03 * (far - count)


def test_a_formula_that_outgrows_the_value_is_refused():
    with pytest.raises(InputError, match=r"row 2.*grows so fast"):
        widened_at(noisy([0.01, 5], SigmaFormula(parse("n^2"), "n", {})), RISK)


@pytest.mark.parametrize("law", [lambda y: y / 10, math.sqrt])
def test_a_column_that_rises_with_the_value_is_taken_at_the_far_end(law):
    values = [10, 21, 29, 42, 50, 61]
    result = outliers(noisy(values, sigma_column([law(value) for value in values])))
    z = float(result.single_rows.noise.z)
    for value, hi in zip(values, y_ends(result.data)[1::2], strict=True):
        assert hi - value == pytest.approx(z * law(hi))


def test_a_detection_limit_moves_outward():
    plain = Measurements.from_ends([1, 2], [1, 2], ["-inf", 7], [6, "inf"])
    data = replace(plain, y=NoisyColumn(plain.y, SigmaSize(Fraction(2))), confidence=1 - RISK)
    assert y_ends(widened_at(data, RISK)) == pytest.approx([-math.inf, 6 + 2 * Z, 7 - 2 * Z, math.inf])


def test_noise_goes_in_before_a_formula():
    data = noisy([10], SigmaSize(Fraction(1)))
    logarithm = replace(data, y=FormulaColumn(Label("ln(v)"), parse("ln(v)"), {"v": data.y}))
    assert y_ends(widened_at(logarithm, RISK)) == pytest.approx([math.log(10 - Z), math.log(10 + Z)])
    with pytest.raises(InputError, match=r"row 1.*includes the noise"):
        widened_at(logarithm.scaled(6), RISK)


def test_sidaks_rule_counts_the_noisy_values_of_both_axes():
    result = outliers(Measurements.from_values(range(10), range(10), y_sd=1, x_sd=0.5))
    z = two_sided(1 - 0.95 ** (1 / 20))
    assert [float(interval.width) for interval in result.data.row(3)[1:]] == pytest.approx([z, 2 * z], rel=1e-5)


def test_each_row_keeps_its_own_sigma_in_any_order_and_at_any_scale():
    data = noisy([0, 0, 0, 0], sigma_column([1, 2, 3, 4])).take([3, 0, 2]).scaled(2)
    assert y_ends(widened_at(data, RISK).scaled(5))[1::2] == pytest.approx([40 * Z, 10 * Z, 30 * Z])


@pytest.mark.parametrize("before", [0, 120, 10**6])
def test_a_streams_row_runs_its_share_of_the_risk(before):
    reaches = y_ends(NoisyRows(Measurements.from_values(range(20), [0] * 20, y_sd=1), before).widened)[1::2]
    for row, reach in enumerate(reaches, before + 1):
        assert 0 <= reach - two_sided(0.05 / (2 * row * (row + 1))) < 0.01


def test_a_stream_cannot_estimate_sigma():
    with pytest.raises(InputError, match="--y-sd"):
        NoisyRows(Measurements.from_values([1, 2, 3], [1, 2, 4], confidence=0.9), 0)


def test_a_result_with_noise_can_be_pickled():
    result = fit(Measurements.from_values(range(5), [0, 1, 2, 3, 5], y_sd=[1, 2, 1, 2, 1]), lsq=True)
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict() and list(copy.data) == list(result.data)
    assert copy.lsq.chi_square == result.lsq.chi_square > 0
