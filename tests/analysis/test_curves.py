import io
import random
from fractions import Fraction
from itertools import combinations
from math import inf

import mpmath
import numpy as np
import pytest
from samples import PAPER, PAPER_HULL

from boxslice import InputError, Measurements, fit, outliers, predict, read_csv
from boxslice.errors import InternalError
from boxslice.slicing.deadline import Deadline
from boxslice.solvers.curve import conditions

PARABOLA = "a*x^2 + b*x + c"
MP = mpmath.mp.clone()
MP.prec = 200

# Each is monotonic in x on the rows that it is given, so the ends of a row's x range decide.
MODELS = {
    PARABOLA: (lambda x, a, b, c: a * x**2 + b * x + c, None),
    "p*sqrt(x) + q": (lambda x, p, q: p * MP.sqrt(x) + q, None),
    "V*x/(K + x)": (lambda x, V, K: V * x / (K + x), {"V": (0, 100), "K": (0, 100)}),
    "A*exp(-x/tau)": (lambda x, A, tau: A * MP.exp(-x / tau), {"A": (0, 10), "tau": ("0.01", 100)}),
    "k*x^n": (lambda x, k, n: k * x**n, {"k": (0, 10), "n": (-3, 4)}),
}


def real(value):
    return MP.mpf(value.numerator) / value.denominator


def made_from(seed, function, blur, count=8):
    rng = random.Random(seed)
    truth = [Fraction(rng.randint(10, 25), 10) for _ in range(function.__code__.co_argcount - 1)]
    xs = [Fraction(step, 2) for step in range(1, count + 1)]
    ys = [round(float(function(real(x), *map(real, truth))) + rng.uniform(-0.04, 0.04), 3) for x in xs]
    return truth, [x + blur * Fraction(rng.randint(-2, 2), 2) for x in xs], ys


def touches(function, point, row):
    heights = [function(real(x), *map(real, point)) for x in row.x]
    return min(heights) <= real(row.y.hi) + MP.mpf(1e-50) and real(row.y.lo) - MP.mpf(1e-50) <= max(heights)


def parabolas(rows, spared=0):
    """Brute force: the parabolas through three ends of bars that miss few enough rows."""
    for corners in combinations([(row.x.lo, y) for row in rows for y in row.y], 3):
        (x1, y1), (x2, y2), (x3, y3) = corners
        if len({x1, x2, x3}) == 3:
            a = ((y3 - y1) / (x3 - x1) - (y2 - y1) / (x2 - x1)) / (x3 - x2)
            b = (y2 - y1) / (x2 - x1) - a * (x1 + x2)
            c = y1 - a * x1**2 - b * x1
            missed = {row.number for row in rows if not row.y.holds(a * row.x.lo**2 + b * row.x.lo + c)}
            if len(missed) <= spared:
                yield (a, b, c), frozenset(missed)


def hull_of(points):
    return {name: (min(values), max(values)) for name, values in zip("abc", zip(*points, strict=True), strict=False)}


@pytest.mark.seeds(10)
def test_the_hull_holds_the_truth_and_every_witness_fits(seed):
    model, (function, limits) = list(MODELS.items())[seed % len(MODELS)]
    blur = Fraction(seed % 2, 100)
    truth, x, y = made_from(seed, function, blur)
    data = Measurements.from_values(x, y, x_radius=blur, y_radius="0.05")
    result = fit(data, model=model, params=limits)
    assert result.status == "bounded" and len(result.witnesses) == 2 * len(truth)
    assert all(span.holds(value) for span, value in zip(result.hull.values(), truth, strict=True))
    for name, end, point, _ in result.witnesses:
        assert all(touches(function, point.values(), row) for row in data)
        assert abs(point[name] - getattr(result.hull[name], end)) <= result.hull[name].width / 1000


@pytest.mark.seeds(16)
def test_a_parabola_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    shift = rng.choice([0, 2000, 10**12])
    xs = rng.sample(range(-5, 6), 6)
    data = Measurements.from_values([x + shift for x in xs], [x * x + rng.randint(-3, 3) for x in xs], y_radius=2)
    rows, spared = list(data), seed % 2
    options = {"kind": "crude", "max_outliers": 1} if spared else {}
    result = fit(data, model=PARABOLA, **options)
    assert result.hull == (hull_of([point for point, _ in parabolas(rows, spared)]) or None)
    assert result.tight or not result.hull
    if not result.hull and not spared:
        assert len(result.conflict.rows) == 4
        assert not any(parabolas([row for row in rows if row.number in result.conflict.rows]))


@pytest.mark.seeds(6)
def test_outliers_of_a_parabola_agree_with_brute_force(seed):
    rng = random.Random(seed)
    data = Measurements.from_values(range(7), [x * x + rng.choice([0, 0, 1, 6, -9]) for x in range(7)], y_radius=1)
    found = list(parabolas(list(data), 3))
    count = min(len(missed) for _, missed in found)
    choices = [missed for _, missed in found if len(missed) == count]
    result = outliers(data, model=PARABOLA)
    assert (result.count, set(result.certain)) == (count, frozenset.intersection(*choices))
    assert set(result.possible) == frozenset.union(*choices)
    assert result.hull == hull_of([point for point, missed in found if len(missed) == count])


def test_outliers_and_the_crude_set_of_a_decay():
    model = "A*exp(-x/tau)"
    function, limits = MODELS[model]
    truth, x, y = made_from(1, function, 0)
    y[2] += 1
    data = Measurements.from_values(x, y, y_radius="0.05")
    assert fit(data, model=model, params=limits).status == "empty"
    assert outliers(data, model=model, params=limits).certain == (3,)
    crude = fit(data, "crude", max_outliers=2, model=model, params=limits)
    assert crude.status == "bounded" and crude.hull["tau"].holds(truth[1])
    assert all(sum(not touches(function, w.point.values(), row) for row in data) <= 2 for w in crude.witnesses)


def test_predictions_and_derived_quantities_of_a_parabola():
    data = Measurements.from_values(range(6), [0, 5, 8, 9, 8, 5], y_radius="0.2")
    points = [point for point, _ in parabolas(list(data))]
    at_point, over_top = predict(data, model=PARABOLA, at_x=[7, (2, 4)])
    heights = [49 * a + 7 * b + c for a, b, c in points]
    assert at_point.hull["y"] == (min(heights), max(heights)) and at_point.extrapolated
    highest = max(c - b * b / (4 * a) for a, b, c in points)
    assert 0 <= over_top.hull["y"].hi - highest < Fraction(2, 1000)
    lo, hi = fit(data, model=PARABOLA, derive={"top": "-b/(2*a)"}).hull["top"]
    tops = [-b / (2 * a) for a, b, _ in points]
    assert 0 <= min(tops) - lo <= (hi - lo) / 1000 and 0 <= hi - max(tops) <= (hi - lo) / 1000


@pytest.mark.parametrize("shift", [0, 2000])
def test_a_cubic_with_uncertain_x_needs_no_starting_box(shift):
    def cubic(x, a, b, c, d):
        return a * x**3 + b * x**2 + c * x + d

    xs = range(shift + 1, shift + 11)
    data = Measurements.from_values(xs, [x - shift + 1 for x in xs], x_radius="0.1", y_radius="0.2")
    result = fit(data, model="a*x^3 + b*x^2 + c*x + d")
    assert result.status == "bounded" and result.within <= Fraction(1, 1000)
    assert all(span.holds(value) for span, value in zip(result.hull.values(), (0, 0, 1, 1 - shift), strict=True))
    assert all(touches(cubic, witness.point.values(), row) for witness in result.witnesses for row in data)


def test_a_set_that_ends_at_the_edge_of_a_domain():
    data = Measurements.from_values([1, 2, 5, 10], [0, 2, 4, 6], y_radius="0.1")
    result = fit(data, model="A*sqrt(x - c)", params={"A": (0, 10), "c": (-10, 10)})
    assert result.status == "bounded" and 0 <= result.hull["c"].hi - 1 <= result.hull["c"].width / 1000


@pytest.mark.parametrize("model", ["A*x^n + c", "A*(x/2)^n + c"])
def test_a_power_law_with_a_row_at_zero(model):
    data = Measurements.from_values([0, 1, 4, 9, 16], [1, 3, 17, 55, 129], y_radius="0.2")
    result = fit(data, model=model, params={"A": (0, 100), "n": ("0.1", 10), "c": (-100, 100)})
    assert result.status == "bounded" and result.hull["n"].holds(1.5) and result.within <= Fraction(1, 1000)


def test_x_in_a_model_is_the_formula_that_x_names():
    by_formula = fit(read_csv(PAPER, x="x - 5", model="m*x + c"), model="m*x + c")
    assert by_formula.hull["c"] == predict(read_csv(PAPER), at_x=5)[0].hull["y"]
    with pytest.raises(InputError, match="does not use --x"):
        read_csv(io.StringIO("T,y,dy\n1,2,1"), x="1/T", model="a*T^2 + c")


def test_two_names_of_one_column_are_one_variable():
    def fitted(model):
        return fit(read_csv(io.StringIO("T,dT,y,dy\n1,0.5,1,0.1\n2,0.5,2,0.1"), x="T", model=model), model=model)

    both, one = fitted("a*x/T + b*x^2"), fitted("a*T/T + b*T^2")
    assert both.variables == ("x",) and both.hull == one.hull


def test_every_row_can_be_an_outlier():
    data = Measurements.from_values([1, 2], [0, 0], y_radius=1)
    assert outliers(data, model="a*x^2", params={"a": 9}, max_outliers=5).certain == (1, 2)


def test_several_variables():
    data = Measurements.from_values([0, 1, 0], [1, 3, -2], y_radius=1).with_variable("v", [0, 0, 1])
    assert fit(data, model="p*x + q*v + r").hull == {"p": (0, 4), "q": (-5, -1), "r": (0, 2)}
    assert predict(data, model="p*x + q*v + r", at_x={"x": 1, "v": 1})[0].hull == {"y": (-3, 3)}


@pytest.mark.parametrize("model", ["m*x + c", "c + x*m", "(2*m*x + 2*c)/2"])
def test_any_spelling_of_a_line_takes_the_lines_path(model):
    result = fit(read_csv(PAPER), model=model)
    assert result.hull == {"m": PAPER_HULL["a"], "c": PAPER_HULL["b"]} and result.scale


def test_a_line_about_another_point_is_still_tight():
    result = fit(read_csv(PAPER), model="m*(x - 5) + c")
    assert result.hull["m"] == PAPER_HULL["a"] and result.tight


def test_too_few_rows_leave_it_unbounded():
    result = fit(Measurements.from_values([0, 1], [0, 1], y_radius=1), model=PARABOLA)
    assert result.status == "unbounded" and result.hull == {"a": (-inf, inf), "b": (-inf, inf), "c": (-1, 1)}


def test_separate_pieces_and_limits_are_told():
    data = Measurements.from_values([1, 2], [4, 8], y_radius="0.4")
    name, (lo, hi) = fit(data, model="k^2*x", params={"k": (-5, 5)}).gap
    assert name == "k" and lo < 0 < hi and max(lo * lo, hi * hi) <= Fraction(38, 10)
    assert fit(data, model="k^2*x", params={"k": (0, 2)}).ends_at_limits == [("k", "hi")]


def test_without_a_witness_the_set_is_not_called_non_empty():
    result = fit(Measurements.from_values([1], [2], y_radius=0), model="k^2*x", params={"k": (0, 5)})
    assert result.status == "undecided" and result.hull["k"].lo ** 2 <= 2 <= result.hull["k"].hi ** 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": PARABOLA, "kind": "tolerable"}, "--kind tolerable"),
        ({"model": "quadratic"}, "not a name"),
        ({"model": "ax + b"}, r"as in a\*x"),
        ({"model": "a*x² + b*x"}, r"Write x\^2"),
        ({"model": "a*Ln(x)"}, "Write ln"),
        ({"model": "(a*(x - 3))^(1/3)", "params": {"a": (0, 9)}}, "line 2: .* has no value there"),
        ({"model": "a*y"}, "right-hand side"),
        ({"model": "a*ln(x - 1) + b"}, "line 2"),
    ],
)
def test_what_a_model_cannot_do_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        fit(read_csv(PAPER), **options)


DECAY = {"model": "A*exp(-x/tau)", "params": MODELS["A*exp(-x/tau)"][1]}
# Through (1, 2 ± 0.2) and (2, 8 ± 0.8): k lies in [1.8, 2.2], and 2^n in [7.2/2.2, 8.8/1.8].
TWO_ROWS = Measurements.from_values([1, 2], [2, 8], y_radius=["0.2", "0.8"])


def assert_close(found, lo, hi, share=1e-3):
    """It holds the true range, and each end is within the share of its width."""
    slack, rounding = share * (hi - lo), 1e-12 * (hi - lo)
    assert lo - slack <= found.lo <= lo + rounding and hi - rounding <= found.hi <= hi + slack


@pytest.mark.parametrize("limit", [10, 10**6])
def test_limits_that_overflow_floats_give_the_same_hull(limit):
    data = Measurements.from_values([2, 4], [2, 8], y_radius=["0.2", "0.8"])
    with np.errstate(all="raise"):
        result = fit(data, model="k*x^n", params=dict.fromkeys("kn", (-limit, limit)))
    assert result.status == "bounded"
    assert_close(result.hull["n"], np.log2(7.2 / 2.2), np.log2(8.8 / 1.8))
    assert_close(result.hull["k"], 1.8**2 / 8.8, 2.2**2 / 7.2)


@pytest.mark.parametrize(
    "model",
    [
        "A*(1 - exp(-x/tau))",
        "c + A*exp(-k*x)",
        "A*exp(-k*x) + B*exp(-m*x)",
        "A*sin(m*x + k)",
        "A*exp(-k*x)*sin(m*x + c)",
        "P*exp(-E/(x + 30))",
        "A*tanh((x - m)/tau) + c",
    ],
)
def test_the_limits_that_are_chosen_let_the_search_end(model):
    xs = np.arange(1, 13) / 2
    truth = {"A": 2, "B": 3, "c": 1, "tau": 2, "k": 0.3, "m": 2, "P": 2e13, "E": 900}
    data = Measurements.from_values(
        xs, eval(model, truth | {"exp": np.exp, "sin": np.sin, "tanh": np.tanh, "x": xs}).round(3), y_radius="0.005"
    )
    result = fit(data, model=model, epsilon="0.1")
    assert result.status == "bounded" and all(truth[name] in span for name, span in result.hull.items())
    assert "sin" not in model or result.hull["A"].lo > 1


def test_a_bar_is_subdivided_where_the_curve_turns_inside_it():
    # The peak of c − (x − m)² lies inside the bar, at no simple share of it. Only there does it reach the floor.
    data = Measurements.from_ends([0], [1], [5], [6])
    result = fit(data, model="c - (x - m)^2", params={"c": (0, 9), "m": ("0.3", "0.31")}, epsilon="1e-6")
    assert result.status == "bounded"
    assert_close(result.hull["c"], 5, 6 + 0.7**2, share=1e-6)


def test_a_curve_that_jumps_over_a_bar_at_a_pole_is_no_witness():
    data = Measurements.from_ends([0], [1], ["-0.1"], ["0.1"])
    result = fit(data, model="1/(x - p)", params={"p": ("0.4", "0.6")}, time_limit=0.3)
    assert result.status in ("empty", "undecided") and not result.witnesses


@pytest.mark.parametrize(
    ("model", "rows", "truth"),
    [
        ("a/(x*(x + b))", [("0.1", "0.35", "9.09", "0.5"), (1, 0, "0.5", "0.01"), (2, 0, "0.1667", "0.005")], (1, 1)),
        ("a/(x - b)", [("2", "0.5", 5, "0.5"), (3, 0, "1.0753", "0.002"), (0, 0, "-0.4831", "0.002")], (1, 2.07)),
        ("a/(x - b)", [("2", "0.5", -5, "0.5"), (3, 0, "0.9346", "0.002"), (0, 0, "-0.5181", "0.002")], (1, 1.93)),
    ],
)
def test_a_curve_may_meet_a_row_whose_bar_holds_a_pole(model, rows, truth):
    xs, x_radii, ys, y_radii = zip(*rows, strict=True)
    data = Measurements.from_values(xs, ys, x_radius=x_radii, y_radius=y_radii)
    result = fit(data, model=model, params={"a": (0, 10), "b": ("0.5", "2.9")}, time_limit=20)
    assert result.status == "bounded" and truth[0] in result.hull["a"] and truth[1] in result.hull["b"]


@pytest.mark.parametrize("x", ["20000.5", "1e7"])
def test_a_vast_exponent_is_not_written_out(x):
    data = Measurements.from_values([0], ["1"], y_radius=0)
    [found] = predict(data, model="b^x", params={"b": ("0.9999999", "1.0000001")}, at_x=x)
    assert_close(found.hull["y"], *(float(mpmath.exp(float(x) * mpmath.log1p(step))) for step in (-1e-7, 1e-7)))
    assert max(end.denominator for end in found.hull["y"]).bit_length() < 1000


def test_a_pole_that_may_lie_on_any_row_is_found_and_read_backwards():
    xs = np.array([1, 2, 3, 5, 6, 7])
    data = Measurements.from_values(xs, (np.sqrt(xs) + 1 / (xs - 4.2)).round(3), y_radius="0.01")
    [found] = predict(data, model="sqrt(k*x) + 1/(x - p)", params={"k": (0, 9), "p": (0, 9)}, at_y=0.75, time_limit=20)
    assert found.fitted.status == found.status == "bounded" and 4.2 in found.fitted.hull["p"]
    assert found.hull["x"].hi < 4


def test_a_requirement_cuts_the_set_itself():
    result = fit(TWO_ROWS, model="k*x^n", params={"k": (0, 9), "n": (0, 9)}, require=["2*k < 2^n"])
    assert_close(result.hull["k"], 1.8, 4.4**0.5)
    assert all(2 * point["k"] < 2 ** float(point["n"]) for _, _, point, _ in result.witnesses)
    assert fit(TWO_ROWS, model="k*x^n", params={"k": (0, 9), "n": (0, 9)}, require="k > 2*n").status == "empty"


def test_a_strict_requirement_on_a_line():
    result = fit(Measurements.from_values([0, 1], [0, 1], y_radius="0.2"), require="b > a - 1")
    assert result.status == "bounded"
    assert_close(result.hull["a"], 0.6, 1.1)
    assert all(point["b"] > point["a"] - 1 for _, _, point, _ in result.witnesses)


def test_terms_that_can_swap_places_are_pointed_out():
    xs = np.arange(16) / 2
    data = Measurements.from_values(xs, (3 * np.exp(-xs / 0.5) + np.exp(-xs / 4)).round(3), y_radius="0.01")
    limits = {"A": (0, 9), "B": (0, 9), "fast": ("0.1", 20), "slow": ("0.1", 20)}
    options = {"model": "A*exp(-x/fast) + exp(-x/slow)*B", "params": limits, "epsilon": "0.05"}
    both = fit(data, **options)
    assert both.orderings == ("fast < slow",) and both.gap and 4 in both.hull["fast"]
    one = fit(data, require=both.orderings, **options)
    assert not one.orderings and not one.gap and 0.5 in one.hull["fast"] and one.hull["fast"].hi < 1


def test_x_at_a_given_y():
    options = {"model": "k*x^n", "params": {"k": (0, 9), "n": (0, 9)}}
    inside, at_edge, beyond = predict(TWO_ROWS, at_y=[4, 8, 20], **options)
    # The highest curve reaches 4 first, and the lowest last. Both have n = 2.
    assert_close(inside.hull["x"], (4 / 2.2) ** 0.5, (4 / 1.8) ** 0.5)
    assert inside.searched == (1, 2) and not inside.gap
    assert (at_edge.status, at_edge.reason, at_edge.hull["x"].hi) == ("unbounded", "search edge", inf)
    assert (beyond.status, beyond.reason) == ("empty", "not reached")
    with pytest.raises(InputError, match="needs a range"):
        predict(TWO_ROWS, at_y=20, search_x=4, **options)
    assert predict(TWO_ROWS, at_y=20, search_x=(0, 100), **options)[0].status == "bounded"


def test_a_y_that_is_taken_twice_has_a_gap():
    data = Measurements.from_values([-2, 2], [4, 4], y_radius=1)
    [found] = predict(data, model="a*x^2", at_y=1)
    assert_close(found.hull["x"], -((4 / 3) ** 0.5), (4 / 3) ** 0.5)
    lo, hi = found.gap.between
    assert -(0.8**0.5) <= lo < -0.893 and 0.893 < hi <= 0.8**0.5


@pytest.mark.parametrize("radius", ["0.01", "1.5", 40])
@pytest.mark.parametrize("options", [{"model": "a*x^2"}, {"model": "exp(k)*x^2", "params": {"k": (-9, 9)}}])
def test_the_scale_is_found_to_one_percent(options, radius):
    # a = 2 misses both rows by 1.
    result = fit(Measurements.from_values([1, 2], [1, 9], y_radius=radius), **options)
    assert 1 <= result.scale * Fraction(radius) <= Fraction(101, 100)


def test_no_scale_mends_exact_rows():
    result = fit(Measurements.from_values([1, 2], [1, 9], y_radius=0), model="exp(k)*x^2", params={"k": (-9, 9)})
    assert (result.status, result.scale, result.scale_timed_out) == ("empty", None, False)


def test_a_row_with_no_bar_fixes_a_parameter_exactly():
    result = fit(Measurements.from_values([0, 1], [1, "0.5"], y_radius=[0, "0.1"]), **DECAY)
    assert result.status == "bounded" and result.hull["A"] == (1, 1)
    assert_close(result.hull["tau"], -1 / np.log(0.4), -1 / np.log(0.6))


def test_a_search_that_stalls_is_undecided_and_says_why():
    data = Measurements.from_values([1, 2], [2, 1], y_radius="0.1")
    result = fit(data, model="A*exp(-x/tau)", params={"A": (-9, 9), "tau": (-9, 9)})
    assert result.status == "undecided" and "pole at tau = 0" in result.notes[-1]


@pytest.mark.parametrize("steps", [0, 2, 4])
def test_a_search_that_is_cut_short_keeps_valid_bounds(steps, monkeypatch):
    truth, x, y = made_from(3, MODELS["A*exp(-x/tau)"][0], 0)
    monkeypatch.setattr(Deadline.__init__, "__defaults__", (inf, steps))
    result = fit(Measurements.from_values(x, y, y_radius="0.05"), derive={"ratio": "A/tau"}, epsilon="1e-9", **DECAY)
    assert result.status == "undecided"
    assert all(
        span.holds(value) for span, value in zip(result.hull.values(), [*truth, truth[0] / truth[1]], strict=True)
    )


@pytest.mark.parametrize("blur", [0, Fraction(1, 100)])
@pytest.mark.parametrize("model", [PARABOLA, "A*exp(-x/tau)"])
def test_the_paths_for_many_rows_give_the_same_hull(model, blur, force_large, monkeypatch):
    function, limits = MODELS[model]
    _, x, y = made_from(5, function, blur, count=12)
    data = Measurements.from_values(x, y, x_radius=blur, y_radius="0.05")
    small = fit(data, model=model, params=limits)
    force_large()
    monkeypatch.setattr(conditions, "FIRST_ACTIVE", 3)
    large = fit(data, model=model, params=limits)
    assert large.status == "bounded"
    assert all(touches(function, witness.point.values(), row) for witness in large.witnesses for row in data)
    for name, span in small.hull.items():
        assert all(abs(mine - its) <= span.width / 1000 for mine, its in zip(span, large.hull[name], strict=True))


def test_many_predictions_after_the_deadline_still_hold():
    xs = [Fraction(step, 97) for step in range(-300, 300)]
    found = predict(TWO_ROWS, model="a*x^3 + b", params={"a": 1, "b": 1}, at_x=xs, time_limit=0)
    assert all(each.status == "undecided" and x**3 + 1 in each.hull["y"] for x, each in zip(xs, found, strict=True))


def test_outliers_among_rows_that_were_not_active(monkeypatch):
    monkeypatch.setattr(conditions, "FIRST_ACTIVE", 3)
    _, x, y = made_from(2, MODELS["A*exp(-x/tau)"][0], 0, count=40)
    y[1], y[22] = y[1] + 1, y[22] - 1
    assert outliers(Measurements.from_values(x, y, y_radius="0.05"), **DECAY).possible == (2, 23)


def test_exact_arithmetic_catches_a_witness_that_floats_let_through(monkeypatch):
    def all_met(self, point, rows, shares):
        return np.ones(len(rows), dtype=bool), np.zeros(len(rows))

    monkeypatch.setattr(conditions, "FIRST_ACTIVE", 2)
    monkeypatch.setattr(conditions.ModelRows, "_met_in_floats", all_met)
    with pytest.raises(InternalError, match="witness"):
        fit(Measurements.from_values([0, 1, 2], [4, 9, 1], y_radius="0.1"), **DECAY)


def test_a_short_decimal_on_the_end_of_a_bar_does_not_stall_the_search():
    # On the second row the peak adds 1e-44, so c = 0.3 misses it by less than floats can see.
    data = Measurements.from_values([0, 10], [1, "0.2"], y_radius="0.1")
    result = fit(data, model="A*exp(-x^2/w) + c", params={"A": (0, 9), "w": ("0.5", 1), "c": (-1, 1)})
    assert result.status == "bounded"
    assert_close(result.hull["A"], 0.6, 1)


def test_witnesses_are_short():
    result = fit(TWO_ROWS, model="k*x^n", params={"k": (0, 9), "n": (0, 9)})
    assert all(10**8 % value.denominator == 0 for witness in result.witnesses for value in witness.point.values())


@pytest.mark.parametrize("bar", ["--y-err", "--y-sd"])
def test_many_rows_whose_x_is_a_formula_of_a_column_with_bars(cli, bar):
    rows = "t,t_err,y\n" + "".join(f"{t},0.01,{2 / t + 1:.3f}\n" for t in range(1, 401))
    options = ["--x", "1/t", "--y", "y", bar, "0.1", "--model", "a*x + b*x^2 + c", "--epsilon", "0.2"]
    [record] = cli("fit", *options, "--format", "json", stdin=rows).records
    assert all(lo <= truth <= hi for (lo, hi), truth in zip(record["hull"].values(), (2, 0, 1), strict=True))
