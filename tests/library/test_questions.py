"""The calls of a notebook, against the same questions asked of Measurements."""

import inspect
import pickle

import pandas as pd
import pytest
from matplotlib.figure import Figure
from samples import ROOT

import boxslice
from boxslice import InputError

SAMPLES = ROOT / "sample_data"
ERRORS = [0.1, -0.2, 0.15, 0, -0.1, 0.2, -0.15, 0.05, -0.05, 0.1, -0.1, 0]
RATES = pd.DataFrame(
    [(name, s, top * s / (2 + s) + error) for name, top in (("=a", 10), ("2", 6)) for s, error in enumerate(ERRORS, 1)],
    columns=["enzyme", "S", "rate"],
).round(3)
KINETICS = {"x": "S", "y": "rate", "confidence": 0.95, "curve": "michaelis-menten"}


@pytest.mark.parametrize("name", ["fit", "outliers", "tangent", "segments", "predict", "linearity"])
def test_every_question_takes_a_path_a_frame_and_a_dictionary(name):
    question, path = getattr(boxslice, name), SAMPLES / "titration.csv"
    frame, options = pd.read_csv(path).iloc[:, :2], {"x": 1, "y": 2, "y_err": 0.1}

    def hulls(results):
        return [result.hull for result in (results if isinstance(results, list) else [results])]

    expected = hulls(question(boxslice.read_csv(path, **options)))
    for source in (path, str(path), frame, frame.to_dict("list")):
        assert hulls(question(source, **options)) == expected
    assert "time_limit" in inspect.signature(question).parameters and pickle.loads(pickle.dumps(question)) is question


def test_by_gives_a_list_and_share_one_fit():
    results = boxslice.fit(RATES, by="enzyme", **KINETICS)
    assert [result.group for result in results] == ["=a", "2"]
    assert results[1].hull == boxslice.fit(RATES[RATES.enzyme == "2"], **KINETICS).hull
    assert len(boxslice.fit(RATES[:12], by="enzyme", **KINETICS)) == 1
    assert [each.group for each in boxslice.predict(RATES, by="enzyme", at_x=[1, 2], **KINETICS)] == ["=a"] * 2 + [
        "2"
    ] * 2
    assert boxslice.fit([RATES[:12], RATES[12:]], share="Km", **KINETICS).parameters == ("Vmax[1]", "Vmax[2]", "Km")


def test_a_warning_points_at_the_caller():
    with pytest.warns(boxslice.ReadingWarning) as caught:
        boxslice.fit({"x": [1, 2, 3], "y": [1, None, 3]}, y_err=1)
    assert caught[0].filename == __file__


def test_a_frame_of_quantities_is_rounded_outward():
    result = boxslice.fit(SAMPLES / "calibration.csv", derive={"r [ohm]": "1/a"})
    frame = result.to_frame()
    assert list(frame.columns) == ["best", "lo", "hi", "unit"] and list(frame.index) == ["a", "b", "r"]
    for name, row in frame.iterrows():
        assert row.lo <= result.hull[name].lo < row.best < result.hull[name].hi <= row.hi
    assert frame.unit["r"] == "ohm" and frame.attrs["promise"].startswith("Guaranteed")
    assert boxslice.fit(SAMPLES / "no_line.csv").to_frame().lo.isna().all()


def test_a_frame_of_results_has_the_columns_of_csv(cli):
    results = boxslice.fit(RATES, by="enzyme", **KINETICS)
    frame = boxslice.to_frame(results)
    words = "fit", "--by", "enzyme", *(f"--{key}={value}" for key, value in KINETICS.items()), "--format", "csv"
    assert ",".join(frame.columns) == cli(*words, stdin=RATES.to_csv(index=False)).out.splitlines()[0]
    assert list(frame.group) == ["=a", "2"] and frame.tight.dtype == bool
    assert [frame.Km_lo[0], frame.Km_hi[0]] == results[0].to_dict()["hull"]["Km"]


@pytest.mark.parametrize("options", [{"y_err": 3}, {"confidence": 0.95, "each": True}, KINETICS])
def test_a_result_predicts_as_the_function_does(options):
    rows, options = RATES[:12], {"x": "S", "y": "rate"} | options
    result, queries = pickle.loads(pickle.dumps(boxslice.fit(rows, **options))), {"at_x": [2.5, 20], "at_y": 7}
    expected = boxslice.predict(rows, **queries, **options)
    assert [each.to_dict() for each in result.predict(**queries)] == [each.to_dict() for each in expected]


def test_residuals_by_hand():
    found = boxslice.fit({"x": [0, 1, 2], "y": [0, 4, 2]}, y_sd=2).residuals()
    assert found.row.tolist() == [1, 2, 3] and found.y.tolist() == [0, 4, 2]
    assert found.fitted == pytest.approx([1, 2, 3]) and found.residual == pytest.approx([-1, 2, -1])
    assert (found.corridor_lo < found.fitted).all() and (found.fitted < found.corridor_hi).all()


@pytest.mark.parametrize("bars", [{"y_err": 0.3}, {"confidence": 0.95}])
def test_outliers_by_the_labels_of_the_frame(bars):
    frame = pd.DataFrame(
        {"x": range(12), "y": [x + error for x, error in enumerate(ERRORS)]}, index=list("abcdefghijkl")
    )
    frame.loc["b"], frame.loc["h", "y"] = None, 30
    result = boxslice.outliers(frame.round(2), **bars)
    assert result.outlier_labels == ["h"] and result.residuals().residual[6] == pytest.approx(23, abs=0.2)
    assert result.predict(at_x=7)[0].hull == boxslice.predict(frame.round(2).drop("h"), at_x=7, **bars)[0].hull


def test_a_result_is_drawn_in_the_callers_axes_and_coordinates():
    figure = Figure()
    mine, other = figure.subplots(2)
    mine.plot([1e6 - 50, 1e6], [-9, 0], "o")
    mine.set(title="mine", xlabel="my x")
    assert boxslice.fit({"x": [1e6, 1e6 + 1, 1e6 + 2], "y": [1, 2, 3]}, y_err=0.1).plot(ax=mine) is figure
    assert (
        figure.axes == [mine, other]
        and not other.has_data()
        and (mine.get_title(), mine.get_xlabel()) == ("mine", "my x")
    )
    assert mine.get_xlim()[0] < 1e6 - 50 and 1e6 + 2 < mine.get_xlim()[1] < 1e6 + 9
    for result in boxslice.fit(RATES, by="enzyme", x="S", y="rate", y_err=3):
        result.plot(ax=other)
    assert len({handle.get_color() for handle in other.get_legend_handles_labels()[0]}) == 2


def test_a_saved_fit_and_a_monitor_take_paths(tmp_path):
    boxslice.save(boxslice.fit({"x": [0, 1], "y": [0, 2]}, y_err=0), tmp_path / "fit.json")
    assert boxslice.apply(tmp_path / "fit.json", x=[3]).lo[0] == pytest.approx(6)
    assert [event.row for event in boxslice.Monitor(on_break="skip").extend(SAMPLES / "outliers.csv")] == [4, 9]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (RATES, {"x": "S", "y": "rate"}, 'say confidence="95%". If you know a tolerance, give it with y_err, as'),
        (RATES, {"yerr": 1}, 'fit has no argument "yerr"'),
        (RATES, {"x": "S", "y": "--rate"}, '"--rate"'),
        (RATES, KINETICS | {"curve": "sigmoid"}, 'Try curve="dose-response".'),
        (RATES, KINETICS | {"derive": {"q": "Km*R"}}, 'with params={"R": "VALUE+-BAR"}.'),
        ({"x": [1, 0], "y": [1, 2]}, {"x": "ln(x)", "y_err": 1}, "with exclude=[2]."),
        (RATES, KINETICS | {"params": 5}, "params is a dictionary"),
        ({"x": [1, 2], "y": ["1,234", "2,345"]}, {"y_err": 1}, 'decimal="," for the first, or decimal="." for'),
        ({"x": ["2024-01-01", "3/1/24"], "y": [1, 2]}, {"y_err": 1, "time_format": "%F"}, 'fit time_format="%F"'),
        ([1, 2, 3], {}, 'give {"x": x, "y": y}'),
        (boxslice.Measurements.from_values([1, 2], [1, 2]), {}, "give it with y_radius"),
        (boxslice.Measurements.from_values([1, 2], [1, 2]), {"y_err": 1}, "read already"),
    ],
)
def test_errors_name_arguments(data, options, message):
    with pytest.raises(InputError) as error:
        boxslice.fit(data, **options)
    assert message in str(error.value)


def test_series_keep_their_index_or_are_paired_with_a_warning():
    x, y = pd.Series(range(6), range(10, 16)), pd.Series([0, 1, 9, 3, 4, 5], range(10, 16))
    assert boxslice.outliers({"x": x, "y": y}, y_err=0.1).outlier_labels == [12]
    with pytest.warns(boxslice.ReadingWarning, match="paired by position"):
        boxslice.fit({"x": x, "y": y.sort_values()}, y_err=9)


def test_labels_cover_stacked_trials_and_warn_if_they_repeat():
    frame = pd.DataFrame({"x": [x for x in range(6) for _ in "ab"], "y": [0, 0, 1, 1, 9, 9, 3, 3, 4, 4, 5, 5]})
    assert boxslice.outliers(frame, trials="y", y_err=0.1).outlier_labels == [4, 5]
    with pytest.warns(boxslice.ReadingWarning, match="reset_index"):
        assert boxslice.outliers(frame[1:].set_axis([0, 1] * 5 + [2]), y_err=0.1).outlier_labels == [1, 0]


def test_a_timestamp_is_a_query():
    times = pd.date_range("2024-01-01", periods=3)
    result = boxslice.fit(pd.DataFrame({"y": [0, 1, 2]}, times), y_err=0)
    assert [each.hull["y"].lo for each in result.predict(at_x=times[1:])] == [1, 2]
    assert result.predict(at_x=times.to_numpy()[2])[0].hull["y"].lo == 2


def test_a_joint_fit_of_groups_and_columns():
    result = boxslice.fit(RATES.assign(more=RATES.rate), x="S", y=["rate", "more"], by=["enzyme"], y_err=3, share="a")
    assert "b[2 more]_best" in boxslice.to_frame(result).columns
