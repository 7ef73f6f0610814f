import math
import random
from fractions import Fraction

import numpy as np
import pytest

import boxslice
from boxslice import Measurements
from boxslice.solvers.corridor.sections import Polyline

XS = [Fraction(step, 2) for step in range(9)]
MODELS = {
    "p*x^2 + q*x + r": (lambda x: 3 * x - x * x / 2, {}),
    "p*abs(x - 1.3) + q*x": (lambda x: abs(x - 1.3) + 2 * x, {}),
    "p*sqrt(x) + q": (lambda x: 1 + 2 * math.sqrt(x), {}),
    "p*exp(-q*x)": (lambda x: 5 * math.exp(-x / 2), {"p": (1, 10), "q": (0.1, 2)}),
}


@pytest.mark.parametrize("model", MODELS)
def test_the_table_holds_predict_and_is_at_most_5_percent_wider(model, tmp_path):
    (truth, params), rng = MODELS[model], random.Random(model)
    data = Measurements.from_values(XS, [round(truth(x), 2) for x in XS], y_radius=0.05)
    options = {"model": model, "params": params}
    boxslice.save(boxslice.fit(data, **options), tmp_path / "fit.json")
    saved, xs = boxslice.load(tmp_path / "fit.json"), [round(rng.uniform(0.3, 3.7), 2) for _ in range(3)]
    ys = [round(truth(x), 3) for x in xs]
    forward, backward = boxslice.apply(saved, x=[*xs, 5], radius=[0, 0, 0.1, 0]), boxslice.apply(saved, y=ys, radius=0)
    expected = boxslice.predict(data, at_x=[*xs[:2], f"{xs[2]}+-0.1", 5], at_y=ys, **options)
    for found, prediction in zip([*forward, *backward], expected, strict=True):
        [(lo, hi)] = prediction.hull.values()
        doubt = (hi - lo) * Fraction(1, 400)  # predict's own ends may be that far out
        assert found.lo <= lo + doubt and hi - doubt <= found.hi and found.width <= (hi - lo) * Fraction(105, 100)
    assert all(found.holds(Fraction(str(x))) for found, x in zip(backward, xs, strict=True))


def test_ends_at_the_edge_are_left_open_and_a_y_beyond_is_not_reached(tmp_path):
    data = Measurements.from_values(XS, [x * x + x for x in XS], y_radius=0.05)
    boxslice.save(boxslice.fit(data, model="p*x^2 + q*x + r"), tmp_path / "fit.json")
    saved = boxslice.load(tmp_path / "fit.json")
    first, last, beyond = boxslice.apply(saved, y=[0, 20, 30], radius=0)
    assert (first.lo, last.hi, beyond) == (-math.inf, math.inf, None) and first.hi < 0.1 and last.lo > 3.9
    assert boxslice.apply(saved, y=[30], radius=0, search_x=(0, 9))[0].holds(5)


@pytest.mark.seeds(5)
def test_a_polyline_errs_only_on_the_high_side(seed):
    rng = np.random.default_rng(seed)
    xs, heights = np.cumsum(rng.uniform(0.1, 1, 40)), rng.normal(size=40)
    line, (lo, hi) = Polyline.through(xs, heights), np.sort(rng.uniform(xs[0], xs[-1], (2, 50)), axis=0)
    for left, right, found in zip(lo, hi, line.highest(lo, hi), strict=True):
        expected = np.interp([left, right, *xs[(left < xs) & (xs < right)]], xs, heights).max()
        assert expected <= found <= expected + 1e-12
    levels = rng.uniform(heights[0], heights.max(), 50)
    for level, first in zip(levels, line.first_reaching(levels), strict=True):
        assert (heights[xs < first] < level).all() and level - 1e-9 <= np.interp(first, xs, heights) <= level
    assert line.first_reaching(np.array([9.0]))[0] == np.inf == -line.last_reaching(np.array([9.0]))[0]
