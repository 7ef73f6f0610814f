"""Curves by name: values planted at many scales must come back, with nothing typed but a confidence."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import boxslice
from boxslice import InputError, Measurements
from boxslice.measurements.model import CURVES

ROWS = 40
EVEN, DOSES = np.linspace(0, 10, ROWS), np.repeat([0, *np.logspace(-2, 2, 9)], 4)


def planted(name, sx, sy, offset=0.0):
    """x, the true y, and the true values, for units of these sizes."""
    u = DOSES if name == "dose-response" else EVEN + 0.25 if name in ("power-law", "michaelis-menten") else EVEN
    peak = {"A": 5 * sy, "centre": (4 + offset) * sx, "width": 0.9 * sx, "c": sy}
    decay = {"A": 5 * sy, "tau": 2 * sx, "c": sy}
    wave = {"A": 5 * abs(sy), "phase": 0.5 if sy > 0 else 0.5 - math.pi}  # the phase takes the sign of A
    y, truth = {
        "quadratic": lambda: (1 + u - 0.1 * u**2, {"c0": sy, "c1": sy / sx, "c2": -0.1 * sy / sx**2}),
        "cubic": lambda: (1 + u - 0.01 * u**3, {"c0": sy, "c1": sy / sx, "c2": 0, "c3": -0.01 * sy / sx**3}),
        "decay": lambda: (5 * np.exp(-u / 2) + 1, decay | {"half_life": 2 * sx * math.log(2)}),
        "two-decays": lambda: (
            6 * np.exp(-u / 0.4) + 5 * np.exp(-u / 3) + 1,
            {"A1": 6 * sy, "tau1": 0.4 * sx, "A2": 5 * sy, "tau2": 3 * sx, "c": sy},
        ),
        "rise": lambda: (6 - 5 * np.exp(-u / 2), decay | {"initial_slope": 2.5 * sy / sx}),
        "power-law": lambda: (0.3 * u**1.5, {"A": 0.3 * sy / sx**1.5, "n": 1.5}),
        "michaelis-menten": lambda: (5 * u / (2 + u), {"Vmax": 5 * sy, "Km": 2 * sx}),
        "dose-response": lambda: (1 + 5 / (1 + u**1.2), {"start": 6 * sy, "end": sy, "EC50": sx, "hill": 1.2}),
        "gaussian": lambda: (5 * np.exp(-((u - 4) ** 2) / 1.62) + 1, peak | {"fwhm": 2.35482 * 0.9 * sx}),
        "lorentzian": lambda: (5 / (1 + (u - 4) ** 2 / 0.81) + 1, peak | {"fwhm": 1.8 * sx}),
        "damped-sine": lambda: (
            5 * np.exp(-u / 4) * np.cos(2 * u + 0.5) + 1,
            decay | wave | {"tau": 4 * sx, "omega": 2 / sx, "period": math.pi * sx},
        ),
    }[name]()
    return (u + offset) * sx, y * sy, truth


def noisy(x, y, sigma):
    return Measurements.from_values(x, y + np.random.default_rng(1).normal(0, sigma, len(x)), confidence="99%")


def assert_holds(result, truth):
    assert result.status == "bounded"
    assert set(result.hull) == set(truth)
    for name, value in truth.items():
        assert result.hull[name].lo <= value <= result.hull[name].hi, name


def written(path, header, *columns):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]))
    return str(path)


@pytest.mark.parametrize(("sx", "sy"), [(1, 1), (1e-9, 1e6), (1e7, -1e-11)])
@pytest.mark.parametrize("name", CURVES)
def test_planted_values_come_back_in_any_units(name, sx, sy):
    x, y, truth = planted(name, sx, sy)
    assert_holds(boxslice.fit(noisy(x, y, 0.02 * abs(sy)), curve=name, time_limit=20), truth)


@pytest.mark.parametrize("offset", [1e6, -3e4])
@pytest.mark.parametrize("name", ["gaussian", "lorentzian", "decay", "two-decays", "rise", "damped-sine"])
def test_x_may_be_far_from_zero(name, offset):
    x, y, truth = planted(name, 1, 1, offset)
    result = boxslice.fit(noisy(x, y, 0.02), curve=name, time_limit=20)
    assert_holds(result, truth)
    assert (f"{abs(offset):.0f}" in result.model) == ("centre" not in truth)


@pytest.mark.parametrize("offset", [300, 10**6, -(10**9)])
def test_a_cubic_takes_any_offset(offset):
    x, y, _ = planted("cubic", 1, 1, offset)
    k, o = Fraction(-1, 100), offset
    truth = {"c0": 1 - o - k * o**3, "c1": 1 + 3 * k * o**2, "c2": -3 * k * o, "c3": k}
    result = boxslice.fit(noisy(x, y, 0.02), curve="cubic", time_limit=20)
    assert_holds(result, truth)
    near_zero = boxslice.fit(noisy(EVEN, y, 0.02), curve="cubic")
    assert float(result.hull["c3"].width) == pytest.approx(float(near_zero.hull["c3"].width), rel=0.01)


def test_what_the_data_do_not_fix_is_left_open(cli, tmp_path):
    rates = 0.5 * EVEN + np.random.default_rng(1).normal(0, 0.1, ROWS)
    file = written(tmp_path / "straight.csv", "x,y", EVEN, rates)
    report = " ".join(cli("fit", file, "--confidence", "95%", "--curve", "michaelis-menten")[1].split())
    assert "The data do not fix the upper end of Vmax and the upper end of Km" in report


def test_the_report_has_units_the_start_and_every_parameter(cli, tmp_path):
    x, y, _ = planted("rise", 1, 1, 100)
    file = written(tmp_path / "rise.csv", "t (s),U (V)", x, y)
    report = cli("fit", file, "--y-sd", "0.02", "--curve", "rise")[1]
    assert re.findall(r"^(\w+) = .* (\S+)$", report, re.M)[:4] == [
        ("A", "V"),
        ("tau", "s"),
        ("c", "V"),
        ("initial_slope", "V/s"),
    ]
    assert "counts it from the first row, at 100" in report


def test_an_open_lower_end_of_a_positive_parameter_is_zero():
    result = boxslice.fit(noisy(EVEN, 1 + 5.0 * (EVEN == 0), 0.05), curve="decay", time_limit=20)
    assert result.hull["tau"].lo == result.hull["half_life"].lo == 0
    assert result.hull["tau"].hi < 0.2


def test_stated_limits_and_formulas_override_the_curve():
    data = noisy(EVEN, np.exp(EVEN / 5), 0.02)
    result = boxslice.fit(data, curve="decay", params={"tau": "-20:-1"}, derive={"half_life": "2*tau"})
    assert result.hull["tau"].lo < -5 < result.hull["tau"].hi
    assert result.derived == {"half_life": "2*tau"}


def test_parameters_are_never_columns_even_for_verify(tmp_path):
    x, y, truth = planted("decay", 1, 1, 500)
    file = written(tmp_path / "run.csv", "c,A,tau", x, y + np.random.default_rng(1).normal(0, 0.02, ROWS), x * x)
    result = boxslice.fit(boxslice.read_csv(file, x="c", y="A", confidence="99%"), curve="decay")
    assert_holds(result, truth)
    boxslice.save(result, tmp_path / "fit.json")
    checked = boxslice.verify(tmp_path / "fit.json", file)
    assert not checked.false and "stored rows" in checked.verified
    assert json.loads((tmp_path / "fit.json").read_text())["curve"] == "decay"


def test_data_sets_count_from_one_start_and_each_has_its_quantities():
    sets = [noisy(*planted("decay", 1, 1, offset)[:2], 0.02) for offset in (100, 101)]
    shared = boxslice.fit(sets, curve="decay", share=["tau", "c"])
    assert "half_life" in shared.hull
    assert "(x - 100)" in shared.model
    first, second = (shared.hull[name] for name in shared.parameters if name.startswith("A["))
    assert first.lo < 5 < first.hi and second.lo < 5 * math.exp(0.5) < second.hi


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"curve": "sigmoidal"}, "Try --curve dose-response. The curves are quadratic, cubic"),
        ({"curve": "decay", "model": "a*x"}, "Drop one"),
        ({"model": "power-law"}, "Try --curve power-law"),
    ],
)
def test_wrong_names_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        boxslice.fit(noisy(EVEN, EVEN, 1), **arguments)


def test_a_column_of_text_is_no_parameter(tmp_path):
    file = written(tmp_path / "groups.csv", "x,y,state", EVEN, EVEN, ["on", "off"] * (ROWS // 2))
    with pytest.raises(InputError, match="--by state"):
        boxslice.read_csv(file, y_err=1, model="a*x + state")


def test_the_manual_lists_the_curves():
    text = (Path(__file__).parents[2] / "docs/models.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| `(.*?)` \| `(.*?)` \|(.*?)\|(.*?)\|$", text.split("## Curves by name")[1].split("\n## ")[0], re.M
    )
    listed = {name: (formula, *(re.findall("`(.*?)`", cell) for cell in cells)) for name, formula, *cells in rows}
    assert listed == {name: (own.formula, [*own.positive], [*own.reported]) for name, own in CURVES.items()}


def joint(curve, *sets, radius="0.02", **options):
    data = [Measurements.from_values(x, np.round(y, 4), y_radius=radius) for x, y in sets]
    return boxslice.fit(data, curve=curve, time_limit=30, **options)


def test_data_sets_that_lie_apart_count_from_their_own_starts():
    result = joint("decay", *((EVEN + start, 5 * np.exp(-EVEN / 2) + 1) for start in (1000, 5000)), share="tau")
    assert result.hull["tau"].holds(2) and result.hull["A[1]"].holds(5) and result.hull["A[2]"].holds(5)


def test_an_inactive_drug_can_share_the_plateaus():
    sets = (DOSES, 1 + 5 / (1 + DOSES**1.2)), (DOSES, np.full(ROWS, 6.0))
    result = joint("dose-response", *sets, share="start,end,hill", epsilon="0.5")
    assert result.hull["EC50[1]"].holds(1) and result.hull["EC50[2]"].hi == math.inf


def test_phases_are_compared_within_half_a_turn():
    sets = [(EVEN, 5 * np.exp(-EVEN / 4) * np.cos(2 * EVEN + phase) + 1) for phase in (3.1, 3.18)]
    result = joint("damped-sine", *sets, share="tau,omega,c", derive={"d": "phase[2] - phase[1]"}, epsilon="0.5")
    assert 0 < result.hull["d"].lo < 0.08 < result.hull["d"].hi < 0.2


def test_a_reported_quantity_can_be_derived_from():
    result = boxslice.fit(noisy(*planted("decay", 1, 1)[:2], 0.02), curve="decay", derive={"k": "ln(2)/half_life"})
    assert result.hull["k"].lo < 0.5 < result.hull["k"].hi < 0.52


def test_a_peak_may_lie_at_a_time_stamp():
    x, y, truth = planted("lorentzian", 100, 1, 1e7)
    assert_holds(boxslice.fit(noisy(x, y, 0.02), curve="lorentzian"), truth)


def test_each_group_says_where_it_counts_from(cli, tmp_path):
    x, y = np.hstack([EVEN, EVEN + 60]), np.tile(planted("rise", 1, 1)[1], 2)
    file = written(tmp_path / "wells.csv", "well,t,y", "A" * ROWS + "B" * ROWS, x, y)
    words = "fit", file, "--by", "well", "--y-sd", "0.02", "--curve", "rise"
    assert "(x - x0)" in (report := cli(*words).words) and "│ B │ 40 │ 60 │" in report
    assert (
        "group B: x is far from zero, so the curve counts it from the first row, at 60"
        in cli(*words, "--format", "csv").err
    )
