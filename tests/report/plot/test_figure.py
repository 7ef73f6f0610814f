import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from samples import PAPER, PAPER_HULL, ROOT, measurements, random_rows

from boxslice import InputError, Measurements, fit, outliers, predict, read_csv, read_groups, tangent
from boxslice.analysis.corridor import band_of_fits
from boxslice.report.plot.figure import plot
from boxslice.report.report import Labels

SAMPLES = ROOT / "sample_data"


def draw(sets):
    return plot(sets, None, Labels(), 10)


def drawn(axes, label):
    return [artist for artist in axes.get_children() if label in (artist.get_label(), artist.get_gid())]


def line(axes, label):
    [found] = [each for each in axes.lines if each.get_label().partition(":")[0] == label]
    return found.get_xydata()


def test_a_fit():
    main, below, plane = draw([[fit(read_csv(PAPER), lsq=True)]]).axes
    rectangles = drawn(main, "rows")[0].get_paths()
    assert len(rectangles) == len(drawn(below, "rows")[0].get_paths()) == 10
    assert rectangles[0].get_extents().extents == pytest.approx([0.8, 3.2, 1.0, 4.1])
    assert np.polyfit(*line(main, "steepest").T, 1) == pytest.approx([43 / 38, 393 / 190])
    assert np.polyfit(*line(main, "shallowest").T, 1) == pytest.approx([45 / 44, 653 / 220])
    assert drawn(main, "corridor") and drawn(main, "least squares")
    (a_lo, a_hi), (b_lo, b_hi) = ([float(end) for end in ends] for ends in PAPER_HULL.values())
    assert drawn(plane, "united")[0].get_paths()[0].get_extents().extents == pytest.approx([a_lo, b_lo, a_hi, b_hi])
    assert drawn(plane, "hull")[0].get_bbox().extents == pytest.approx([a_lo, b_lo, a_hi, b_hi])


def test_the_kinds_are_overlaid_and_axes_carry_units():
    data = read_csv(SAMPLES / "tolerable.csv")
    main, below, plane = draw([[fit(data, kind) for kind in ("united", "tolerable", "strict")]]).axes
    assert drawn(plane, "united") and drawn(plane, "tolerable") and not drawn(plane, "strict")
    assert (below.get_xlabel(), main.get_ylabel(), plane.get_xlabel()) == ("load (N)", "length (mm)", "slope a (mm/N)")


def test_a_conflict_and_outliers_are_picked_out_with_their_numbers():
    main = draw([[fit(read_csv(SAMPLES / "no_line.csv"))]]).axes[0]
    assert list(line(main, "conflicting rows")[:, 0]) == [1, 3, 4]
    assert [text.get_text() for text in main.texts] == ["1", "3", "4"]
    data = Measurements.from_values(range(8), [0, 0, 0, 50, 0, 0, 0.38, -0.3], y_radius=0.1)
    result = outliers(data)
    main = draw([[result]]).axes[0]
    assert list(line(main, "certain outliers")[:, 0]) == [number - 1 for number in result.certain]
    assert {int(text.get_text()) for text in main.texts} == set(result.possible) and drawn(main, "possible outliers")


def test_a_tangent():
    result = tangent(read_csv(SAMPLES / "tensile.csv"), longest=True, trace=True)
    main, _, narrowing = draw([[result]]).axes
    assert len(line(main, "straight run")) == 10 and line(main, "ends the run")[0, 0] == pytest.approx(1.3)
    assert [each.get_ydata()[-1] for each in narrowing.lines] == pytest.approx([float(end) for end in result.hull["a"]])


def test_a_prediction():
    [result] = predict(read_csv(PAPER), at_y=(9, 10))
    main = draw([[result]]).axes[0]
    assert drawn(main, "given")[0].get_bbox().intervaly == pytest.approx([9, 10])
    assert drawn(main, "answer")[0].get_bbox().intervalx == pytest.approx([float(end) for end in result.hull["x"]])


def test_a_models_corridor_holds_the_true_curve():
    main = draw([[fit(read_csv(SAMPLES / "sensor.csv"), model="a*T^2 + b*T + c")]]).axes[0]
    [outline] = drawn(main, "corridor")[0].get_paths()
    assert all(outline.contains_point((t, 100 + 0.39083 * t - 0.00005775 * t * t)) for t in range(0, 401, 25))


def test_a_models_corridor_keeps_to_the_rows_beside_a_far_query():
    x = np.array([0.5, 1, 2, 4, 8, 16])
    data = Measurements.from_values(x, (5 * x / (2 + x)).round(3), y_radius=0.1)
    main = draw([predict(data, model="V*x/(K + x)", params={"V": (0, 100), "K": (0, 100)}, at_x=200)]).axes[0]
    outline = drawn(main, "corridor")[0].get_paths()[-1]
    assert all(outline.contains_point((at, 5 * at / (2 + at))) for at in x)


def test_many_rows_are_thinned_but_every_binding_row_is_kept():
    x = np.arange(50_000.0)
    result = fit(Measurements.from_values(x, x + np.random.default_rng(0).uniform(-1, 1, len(x)), y_radius=1))
    figure = draw([[result]])
    shown = line(figure.axes[0], "rows")[:, 0] + 1
    assert (
        len(shown) < 3000
        and set(result.binding) <= set(shown)
        and "Thinned" in figure.legends[0].get_title().get_text()
    )


def test_up_to_eight_groups_share_a_panel():
    groups = read_groups(SAMPLES / "wells.csv", x="time", y=["A1", "A2"], y_err=0.1)
    fits = [[fit(data)] for data in groups]
    [axes] = draw(fits).axes
    assert len({each.get_color() for each in axes.lines if each.get_label().startswith(("A1 =", "A2 ="))}) == 2
    assert len(draw(fits * 4).axes) == 1 and len(draw([*fits * 4, fits[0]]).axes) == 9


@pytest.mark.parametrize("seed", [0, 2, 7, 8, 14, 21])
def test_odd_sets_draw_within_finite_frames(seed):
    data = measurements(random_rows(seed, 3))
    for results in ([fit(data)], [outliers(data)], [tangent(data, trace=True)], predict(data, at_y=1)):
        figure = draw([results])
        figure.savefig(io.BytesIO(), format="raw", dpi=20)
        assert all(np.isfinite([*axes.get_xlim(), *axes.get_ylim()]).all() for axes in figure.axes)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_files_by_suffix_with_names_as_plain_text(cli, tmp_path, suffix, start):
    path = tmp_path / f"fit.{suffix}"
    assert cli("fit", "--y-err", 1, "--plot", path, stdin="t,$\\oops_a$\n2024-01-01,1\n2024-01-02,2").code == 0
    assert path.read_bytes().startswith(start) and list(tmp_path.iterdir()) == [path]
    assert suffix != "svg" or "$\\oops_a$" in path.read_text()


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_the_legend_gives_the_two_lines_and_the_promise():
    shown = texts(fit(read_csv(PAPER)).plot())
    assert {"steepest: y = 1.1316·x + 2.0684", "shallowest: y = 1.0227·x + 2.9682"} <= set(shown)
    assert any("hard limit" in text for text in shown)
    assert any("90% confidence" in text for text in texts(fit(read_csv(PAPER, confidence="90%")).plot()))


def test_labels_and_powers():
    result = fit(read_csv(SAMPLES / "pendulum.csv", x="L", y="T^2"))
    main, below, _ = result.plot(title="k in s^-2, not 2^0.5", x_label="Length").axes
    assert (main.get_title(), below.get_xlabel(), main.get_ylabel()) == ("k in s⁻², not 2^0.5", "Length", "T²")


def test_a_label_of_the_users_still_tells_what_was_taken_off():
    result = fit(Measurements.from_values([10**9, 10**9 + 1], [0, 1], y_radius=1))
    assert result.plot(x_label="clock").axes[1].get_xlabel() == "clock − 1000000000"


def test_a_result_does_not_draw_over_its_own_data(tmp_path):
    (path := tmp_path / "data.png").write_bytes(PAPER.read_bytes())
    with pytest.raises(InputError, match="overwrite"):
        fit(read_csv(path)).plot(path)


def test_a_bad_path_is_refused_before_the_work(cli, tmp_path):
    for path in (tmp_path / "fit.gif", tmp_path / "missing" / "fit.png"):
        ran = cli("fit", PAPER, "--plot", path)
        assert ran.code == 2 and not ran.out and "--plot" in ran.err


def test_a_failed_write_loses_neither_the_result_nor_the_old_file(cli, tmp_path, monkeypatch):
    def fail(_, stream, **__):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fail)
    (path := tmp_path / "fit.png").write_text("old")
    ran = cli("fit", PAPER, "--plot", path)
    assert ran.code == 2 and "1.0227" in ran.out and "No space" in ran.err
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize(
    ("model", "x_sd"), [(None, None), (None, "0.05"), ("p*x^2 + q*x + r", None), ("a*x^b", None), ("V*x/(K + x)", None)]
)
def test_least_squares_is_drawn_with_bars_of_one_sigma(tmp_path, model, x_sd):
    (file := tmp_path / "rows.csv").write_text("x,y\n1,1.1\n2,1.9\n3,3.2\n4,3.9\n5,5.05\n")  # V and K have open ends
    data = read_csv(file, y_sd="0.2", x_sd=x_sd)
    for results in ([fit(data, model=model)], predict(data, model=model, at_x=2)):
        main = plot([results], None, Labels(), 1).axes[0]
        [bars] = [each for each in main.collections if each.get_gid() == "rows ± 1σ"]
        corners, reach = bars.get_paths()[0].vertices, float(x_sd or 0)
        assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([1 - reach, 0.9, 1 + reach, 1.3], abs=1e-3)
        label = "corridor of the fits found" if results[0].problem.squares else "corridor"
        assert drawn(main, label) and len(line(main, "best fit"))


def test_the_band_of_fits_is_the_textbook_band(tmp_path):
    (file := tmp_path / "rows.csv").write_text("x,y\n1,2\n2,4\n2,4\n4,8\n")
    result = fit(read_csv(file, y_sd="0.5"), model="exp(c)*x", each=True)
    lo, hi = band_of_fits(result, np.array([1.0, 3.0]), np.array([2.0]), {})
    # The slope is 2 ± 1.96·0.5/√25.
    assert [*lo, *hi] == pytest.approx([1.804, 5.412, 2.196, 6.588], abs=0.01)


@pytest.mark.parametrize(
    ("x", "log", "scale"),
    [
        ([1, 10, 100, 1000], None, "log"),
        ([0, 0.1, 0.3, 1, 3, 10], None, "symlog"),
        ([1, 250, 500, 750, 1000], None, "linear"),
        ([1, 10, 100, 1000], "none", "linear"),
        ([1, 2, 3], "x", "log"),
        ([-10, 1, 100], "xy", "symlog"),
    ],
)
def test_logarithmic_axes(x, log, scale):
    figure = fit(Measurements.from_values(x, [5] * len(x), y_radius=1)).plot(log=log, data_only=True)
    main, _ = figure.axes
    assert main.get_xscale() == scale and main.get_xlim()[0] < min(x)
    assert any("linear within" in text for text in texts(figure)) == (scale == "symlog")
    places = main.xaxis.get_transform().transform(line(main, "best fit")[:, 0])
    assert np.diff(places).max() < np.ptp(places) / 190


def test_choices_for_a_picture_are_checked(cli):
    for option in (["--log", "x"], ["--data-only"]):
        ran = cli("fit", PAPER, *option)
        assert ran.code == 2 and "Add --plot" in ran.err
    with pytest.raises(InputError, match="log must be"):
        fit(read_csv(PAPER)).plot(log="z")


def test_trials_are_points_under_their_own_name(tmp_path):
    (file := tmp_path / "rows.csv").write_text("L,T1 (s),T2 (s)\n1,1,3\n2,3,5\n3,5,7\n")
    figure = fit(read_csv(file, trials="T1,T2", confidence="95%")).plot()
    assert list(line(figure.axes[0], "trials")[:, 1]) == [1, 3, 3, 5, 5, 7]
    assert figure.axes[0].get_ylabel() == "T (s)" and not any("mean =" in text for text in texts(figure))


def test_the_legend_tells_limits_made_from_sigma_and_failed_checks(tmp_path):
    (file := tmp_path / "rows.csv").write_text("x,y,sigma\n" + "".join(f"{x},{x * x},1\n" for x in range(12)))
    assert "rows: bars in y are 3σ, taken as hard limits" in texts(fit(read_csv(file)).plot())
    result = fit(read_csv(file, confidence="95%"))
    figure = result.plot()
    remark = " ".join(figure.legends[0].get_title().get_text().split())
    assert result.failed_checks and all(check.finding in remark for check in result.problem.noise.failed_checks)
    assert any(text.startswith("rows ± 1σ") for text in texts(figure))


def test_a_corridor_that_runs_out_of_time_is_drawn_from_known_solutions():
    result = fit(read_csv(SAMPLES / "decay.csv"), model="A*exp(-t/tau)", params={"A": (0, 10), "tau": (0.01, 100)})
    main = plot([[result]], None, Labels(), 0).axes[0]
    [band] = [each for each in main.collections if "known solutions: time ran out" in each.get_label()]
    x, y = band.get_paths()[0].vertices.T
    assert np.abs(y - 2 * np.exp(-x / 0.8)).max() < 0.03
