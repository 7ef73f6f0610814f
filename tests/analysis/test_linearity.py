import pickle
from fractions import Fraction
from math import inf

import numpy as np
import pytest
from samples import measurements

from boxslice import InputError, Measurements, linearity

LOADS, OUTPUTS = [0, 25, 50, 75, 100], [0, 2.56, 5.08, 7.55, 10]
# The chord is y = x/10. The middle row is 0.08 above it, so the best line is 0.04 above it.
BOWED = Measurements.from_values(LOADS, OUTPUTS, y_radius=0.01)
BOWED_CSV = "load,out (V)\n" + "".join(f"{x},{y}\n" for x, y in zip(LOADS, OUTPUTS, strict=True))


def test_with_no_bars_the_two_ends_are_equal():
    result = linearity(Measurements.from_values(LOADS, OUTPUTS))
    assert result.hull == {"deviation": (Fraction("0.04"),) * 2, "percent": (Fraction("0.4"),) * 2}
    assert (result.line, result.fixed_by) == ({"a": Fraction(1, 10), "b": Fraction(1, 25)}, (1, 3, 5))
    assert result.tight and result.verdict is None and pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("limit", "span", "verdict"),
    [
        (0.05, None, "pass"),
        ("0.0499", None, "undecided"),
        (0.03, None, "undecided"),
        ("0.0299", None, "fail"),
        ("±0.5%", None, "pass"),
        ("0.25%", None, "fail"),
        ("0.25%", 20, "pass"),
    ],
)
def test_verdicts_at_their_edges(limit, span, verdict):
    assert linearity(BOWED, limit=limit, span=span).verdict == verdict


def test_a_line_through_the_origin():
    # 5.09 − 50a = 100a − 9.99
    result = linearity(BOWED, params={"b": 0})
    assert result.line == {"a": Fraction("15.08") / 150, "b": 0}
    assert result.deviation.hi == Fraction("5.09") - 50 * result.line["a"]


def test_a_detection_limit_leaves_only_the_lower_end(force_large):
    for _ in range(2):
        result = linearity(measurements([(0, 0, -inf, 0), (1, 1, 3, 3), (2, 2, 4, 4)]), limit=1)
        assert result.hull == {"deviation": (Fraction(1, 2), inf), "percent": (Fraction(25, 2), inf)}
        assert (result.line, result.status, result.verdict) == (None, "unbounded", "undecided")
        force_large()


def test_level_rows_have_no_percentage():
    level = Measurements.from_values([1, 2, 3], [5, 5, 5], y_radius=1)
    assert linearity(level).hull == {"deviation": (0, 1)}
    with pytest.raises(InputError, match="--span"):
        linearity(level, limit="1%")


def test_noise_widens_each_row_and_is_never_pooled():
    result = linearity(Measurements.from_values(LOADS, OUTPUTS, y_sd=0.01))
    assert result.confidence == Fraction(95, 100) and not result.problem.pooled
    assert float(result.deviation.hi) == pytest.approx(0.04 + 0.01 * 2.569, abs=1e-5)  # Šidák's z for five values


def test_many_rows_of_a_parabola():
    x = np.arange(2001)
    result = linearity(Measurements.from_values(x, x * x))
    assert (result.deviation, result.fixed_by) == ((2000**2 // 8,) * 2, (1, 1001, 2001))


def test_out_of_time_is_undecided():
    result = linearity(BOWED, limit=1, time_limit=0)
    assert (result.status, result.verdict, result.deviation) == ("undecided", "undecided", (0, inf))


@pytest.mark.parametrize(
    ("limit", "code", "word"), [("0.5%", 0, "Pass"), ("0.029", 1, "Fail"), ("0.04", 3, "Undecided")]
)
def test_the_command_leads_with_the_verdict(cli, limit, code, word):
    ran = cli("linearity", "--y-err", 0.01, "--limit", limit, stdin=BOWED_CSV)
    assert ran.code == code and ran.out.startswith(word)
    assert all(text in ran.words for text in ("±0.03 to ±0.05 V", "half the width", "rows 1, 3 and 5"))


@pytest.mark.parametrize(
    "options", [("--limit", "wide"), ("--limit", "-1"), ("--span", "0"), ("--model", "a*x"), ("--lsq",)]
)
def test_bad_options_are_refused_by_name(cli, options):
    ran = cli("linearity", *options, stdin=BOWED_CSV)
    assert ran.code == 2 and options[0] in ran.err


def test_the_picture_has_the_band_and_the_limit():
    [axes] = linearity(BOWED, limit="0.6%").plot().axes
    heights = {line.get_label().partition(":")[0]: line.get_ydata()[0] for line in axes.lines}
    assert heights["limit, ±0.6% of the span"] == pytest.approx(0.06) and heights["rows"] == pytest.approx(0.02)
    assert "band" in axes.get_legend_handles_labels()[1]
