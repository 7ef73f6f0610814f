"""Outliers, tangents and segments on noisy rows, against planted truths and `fit`."""

import math
import pickle

import numpy as np
import pytest

from boxslice import InputError, Measurements, fit, outliers, segments, tangent
from boxslice.measurements.noise.estimates import sigma_from_neighbours


def rows(truth, count=24, sigma=0.3, wild=None, seed=0, **bars):
    x = np.linspace(0, 10, count)
    y = np.round(truth(x) + np.random.default_rng(seed).normal(0, sigma, count), 4)
    for number, size in (wild or {}).items():
        y[number - 1] += size
    return Measurements.from_values(x, y, **(bars or {"confidence": "95%"}))


def line(x):
    return 2 * x + 1


@pytest.mark.parametrize("bars", [{"y_sd": "0.3"}, {}])
@pytest.mark.parametrize("each", [False, True])
def test_the_other_rows_are_bounded_as_fit_bounds_them(bars, each):
    data = rows(line, wild={3: 6, 17: -9}, **bars)
    result = outliers(data, each=each)
    assert result.outliers == (3, 17) and result.rows == 24
    assert result.hull == fit(data.without([3, 17]), each=each).hull
    assert not result.to_dict()["noise"]["exact"]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_every_possible_outlier_is_left_out():
    x, y = [*range(10), 30, 30], [*np.random.default_rng(0).normal(0, 0.1, 10), -0.5, 0.5]
    data = Measurements.from_values(x, y, y_sd="0.1")
    result = outliers(data)
    assert (result.count, result.certain, result.possible) == (1, (), (11, 12))
    assert result.hull == fit(data.without([11, 12])).hull


@pytest.mark.parametrize("count", [5, 12])
def test_clean_files_rarely_have_an_outlier(count):
    assert sum(bool(outliers(rows(line, count, seed=seed)).count) for seed in range(40)) <= 2


@pytest.mark.parametrize("wild", [{5: 9.9e37}, {1: 50, 2: 50, 3: 50}, dict.fromkeys(range(2, 24, 3), 8)])
def test_wrong_rows_do_not_hide_one_another(wild):
    result = outliers(rows(line, wild=wild))
    assert result.outliers == tuple(wild) and 0.2 < result.to_dict()["robust_sigma"] < 0.4


def test_a_model_with_no_bars_and_no_limits(tmp_path):
    result = outliers(rows(lambda x: 5 * np.exp(-x / 2) + 1, sigma=0.05, wild={9: 20}), curve="decay")
    assert result.outliers == (9,) and result.status == "bounded"
    assert result.hull["tau"].lo < 2 < result.hull["tau"].hi < 2.2
    assert result.plot(tmp_path / "picture.png").axes


def test_rounded_values_that_lie_on_the_line_still_name_a_wild_row():
    y = [2 * x for x in range(12)]
    y[4] = 50
    result = outliers(Measurements.from_values(range(12), y, confidence="95%"))
    assert result.outliers == (5,) and result.hull["a"].holds(2)


def test_the_report_says_where_sigma_comes_from(cli):
    text = "x,y\n" + "".join(f"{row.x.lo:.4f},{row.y.lo:.4f}\n" for row in map(_floats, rows(line, wild={8: 9})))
    assert "from a robust fit" in cli("outliers", "--confidence", "95%", stdin=text).words
    assert "from the neighbouring rows" in cli("segments", "--confidence", "95%", stdin=text).words
    for command in ("outliers", "tangent", "segments"):
        assert f"boxslice {command} --confidence 95%" in cli(command, stdin=text).err


def _floats(row):
    return row._replace(x=row.x._replace(lo=float(row.x.lo)), y=row.y._replace(lo=float(row.y.lo)))


def test_sigma_from_neighbours_by_hand():
    # The middle row lies 3 above the line through the others, and weights of 3/4 and 1/4 give it that line.
    sigma, freedom = sigma_from_neighbours(np.array([0.0, 1, 4]), np.array([0.0, 5, 8]), 1.0)
    assert sigma == pytest.approx(3 / math.sqrt(1 + 9 / 16 + 1 / 16)) and freedom == 1
    # With even steps, distances one and two rows apart have correlations of −2/3 and 1/6.
    assert sigma_from_neighbours(np.arange(3502.0), np.zeros(3502), 1.0)[1] == 3500 * 18 // 35


@pytest.mark.seeds(5)
def test_an_initial_slope_and_a_corner_with_no_bars(seed):
    slope = tangent(rows(lambda x: 10 * (1 - np.exp(-x / 10)), 100, 0.02, seed=seed)).initial_slope
    assert 0.7 < slope.lo < 1 < slope.hi < 1.3
    first, _ = segments(rows(lambda x: np.abs(x - 4), 60, 0.05, seed=seed))
    assert 3.7 < first.crossing.lo < 4 < first.crossing.hi < 4.3 and first.crossing_y.holds(0)


@pytest.mark.parametrize("question", [tangent, segments])
def test_neighbours_cannot_tell_every_sigma(question):
    with pytest.raises(InputError, match="do not scatter"):
        question(Measurements.from_values(range(9), range(9), confidence="95%"))
    with pytest.raises(InputError, match="like noise"):
        question(rows(line, autocorrelated=True))
