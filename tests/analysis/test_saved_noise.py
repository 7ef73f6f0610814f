"""Saving, verifying and applying the sets of least squares, and fits within limits that the program chose."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from samples import ROOT

import boxslice
from boxslice import checker

SPECIMENS = ROOT / "tests" / "specimens"
ROWS = SPECIMENS / "noisy.csv"
X, Y = np.arange(1, 7), np.array([2.1, 3.9, 6.2, 7.8, 10.1, 11.9])
WITH_FILE = {"sha256", "stored rows", "witnesses on all rows"}
POWER = ("--model", "a*x^n", "--y-sd", "0.15")


@pytest.fixture
def saved(cli, tmp_path):
    def fitted(*options):
        cli("fit", ROWS, "--x", "x", "--y", "y", *options, "--save", tmp_path / "fit.json")
        return tmp_path / "fit.json"

    return fitted


def edited(path, tmp_path, change):
    document = json.loads(path.read_text())
    change(document)
    (tmp_path / "edited.json").write_text(json.dumps(document))
    return tmp_path / "edited.json"


def raise_floor(document, place=0):
    lo, hi = map(Fraction, document["data"][place]["y"])
    document["data"][place]["y"] = [str(lo + (hi - lo) / 20), str(hi)] if hi > lo else [str(lo + 1)] * 2


@pytest.mark.parametrize(
    ("options", "number"),
    [
        (("--confidence", "95%", "--each"), 1),
        (("--y-sd", "5%", "--derive", "root=-k*b/(a+k)", "--param", "k=2+-0.1"), 1),
        (("--y-sd", "0.15", "--x-sd", "0.05"), 1),
        (POWER, 2),
        (("--model", "a*x/(1+k*x)", "--y-sd", "3%", "--x-sd", "0.02", "--xy-correlation", "0.4"), 2),
    ],
)
def test_a_noisy_fit_is_made_again_from_its_file(options, number, saved, tmp_path):
    path = saved(*options)
    found = boxslice.verify(path, ROWS)
    assert json.loads(path.read_text())["format"] == number
    assert not found.false and set(found.verified) >= WITH_FILE | {"witnesses"}
    assert ("hull of a" in found.unchecked) == (number == 2)
    assert "stored rows" in boxslice.verify(edited(path, tmp_path, raise_floor), ROWS).false


def test_the_checker_passes_nothing_of_format_2(saved):
    claims = checker.check(json.loads(saved(*POWER).read_text(), parse_float=checker.number))
    assert all("cannot check format 2" in outcome for outcome in claims.values())


@pytest.mark.parametrize(
    ("change", "claim"),
    [
        (lambda document: document["data"].pop(), "stored rows"),
        (lambda document: document["data"][0]["sigma"].update(y=0.3), "stored rows"),
        (lambda document: document["squares"].update(least=50, delta=6, ceiling=56), "stored rows"),
        (lambda document: document["squares"].update(least=0.5, delta=0.5, ceiling=1), "witnesses"),
        (lambda document: document["noise"]["reading_sigma"].update(size=0.1), "stored rows"),
        (lambda document: document["witnesses"][0]["point"].update(a="3"), "hull of a"),
    ],
)
def test_an_edit_of_format_2_is_caught(change, claim, saved, tmp_path):
    assert claim in boxslice.verify(edited(saved(*POWER), tmp_path, change), ROWS).false


def test_format_2_converts_both_ways_as_a_grid_does(saved):
    fit = boxslice.load(saved(*POWER))
    a, n = np.meshgrid(np.linspace(1.7, 2.4, 500), np.linspace(0.85, 1.15, 500))
    squares = (((a[..., None] * X ** n[..., None] - Y) / 0.15) ** 2).sum(axis=-1)
    inside = squares <= squares.min() - 2 * math.log(0.05) - 0.01
    for found, values in (
        (boxslice.apply(fit, x=[3.5]), (a * 3.5**n)[inside]),
        (boxslice.apply(fit, y=[7], radius=0), ((7 / a) ** (1 / n))[inside]),
    ):
        [lo], [hi] = found.lo, found.hi
        assert lo <= values.min() and values.max() <= hi and hi - lo < 1.1 * np.ptp(values)


def test_chosen_limits_are_assumed_and_set_no_finite_end(saved):
    path = saved("--model", "V*x/(K + x)", "--y-err", "0.4")
    fit, found = boxslice.load(path), boxslice.verify(path, ROWS)
    assert not fit.problem.params and set(fit.problem.chosen) == {"V", "K"} and fit.hull["K"].hi == math.inf
    assert not found.false and set(found.verified) >= WITH_FILE
    assert sum("as boxslice chose" in each for each in found.assumed) == 2
    # The straighter the curve, the higher it is far out.
    far = boxslice.apply(fit, x=[1000])
    assert math.isfinite(far.lo[0]) and far.hi[0] == math.inf


@pytest.mark.parametrize("name", ["scatter", "share", "trials", "noisy_x"])
def test_a_noisy_fit_of_version_0_2_is_still_verified(name, tmp_path):
    path = SPECIMENS / f"format_1_{name}.json"
    assert boxslice.verify(path, ROWS).status == "verified"
    for place in (0, -1):
        changed = edited(path, tmp_path, lambda document, place=place: raise_floor(document, place))
        assert "stored rows" in boxslice.verify(changed, ROWS).false


def scatter():
    return math.sqrt(((np.polyval(np.polyfit(X, Y, 1), X) - Y) ** 2).sum() / 4)


@pytest.mark.parametrize(
    ("options", "ends"),
    [
        (("--y-sd", "0.15"), (7 - 1.959964 * 0.15, 7 + 1.959964 * 0.15)),
        (("--y-sd", "5%"), (7 / (1 + 1.959964 * 0.05), 7 / (1 - 1.959964 * 0.05))),
        (("--confidence", "95%"), (7 - 2.776445 * scatter(), 7 + 2.776445 * scatter())),  # Student's t for 4
        (None, (7 - 2.776445 * scatter(), 7 + 2.776445 * scatter())),
    ],
)
def test_readings_take_the_sigma_of_the_fit(options, ends, saved):
    fit = boxslice.load(saved(*options) if options else SPECIMENS / "format_1_scatter.json")
    found = boxslice.apply(fit, y=[7], confidence="95%")
    by_hand = boxslice.apply(fit, y=[sum(ends) / 2], radius=(ends[1] - ends[0]) / 2)
    assert [*found.lo, *found.hi] == pytest.approx([*by_hand.lo, *by_hand.hi], rel=1e-5)
    assert found.confidence == Fraction(9, 10)


def test_apply_says_whose_sigma_it_takes_and_asks_for_what_the_fit_cannot_give(saved, cli):
    def applied(path, *options):
        return cli("apply", path, "--confidence", "95%", *options, stdin=b"y\n7\n")

    path = saved("--y-sd", "0.15")
    assert "take the fit's σ of y: 0.15" in applied(path).err
    assert "take the fit's σ" not in applied(path, "--y-sd", "0.2").err
    assert applied(path, "--scale", "0.5").code == 2
    path = saved("--y-sd", "0.15", "--y-err", "0.05")
    assert "has a tolerance" in applied(path).err and applied(path, "--y-err", "0.05").code == 0
    assert "gives no uncertainty" in applied(saved("--y-err", "0.3")).err


def test_a_line_with_a_requirement_keeps_its_pooled_rows(saved):
    path = saved("--confidence", "95%", "--require", "a > 3*b", "--derive", "root=-b/a")
    found = boxslice.verify(path, ROWS)
    assert json.loads(path.read_text())["format"] == 1
    assert not found.false and {"stored rows", "witnesses on all rows"} <= set(found.verified)
