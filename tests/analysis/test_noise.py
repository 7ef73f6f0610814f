"""Least squares under noise, against the textbook's formulas and tables."""

import io
import json
import math
from contextlib import suppress

import numpy as np
import pytest
from chi_square import DELTA, ChiSquare, Grid, assert_encloses

from boxslice import InputError, Measurements, ReadingWarning, fit, predict, read_csv

X = np.arange(1.0, 11)
NOISE = np.array([0.2, -0.1, 0.3, -0.4, 0.0, 0.1, -0.2, 0.4, -0.3, 0.1])
Y = 2 * X + 1 + NOISE
DECAY, DECAYING = "a*exp(-k*x)", 20 * np.exp(-0.3 * X) + NOISE
LINE, PARABOLA = np.vander(X, 2), np.vander(X, 3)
# At 95%, by degrees of freedom.
T = {7: 2.364624, 8: 2.306004, 9: 2.262157, 10: 2.228139, 20: 2.085963}
F = {(2, 8): 4.458970, (3, 7): 4.346831}
Z = 1.959964


def table(columns, **options):
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*columns.values(), strict=True))]
    return read_csv(io.StringIO("\n".join(lines)), **options)


def scattered(y=Y, x=X):
    return Measurements.from_values(x, y, confidence=0.95)


def regression(terms, y, sigma=1.0):
    """The values, their covariance if σ is right, and the factor on σ that the scatter tells."""
    weighted, target = terms / np.reshape(sigma, (-1, 1)), y / sigma
    covariance = np.linalg.inv(weighted.T @ weighted)
    values = covariance @ weighted.T @ target
    return values, covariance, np.linalg.norm(weighted @ values - target) / math.sqrt(len(y) - len(values))


def assert_about(interval, centre, radius):
    """A polygon about an ellipse is up to 0.5% wider than it is, and never narrower."""
    lo, hi = interval.floats
    assert (centre - lo, hi - centre) == pytest.approx((radius * 1.003,) * 2, rel=0.00301)


def assert_textbook(result, terms, y, multiple, sigma=None, scaled=False):
    values, covariance, factor = regression(terms, y, 1.0 if sigma is None else sigma)
    errors = np.sqrt(np.diag(covariance)) * (factor if scaled or sigma is None else 1)
    for name, value, error in zip(result.parameters, values, errors, strict=False):
        assert_about(result.hull[name], value, multiple * error)
        assert result.best[name] == pytest.approx(value, abs=1e-3 * error)


def remarks(result):
    return " ".join([*result.problem.noise.remarks, result.problem.noise.rescaling or ""])


@pytest.mark.parametrize(
    ("options", "terms", "each", "together"),
    [
        ({}, LINE, T[8], math.sqrt(2 * F[2, 8])),
        ({"params": {"b": 0}}, X[:, None], T[9], T[9]),
        ({"model": "a*x^2 + b*x + c"}, PARABOLA, T[7], math.sqrt(3 * F[3, 7])),
        ({"model": "a*x^2 + b*x + c", "params": {"c": 0}}, PARABOLA[:, :2], T[8], math.sqrt(2 * F[2, 8])),
    ],
)
def test_each_bound_is_students_and_all_at_once_are_scheffes(options, terms, each, together):
    assert_textbook(fit(scattered(), each=True, **options), terms, Y, each)
    assert_textbook(fit(scattered(), **options), terms, Y, together)


@pytest.mark.parametrize(("model", "terms"), [(None, LINE), ("a*x^2 + b*x + c", PARABOLA)])
@pytest.mark.parametrize("each", [False, True])
def test_a_known_sigma_takes_the_quantile_of_chi_square(model, terms, each):
    data, multiple = Measurements.from_values(X, Y, y_sd=0.3), math.sqrt(DELTA[1 if each else terms.shape[1]])
    result = fit(data, model=model, each=each, derive={"d": "7*a - b"})
    assert_textbook(result, terms, Y, multiple, 0.3)
    assert result.to_dict()["noise"]["exact"] is True

    values, covariance, _ = regression(terms, Y, 0.3)
    [found] = predict(data, model=model, each=each, at_x=4.5)
    for interval, form in ((found.hull["y"], np.vander([4.5], len(values))[0]), (result.hull["d"], [7, -1, 0])):
        form = np.array(form[: len(values)])
        assert_about(interval, form @ values, multiple * math.sqrt(form @ covariance @ form))


@pytest.mark.parametrize(("model", "terms", "limit"), [(None, LINE, 2.05), ("a*x^2 + b*x + c", PARABOLA, 0.02)])
def test_chi_square_is_least_within_an_active_limit(model, terms, limit):
    result = fit(Measurements.from_values(X, Y, y_sd=0.3), model=model, params={"a": (limit, 9)}, each=True)
    values, covariance, _ = regression(terms, Y, 0.3)
    assert values[0] < limit
    # The profile of χ² along a is a parabola, and the ceiling lies Δ above its value at the limit.
    highest = values[0] + math.sqrt((limit - values[0]) ** 2 + DELTA[1] * covariance[0, 0])
    assert_encloses(result.hull["a"], (limit, highest), is_tight=True)
    others = regression(terms[:, 1:], Y - limit * terms[:, 0])[0]
    assert list(result.best.values()) == pytest.approx([limit, *others])
    grid = Grid(ChiSquare(model or "a*x + b", X, Y, 0.3), result, DELTA[1])
    for name in result.parameters:
        assert_encloses(result.hull[name], grid.span(name), is_tight=True)


def test_a_curve_with_no_bars_takes_sigma_from_its_scatter():
    result, squares = fit(scattered(DECAYING), model=DECAY), ChiSquare(DECAY, X, DECAYING, 1.0)
    variance = squares(**result.best) / 8
    assert result.problem.noise.estimate == ("scatter", pytest.approx(math.sqrt(variance)), 8)
    grid = Grid(squares, result, 2 * variance * F[2, 8] * (1 - 1e-6))
    for name in "ak":
        assert_encloses(result.hull[name], grid.span(name), is_tight=True)


@pytest.mark.parametrize("readings", [[12.3], [12.1, 12.5, 12.0]])
@pytest.mark.parametrize("sigma", [None, 0.3])
def test_readings_of_an_unknown_give_fiellers_interval(readings, sigma):
    data = Measurements.from_values(X, Y, y_sd=sigma, confidence=0.95)
    [found] = predict(data, reading=readings, time_limit=5)
    (a, _), _, scatter = regression(LINE, Y)
    count, spread, rise = len(readings), np.var(X) * 10, np.mean(readings) - Y.mean()
    # The readings' own scatter joins that of the rows.
    freedom = 8 + count - 1
    variance = (8 * scatter**2 + count * np.var(readings)) / freedom
    reach = (Z * sigma) ** 2 if sigma else T[freedom] ** 2 * variance
    # (rise − a·u)² = reach·(1/m + 1/n + u²/Sxx), where u = x − x̄.
    lo, hi = sorted(np.roots([a * a - reach / spread, -2 * a * rise, rise**2 - reach * (1 / count + 1 / 10)]))
    assert_about(found.hull["x"], X.mean() + (lo + hi) / 2, (hi - lo) / 2)
    assert found.status == "bounded" and found.to_dict()["readings"] == readings


def test_a_given_y_is_exact_and_a_reading_is_not():
    [given, read] = predict(scattered(DECAYING), model=DECAY, at_y=8, reading=8, each=True, time_limit=5)
    assert read.hull["x"].covers(given.hull["x"]) and read.hull["x"].width > 2 * given.hull["x"].width


def test_a_level_line_leaves_an_unknown_open():
    [found] = predict(scattered(NOISE), reading=0.1, time_limit=5)
    assert found.status == "unbounded"


# Every kind of noise


@pytest.mark.parametrize(
    ("y", "stated", "law"),
    [
        (Y, "5%", lambda y: 0.05 * y),
        (Y, "sqrt(y)/5", lambda y: np.sqrt(y) / 5),
        (Y, 0.05 * Y, lambda y: 0.05 * y),
        (np.array([1, 0, 4, 3, 6, 4, 9, 7, 8, 12]), "sqrt(y)", np.sqrt),
    ],
)
def test_a_sigma_that_follows_y_is_taken_at_the_fitted_values(y, stated, law):
    is_column = not isinstance(stated, str)
    data = table({"x": X, "y": y, "s": stated}, y_sd="s") if is_column else table({"x": X, "y": y}, y_sd=stated)
    result, sigma = fit(data, each=True), 1.0
    for _ in range(50):
        sigma = law(LINE @ regression(LINE, y, sigma)[0])
    values, covariance, _ = regression(LINE, y, sigma)
    for name, value, reach in zip("ab", values, Z * np.sqrt(np.diag(covariance)), strict=True):
        assert result.hull[name].floats == pytest.approx((value - reach, value + reach), abs=0.006 * reach)
    assert "at the fitted values" in remarks(result) and ("seen to follow" in remarks(result)) == is_column
    assert not result.problem.noise.exact


def test_a_sigma_of_x_scaled_by_the_scatter_weighs_by_one_over_x_squared():
    y = 2 * X + 1 + X * NOISE / 9
    result = fit(table({"x": X, "y": y}, y_sd="x", scale="scatter"), each=True)
    assert_textbook(result, LINE, y, T[8], X, scaled=True)
    record = result.to_dict()
    assert record["columns"] == {"x": "x", "y": "y"} and record["noise"]["exact"] is True
    assert record["noise"]["factor"] == pytest.approx(regression(LINE, y, X)[2])


def test_a_logarithm_with_no_bars_has_one_sigma():
    v = np.exp(Y / 5).round(4)
    result = fit(table({"x": X, "v": v}, y="ln(v)", confidence=0.95), each=True)
    assert_textbook(result, LINE, np.log(v), T[8])
    assert "logarithm has one σ" in remarks(result)


def test_another_formula_with_no_bars_carries_one_sigma_through():
    v, sigma = (1 / (2 * X + 1) + NOISE / 200).round(5), 1.0
    result = fit(table({"x": X, "v": v}, y="1/v", confidence=0.95), each=True)
    for _ in range(50):
        sigma = (LINE @ regression(LINE, 1 / v, sigma)[0]) ** 2
    values, covariance, factor = regression(LINE, 1 / v, sigma)
    reach = T[8] * factor * math.sqrt(covariance[0, 0])
    assert result.hull["a"].floats == pytest.approx((values[0] - reach, values[0] + reach), abs=0.006 * reach)
    assert '"v" has one σ' in remarks(result) and not result.problem.noise.exact


def test_a_column_gives_the_correlation_of_x_and_y():
    columns = {"x": X, "y": Y, "rho": np.tile([0.9, 0.7], 5)}
    options = {"x": "x", "y": "y", "x_sd": 0.2, "y_sd": 0.5}
    result = fit(table(columns, xy_correlation="rho", **options))
    grid = Grid(ChiSquare("a*x + b", X, Y, 0.5, 0.2, columns["rho"]), result, DELTA[2])
    assert_encloses(result.hull["a"], grid.span("a"), is_tight=True)
    with pytest.warns(ReadingWarning, match="rho.*--xy-correlation|--xy-correlation rho"):
        table(columns, **options)


def test_a_curve_that_bends_within_the_noise_in_x_keeps_single_rows():
    data = Measurements.from_values(X, np.sin(X), x_sd=0.4, y_sd=0.02)
    result = fit(data, model="a*sin(x)")
    assert "bends" in result.problem.noise.why_single and not result.problem.is_least_squares and 1 in result.hull["a"]


def trials(shared, own):
    return table(
        {"x": X, "t1": shared - own, "t2": shared, "t3": shared + own}, trials=["t1", "t2", "t3"], confidence=0.95
    )


def test_trials_that_explain_the_scatter_give_sigma():
    result = fit(trials(Y, 0.5), each=True)
    assert_textbook(result, LINE, Y, T[20], 0.5 / math.sqrt(3))
    assert result.problem.noise.estimate == ("trials", pytest.approx(0.5), 20) and not remarks(result)


def test_trials_that_share_an_error_leave_sigma_to_the_means():
    result = fit(trials(Y, 0.05), each=True)
    assert_textbook(result, LINE, Y, T[8])
    assert "from the means" in remarks(result)


@pytest.mark.parametrize(("ratio", "is_excess"), [(2.3, False), (2.6, True)])
def test_the_means_are_tested_at_five_percent(ratio, is_excess):
    """F(8, 20) is 2.447 at 5%."""
    assert ("from the means" in remarks(fit(trials(Y, regression(LINE, Y)[2] * math.sqrt(3 / ratio))))) == is_excess


@pytest.mark.parametrize(("model", "y"), [(None, Y), ("a*x^2 + b*x + c", Y), (DECAY, DECAYING)])
def test_single_rows_that_admit_no_curve_are_the_answer(model, y):
    result = fit(Measurements.from_values(X, y + 4 * (X == 6), y_sd=0.3), model=model)
    assert result.status == "empty" and result.best is None
    assert model == DECAY or 6 in result.conflict.rows
    # Šidák's rule for ten rows at a risk of 1%.
    assert result.problem.noise.z == pytest.approx(3.2893, abs=1e-3)


def test_single_rows_that_admit_a_line_do_not_trim_the_hull():
    y = 2 * X + 1 + 1.2 * (X == 10)
    assert_textbook(fit(Measurements.from_values(X, y, y_sd=0.3)), LINE, y, math.sqrt(DELTA[2]), 0.3)


@pytest.mark.parametrize(("chi_square", "is_excess"), [(19.5, False), (20.7, True)])
def test_a_chi_square_too_large_at_one_percent_scales_sigma(chi_square, is_excess):
    """With 8 degrees of freedom, that is from 20.09 on."""
    sigma = regression(LINE, Y)[2] * math.sqrt(8 / chi_square)
    result = fit(Measurements.from_values(X, Y, y_sd=sigma), each=True)
    assert_textbook(result, LINE, Y, T[8] if is_excess else Z, sigma, scaled=is_excess)
    assert ("--scale scatter" in remarks(result)) == is_excess
    assert result.problem.noise.chi_square == pytest.approx((chi_square, 8))


def test_a_tolerance_enlarges_each_pooled_row_by_its_weights():
    result = fit(Measurements.from_values(X, Y, y_sd=0.3, y_radius=0.1), each=True)
    values, covariance, _ = regression(LINE, Y, 0.3)
    drift = 0.1 * np.abs(np.linalg.pinv(LINE)[0]).sum()
    assert_about(result.hull["a"], values[0], Z * math.sqrt(covariance[0, 0]) + drift)


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (Measurements.from_values(X, DECAYING, y_sd=0.3, y_radius=0.1), {"model": DECAY}, "tolerance"),
        (Measurements.from_values(X, Y, y_sd=0.3, x_sd=0.1, y_radius=0.1), {}, "tolerance"),
        (table({"x": X, "y": ["<4", *Y[1:]]}, y_sd=0.3), {}, "detection limits"),
        (Measurements.from_values(X, Y, y_sd=0.3), {"kind": "crude", "max_outliers": 1}, ""),
    ],
)
def test_other_tolerances_detection_limits_and_crude_sets_keep_single_rows(data, options, reason):
    result = fit(data, **options)
    noise = result.problem.noise
    assert result.status == "bounded" and not result.problem.is_least_squares and reason in (noise.why_single or "")
    # Šidák's rule at the whole risk, for ten noisy values or twenty.
    assert noise.z in (pytest.approx(2.7996, abs=1e-3), pytest.approx(3.0160, abs=1e-3))


# No limits to type

BARS = pytest.mark.parametrize("bars", [{"y_sd": 0.01}, {"y_radius": 0.01}], ids=["noise", "hard limits"])


@BARS
def test_limits_are_chosen_for_the_parameters_that_lack_them(bars):
    data = Measurements.from_values(X, 20 * np.exp(-0.3 * X), **bars)
    result, stated = fit(data, model=DECAY), fit(data, model=DECAY, params={"a": (0, 99), "k": (0, 9)})
    limits = result.to_dict()["limits"]
    for name, (lo, hi) in limits.items():
        assert lo < result.hull[name].lo and result.hull[name].hi < hi
        assert result.hull[name].floats == pytest.approx(
            stated.hull[name].floats, abs=float(stated.hull[name].width) / 100
        )
    assert result.status == "bounded" and set(limits) == {"a", "k"} and "limits" not in stated.to_dict()
    assert set(fit(data, model=DECAY, params={"k": (0, 9)}).to_dict()["limits"]) == {"a"}


@BARS
def test_an_end_that_only_a_chosen_limit_sets_is_open(bars):
    result = fit(Measurements.from_values(X, [5] * 10, **bars), model="a*(1 - exp(-k*x))", time_limit=5)
    record = result.to_dict()
    assert result.status == "unbounded" and record["hull"]["k"][1] is None and record["hull"]["k"][0] > 1
    assert result.hull["a"].bounded and 5 in result.hull["a"]


@BARS
def test_terms_that_can_swap_come_in_rising_order(bars):
    x = np.linspace(0, 6, 15)
    data = Measurements.from_values(x, np.exp(-2 * x) + np.exp(-0.3 * x), **bars)
    result = fit(data, model="exp(-p*x) + exp(-q*x)")
    assert 0.3 in result.hull["p"] and 2 in result.hull["q"] and result.hull["p"].hi < result.hull["q"].lo
    assert result.problem.chosen_orders
    both = fit(data, model="exp(-p*x) + exp(-q*x)", params={"p": (0, 9), "q": (0, 9)})
    assert 0.3 in both.hull["p"] and 2 in both.hull["p"] and not both.problem.chosen_orders


@BARS
def test_a_width_is_positive(bars):
    data = Measurements.from_values(X, 3 * np.exp(-(((X - 5) / 2) ** 2)), **bars)
    result = fit(data, model="a*exp(-((x - m)/w)^2)")
    assert result.status == "bounded" and 2 in result.hull["w"] and result.hull["w"].lo > 1.9
    assert result.to_dict()["limits"]["w"][0] >= 0


@BARS
def test_a_frequency_is_positive_and_below_the_nyquist_limit(bars):
    x = np.arange(20) / 2
    result = fit(Measurements.from_values(x, 3 * np.sin((4 * math.pi + 1.3) * x), **bars), model="a*sin(w*x)")
    lo, hi = result.to_dict()["limits"]["w"]
    assert lo >= 0 and hi == pytest.approx(2 * math.pi, rel=0.05)
    assert 1.3 in result.hull["w"] and result.hull["w"].width < 0.01 and 3 in result.hull["a"]


@BARS
def test_an_x_far_from_zero_gets_the_advice_to_shift_it(bars):
    columns = {"year": range(2021, 2041, 2), "y": np.exp(0.1 * (2 * X - 1))}
    data = table(columns, **{key.replace("radius", "err"): size for key, size in bars.items()})
    assert any("year - 2020" in note for note in fit(data, model="a*exp(k*year)", time_limit=0.2).notes)
    shifted = fit(data, model="a*exp(k*(year - 2020))")
    assert not shifted.notes and 0.1 in shifted.hull["k"] and shifted.status == "bounded"


# The record


@pytest.mark.parametrize(("model", "y"), [(None, Y), ("a*x + b*x^2", Y), (DECAY, DECAYING)])
def test_the_record_nests_best_in_inner_in_hull(model, y):
    record = json.loads(json.dumps(fit(scattered(y), model=model, derive={"d": "1/a"}).to_dict(), allow_nan=False))
    assert record["best"].keys() == record["inner"].keys() == record["hull"].keys()
    for name, (lo, hi) in record["hull"].items():
        least, most = record["inner"][name]
        assert lo <= least < record["best"][name] < most <= hi and most - least > 0.99 * (hi - lo)
    assert record["best"]["d"] == pytest.approx(1 / record["best"]["a"])
    assert record["noise"]["exact"] == (model != DECAY) == ("limits" not in record)


def test_hard_limits_have_no_keys_of_noise():
    assert not {"inner", "noise", "limits"} & fit(Measurements.from_values(X, Y, y_radius=1)).to_dict().keys()


def test_a_proof_that_is_not_finished_still_gives_best_and_inner():
    hurried, whole = (fit(scattered(DECAYING), model=DECAY, time_limit=seconds) for seconds in (0, 60))
    assert hurried.status == "undecided" and hurried.best == pytest.approx(whole.best)
    for name, interval in whole.hull.items():
        assert hurried.hull[name].covers(whole.inner[name]) and interval.covers(hurried.inner[name])
        assert hurried.inner[name].width > 0.99 * interval.width


# Awkward input

AWKWARD = {
    "one row": (X[:1], DECAYING[:1], {}),
    "two rows": (X[:2], DECAYING[:2], {}),
    "three rows": (X[:3], DECAYING[:3], {}),
    "all x equal": (0 * X + 2, DECAYING, {}),
    "all x zero": (0 * X, DECAYING, {}),
    "all y equal": (X, 0 * X + 2, {}),
    "all y zero": (X, 0 * X, {}),
    "tiny x": (X * 1e-30, DECAYING, {}),
    "vast x": (X * 1e30, DECAYING, {}),
    "tiny y": (X, DECAYING * 1e-30, {}),
    "vast y": (X, DECAYING * 1e30, {}),
    "timestamps": ([f"2024-03-{day:02}T12:00:00" for day in range(1, 11)], DECAYING, {}),
    "nothing obeys": (X, DECAYING, {"require": "a^2 <= -1"}),
    "two requirements clash": (X, DECAYING, {"require": ["a <= 1", "a >= 2"]}),
    "no time": (X, DECAYING, {"time_limit": 0}),
    "all fixed": (X, DECAYING, {"params": {"a": 20, "b": 0.3}}),
}
THREE_MODELS = [None, "a*x + b*x^2", "a*exp(-b*x)"]
MODELS = pytest.mark.parametrize("model", THREE_MODELS, ids=["line", "linear", "curve"])


def ask_everything(data, **options):
    """Each question has an answer that JSON can hold, or an InputError. A warning from NumPy fails any test."""
    options = {"time_limit": 0.05} | options
    with suppress(InputError):
        json.dumps(fit(data, derive={"d": "a*b"}, diagnose=True, **options).to_dict(), allow_nan=False)
    with suppress(InputError):
        for found in predict(data, at_x=2, reading=5, **options):
            json.dumps(found.to_dict(), allow_nan=False)


@MODELS
@pytest.mark.seeds(1)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_rows_give_a_result_or_a_refusal(case, seed, model):
    """The kinds of noise take turns, so that three seeds try them all."""
    x, y, options = AWKWARD[case]
    y_sd, x_sd = np.max(y) / 20 or 1, 60 if case == "timestamps" else np.max(x) / 500 or 1
    bars = [{"confidence": 0.95}, {"y_sd": y_sd}, {"y_sd": y_sd, "x_sd": x_sd}]
    turn = (seed + list(AWKWARD).index(case) + THREE_MODELS.index(model) + 2) % 3
    ask_everything(table({"x": x, "y": y}, **bars[turn]), model=model, **options)


@MODELS
@pytest.mark.parametrize(
    "bars",
    [
        {"y_sd": 3.0 * (X % 3 > 0)},
        {"y_sd": 0},
        {"x_sd": 0.1},
        {"x_sd": 0.1, "y_radius": 0},
        {"x_sd": 0.1, "y_sd": 0},
        {"x_sd": 0.1 * (X % 3 > 0), "y_sd": 3.0 * (X % 2)},
        {"x_sd": 0.1, "y_sd": 3, "xy_correlation": -1},
    ],
    ids=["some zero", "all zero", "only x", "x and exact y", "x and zero", "some zero in both", "full correlation"],
)
def test_awkward_sigmas_give_a_result_or_a_refusal(bars, model):
    with suppress(InputError):
        ask_everything(Measurements.from_values(X, DECAYING, **bars), model=model)


@pytest.mark.parametrize(("model", "y"), [(None, Y), (DECAY, DECAYING)])
@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e-30, 1e30), (1e30, 1e-30)])
def test_the_units_do_not_matter(model, y, x_unit, y_unit):
    plain, scaled = fit(scattered(y), model=model), fit(scattered(y * y_unit, X * x_unit), model=model)
    units = {"a": y_unit, "k": 1 / x_unit} if model else {"a": y_unit / x_unit, "b": y_unit}
    for name, unit in units.items():
        found = np.array(scaled.hull[name].floats) / unit
        assert found == pytest.approx(plain.hull[name].floats, abs=float(plain.hull[name].width) / 100)


@pytest.mark.parametrize(("model", "y"), [(None, Y), ("a*x + b*x^2", Y), (DECAY, DECAYING)])
def test_a_requirement_that_nothing_obeys_never_gives_bounds(model, y):
    with suppress(InputError):
        assert fit(Measurements.from_values(X, y, y_sd=1), model=model, require="a^2 <= -1").status == "empty"


@pytest.mark.parametrize("model", [None, DECAY])
def test_as_many_rows_as_parameters_need_a_stated_sigma(model):
    with pytest.raises(InputError, match="--y-sd"):
        fit(scattered([4, 2], [1, 2]), model=model)
    result = fit(Measurements.from_values([1, 2], [4, 2], y_sd=0.1), model=model)
    assert result.status == "bounded"
    assert result.best == pytest.approx({"a": 8, "k": math.log(2)} if model else {"a": -2, "b": 6})


def test_noise_in_x_alone_is_the_regression_of_x_on_y():
    result = fit(Measurements.from_values(X, Y, x_sd=0.2, y_radius=0), each=True)
    (run, _), covariance, _ = regression(np.vander(Y, 2), X, 0.2)
    reach = Z * math.sqrt(covariance[0, 0])
    assert_encloses(result.hull["a"], (1 / (run + reach), 1 / (run - reach)), is_tight=True)


def test_two_variables():
    u = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3])
    y, plane, curve = Y + 3 * u, "a*x + b*u + c", "a*x*u^n"
    result = fit(table({"x": X, "u": u, "y": y}, y="y", model=plane, confidence=0.95), model=plane, each=True)
    assert_textbook(result, np.column_stack([X, u, X**0]), y, T[7])
    data = table({"x": X, "u": u, "y": 2 * X * u**0.5 + NOISE}, y="y", model=curve, confidence=0.95)
    hull, [found] = fit(data, model=curve).hull, predict(data, model=curve, at_x={"x": 3, "u": 4})
    assert 2 in hull["a"] and 0.5 in hull["n"] and 12 in found.hull["y"] and found.hull["y"].width < 1
    with suppress(InputError):
        predict(data, model=curve, reading=12, time_limit=0.1)


def test_the_limit_on_a_factor_does_not_cut_the_exponent_short():
    heat = np.linspace(290, 330, 8)
    rates = 3e7 * np.exp(-5200 / heat) * (1 + np.array([0.2, -0.3, 0.1, 0.25, -0.2, 0.15, -0.2, 0.1]))
    found = fit(Measurements.from_values(heat, rates, y_sd=0.5), model="A*exp(-E/x)")
    energies = np.linspace(1000, 15000, 14001)
    terms = np.exp(-energies[:, None] / heat)
    squares = (rates @ rates - (terms @ rates) ** 2 / (terms * terms).sum(axis=1)) / 0.25
    inside = energies[squares <= squares.min() + 5.9915]
    assert found.hull["E"].floats == pytest.approx((inside[0], inside[-1]), rel=0.005)


def test_a_requirement_on_a_line_acts_as_the_same_limit_does():
    x = np.arange(10.0)
    y = 2 * x + np.array([0.2, -0.1, 0.3, -0.4, 0, 0.1, -0.2, 0.4, -0.3, 0.1])
    for radius in (0, 0.01):
        data = Measurements.from_values(x, y, y_sd=0.3, y_radius=radius)
        required, limited = fit(data, require="a <= 1.9"), fit(data, params={"a": (0, 1.9)})
        assert required.hull["b"].floats == pytest.approx(limited.hull["b"].floats, rel=0.01)
        assert required.problem.pooled and not required.problem.chosen


def test_uneven_rows_show_a_frequency_beyond_the_nyquist_limit():
    rng = np.random.default_rng(3)
    x = np.sort(rng.uniform(0, 30, 40))
    data = Measurements.from_values(x, 2 * np.sin(8 * x + 1) + rng.normal(0, 0.1, 40), confidence=0.95)
    assert fit(data, model="A*sin(w*x + p)").hull["w"].holds(8)


def test_least_squares_for_comparison_takes_the_correlation():
    x = np.arange(10.0)
    y = 2 * x + np.array([0.6, -0.3, 0.9, -1.2, 0, 0.3, -0.6, 1.2, -0.9, 0.3])
    found = fit(Measurements.from_values(x, y, x_sd=0.8, y_sd=1, xy_correlation=0.9), lsq=True)
    assert found.lsq.a == pytest.approx(found.best["a"], rel=1e-6)


def test_single_rows_have_the_least_squares_fit_as_their_best():
    x = np.arange(1.0, 9)
    y = 3 * x**1.5 + np.array([0.2, -0.1, 0.3, -0.4, 0, 0.1, -0.2, 0.4])
    beside_tolerance, alone = (Measurements.from_values(x, y, y_sd=0.3, y_radius=radius) for radius in (0.1, 0))
    found = fit(beside_tolerance, model="a*x^n", params={"a": (1, 9), "n": (1, 2)})
    assert found.problem.noise.z and found.best == pytest.approx(fit(alone, model="a*x^n").best, rel=1e-6)
