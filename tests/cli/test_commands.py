import csv
import io
from fractions import Fraction

import pytest
from samples import PAPER, PAPER_HULL, ROOT

from boxslice.cli.commands import fit as fit_module

SAMPLES = ROOT / "sample_data"
TIED = "x,y,dy\n0,0,0.1\n1,0,0.1\n2,1,0.1\n"


def test_the_table_has_both_forms_and_the_two_lines(cli):
    ran = cli("fit", PAPER)
    assert ran.code == 0 and not ran.err and "\x1b" not in ran.out
    for text in ("[1.0227, 1.1316]", "1.077 ± 0.055", "steepest │ 1.1316", "a = 45/44, b = 653/220 │ 6 and 10"):
        assert text in ran.words


def test_json_bounds_hold_as_decimals_and_as_doubles(cli):
    [record] = cli("fit", "--format", "json", stdin=PAPER.read_text()).records
    for name, (least, most) in PAPER_HULL.items():
        lo, hi = record["hull"][name]
        assert (
            least - Fraction(1, 10**15) < min(Fraction(lo), Fraction(repr(lo)))
            and max(Fraction(lo), Fraction(repr(lo))) <= least
        )
        assert most <= min(Fraction(hi), Fraction(repr(hi)))
    assert (record["format"], record["source"], record["columns"]) == (1, "<stdin>", {"x": "x", "y": "y"})


def test_kinds_side_by_side(cli):
    ran = cli("fit", SAMPLES / "tolerable.csv", "--kind", "all", "--format", "csv")
    assert ran.code == 0 and ran.out.startswith("source,group,kind,status,rows,a_lo,a_hi,b_lo,b_hi,")
    assert [row["status"] for row in csv.DictReader(io.StringIO(ran.out))] == ["bounded", "bounded", "empty", "empty"]
    assert cli("fit", SAMPLES / "controllable.csv", "--kind", "controllable").code == 0


@pytest.mark.parametrize("width", [1, 20, 40])
def test_a_narrow_terminal_cuts_no_number(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    ran = cli("fit", PAPER, "--digits", 30)
    assert "1.02272727272727272727272727272," in ran.out and "…" not in ran.out


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0.1,0,0.1,0\n0.3,0,0.3,0", "Exactly one line"),
        ("1,0.1,2,0.1", "one row cannot fix a slope"),
        ("5,0.1,0,0.1\n5.05,0.1,1,0.1\n4.95,0.1,2,0.1", "a ≤ -7.2 or a ≥ 12"),
        ("1,0,1,0.1\n1,0,1.1,0.1", "x ranges of all rows share a point"),
        ("1,0,<1,\n2,0,3,1", "detection limit"),
        ("1,0,1,0.1\n1,0,2,0.1", "at x = 1, both y ≤ 1.1 and y ≥ 1.9"),
        ("0,0,0,1\n1,0,1.95,1\n2,0,0,1", "fragile"),
        (f"0,0,0.5,0.5\n1,0,1.5{'0' * 28}1,0.5\n2,0,0.5,0.5", "so a ≥ 1e-30"),
    ],
)
def test_every_shape_of_answer_is_put_in_words(cli, rows, words):
    assert words in cli("fit", stdin=f"x,dx,y,dy\n{rows}").words


def test_a_proof_names_the_limit_that_takes_part(cli):
    ran = cli("fit", PAPER, "--param", "b=0", "--param", "a=-9:9", "--format", "json")
    assert ran.code == 1 and ran.records[0]["conflict"]["params"] == ["b"]
    assert "--param b = 0" in cli("fit", PAPER, "--param", "b=0").words


def test_one_bad_file_does_not_lose_the_others(cli):
    ran = cli("fit", SAMPLES / "no_line.csv", "missing.csv", PAPER, "--format", "json")
    assert ran.code == 2 and "missing.csv" in ran.err
    assert [record["status"] for record in ran.records] == ["empty", "bounded"]


def test_the_time_limit_gives_exit_3(cli):
    for command in ("fit", "outliers", "tangent", "predict"):
        assert cli(command, PAPER, "--time-limit", 0).code == 3


def test_an_internal_error_is_no_answer(cli, monkeypatch):
    monkeypatch.delenv("BOXSLICE_DEBUG")
    monkeypatch.setattr(fit_module, "fit", lambda *_, **__: 1 / 0)
    ran = cli("fit", PAPER)
    assert ran.code == 4 and not ran.out and "Traceback" not in ran.err


def test_emitted_rows_keep_their_digits_and_their_text_stays_text(cli):
    text = 'id;x;y;dy\n=1+1;0;-0,10;0,1\n"#2";1;1,00;0,1\n[bold]\x1b[31m;2;9;0,1\nd;3;3,0E0;0,1\n'
    ran = cli("outliers", "--emit", "flagged", stdin=text)
    assert ran.out.splitlines()[:2] == ["id,x,y,dy,outlier", '\'=1+1,0,"-0,10","0,1",inlier']
    assert "[bold]\\x1b[31m" in ran.err and "\x1b" not in ran.out + ran.err
    assert (
        cli("fit", "--format", "json", stdin=cli("outliers", "--emit", "inliers", stdin=text).out).records[0]["rows"]
        == 3
    )


def test_emitted_rows_do_not_lose_their_decimal_mark(cli):
    emitted = cli("fit", "--emit", "binding", stdin="x;y;dy\n1.000;2;1\n1.500,5;3;9\n2.000;4;1\n").out
    assert emitted == "x,y,dy\n1000,2,1\n2000,4,1\n"


def test_warnings_reach_standard_error_in_every_format(cli):
    ran = cli(
        "outliers",
        "--scale",
        "0.98",
        "--emit",
        "inliers",
        "--format",
        "json",
        stdin="x,y,dy\n0,0,1\n1,1.9,1\n2,0,1\n3,0,1\n1.5,99,1",
    )
    assert "fragile" in ran.err and "pass them on: --scale 0.98" in ran.err


def test_a_query_in_json_holds_what_was_asked(cli):
    first, second = cli("predict", PAPER, "--at-x", "4.9:5.1", "--at-x", 10**18 + 1, "--format", "json").records
    assert first["given"] == {"x": [4.9, 5.1]} and second["given"]["x"][0] < 10**18 + 1 < second["given"]["x"][1]


def test_the_reason_for_an_open_tangent(cli):
    assert "open end to --curvature" in cli("tangent", SAMPLES / "decay.csv", "--curvature", "0:inf").words


def test_ties_are_told(cli):
    assert "tie" in cli("outliers", "--emit", "inliers", stdin=TIED).err
    assert cli("outliers", "--emit", "flagged", stdin=TIED).out.count("possible") == 3
    ran = cli("outliers", "--max-outliers", 0, stdin=TIED)
    assert ran.code == 1 and "not a line with a few outliers" in ran.words


@pytest.mark.parametrize("name", ["gutowski_2001", "outliers", "tolerable"])
@pytest.mark.parametrize("kind", ["united", "all"])
def test_the_binding_rows_of_the_parts_give_the_whole_hull(cli, name, kind):
    path, options = SAMPLES / f"{name}.csv", ("--kind", kind, "--format", "json")
    parts = "".join(cli("fit", path, "--rows", rows, "--emit", "binding", *options).out for rows in ("1-2", "3", "4-"))
    joined, whole = cli("fit", *options, stdin=parts), cli("fit", path, *options)
    assert [record["hull"] for record in joined.records] == [record["hull"] for record in whole.records]


def test_a_timestamp_can_be_asked_for(cli):
    text = "t,y\n2024-01-01T00:00:00,0\n2024-01-01T00:01:40,100\n"
    [record] = cli("predict", "--y-err", 0, "--at-x", "2024-01-01T00:00:30", "--format", "json", stdin=text).records
    assert (record["hull"], record["x_origin"]) == ({"y": [30, 30]}, "2024-01-01T00:00:00")
