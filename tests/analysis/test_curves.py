import io
import random
from fractions import Fraction
from itertools import combinations
from math import inf

import mpmath
import pytest
from samples import PAPER, PAPER_HULL

from boxslice import InputError, Measurements, fit, outliers, predict, read_csv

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


@pytest.mark.seeds(20)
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


@pytest.mark.seeds(25)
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


@pytest.mark.seeds(8)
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
        ({"model": "A*exp(k*x)"}, "--param A=-1e6:1e6 --param k=-1e6:1e6"),
        ({"model": PARABOLA, "kind": "tolerable"}, "--kind tolerable"),
        ({"model": "a*y"}, "right-hand side"),
        ({"model": "a*ln(x - 1) + b"}, "line 2"),
    ],
)
def test_what_a_model_cannot_do_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        fit(read_csv(PAPER), **options)
