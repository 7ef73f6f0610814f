import shlex
from fractions import Fraction

import pytest

from boxslice.arithmetic.intervals import Interval
from boxslice.report.numbers import show_around

# A parabola, with a small zigzag for noise.
BOW = "x,y\n" + "".join(f"{x},{2 * x + 0.05 * x * x + 0.1 * (-1) ** x:.2f}\n" for x in range(20))
# The least-squares line is y = 2x.
LINE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


@pytest.mark.parametrize(
    ("best", "lo", "hi", "shown"),
    [
        ("0.06412", "0.04692", "0.08615", "0.064 [0.046, 0.087]"),
        ("101.2", "30.7", "530.1", "101 [30, 531]"),
        ("1.5085", "1.4481", "1.5689", "1.508 ± 0.061"),
    ],
)
def test_a_best_value_is_shown_within_ends_rounded_outward(best, lo, hi, shown):
    assert show_around(Fraction(best), Interval(Fraction(lo), Fraction(hi))) == shown


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "html", "json", "csv"])
def test_a_failed_check_is_told_in_every_format(cli, form):
    ran = cli("fit", "--confidence", "95%", "--format", form, stdin=BOW)
    assert "The model may be wrong" in (ran.err if form in ("json", "csv") else ran.words)


def test_the_command_for_lack_of_fit_mends_it(cli):
    lines = cli("fit", "--confidence", "95%", stdin=BOW).out.splitlines()
    command = next(shlex.split(line) for line in lines if line.startswith("    boxslice") and "--model" in line)
    assert cli(*command[1:], "--format", "json", stdin=BOW).records[0]["failed_checks"] == []


def test_a_noisy_report_keeps_to_the_users_words(cli):
    words = cli("fit", "--confidence", "95%", stdin=LINE).words
    assert "R² = 0.9980" in words  # 1 − 0.04/20.04
    assert not any(word in words.lower() for word in ("united", "pooled", "steepest", "scale", "tolerance"))


@pytest.mark.parametrize("query", [["--at-x", "2"], ["--reading", "8"]])
def test_a_prediction_leads_with_the_best_fit(cli, query):
    assert cli("predict", "--y-sd", "0.1", *query, stdin=LINE).out[1:].startswith(" = 4.0")


def test_a_headline_tells_which_end_is_a_limit(cli):
    # The first and last rows allow a slope of at most (6.6 + 0.4)/3, so 1/a ≥ 3/7.
    first = cli("fit", "--y-err", "0.5", "--param", "a=2:9", "--derive", "h=1/a", stdin=LINE).out.splitlines()[0]
    assert first.startswith("h ≥ 0.428") and "--param limit on a" in first
