import math
import pickle
import random
import shlex
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from statistics import NormalDist

import oracle
import pytest
from samples import measurements, params_of, random_limits, random_rows

from boxslice import InputError, Measurements, fit, segments
from boxslice.analysis import pose
from boxslice.slicing.deadline import Deadline
from boxslice.solvers.line import runs

TITRATION = [9, "7.5", 6, "4.5", 3, "2.6", "3.5", "4.4", "5.3"]


def titration():
    return Measurements.from_values(range(9), TITRATION, y_radius="0.1")


def every_fewest_cut(rows, limits):
    """Each is the index at which every run starts, and then the count of rows."""
    straight = cache(lambda start, stop: bool(oracle.solutions(rows[start:stop], limits=limits)))
    for count in range(len(rows)):
        cuts = [(0, *inner, len(rows)) for inner in combinations(range(1, len(rows)), count)]
        if good := [cut for cut in cuts if all(straight(*run) for run in pairwise(cut))]:
            return good
    return []


@pytest.mark.seeds(30)
def test_count_cores_and_hulls_are_those_of_every_way_to_cut(seed, force_large, monkeypatch):
    rows, limits = random_rows(seed, most=7, wild=0.6), random_limits(seed)
    if seed % 4 == 1:
        force_large()
        monkeypatch.setattr(runs, "WINDOW_ROWS", 1)
    found = segments(measurements(rows), params=params_of(limits))
    if not (cuts := every_fewest_cut(rows, limits)):
        [only] = found
        [number] = only.conflict.rows
        assert only.status == "empty" and not oracle.solutions([rows[number - 1]], limits=limits)
        return
    edges = list(zip(*cuts, strict=True))
    assert [(each.segment, each.segments) for each in found] == [(k, len(edges) - 1) for k in range(1, len(edges))]
    for each, (starts, stops) in zip(found, pairwise(edges), strict=True):
        assert each.core == (max(starts) + 1, min(stops), min(stops) - max(starts))
        assert (each.earliest_row, each.latest_row) == (min(starts) + 1, max(stops))
        assert each.hull == oracle.hull(oracle.solutions(rows[max(starts) : min(stops)], limits=limits))


@pytest.mark.seeds(4)
def test_planted_pieces_and_their_corners_lie_within_the_bounds(seed):
    rng, slopes, length = random.Random(seed), [3, -1, Fraction(1, 2)], 900
    heights = [0]
    for x in range(3 * length):
        heights.append(heights[-1] + slopes[x // length])
    noisy = [y + Fraction(rng.randint(-80, 80), 10) for y in heights]
    found = segments(Measurements.from_values(range(len(noisy)), noisy, y_radius=10))
    assert [each.hull["a"].holds(slope) for each, slope in zip(found, slopes, strict=True)] == [True] * 3
    assert found[0].crossing.holds(length) and found[1].crossing.holds(2 * length) and found[2].crossing is None


def test_a_titration_by_hand():
    falling, rising = segments(titration(), derive={"zero": "-b/a"})
    assert tuple(falling.hull["a"]) == (Fraction(-31, 20), Fraction(-29, 20))
    # 9.1 − 1.55x meets 0.8333x − 1.4667, and 8.9 − 1.45x meets 0.9667x − 2.3333.
    assert tuple(falling.crossing) == (Fraction(634, 143), Fraction(674, 145))
    assert [tuple(span) for span in rising.covers] == [(5, 8), (Fraction("2.5"), Fraction("5.4"))]
    assert falling.hull["zero"].holds(6) and not falling.fragile
    assert "scale" not in falling.to_dict()
    assert pickle.loads(pickle.dumps(falling)) == falling


def test_a_quantity_with_no_value_on_one_segment_is_kept_on_the_other():
    falling, rising = segments(titration(), derive={"root": "sqrt(a)"})
    assert "root" not in falling.hull and "root is left out" in falling.notes[0]
    assert rising.hull["root"].holds(Fraction(95, 100))


def test_a_core_that_only_just_fits_is_fragile():
    [only] = segments(Measurements.from_values([0, 1, 2], [0, "0.195", 0], y_radius="0.1"))
    assert only.fragile


def test_rows_out_of_order_get_a_warning_or_are_sorted():
    shuffled = titration().take([4, 0, 8, 1, 2, 7, 3, 6, 5])
    assert "--sort-x" in segments(shuffled)[0].notes[0]
    assert [each.core for each in segments(shuffled, sort_x=True)] == [(1, 5, 5), (6, 9, 4)]


def test_whenever_time_runs_out_what_is_reported_is_final(monkeypatch):
    data = Measurements.from_values(range(12), [abs(x % 6 - 3) * 5 for x in range(12)], y_radius="0.1")
    whole, lengths = segments(data), set()
    for steps in range(0, 60, 2):
        monkeypatch.setattr(pose, "Deadline", lambda seconds, steps=steps: Deadline(steps=steps))
        *done, last = segments(data)
        assert done == whole[: len(done)]
        assert last == whole[-1] or (last.status, last.segment, last.core) == ("undecided", len(done) + 1, None)
        lengths.add(len(done))
    assert len(lengths) > 2


def test_a_curve_is_refused():
    with pytest.raises(InputError, match="segments works only with a straight line"):
        segments(titration(), model="a*x^2")


def test_noise_widens_single_rows_and_is_never_pooled():
    rng = random.Random(5)
    heights = [round(abs(x - 40) + rng.gauss(0, 0.5), 3) for x in range(80)]
    falling, rising = segments(Measurements.from_values(range(80), heights, y_sd="0.5"))
    assert falling.hull["a"].holds(-1) and rising.hull["a"].holds(1) and falling.crossing.holds(40)
    z = -NormalDist().inv_cdf((1 - 0.95 ** (1 / 80)) / 2)
    assert z <= rising.data.row(0).y.width <= z * 1.001
    assert not rising.problem.noise.pooled_rows


def test_a_crossing_of_fragile_cores_does_not_lead(cli):
    rows = "x,y\n" + "".join(f"{x},{x * x / 10}\n" for x in range(10))
    assert "cross at x =" not in cli("segments", "--y-err", "0.2", stdin=rows).out.split("Guaranteed")[0]


def knee(sigma=0.01, **bars):
    """Two lines that cross at (120, 2.4), with a rounded knee between them."""
    random.seed(1)
    x = [80 + step / 2 for step in range(161)]
    y = [round(0.02 * t + 0.18 * math.log1p(math.exp((t - 120) / 3)) + random.gauss(0, sigma), 4) for t in x]
    return Measurements.from_values(x, y, **bars), "T,L\n" + "".join(f"{t},{v}\n" for t, v in zip(x, y, strict=True))


@pytest.mark.seeds(30)
def test_a_crossing_is_the_hull_over_all_pairs_of_vertices(seed):
    generator = random.Random(seed)
    slopes = generator.sample([-3, -1, 0, 2, 5], 2)
    y = [slopes[x > 5] * (x - 5) + generator.randint(-2, 2) / 10 for x in range(12)]
    first, second = segments(Measurements.from_values(range(12), y, y_radius="0.3"), windows=[(0, 4), (6, 11)])
    vertices = ([line for piece in each.pieces for line in piece.vertices] for each in (first, second))
    points = [(x := (v.b - u.b) / (u.a - v.a), u.a * x + u.b) for u, v in product(*vertices)]
    assert [first.crossing, first.crossing_y] == [(min(values), max(values)) for values in zip(*points, strict=True)]


def test_windows_share_the_risk_and_are_pooled():
    data, _ = knee(confidence="95%")
    first, second = segments(data, windows="80:100,140:160")
    alone = fit(replace(data.take(range(41)), confidence=Fraction("0.975")))
    assert first.hull == alone.hull and first.confidence == second.confidence == Fraction("0.95")
    assert first.crossing.holds(120) and first.crossing_y.holds(Fraction("2.4")) and first.crossing.width < 2


def test_with_each_a_crossing_has_the_textbook_width():
    first, _ = segments(knee(y_sd="0.01")[0], windows="80:100,140:160", each=True)
    # Each window has 41 rows, whose x have a variance of 35, and whose middle is 30 from the crossing.
    sigma = 0.01 * math.sqrt(2 * (1 + 30**2 / 35) / 41) / 0.06
    assert float(first.crossing.width) == pytest.approx(2 * 1.96 * sigma, rel=0.03)


@pytest.mark.parametrize(
    ("windows", "message"),
    [("90", "LO:HI"), ("80:a", "LO:HI"), ("80:90,200:300", "no row in window 2"), ("80:80.5", "window 1 of")],
)
def test_bad_windows_are_refused(windows, message):
    with pytest.raises(InputError, match=message):
        segments(knee(confidence="95%")[0], windows=windows)


def test_a_window_that_is_not_straight(cli, tmp_path):
    words = "segments", "--windows", "80:125,140:160", "--plot", tmp_path / "knee.png"
    ran = cli(*words, "--y-err", "0.04", stdin=knee()[1])
    assert ran.code == 1 and "in window 1:" in ran.words
    assert "Failed check: in window 1, " in cli(*words, "--confidence", "95%", stdin=knee()[1]).words


def test_a_rounded_knee_quotes_no_crossing_and_offers_windows(cli):
    text = knee()[1]
    report = cli("segments", "--y-sd", "0.01", "--derive", "zero=-b/a", stdin=text).out
    assert "cross at T =" not in report and "zero =" not in report
    crossing = cli(*shlex.split(report.splitlines()[-1])[1:], "--format", "json", stdin=text).records[0]["crossing"]
    assert 119 < crossing[0] < 120 < crossing[1] < 121


def test_the_tail_of_a_tauc_plot_is_a_knee_in_every_format(cli):
    energies = [3 + step / 100 for step in range(70)]
    text = "E,y\n" + "".join(f"{E:.2f},{4 * math.log1p(math.exp((E - 3.2) / 0.04)):.2f}\n" for E in energies)
    words = "segments", "--y-err", "0.4", "--derive", "Eg=-b/a"
    assert "Eg =" not in cli(*words, stdin=text).out
    ran = cli(*words, "--format", "json", stdin=text)
    assert [record["knee"] for record in ran.records] == [False, True, False] and "--windows" in ran.err


def test_a_knee_that_hides_within_the_bars_is_offered_windows(cli):
    energies = [2.6 + 0.015 * step for step in range(61)]
    text = "E,y\n" + "".join(f"{E:.3f},{0.8 * math.log1p(math.exp((E - 3.2) / 0.04)):.3f}\n" for E in energies)
    report = cli("segments", "--y-sd", "0.1", "--derive", "Eg=-b/a", stdin=text).out
    assert report.startswith("2 straight segments")
    offered = shlex.split(report.splitlines()[-1])[1:]
    tail_end, edge_start = map(float, offered[-1].split(":")[1].split(","))
    assert tail_end < 3.2 - 0.04 and edge_start > 3.2 + 0.04
    lo, hi = cli(*offered, "--format", "json", stdin=text).records[1]["hull"]["Eg"]
    assert 3.17 < lo < 3.2 < hi < 3.23


def test_a_sweep_up_and_down_is_offered_no_windows(cli):
    text = "x,y\n" + "".join(f"{min(step, 40 - step)},{step}\n" for step in range(41))
    report = cli("segments", "--y-err", "0.1", stdin=text).out
    assert report.startswith("2 straight segments") and "--windows" not in report


def test_a_short_piece_between_sharp_corners_is_no_knee():
    y = [2 * max(x - 26, 0) + 3 * max(x - 35, 0) for x in range(60)]
    assert [each.knee for each in segments(Measurements.from_values(range(60), y, y_radius="0.2"))] == [False] * 3
