"""Several data sets in one fit, against hand arithmetic, the textbook and grids."""

import io
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from boxslice import InputError, Measurements, fit, predict, read_csv, read_groups, save

X = np.arange(1.0, 9)
NOISE = np.array([[0.2, -0.1, 0.3, -0.4, 0, 0.1, -0.2, 0.4], [-0.3, 0.1, 0.2, 0, -0.1, 0.4, -0.2, -0.1]])


def named(name, x, y, **bars):
    return replace(Measurements.from_values(x, y, **bars), group=name)


def lines(**bars):
    return [named("up", [0, 10], [0, 20], **bars), named("down", [0, 10], [1, "21.1"], **bars)]


def test_a_shared_slope_is_what_both_allow():
    result = fit(lines(y_radius="0.1"), share="a", derive={"gap": "b[down] - b[up]"})
    assert result.hull["a"] == (Fraction("1.99"), Fraction("2.02"))
    assert result.hull["gap"] == (Fraction("0.9"), Fraction("1.2"))
    assert result.parameters == ("a", "b[up]", "b[down]")


def test_sets_that_cannot_share_are_proved_so():
    result = fit(lines(y_radius="0.1"), share=["b"])
    assert result.status == "empty"
    assert sorted(map(result.problem.joint.locate, result.conflict.rows)) == [("down", 1), ("up", 1)]


def test_a_plain_name_limits_every_set_and_a_full_name_one():
    result = fit(lines(y_radius=1), params={"b": (0, 1), "b[down]": 1})
    assert result.hull["b[up]"] == (0, 1) and result.hull["b[down]"] == (1, 1)


def test_parallel_lines_have_the_textbook_interval_with_one_sigma():
    ys = 2 * X + NOISE + [[0], [1]]
    sets = [named(name, X, y, confidence=0.95) for name, y in zip("AB", ys, strict=True)]
    result = fit(sets, share="a", derive={"gap": "b[B] - b[A]"}, each=True)
    design = np.column_stack([np.tile(X, 2), np.repeat([1, 0], 8), np.repeat([0, 1], 8)])
    best, [squares], *_ = np.linalg.lstsq(design, ys.ravel(), rcond=None)
    reach = 2.16037 * np.sqrt(squares / 13 * 2 / 8)  # Student's t for 13 degrees of freedom
    assert result.hull["gap"].floats == pytest.approx((best[2] - best[1] - reach, best[2] - best[1] + reach), rel=1e-4)
    assert result.problem.noise.estimate.freedom == 13 and result.problem.noise.exact


def test_curves_that_share_a_factor_agree_with_a_grid():
    ys = 20 * np.exp(-X / np.array([[3], [5]])) + NOISE
    sets = [named(name, X, y, y_sd=0.3) for name, y in zip("AB", ys, strict=True)]
    result = fit(sets, model="A*exp(-x/tau)", share="A", derive={"ratio": "tau[B]/tau[A]"}, each=True)
    first, second = np.meshgrid(np.linspace(2.7, 3.3, 400), np.linspace(4.5, 5.5, 400))
    terms = np.concatenate([np.exp(-X / first[..., None]), np.exp(-X / second[..., None])], axis=-1)
    squares = (ys.ravel() @ ys.ravel() - (terms @ ys.ravel()) ** 2 / (terms**2).sum(axis=-1)) / 0.09
    inside = squares <= squares.min() + 3.8415
    for name, values in (("tau[A]", first), ("tau[B]", second), ("ratio", second / first)):
        (lo, hi), found = result.hull[name].floats, values[inside]
        assert lo <= found.min() and found.max() <= hi and hi - lo < 1.03 * np.ptp(found)
    assert result.status == "bounded"


def test_curves_on_hard_limits_hold_the_truth():
    ys = 20 * np.exp(-X / np.array([[3], [5]])) + NOISE
    sets = [named(name, X, y, y_radius=0.5) for name, y in zip("AB", ys, strict=True)]
    result = fit(sets, model="A*exp(-x/tau)", share="A")
    assert result.status == "bounded" and result.hull["tau[A]"].holds(3) and result.hull["tau[B]"].holds(5)


@pytest.mark.parametrize("options", [{"y_err": 0.5}, {"y_sd": "5%"}, {"confidence": 0.95}, {"y_sd": 0.3, "x_sd": 0.05}])
def test_groups_columns_and_files_give_one_result(options):
    ys = (2 * X + 10 + NOISE + [[0], [1]]).round(2)
    long = "g,x,y\n" + "".join(f"{g},{x},{y[at]}\n" for at, x in enumerate(X) for g, y in zip("AB", ys, strict=True))
    files = ["x,y\n" + "".join(f"{x},{value}\n" for x, value in zip(X, y, strict=True)) for y in ys]
    wide = "x,A,B\n" + "".join(f"{x},{a},{b}\n" for x, a, b in zip(X, *ys, strict=True))
    ways = [
        read_groups(io.StringIO(long), by="g", **options),
        read_groups(io.StringIO(wide), x="x", y=["A", "B"], **options),
        [
            replace(read_csv(io.StringIO(text), **options), source=f"{g}.csv")
            for g, text in zip("AB", files, strict=True)
        ],
    ]
    first, *others = (fit(sets, share="a").hull for sets in ways)
    for hull in others:
        assert all(hull[name].floats == pytest.approx(first[name].floats, rel=1e-3) for name in first)


def test_what_cannot_take_a_joint_fit_says_so(tmp_path):
    sets = lines(y_radius=1)
    for words, call in (
        ("only `fit` takes several", lambda: predict(sets)),
        ("--save does not take a joint fit", lambda: save(fit(sets), tmp_path / "fit.json")),
        ("--lsq does not take a joint fit", lambda: fit(sets, lsq=True)),
        ("--share needs several data sets", lambda: fit(sets[0], share="a")),
        ('--share names "c"', lambda: fit(sets, share="c")),
        ('two data sets go by the name "data up"', lambda: fit([sets[0], sets[0]])),
    ):
        with pytest.raises(InputError, match=words):
            call()
