import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from boxslice import InputError, Measurements, fit, outliers, predict, tangent
from boxslice.analysis.noise import NoisyFit
from boxslice.analysis.pose import stated_problem
from boxslice.formulas.formula import parse
from boxslice.measurements.columns import Label, NoisyColumn, SigmaColumn, SigmaFromTrials, SigmaSize, Trials
from boxslice.measurements.computed import FormulaColumn

X = np.arange(1.0, 11)
Y = 2 * X + 1 + np.array([0.2, -0.1, 0.3, -0.4, 0.0, 0.1, -0.2, 0.4, -0.3, 0.1])
# χ² with two degrees of freedom is exponential.
K = math.sqrt(-2 * math.log(0.05))


@pytest.fixture(params=["few", "many"], autouse=True)
def both_paths(request, force_large):
    if request.param == "many":
        force_large()


def centre_and_radius(interval):
    return float(interval.middle), float(interval.width / 2)


def textbook(sigma, degree=1, y=Y):
    values, covariance = np.polyfit(X, y, degree, w=1 / np.broadcast_to(sigma, X.shape), cov="unscaled")
    return values, np.sqrt(np.diag(covariance))


def through(data, text, **inputs):
    return replace(data, y=FormulaColumn(Label(text), parse(text), {"v": data.y, **inputs}))


@pytest.mark.parametrize("sigma", [0.3, np.tile([0.3, 0.9, 0.9, 0.3, 0.6], 2)])
def test_the_slope_is_that_of_working_and_hotelling(sigma):
    result = fit(Measurements.from_values(X, Y, y_sd=sigma))
    (a, b), (sigma_a, _) = textbook(sigma)
    assert centre_and_radius(result.hull["a"]) == pytest.approx((a, K * sigma_a), rel=1e-5)
    assert result.problem.noise.chi_square == pytest.approx((np.square((Y - a * X - b) / sigma).sum(), 8))


def test_scatter_uses_f():
    result = fit(Measurements.from_values(X, Y, confidence="95%"), lsq=True)
    (a, _), covariance = np.polyfit(X, Y, 1, cov=True)
    sigma_a = math.sqrt(covariance[0, 0])
    assert centre_and_radius(result.hull["a"]) == pytest.approx((a, math.sqrt(2 * 4.459) * sigma_a), rel=1e-4)
    assert (result.lsq.a, result.lsq.sigma_a) == pytest.approx((a, sigma_a))
    assert result.rows == 10 and result.problem.noise.estimate.freedom == 8


def test_trials_give_one_sigma_and_weigh_each_mean_by_its_count():
    counts = np.tile([2, 5], 5)
    plain = Measurements.from_values(X, Y, y_radius=0)
    trials = SigmaFromTrials([Trials(int(count), Fraction(int(count) - 1, 4)) for count in counts])
    result = fit(replace(plain, y=NoisyColumn(plain.y, trials), confidence=Fraction(95, 100)))
    (a, _), (sigma_a, _) = textbook(0.5 / np.sqrt(counts))
    k = math.sqrt(25 * (0.05 ** (-2 / 25) - 1))
    assert result.problem.noise.estimate == ("trials", pytest.approx(0.5), 25)
    assert centre_and_radius(result.hull["a"]) == pytest.approx((a, k * sigma_a), rel=1e-5)


@pytest.mark.parametrize(("limits", "sigma"), [({"y_radius": 0.05}, 1e-6), ({"x_radius": 0.025}, 0.05)])
def test_hard_limits_never_average_out(limits, sigma):
    x = np.linspace(0, 10, 101)
    result = fit(Measurements.from_values(x, 2 * x + 1, y_sd=sigma, **limits))
    weights = (x - 5) / np.square(x - 5).sum()
    reach = 0.05 * np.abs(weights).sum() + K * sigma * np.linalg.norm(weights)
    assert result.problem.pooled and centre_and_radius(result.hull["a"]) == pytest.approx((2, reach), rel=1e-2)


def test_a_tolerance_on_x_that_outweighs_the_noise_keeps_single_rows():
    x = np.linspace(0, 10, 101)
    result = fit(Measurements.from_values(x, 2 * x + 1, y_sd=1e-6, x_radius=0.025))
    assert not result.problem.pooled and centre_and_radius(result.hull["a"]) == pytest.approx((2, 0.01), rel=1e-2)


def test_a_linear_model_gets_the_hull_of_scheffes_ellipsoid():
    data, model = Measurements.from_values(X, Y, y_sd=0.3), "a*x^2 + b*x + c"
    result, (values, sigmas) = fit(data, model=model), textbook(0.3, degree=2)
    for name, value, sigma in zip("abc", values, sigmas, strict=True):
        assert centre_and_radius(result.hull[name]) == pytest.approx((value, math.sqrt(7.8147) * sigma), rel=1e-4)
    assert result.tight and result.variables == ("x",)
    [prediction] = predict(data, model=model, at_x=5)
    assert float(prediction.hull["y"].middle) == pytest.approx(np.polyval(values, 5))


def test_a_part_without_parameters_is_taken_off():
    result = fit(Measurements.from_values(X, Y + X**2, y_sd=0.3), model="x^2 + a*x + b")
    (a, _), (sigma_a, _) = textbook(0.3)
    assert centre_and_radius(result.hull["a"]) == pytest.approx((a, K * sigma_a), rel=1e-5)


def test_a_linear_formula_of_noisy_columns_is_pooled():
    data = Measurements.from_values(X, Y, y_sd=0.3)
    result = fit(through(data, "2*v - blank", blank=Measurements.from_values(X, 0 * X, y_sd=0.8).y))
    (a, _), (sigma_a, _) = textbook(1.0, y=2 * Y)
    assert centre_and_radius(result.hull["a"]) == pytest.approx((a, K * sigma_a), rel=1e-5)


def unpoolable():
    data = Measurements.from_values(X, Y, y_sd=0.3)
    censored = Measurements.from_ends(X, X, ["-inf", *Y[1:]], Y).y
    lopsided = Measurements.from_ends(X, X, [-0.3] * 10, [0.6] * 10).y
    yield Measurements.from_values(X, Y, y_sd=0.3, x_sd=0.1, y_radius=0.1), "x is noisy"
    yield replace(data, y=NoisyColumn(censored, SigmaSize(Fraction(1)))), "detection limits"
    yield through(data, "v + sin(9*v)/9"), "a formula bends"
    yield replace(data, y=NoisyColumn(data.y.hard, SigmaColumn(lopsided))), "above and below"


@pytest.mark.parametrize(("data", "reason"), list(unpoolable()))
def test_it_says_why_rows_are_not_pooled(data, reason):
    result = fit(data)
    assert not result.problem.pooled and reason in result.problem.noise.why_single
    assert 2 in result.hull["a"]


def test_questions_about_some_of_the_rows_give_all_the_risk_to_single_rows():
    data = Measurements.from_values(X, Y, y_sd=0.3)
    assert outliers(data).single_rows.noise.z == pytest.approx(2.7996, abs=1e-4)
    for result in (
        tangent(data),
        fit(data, "crude", max_outliers=1),
        *predict(data, at_x=1, max_outliers=1),
    ):
        assert not result.problem.pooled and result.problem.noise.z == pytest.approx(2.7996, abs=1e-4)


@pytest.mark.parametrize(
    "ask",
    [
        lambda data: outliers(data.take([0, 1])),
        lambda data: tangent(data.take([0, 1])),
        lambda data: fit(data, "crude", max_outliers=1),
        lambda data: fit(data.take([0, 1])),
    ],
)
def test_scatter_serves_no_crude_set_and_needs_rows_to_spare(ask):
    with pytest.raises(InputError, match=r"--y-sd.*--trials"):
        ask(Measurements.from_values(X, Y, confidence=0.95))


def test_only_a_united_set_has_a_confidence():
    with pytest.raises(InputError, match="tolerable"):
        fit(Measurements.from_values(X, Y, y_sd=0.3), "tolerable")


def test_pooled_rows_have_no_number():
    data = Measurements.from_values(X, Y, y_sd=0.3).without([10])
    record = fit(data).to_dict()
    assert (record["rows"], record["confidence"]) == (9, 0.95)
    assert all(witness["pooled"] and witness["rows"] == [] for witness in record["witnesses"])


def test_a_fixed_slope_leaves_the_mean_of_the_rest():
    result = fit(Measurements.from_values(X, Y, y_sd=0.3), params={"a": 2.05})
    expected = np.mean(Y - 2.05 * X), 1.95996 * 0.3 / math.sqrt(10)
    assert centre_and_radius(result.hull["b"]) == pytest.approx(expected, rel=1e-4)


def test_digits_survive_far_from_zero():
    far = fit(Measurements.from_values(X.astype(int) + 10**18, Y, y_sd=0.3))
    assert far.hull["a"].floats == pytest.approx(fit(Measurements.from_values(X, Y, y_sd=0.3)).hull["a"].floats)


def test_rows_at_one_x_are_pooled_into_their_mean():
    [prediction] = predict(Measurements.from_values([0] * 4, [1, 2, 3, 2], y_sd=2), at_x=0)
    assert centre_and_radius(prediction.hull["y"]) == pytest.approx((2, 1.96), rel=1e-4)


def test_it_tells_of_scatter_that_sigma_does_not_explain():
    assert not fit(Measurements.from_values(X, Y, y_sd=0.3)).problem.noise.rescaling
    assert "χ²" in fit(Measurements.from_values(X, Y, y_sd=0.13)).problem.noise.rescaling
    assert "χ²" in fit(Measurements.from_values(X, Y, y_sd=0.12, x_sd=0.02)).problem.noise.rescaling


def test_it_warns_where_one_sigma_does_not_suit_all_rows():
    x, noise = np.linspace(1, 10, 60), np.random.default_rng(0).normal(size=60)
    assert not fit(Measurements.from_values(x, x + noise, confidence=0.95)).failed_checks
    assert "uneven_scatter" in fit(Measurements.from_values(x, x + x * x * noise / 99, confidence=0.95)).failed_checks
    with pytest.raises(InputError, match="do not scatter"):
        fit(Measurements.from_values(X, 2 * X, confidence=0.95))


@pytest.mark.seeds(6)
@pytest.mark.parametrize("model", [None, "a*x + b + c*x^2"])
def test_the_sums_are_enclosed_where_rounding_is_all_there_is(seed, model):
    rng = np.random.default_rng(seed)
    x = [Fraction(int(whole), 7) + 100 * seed for whole in rng.integers(-999, 999, 40)]
    a, b, c = Fraction(1, 3), Fraction(10**seed, 11), Fraction(model is not None, 13)
    y = [a * each + b + c * each**2 for each in x]
    data = Measurements.from_values(x, y, y_sd=rng.uniform(1, 9, 40) * 1e-60)
    pooled = NoisyFit(stated_problem(data, model, None, None)).posed().pooled
    assert len(pooled) >= 16
    for terms, bar in pooled:
        heights = (
            [a * end + b for end in terms[0]]
            if model is None
            else [a * terms[0].lo + b * terms[1].lo + c * terms[2].lo]
        )
        assert min(heights) <= bar.hi and bar.lo <= max(heights)
        # The row for the slope stands far beyond the file's rows.
        assert bar.width < 1e-6 * max(map(abs, [*y, *heights]))


def test_rows_are_offered_for_dropping_only_if_the_rest_then_fit():
    spoilt = Measurements.from_values(X, Y + 3 * (X == 6), y_sd=0.3)
    assert fit(spoilt, diagnose=True).diagnosis.outliers == (6,)
    assert fit(spoilt, params={"a": 2.15}, diagnose=True).diagnosis.outliers == (6,)
    assert fit(spoilt.without([6]), params={"a": 2.15}).status == "bounded"
    assert fit(spoilt, params={"a": 3}, diagnose=True).diagnosis.outliers == ()


@pytest.mark.parametrize("promise", [{"y_sd": 0.3}, {"confidence": 0.95}])
def test_a_pooled_model_seeks_x_over_the_files_rows(promise):
    [found] = predict(Measurements.from_values(X, Y - 1, **promise), model="a*x", at_y=14, epsilon=0.1)
    assert 7 in found.hull["x"] and found.searched == (1, 10)


def test_a_count_of_zero_does_not_pass_for_exact():
    counts = np.array([0, 2, 0, 3, 6, 4, 9, 7, 8, 12.0])
    assert fit(Measurements.from_values(X, counts, y_sd=np.sqrt(counts))).problem.noise.chi_square.value < 10
