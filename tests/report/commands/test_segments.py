import csv
import io

from samples import PAPER, ROOT

TITRATION = ROOT / "sample_data" / "titration.csv"


def table_of(heights):
    return "x,y,dy\n" + "".join(f"{x},{y},0.1\n" for x, y in enumerate(heights))


def test_the_report_leads_with_the_count_the_crossing_and_the_assumption(cli):
    ran = cli("segments", TITRATION)
    assert ran.code == 0
    assert ran.words.startswith("2 straight segments, and no fewer will do. Segments 1 and 2 cross at volume = 10.39")
    assert "if the truth is 2 straight pieces" in ran.words and "curve" not in ran.words


def test_one_line_is_one_segment_with_the_hull_of_fit(cli):
    [only], [fitted] = cli("segments", PAPER, "--format", "json").records, cli("fit", PAPER, "--format", "json").records
    assert (only["hull"], only["crossing"], only["segments"]) == (fitted["hull"], None, 1)


def test_csv_has_a_row_for_each_segment(cli):
    rows = list(csv.DictReader(io.StringIO(cli("segments", TITRATION, "--format", "csv", "--digits", "3").out)))
    assert [(row["core_first_row"], row["core_last_row"], row["crossing_lo"], row["crossing_hi"]) for row in rows] == [
        ("1", "11", "10.3", "10.5"),
        ("12", "21", "", ""),
    ]


def test_a_spike_is_called_one(cli):
    words = cli("segments", stdin=table_of([50 if x == 10 else x for x in range(21)])).words
    assert "a curve or a spike" in words and "boxslice outliers" in words


def test_a_long_list_is_folded_but_keeps_its_longest_segment(cli):
    heights = [x * x for x in range(30)] + [0] * 40 + [x * x for x in range(1, 30)]
    ran = cli("segments", stdin=table_of(heights))
    assert "segments folded" in ran.words and "a curve or a spike" in ran.words and "│ 31 to 69 " in ran.out
    assert len(cli("segments", "--format", "json", stdin=table_of(heights)).records) > 20


def test_times_are_shown_as_times(cli):
    rows = "".join(f"2026-01-01T{hour:02}:00:00Z,{abs(hour - 5)}\n" for hour in range(11))
    assert "cross at time = 2026-01-01 05:00:00Z ± " in cli("segments", "--y-err", "0.1", stdin=f"time,v\n{rows}").words


def test_a_row_that_no_known_line_meets_is_a_proved_no(cli, tmp_path):
    limits = ("--param", "a=1", "--param", "b=0")
    ran = cli("segments", *limits, "--plot", tmp_path / "p.svg", stdin=table_of([0, 1, 7]))
    assert ran.code == 1 and "No line passes through row 3" in ran.words


def test_the_time_limit_leaves_it_undecided(cli, tmp_path):
    ran = cli("segments", TITRATION, "--time-limit", "0", "--plot", tmp_path / "p.svg")
    assert ran.code == 3 and "the time limit came first" in ran.words


def test_least_squares_is_refused_by_name(cli):
    ran = cli("segments", TITRATION, "--lsq")
    assert ran.code == 2 and "--lsq" in ran.err


def test_the_picture_has_each_corridor_and_the_crossing(cli, tmp_path):
    assert cli("segments", TITRATION, "--plot", tmp_path / "p.svg").code == 0
    drawn = (tmp_path / "p.svg").read_text("utf-8")
    assert all(label in drawn for label in ("2 straight segments", "an odd segment", "an even segment", "crossing"))
