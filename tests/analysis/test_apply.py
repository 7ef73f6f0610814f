import csv
import io
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from samples import PAPER, ROOT

import boxslice
from boxslice import InputError, Measurements

SAMPLES = ROOT / "sample_data"


@pytest.fixture
def loaded(tmp_path):
    def load(*arguments, **options):
        boxslice.save(boxslice.fit(*arguments, **options), tmp_path / "fit.json")
        return boxslice.load(tmp_path / "fit.json")

    return load


@pytest.fixture
def run(cli, tmp_path):
    """Saves a fit of a file or a text, and applies it."""

    def apply(calibration, fit_options, readings, *options):
        source = ((), calibration) if isinstance(calibration, str) else ((calibration,), b"")
        cli("fit", *source[0], *fit_options, "--save", tmp_path / "fit.json", stdin=source[1])
        return cli("apply", tmp_path / "fit.json", *options, stdin=readings)

    return apply


def table(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


def assert_near(found, expected, share=Fraction(1, 10**9)):
    (lo, hi), room = map(Fraction, found), share * expected.width
    assert expected.lo - room <= lo <= expected.lo and expected.hi <= hi <= expected.hi + room


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("bar", ["0", "0.1", "2%"])
def test_a_file_gets_the_bounds_of_predict(large, bar, run, force_large):
    rng = random.Random(0)
    readings = [f"{rng.uniform(-5, 20):.3f}" for _ in range(30)] + ["3.2", "14", "14.001"]
    radii = [abs(Fraction(text)) / 50 if bar == "2%" else Fraction(bar) for text in readings]
    queries = [(Fraction(text) - radius, Fraction(text) + radius) for text, radius in zip(readings, radii, strict=True)]
    expected = boxslice.predict(boxslice.read_csv(PAPER), at_y=queries)
    if large:
        force_large()
    text = "n,y\n" + "".join(f"s{number},{reading}\n" for number, reading in enumerate(readings))
    rows, records = (
        table(run(PAPER, (), text, "--y-err", bar)),
        run(PAPER, (), text, "--y-err", bar, "--format", "json").records,
    )
    assert [row["y"] for row in rows] == readings and [each["row"] for each in records] == list(range(1, 34))
    for row, record, prediction in zip(rows, records, expected, strict=True):
        assert_near((row["x_lo"], row["x_hi"]), prediction.hull["x"])
        assert_near(record["hull"]["x"], prediction.hull["x"])
        assert record["extrapolated"] == (row["extrapolated"] == "true") == prediction.extrapolated


@pytest.mark.parametrize("radius", [0.1, 1e-11])
def test_an_array_keeps_its_digits_however_precise_the_calibration(radius, loaded, force_large):
    data = Measurements.from_values([1, 2, 4], [3, 5, 9], y_radius=radius)
    saved, readings = loaded(data), np.array([3.5, np.nan, 7.123456789, -40])
    expected = boxslice.predict(data, at_y=readings[[0, 2, 3]])
    force_large()
    converted = boxslice.apply(saved, y=readings, radius=0)
    assert converted[1] is None and converted.has_reading.tolist() == [True, False, True, True]
    assert converted.extrapolated.tolist() == [False, False, False, True] and math.isnan(converted.lo[1])
    for index, prediction in zip((0, 2, 3), expected, strict=True):
        assert_near(converted[index], prediction.hull["x"])
        assert converted.lo[index] <= prediction.hull["x"].lo and prediction.hull["x"].hi <= converted.hi[index]


def test_a_crude_set_and_a_level_line(loaded):
    data = boxslice.read_csv(SAMPLES / "outliers.csv")
    [expected] = boxslice.predict(data, at_y=2, max_outliers=3)
    assert boxslice.apply(loaded(data, "crude", max_outliers=3), y=[2], radius=0)[0] == expected.hull["x"]
    level = loaded(Measurements.from_values([1, 2], [5, 5], y_radius=1), params={"a": 0})
    converted = boxslice.apply(level, y=[5, 9], radius=0)
    assert list(converted) == [(-math.inf, math.inf), None] and converted.not_reached.tolist() == [False, True]


def test_rows_keep_their_place_and_text_stays_text(run):
    ran = run(PAPER, (), 'sample,y\n"a, b",5.00\nlost,\n=1+1,<4\n', "--y-err", "0.1", "--digits", "3")
    assert (ran.code, ran.out.splitlines()) == (
        0,
        ["sample,y,x_lo,x_hi,extrapolated", '"a, b",5.00,1.88,2.71,false', "lost,,,,", "'=1+1,<4,-inf,1.72,true"],
    )


@pytest.mark.parametrize(("header", "options"), [("T (s)", ()), ("period", ()), ("T", ("--y", "T^2"))])
def test_readings_go_through_the_fits_formula_once(header, options, run):
    data = boxslice.read_csv(SAMPLES / "pendulum.csv", x="L", y="T^2")
    [expected] = boxslice.predict(data, at_y=(Fraction("1.49") ** 2, Fraction("1.51") ** 2))
    [row] = table(
        run(SAMPLES / "pendulum.csv", ("--x", "L", "--y", "T^2"), f"{header}\n1.5\n", "--y-err", "0.01", *options)
    )
    assert_near((row["x_lo"], row["x_hi"]), expected.hull["x"])


def test_times_count_from_the_fits_origin(run):
    log = "time,level\n2024-03-01T12:00:00,0\n2024-03-01T12:01:00,60\n"
    [record] = run(log, ("--y-err", "1"), "time\n2024-03-01T12:00:30\n", "--x", "time", "--format", "json").records
    assert record["hull"]["y"] == pytest.approx([29, 31]) and not record["extrapolated"]


def test_the_risks_of_the_fit_and_of_the_reading_add(run):
    exact = "x,y\n0,0\n1,1\n"
    ran = run(exact, ("--y-err", "0"), "y\n0.5\n", "--y-sd", "0.1", "--format", "json")
    assert ran.records[0]["confidence"] == 0.95
    assert ran.records[0]["hull"]["x"] == pytest.approx([0.5 - 0.195996, 0.5 + 0.195996], abs=1e-5)
    ran = run(PAPER, ("--confidence", "99%"), "n,y\nlost,\nfirst,5\n", "--y-sd", "0.1")
    assert [row["confidence"] for row in table(ran)] == ["0.94"] * 2 and "94% confidence" in ran.err


def test_a_model_of_two_variables(run, loaded):
    plane = "u,v,y\n0,0,1\n1,0,3\n0,1,4\n"
    ran = run(plane, ("--model", "p*u + q*v + r", "--y-err", "0.1"), "v,u\n1,1\n0,2\n", "--x", "u", "--format", "json")
    assert [each["hull"]["y"] for each in ran.records] == [pytest.approx([5.7, 6.3]), pytest.approx([4.7, 5.3])]
    assert [each["extrapolated"] for each in ran.records] == [False, True]
    saved = loaded(boxslice.read_csv(io.StringIO(plane), model="p*u + q*v + r", y_err=0.1), model="p*u + q*v + r")
    assert boxslice.apply(saved, x={"u": [2], "v": [0]})[0] == (Fraction("4.7"), Fraction("5.3"))


@pytest.mark.parametrize(
    ("fit_options", "readings", "options", "code", "message"),
    [
        ((), "y (V)\n1\n", (), 2, "--y-err"),
        ((), "y (V)\n1\n", ("--confidence", "99%"), 2, "--y-sd"),
        ((), "y (mV)\n1\n", ("--y-err", "0"), 2, "in mV, but the fit is in V"),
        (("--y", "2*y"), "y (mV)\n1\n", ("--y-err", "0"), 2, "in mV, but the fit is in V"),
        (("--y", "2*y"), "y\n1\n", ("--y", "3*y", "--y-err", "0"), 2, "formula 2*y"),
        ((), "x\n2024-03-01T12:00:30\n", ("--x", "x"), 2, "times"),
        ((), "x,y\n1,1\n", ("--x", "x", "--y", "y"), 2, "--y has no part"),
        ((), "y,x_lo\n1,a\n", ("--y", "y", "--y-err", "0"), 2, '"x_lo"'),
        ((), "y\n1\n", ("--y-err", "0", "--search-x", "0:1"), 2, "--search-x"),
        ((), "y\n1\n", ("--y-err", "0", "--plot", "a.png"), 2, "--plot"),
        (("--kind", "tolerable"), "y\n1\n", ("--y-err", "0"), 2, "united"),
        (("--param", "a=-1"), "y\n1\n", ("--y-err", "0"), 1, "nothing fits"),
    ],
)
def test_refusals(fit_options, readings, options, code, message, run):
    ran = run("x,y (V)\n0,0\n1,1\n2,2\n", ("--x", "x", "--y-err", "0.1", *fit_options), readings, *options)
    assert (ran.code, ran.out) == (code, "") and message in ran.err


def test_the_library_asks_for_a_bar(loaded):
    with pytest.raises(InputError, match="radius=0"):
        boxslice.apply(loaded(boxslice.read_csv(PAPER)), y=[5])


def test_odd_readings_are_neither_lost_nor_misread(cli, tmp_path):
    cli("fit", "--y-err", "0.1", "--save", saved := tmp_path / "fit.json", stdin="x,out_V\n1,2\n2,4\n")
    first_empty = cli("apply", saved, "--y-err", 0, stdin="id,out_V\nS1,\nS2,2\n")
    assert [line.split(",")[0] for line in first_empty.out.splitlines()] == ["id", "S1", "S2"]
    for rows in ("A,2\nB,OVLD\n", "A,2\nB,OVLD\nC,3\n"):
        assert '"OVLD" is not a number' in cli("apply", saved, "--y-err", 0, stdin="id,out_V\n" + rows).err
    assert "Check its unit" in cli("apply", saved, "--y-err", 0, stdin="out_mV\n2000\n3000\n").err


def test_a_clock_time_that_could_be_on_either_day_is_refused(cli, tmp_path):
    night = "t,y\n22:00:00,1\n23:00:00,2\n00:00:00,3\n01:00:00,4\n"
    cli("fit", "--y-err", "0.1", "--save", saved := tmp_path / "fit.json", stdin=night)
    assert "either day" in cli("predict", "--y-err", "0.1", "--at-x", "00:30:00", stdin=night).err
    assert "either day" in cli("apply", saved, "--x", "t", stdin="t\n00:30:00\n00:40:00\n").err
    for readings in ("t\n24:30:00\n24:30:00\n", "t\n88200\n88200\n"):
        lo, hi = cli("apply", saved, "--x", "t", "--format", "json", stdin=readings).records[0]["hull"]["y"]
        assert lo < 3.5 < hi < 3.7


PLANE = [(p, q, 2 * p - 3 * q + 1) for p in range(4) for q in range(3)]


@pytest.mark.parametrize("bars", [("--y-err", "0.1"), ("--y-sd", "0.1"), ("--confidence", "95%")])
@pytest.mark.parametrize(("first", "second"), [("u", "v"), ("x", "y"), ("u", "x")])
def test_a_plane_is_applied_whatever_its_variables_are_called(run, first, second, bars):
    rows = "".join(f"{p},{q},{z + (-1) ** index * 0.05}\n" for index, (p, q, z) in enumerate(PLANE))
    options = ["--x", first, "--y", "z", *bars, "--model", f"a*{first} + b*{second} + c"]
    ran = run(f"{first},{second},z\n{rows}", options, f"{first},{second}\n3,1\n1,3\n", "--x", first)
    for row, truth, extrapolated in zip(table(ran), (4, -6), ("false", "true"), strict=True):
        assert truth - 1 < float(row["y_lo"]) <= truth <= float(row["y_hi"]) < truth + 1
        assert row["extrapolated"] == extrapolated


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("a*u^2 + b*x", lambda u: 2 * u**2 + u),
        ("a*exp(-abs(u - 2)) + b", lambda u: 2 * math.exp(-abs(u - 2)) + 1),
        ("a*max(u, 2)^2 + b", lambda u: 2 * max(u, 2) ** 2 + 1),
    ],
)
def test_a_model_with_a_kink_or_with_two_names_for_x_is_applied(run, model, curve):
    rows = "".join(f"{u},{curve(u):.3f}\n" for u in range(5))
    ran = run(f"u,z\n{rows}", ["--x", "u", "--y-err", "0.01", "--model", model], "u\n0.5\n2\n3.3\n", "--x", "u")
    for row, truth in zip(table(ran), map(curve, (0.5, 2, 3.3)), strict=True):
        assert truth - 0.1 < float(row["y_lo"]) <= truth <= float(row["y_hi"]) < truth + 0.1


def test_a_reading_beside_a_pole_is_as_narrow_as_a_prediction(loaded):
    xs = [0.5, 1, 1.5, 3, 3.5, 4, 5]
    data = Measurements.from_values(xs, [round(2 / (x - 2.3), 2) for x in xs], y_radius="0.02")
    found = boxslice.apply(loaded(data, model="a/(x - b)", params={"a": (1, 3), "b": (2, "2.8")}), y=[2], radius="0.02")
    assert 3.27 < found.lo[0] <= 3.3 <= found.hi[0] < 3.33


TWO_INPUTS = "u,v,z\n1,0,1\n0,1,10\n1,1,11\n"
RATIO = "x,V,dV,I,dI\n1,1,0.1,1,0.1\n2,2,0.1,1,0.1\n"


@pytest.mark.parametrize("named", ["u", "v", "V", "2"])
@pytest.mark.parametrize(
    ("options", "truth"),
    [
        (("--model", "p*u + q*v"), 12),
        (("--x", "u", "--model", "p*x + q*v"), 12),
        (("--x", "u^2", "--model", "p*x + q*v"), 14),
    ],
)
def test_each_variable_is_read_from_its_own_column_whichever_is_named(named, options, truth, run):
    ran = run(TWO_INPUTS, (*options, "--y", "z", "--y-err", "0.01"), "u,v,p\n2,1,\n", "--x", named, "--format", "json")
    lo, hi = ran.records[0]["hull"]["y"]
    assert truth - 0.1 < lo < truth < hi < truth + 0.1 and not ran.err


@pytest.mark.parametrize(
    ("readings", "named", "message"),
    [
        ("u,w\n2,1\n", "u", 'named "v"'),
        ("w,v\n2,1\n", "v", 'named "u"'),
        ("u,v\n2,high\n", "u", 'named "v"'),
        ("u,v,w\n2,1,3\n", "w", 'does not use --x "w"'),
        ("u,v\n2,2024-01-01\n", "u", '"v" holds times'),
        ("u,v\n2024-01-01,2\n", "v", '"u" holds times'),
    ],
)
def test_a_variable_that_cannot_be_read_is_named(readings, named, message, run):
    ran = run(TWO_INPUTS, ("--model", "p*u + q*v", "--y", "z", "--y-err", "0.01"), readings, "--x", named)
    assert (ran.code, ran.out) == (2, "") and message in ran.err


def test_warnings_name_the_column_that_lacks_a_bar_or_a_value(run):
    plane = (TWO_INPUTS, ("--model", "p*u + q*v", "--y", "z", "--y-err", "0.01"))
    assert '"v" has no error bar' in run(*plane, "u,v\n2,1\n", "--x", "u", "--x-err", "0.1").err
    assert '"u" has no error bar' in run(*plane, "u,v\n2,1\n", "--x", "v", "--x-err", "0.1").err
    assert 'line 2: no value for "v".' in run(*plane, "u,v\n2,\n1,1\n", "--x", "u").err
    warnings = run(RATIO, ("--x", "x", "--y", "V/I"), "V,dV,I\n2,0.1,1\n2,0.1,\n").err
    assert '"I" has no error bar' in warnings and 'line 3: no value for "I".' in warnings


def test_the_library_takes_no_column_as_exact_in_silence(loaded):
    ratio = loaded(boxslice.read_csv(io.StringIO(RATIO), x="x", y="V/I"))
    for radius, message in (({"V": 0.1}, '"I" need a bar'), ({"V": 0.1, "i": 0.1}, 'a bar for "i"')):
        with pytest.raises(InputError, match=message):
            boxslice.apply(ratio, y={"V": [2], "I": [1]}, radius=radius)
    plane = loaded(boxslice.read_csv(io.StringIO(TWO_INPUTS), model="p*u + q*v", y_err=0.01), model="p*u + q*v")
    with pytest.warns(boxslice.ReadingWarning, match='"v" has no bar'):
        boxslice.apply(plane, x={"u": [2], "v": [1]}, radius={"u": 0.1})


@pytest.mark.parametrize("formula", [(), ("--y", "2*V")])
@pytest.mark.parametrize(
    ("header", "readings", "options"),
    [
        ("V (mV),dV (mV)", "V,dV (V)\n0.01,0.0001\n", ()),
        ("V (mV),dV (mV)", "V,dV\n0.01,0.0001 V\n", ()),
        ("V (mV),dV (mV)", "V,spread (V)\n0.01,0.0001\n", ("--y-err", "spread")),
        ("V (mV),dV (mV)", "V,V_sd (V)\n0.01,0.0001\n", ("--confidence", "95%")),
        ("V (mV),dV (mV)", "V,V_lo (V),V_hi (V)\n0.01,0,0.02\n", ()),
        ("V,dV (mV)", "V (V)\n0.01\n", ("--y-err", "0")),
        ("V,V_sd (mV)", "V,dV (V)\n0.01,0.0001\n", ()),
    ],
)
def test_a_unit_that_only_an_error_column_names_is_saved_and_compared(header, readings, options, formula, run):
    ran = run(f"m,{header}\n0,0,0.1\n10,20,0.1\n", ("--x", "m", *formula), readings, *options)
    assert (ran.code, ran.out) == (2, "") and "in V, but the fit is in mV" in ran.err


def test_two_spellings_of_a_unit_agree_and_two_sides_of_a_bar_must(run):
    fitted = "m,V,dV (µV)\n0,0,0.1\n10,20,0.1\n"
    assert run(fitted, (), "V (uV)\n5\n", "--y-err", "0").code == 0
    assert run(fitted, (), "V,V_lo (V),V_hi (µV)\n5,4,6\n").code == 2


def test_a_fit_that_was_saved_without_the_unit_of_its_error_column_still_verifies(cli, tmp_path):
    (rows := tmp_path / "rows.csv").write_text("m,V,dV (mV)\n0,0,0.1\n10,20,0.1\n")
    cli("fit", rows, "--save", saved := tmp_path / "fit.json")
    for unit, code in ((None, 0), ("mV", 0), ("V", 1)):
        saved.write_text(json.dumps(json.loads(saved.read_text()) | {"units": {"x": None, "y": unit}}))
        assert cli("verify", saved, rows).code == code


@pytest.mark.parametrize("header", ["time", "sample time", "time (UTC)", "date time", None])
@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("2024-03-13 13:00:00", ()),
        ("13/03/2024 13:00", ()),
        ("3/13/2024 1:00 PM", ()),
        ("13 Mar 2024 13:00", ()),
        ("Mar 13, 2024 13:00", ()),
        ("20240313 1300", ("--time-format", "%Y%m%d %H%M")),
    ],
)
def test_one_column_of_times_stays_one(header, cell, options, run):
    log = "time,hours\n2024-03-13T00:00:00,0\n2024-03-14T00:00:00,24\n"
    readings = "".join(f"{line}\n" for line in (header, cell, cell) if line)
    ran = run(log, ("--y-err", "0"), readings, "--x", "time" if header else "1", *options)
    titles, *rows = csv.reader(io.StringIO(ran.out))
    assert titles[:2] == [header or "column 1", "y_lo"] and not ran.err
    assert [(row[0], float(row[1]), float(row[2])) for row in rows] == [(cell, 13, 13)] * 2


def test_readings_that_miss_a_given_time_format_are_not_taken_as_seconds(run):
    log = "time,hours\n2024-03-13T00:00:00,0\n2024-03-14T00:00:00,24\n"
    ran = run(log, ("--y-err", "0"), "time\n20241340\n", "--x", "time", "--time-format", "%Y%m%d")
    assert ran.code == 2 and "--time-format" in ran.err


def test_readings_in_a_set_are_refused(tmp_path):
    boxslice.save(boxslice.fit(Measurements.from_values([0, 1], [0, 1], y_radius=0.1)), tmp_path / "c.json")
    with pytest.raises(InputError, match="list of values"):
        boxslice.apply(boxslice.load(tmp_path / "c.json"), y={0.2, 0.5}, radius=0)


def test_readings_on_a_bent_curve_hold_the_true_bounds_and_agree_with_predict(loaded, force_large):
    """The bounds of predict are outer ones too, so only the closed form can show that these hold."""
    rows, model = {1: 0.0, 2: 2.08, 4: 4.16, 8: 6.24}, "3*ln(x) + c"
    data = Measurements.from_values(list(rows), list(rows.values()), y_radius=0.1)
    saved, readings = loaded(data, model=model), np.linspace(0.5, 6, 200)
    [expected] = boxslice.predict(data, model=model, at_y=readings[0])
    force_large()
    converted, offsets = boxslice.apply(saved, y=readings, radius=0), [y - 3 * math.log(x) for x, y in rows.items()]
    assert (converted.lo <= np.exp((readings - min(offsets) - 0.1) / 3)).all()
    assert (converted.hi >= np.exp((readings - max(offsets) + 0.1) / 3)).all()
    assert np.allclose(np.array(converted[0], dtype=float), np.array(expected.hull["x"], dtype=float), rtol=1e-3)
