import io
import random
from fractions import Fraction

import numpy as np
import pytest

from boxslice import InputError, Interval, Measurements, fit, read_csv
from boxslice.measurements.computed import TangentColumn
from boxslice.solvers.line.clipping import clip


@pytest.fixture(params=["few", "many"], autouse=True)
def both_paths(request, force_large):
    if request.param == "many":
        force_large()


def read(rows, y, x="t"):
    lines = [",".join(map(str, row)) for row in rows]
    return read_csv(io.StringIO("\n".join(["t,v,v_err,w,w_err", *lines])), x=x, y=y)


def test_a_repeated_name_claims_no_solution_that_does_not_exist():
    data = read([(0, 0.5, 0.1, 0, 0), (1, 0.3, 0.01, 0, 0), (2, 0.5, 0.1, 0, 0)], "v*(1-v)")
    assert [row.y for row in data][:2] == [
        (Fraction("0.24"), Fraction("0.25")),
        (Fraction("0.2059"), Fraction("0.2139")),
    ]
    assert clip(data).empty


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("v*(1-v)", lambda v, w: v * (1 - v)),
        ("v/(v+w)", lambda v, w: v / (v + w)),
        ("v*ln(v) + w", lambda v, w: v * np.log(v) + w),
        ("v*exp(-3*v)*w", lambda v, w: v * np.exp(-3 * v) * w),
        ("(v-w)/(v+w)", lambda v, w: (v - w) / (v + w)),
        ("max(v, 1-v)", lambda v, w: np.maximum(v, 1 - v) + 0 * w),
        ("1/(v*v - v + 0.3)", lambda v, w: 1 / (v * v - v + 0.3)),
    ],
)
def test_ranges_are_those_of_a_fine_grid_in_both_forms(text, function):
    rng = random.Random(text)
    rows = [(t, round(rng.uniform(0.25, 0.7), 3), 0.11, round(rng.uniform(1, 2), 2), 0.2) for t in range(4)]
    data = read(rows, text)
    for (_, v, dv, w, dw), row, *floats in zip(rows, data, *data.floats()[1][:3], strict=True):
        grid = function(np.linspace(v - dv, v + dv, 22001)[:, None], np.array([w - dw, w + dw]))
        assert row.y.floats == pytest.approx((grid.min(), grid.max()), rel=1e-7)
        assert row.y.lo <= grid.min() + 1e-13 and grid.max() - 1e-13 <= row.y.hi
        assert max(abs(row.y.lo - Fraction(floats[0])), abs(row.y.hi - Fraction(floats[1]))) <= floats[2] < 1e-9
    assert not data.oversized


def test_a_pole_inside_the_bar_is_still_refused():
    with pytest.raises(InputError, match="divides by zero"):
        read([(0, 0.5, 0.11, 0, 0)], "v/(3*v-1.3)")


ROWS = [(t, 2 * t, 0.1, 5, 0.1) for t in (1, 2, 3)]


@pytest.mark.parametrize(("x", "y"), [("t", "ln(v)"), ("t^2", "v^2"), ("t", "v/t"), ("t", "v*v/w")])
def test_sharp_rectangles_keep_a_fit_tight(x, y):
    data = read(ROWS, y, x)
    assert not data.oversized and fit(data.take([0, 1])).tight


@pytest.mark.parametrize(("x", "y"), [("v/w", "v"), ("t*w", "v*w"), ("t", "sin(v)^2 + cos(v)^2")])
def test_a_shared_column_or_an_open_search_leaves_rectangles_oversized(x, y):
    data = read(ROWS[:2], y, x)
    assert data.oversized
    for row, lo, hi, error in zip(data, *data.floats()[1][:3], strict=True):
        assert max(abs(row.y.lo - Fraction(lo)), abs(row.y.hi - Fraction(hi))) <= error


@pytest.mark.parametrize("at", [Fraction(1, 3), Fraction(10**9, 7)])
def test_the_error_covers_the_exact_remainder(at):
    data, one = Measurements.from_values([0, 1, 2], [0, 1, 2], y_radius=1), Fraction(1)
    column = TangentColumn(data.x, data.y, Interval(-one / 3, one / 7), at)
    lo, hi, error, origin, _ = column.floats(range(3), one)
    for row in range(3):
        for rough, true in zip((lo[row], hi[row]), column.interval(row, one), strict=True):
            assert abs(origin + Fraction(rough) - true) <= error[row]
