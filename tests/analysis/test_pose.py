from fractions import Fraction
from math import inf

import oracle
import pytest
from samples import PAPER, ends_of

from boxslice import InputError, Interval, Measurements, fit, outliers, predict, read_csv, tangent

BARE = "x,y\n0,0\n1,1.3\n2,2\n"


@pytest.mark.parametrize("question", [fit, outliers, predict, tangent])
def test_no_assumption_is_picked_and_the_smallest_bar_is_told(question):
    # The middle row is 0.3 off the chord, and a line halfway misses each row by 0.15.
    with pytest.raises(InputError, match=r"admits a line is ±0\.15\."):
        question(Measurements.from_values([0, 1, 2], [0, "1.3", 2]))


def test_the_commands_offered_run_and_hold_no_bar_of_ours(cli, tmp_path):
    (path := tmp_path / "bare.csv").write_text(BARE)
    refused = cli("fit", path)
    offers = [line.split()[1:] for line in refused.err.splitlines() if line.strip().startswith("boxslice ")]
    assert refused.code == 2 and [words[2:] for words in offers] == [["--confidence", "95%"], []]
    assert [cli(*words).code for words in offers] == [0, 0]


def test_a_model_and_an_exact_line_are_refused_too(cli):
    assert cli("fit", "--model", "a*x^2 + b", stdin=BARE).code == 2
    assert "the word digit" in cli("fit", stdin="x,y\n0,0\n1,1\n2,2\n").err


@pytest.mark.parametrize("rows", ["x,y\n0,0\n1,1\n", BARE + "3,<9\n", "x,dx,y\n0,.1,0\n1,.1,1.9\n2,.1,2\n"])
def test_where_the_scatter_cannot_tell_sigma_none_is_made_up(cli, rows):
    refused = cli("fit", stdin=rows).err
    assert "--y-sd" in refused and "boxslice fit" not in refused


@pytest.mark.parametrize("more", [[], ["--y-err", "0.5"], ["--model", "a*x^2 + b*x + c"]])
def test_rows_with_no_scatter_give_no_sigma(cli, more):
    ran = cli("fit", "--confidence", "95%", *more, stdin="x,y\n1,0.3\n2,0.6\n3,0.9\n4,1.2\n5,1.5\n")
    assert (ran.code, ran.out) == (2, "") and "--y-sd" in ran.err


@pytest.mark.parametrize("formula", ["1/y", "ln(y)", "y/x", "1000*y - x^2"])
def test_scatter_tells_the_sigma_of_a_formula(cli, formula):
    rows, options = "x,y\n1,1.7\n2,2.9\n3,3.7\n5,5.1\n", ["fit", "--x", "x", "--y", formula]
    ran = cli(*options, "--confidence", "95%", stdin=rows)
    assert ran.code == 0 and "has one σ" in ran.words
    assert "--confidence 95%" in cli(*options, stdin=rows).err


@pytest.mark.parametrize("spared", [0, 1])
def test_a_ratio_is_bounded_over_the_set_and_not_its_box(spared):
    data = read_csv(PAPER)
    options = {"kind": "crude", "max_outliers": spared} if spared else {}
    lo, hi = fit(data, derive={"x0": "-b/a"}, **options).hull["x0"]
    # A ratio of linear forms has its extremes at vertices.
    least, most = oracle.span([-b / a for a, b in oracle.solutions(ends_of(data), spared=spared)])
    assert 0 <= least - lo <= (most - least) / 1000 and 0 <= hi - most <= (most - least) / 1000


def test_an_extreme_inside_the_set_is_found():
    lo, hi = fit(read_csv(PAPER), derive={"d": "(a - 1.1)^2 + (b - 2.3)^2"}).hull["d"]
    assert -hi / 1000 <= lo <= 0


def test_a_pole_in_the_set_gives_no_bound():
    result = fit(Measurements.from_values([0, 1], [0, 0], y_radius=1), derive={"r": "1/a", "twice": "2*a"})
    assert result.hull["r"] == (-inf, inf) and result.hull["twice"] == (-4, 4)


def test_vast_and_undefined_values():
    assert fit(read_csv(PAPER), derive={"e": "exp(10000*a)"}).hull["e"].lo > 10**1000
    level = Measurements.from_values([0, 1], [0, 0], y_radius=2)
    result = fit(level, derive={"r": "sqrt(a)"})
    assert result.hull["r"] == (0, 2) and "undefined" in result.notes[0]


def test_a_half_bounded_set():
    data = Measurements.from_values([1, 2], [0, 5], x_radius="0.5", y_radius="0.1")
    assert fit(data, derive={"r": "1/a"}).hull["r"] == (0, Fraction(5, 12))


@pytest.mark.parametrize("derive", [{"a": "b"}, {"g": "c"}, {"g": "ln(-a)"}])
def test_bad_formulas_are_refused(derive):
    with pytest.raises(InputError, match="--derive"):
        fit(read_csv(PAPER), derive=derive)


def test_a_linear_formula_has_its_exact_ends_even_on_a_set_with_none():
    result = fit(Measurements.from_values([1, 1], [2, "2.5"], y_radius=1), derive={"g": "a + b"})
    assert result.hull["g"] == (Fraction(3, 2), 3) and not result.hull["a"].bounded


@pytest.mark.parametrize("options", [{"derive": {"g": 3}}, {"time_limit": "5"}])
def test_arguments_of_the_wrong_type_are_bad_input(options):
    with pytest.raises(InputError):
        fit(Measurements.from_values([1, 2], [1, 2], y_radius=1), **options)


@pytest.mark.parametrize(
    "option",
    [
        ["--derive", "q=a*(100+-10)"],
        ["--derive", "q=-1e2 +- 10"],
        ["--derive", "q=a*ln(100±10)"],
        ["--model", "a*x + b*(2+/-0.1)"],
        ["--require", "a < 5+-1"],
    ],
)
def test_a_value_with_a_bar_is_refused_in_a_formula(cli, option):
    ran = cli("fit", "--y-err", "1", *option, stdin="x,y\n1,2\n2,4\n3,6\n")
    assert ran.code == 2 and "--param" in ran.err


@pytest.mark.parametrize("option", [["--derive", "q=a+-1*b"], ["--model", "a*x^2+-1*x+b"], ["--x", "x+-1"]])
def test_elsewhere_plus_minus_adds_a_negative_with_a_warning(cli, option):
    rows, spaced = "x,y\n1,2\n2,4\n3,6\n", [word.replace("+-", "+ -") for word in option]
    ran, plain = (cli("fit", "--y-err", "1", "--format", "json", *each, stdin=rows) for each in (option, spaced))
    assert ran.records[0]["hull"] == plain.records[0]["hull"] and "+-" in ran.err and not plain.err


def test_a_constant_enters_with_its_bar():
    data = Measurements.from_values([0, 1], [0, 2], y_radius="0.1")  # the slope is 1.8 to 2.2
    result = fit(data, derive={"q": "a*k", "r": "a/k", "s": "(k - 100)^2 + a"}, params={"k": "100+-10"})
    assert (result.hull["q"], result.params) == ((162, 242), {})
    assert result.hull["r"] == (Fraction(18, 1100), Fraction(22, 900))
    assert result.hull["s"].covers(Interval(Fraction(9, 5), Fraction(511, 5)))
    with pytest.raises(InputError, match='names "j"'):
        fit(data, derive={"q": "a*k"}, params={"k": 1, "j": 2})
