import io
import pickle
import random
from fractions import Fraction
from statistics import NormalDist

import oracle
import pytest
from samples import measurements, params_of, random_limits, random_rows

from boxslice import InputError, InternalError, Measurements, Monitor, fit, read_csv
from boxslice.results.commands import ON_BREAK
from boxslice.solvers.line import runs, screen


def brute_force(rows, on_break, limits):
    """Each break's row with the rows of the run before it, and the rows of the last run."""
    breaks, run = [], []
    for number, row in enumerate(rows, 1):
        if oracle.solutions([*run, row], limits=limits):
            run = [*run, row]
            continue
        breaks.append((number, run))
        if on_break == "stop":
            break
        if on_break == "restart":
            run = [row] if oracle.solutions([row], limits=limits) else []
    return breaks, run


def long_stream(count, spikes=()):
    rng = random.Random(count)
    heights = [3 * x + rng.randint(-90, 90) + 1000 * (x + 1 in spikes) for x in range(count)]
    return Measurements.from_values(range(count), heights, y_radius=100)


@pytest.mark.seeds(15)
@pytest.mark.parametrize("on_break", ON_BREAK)
def test_breaks_and_hulls_are_those_of_brute_force(seed, on_break, force_large, monkeypatch):
    if seed % 4 == 1:
        force_large()
        monkeypatch.setattr(runs, "WINDOW_ROWS", 1)
    rows, limits = random_rows(seed, most=7, wild=0.5), random_limits(seed)
    single, bulk = (Monitor(on_break=on_break, params=params_of(limits)) for _ in range(2))
    events = [event for row in rows if not single.stopped for event in single.add(row[:2], row[2:])]
    assert events == bulk.extend(measurements(rows))

    breaks, last_run = brute_force(rows, on_break, limits)
    assert [(event.row, event.breaks) for event in events] == [(row, k) for k, (row, _) in enumerate(breaks, 1)]
    for event, run in zip([*events, single.end()], [*(run for _, run in breaks), last_run], strict=True):
        assert (event.rows, event.hull) == (len(run), oracle.hull(oracle.solutions(run, limits=limits)))
    for event in events:
        assert event.row in event.conflict.rows
        assert not oracle.solutions([rows[number - 1] for number in event.conflict.rows], limits=limits)


def test_blocks_give_the_hull_of_fit_from_a_few_kept_rows():
    data, monitor = long_stream(6000, spikes=(1500, 4000)), Monitor(on_break="skip", every=2500)
    events = [event for start in (0, 2000, 4000) for event in monitor.extend(data.take(range(start, start + 2000)))]
    assert [(each.event, each.row) for each in events] == [
        *[("break", 1500), ("status", 2500)],
        *[("break", 4000), ("status", 5000)],
    ]
    end = monitor.end()
    assert (end.row, end.rows, end.breaks, end.hull) == (6000, 5998, 2, fit(data.without([1500, 4000])).hull)
    assert len(end.data) < 30 and len(pickle.dumps(end)) < 20_000


def test_a_screen_that_loses_rows_is_caught(monkeypatch):
    honest = screen.screen
    monkeypatch.setattr(screen, "screen", lambda *arguments: honest(*arguments)[:2])
    with pytest.raises(InternalError):
        Monitor().extend(long_stream(2000))


def test_blocks_that_each_count_from_one_are_numbered_on():
    monitor = Monitor()
    monitor.extend(Measurements.from_values([0, 1], [0, 1], y_radius="0.1"))
    [event] = monitor.extend(Measurements.from_values([2, 3, 4], [2, 9, 4], y_radius="0.1"))
    assert (event.row, monitor.end().row) == (4, 4)
    with pytest.raises(InputError, match="stopped at row 4"):
        monitor.add(5, "5+-0.1")


def test_rows_out_of_order_never_share_a_number():
    data, monitor = Measurements.from_values(range(4), range(4), y_radius="0.1"), Monitor()
    monitor.extend(data.take([3, 0, 1]))
    monitor.extend(Measurements.from_values([0, 0, 0, 9], [0, 0, 0, 9], y_radius=1).take([2, 3]))
    assert (monitor.end().row, monitor.end().hull) == (5, fit(data).hull)


def test_when_the_line_reaches_a_level():
    monitor = Monitor(at_y=10)
    assert not monitor.status().reaches.bounded
    monitor.add(0, 0, y_radius="0.5")
    monitor.add(2, "2+-0.5")
    # −0.5 + 1.5x and 0.5 + 0.5x
    assert tuple(monitor.status().reaches) == (7, 19)
    level = Monitor(at_y=10, params={"a": 0})
    level.add(0, (0, Fraction(1, 2)))
    assert level.end().to_dict()["reaches"] is None


@pytest.mark.parametrize(
    ("row", "radii", "complaint"),
    [
        ((1, 2), {}, "no error bar"),
        ((1, "2?"), {"y_radius": 1}, 'y: "2\\?" is not a number'),
        ((1, float("nan")), {"y_radius": 1}, "not a number"),
        ((1, 2), {"y_radius": -1}, "negative"),
        (("0:inf", 2), {"y_radius": 1}, "finite"),
    ],
)
def test_a_bad_row_is_refused_and_changes_nothing(row, radii, complaint):
    monitor = Monitor()
    with pytest.raises(InputError, match=complaint):
        monitor.add(*row, **radii)
    assert (monitor.end().row, monitor.end().rows) == (0, 0)


@pytest.mark.parametrize("options", [{"on_break": "go"}, {"every": 0}, {"every": 1.5}, {"params": {"c": 1}}])
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(InputError):
        Monitor(**options)


def test_with_noise_row_i_runs_its_share_of_the_risk():
    monitor = Monitor(params={"b": 0})
    for count in range(1, 41):
        # Each row lies farther out than the last, so it alone bounds the slope.
        monitor.add(10**count, 0, y_sd=2, confidence="90%")
        z = -NormalDist().inv_cdf(0.1 / (2 * count * (count + 1)) / 2)
        assert z <= monitor.status().hull["a"].hi * 10**count / 2 <= z * 1.001
    assert monitor.end().to_dict()["confidence"] == 0.9


def test_noise_does_not_depend_on_how_the_rows_arrive():
    rng = random.Random(1)
    data = Measurements.from_values(range(900), [round(x + rng.gauss(0, 1), 3) for x in range(900)], y_sd=1)
    whole, parts = Monitor(), Monitor()
    assert whole.extend(data) == []
    for start in range(0, 900, 150):
        parts.extend(data.take(range(start, start + 150)))
    assert whole.end().hull["a"].holds(1)
    assert list(map(float, whole.end().hull["a"])) == pytest.approx(list(map(float, parts.end().hull["a"])), rel=1e-9)


def test_a_stream_cannot_estimate_its_noise():
    with pytest.raises(InputError, match="--y-sd"):
        Monitor().extend(Measurements.from_values([0, 1, 2], [0, 1, 3], confidence="95%"))


def test_rectangles_that_are_too_large_prove_no_solution():
    data = read_csv(io.StringIO("u,du,v,dv\n1,0.1,2,0.1\n2,0.1,8,0.1\n3,0.1,18,0.1\n"), x="u", y="v/u")
    monitor = Monitor()
    monitor.extend(data)
    assert (monitor.end().hull, monitor.end().tight, monitor.end().witnesses) == (fit(data).hull, False, ())


def test_an_event_shows_itself_in_a_notebook():
    [event] = Monitor().extend(Measurements.from_values([0, 1, 2], [0, 1, 7], y_radius="0.1"))
    assert "break at row 3" in event._repr_html_()
    assert "before row 3" in event.plot().axes[0].get_title()


def summary(events):
    return [(event.event, event.row, event.first_row, event.rows, event.breaks, event.glitches) for event in events]


def stream(changes, count=12):
    return Measurements.from_values(range(count), [changes.get(x + 1, x) for x in range(count)], y_radius="0.1")


def test_too_few_misses_are_glitches():
    monitor = Monitor(patience=3)
    events = monitor.extend(stream({5: 50, 6: 60, 12: 0})) + monitor.close()
    glitches = [("glitch", 5, 1, 4, 0, 1), ("glitch", 6, 1, 4, 0, 2), ("glitch", 12, 1, 9, 0, 3)]
    assert summary(events) == [*glitches, ("end", 12, 1, 9, 0, 3)]


def test_a_restart_begins_at_the_first_miss():
    monitor = Monitor(patience=4, on_break="restart")
    events = monitor.extend(stream({2: 50, 5: -9})) + monitor.close()
    assert summary(events) == [("break", 6, 1, 2, 1, 0), ("glitch", 5, 3, 2, 1, 1), ("end", 12, 3, 9, 1, 1)]
    assert events[0].first_miss == 3


def test_a_stream_that_keeps_breaking_suggests_patience(cli):
    text = "x,y\n" + "".join(f"{x},{50 if x == 1 else x}\n" for x in range(9))
    assert cli("monitor", "--y-err", "0.1", "--on-break", "skip", stdin=text).err.count("--patience 3") == 1


def test_an_early_forecast_says_so(cli):
    text = "x,y\n" + "".join(f"{x},{x}\n" for x in range(12))
    early, late = cli("monitor", "--y-err", "0.1", "--at-y", "50", "--every", "7", stdin=text).out.splitlines()
    assert "a forecast from only 7 rows" in early and "forecast" not in late


def noisy_stream(count, extra=lambda x: 0, seed=0):
    generator = random.Random(seed)
    return [round(x / 500 + extra(x) + generator.gauss(0, 0.5), 3) for x in range(count)]


@pytest.mark.parametrize("pieces", [1, 7, 200])
def test_blocks_are_rectangles_with_their_shares_of_the_risk(pieces):
    y, rectangles = noisy_stream(200), []
    for level in range(8):
        size = 2**level
        for count in range(1, 200 // size + 1):
            rows = range((count - 1) * size, count * size)
            risk = 0.05 / ((level + 1) * (level + 2) * count * (count + 1))
            radius = -NormalDist().inv_cdf(risk / 2) * 0.5 / size**0.5
            rectangles.append((sum(rows) / size, sum(y[row] for row in rows) / size, radius))
    x_means, y_means, radii = zip(*rectangles, strict=True)
    expected, monitor = fit(Measurements.from_values(x_means, y_means, y_radius=radii)).hull, Monitor()
    for start in range(0, 200, step := 200 // pieces):
        assert not monitor.extend(
            Measurements.from_values(range(200)[start : start + step], y[start : start + step], y_sd="0.5")
        )
    for name, span in monitor.end().hull.items():
        assert span.covers(expected[name]) and span.width < 1.01 * expected[name].width


@pytest.mark.parametrize("on_break", ON_BREAK)
def test_a_block_that_misses_is_a_break_whatever_the_patience(on_break):
    y = noisy_stream(1500, lambda x: 0.5 * (x >= 1024))
    whole, singly = Monitor(patience=50, on_break=on_break), Monitor(patience=50, on_break=on_break)
    events, expected = whole.extend(Measurements.from_values(range(1500), y, y_sd="0.5")), []
    for start in range(0, 1500, 10):
        rows = Measurements.from_values(range(start, start + 10), y[start : start + 10], y_sd="0.5")
        expected += [] if singly.stopped else singly.extend(rows)
    assert summary(events) == summary(expected)
    first = events[0]
    assert first.event == "break" and first.row > 1024 and first.row - first.first_miss + 1 == first.block_rows > 1
    assert first.conflict.pooled and first.to_dict()["block_rows"] == first.block_rows


def test_a_glitch_enters_no_block():
    y, monitor = noisy_stream(600, lambda x: 1e6 * (x == 100)), Monitor(patience=2)
    assert [event.event for event in monitor.extend(Measurements.from_values(range(600), y, y_sd="0.5"))] == ["glitch"]
    assert monitor.end().hull["a"].holds(Fraction(1, 500)) and monitor.end().hull["a"].width < 0.002


def test_skip_gives_up_a_run_that_is_shorter_than_its_misses():
    monitor = Monitor(patience=3, on_break="skip")
    assert summary(monitor.extend(stream({2: 50})) + monitor.close()) == [
        ("break", 5, 1, 2, 1, 0),
        ("end", 12, 3, 10, 1, 0),
    ]


def test_skip_begins_a_new_run_after_a_block_has_missed():
    monitor, y = Monitor(on_break="skip"), noisy_stream(2500, lambda x: 0.75 * (x >= 1000))
    [event] = monitor.extend(Measurements.from_values(range(2500), y, y_sd="0.5"))
    assert monitor.end().first_row == event.row and monitor.end().hull["a"].holds(Fraction(1, 500))
