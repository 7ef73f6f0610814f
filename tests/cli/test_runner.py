from samples import PAPER, ROOT

SAMPLES = ROOT / "sample_data"


def test_one_bad_file_does_not_lose_the_others(cli):
    ran = cli("fit", SAMPLES / "no_line.csv", "missing.csv", PAPER, "--format", "json")
    assert ran.code == 2 and "missing.csv" in ran.err
    assert [record["status"] for record in ran.records] == ["empty", "bounded"]


def test_the_time_limit_gives_exit_3(cli):
    for command in ("fit", "outliers", "tangent", "predict"):
        assert cli(command, PAPER, "--time-limit", 0).code == 3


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
