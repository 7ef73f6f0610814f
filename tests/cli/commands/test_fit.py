import csv
import io

import pytest
from samples import ROOT

SAMPLES = ROOT / "sample_data"
# About y = 2x the residuals are 0.1, −0.1, −0.1, 0.1: that is the least-squares line, and their squares sum to 0.04.
BARE = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"


def test_kinds_side_by_side(cli):
    ran = cli("fit", SAMPLES / "tolerable.csv", "--kind", "all", "--format", "csv")
    assert ran.code == 0 and ran.out.startswith("source,group,kind,status,rows,a_lo,a_hi,b_lo,b_hi,")
    assert [row["status"] for row in csv.DictReader(io.StringIO(ran.out))] == ["bounded", "bounded", "empty", "empty"]
    assert cli("fit", SAMPLES / "controllable.csv", "--kind", "controllable").code == 0


@pytest.mark.parametrize("name", ["gutowski_2001", "outliers", "tolerable"])
@pytest.mark.parametrize("kind", ["united", "all"])
def test_the_binding_rows_of_the_parts_give_the_whole_hull(cli, name, kind):
    path, options = SAMPLES / f"{name}.csv", ("--kind", kind, "--format", "json")
    parts = "".join(cli("fit", path, "--rows", rows, "--emit", "binding", *options).out for rows in ("1-2", "3", "4-"))
    joined, whole = cli("fit", *options, stdin=parts), cli("fit", path, *options)
    assert [record["hull"] for record in joined.records] == [record["hull"] for record in whole.records]


def test_binding_rows_are_refused_with_noise(cli):
    ran = cli("fit", "--y-sd", "0.1", "--emit", "binding", stdin=BARE)
    assert (ran.code, ran.out) == (2, "") and "--emit binding" in ran.err
