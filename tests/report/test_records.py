from fractions import Fraction

from samples import PAPER, PAPER_HULL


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
