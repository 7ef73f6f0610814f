TIED = "x,y,dy\n0,0,0.1\n1,0,0.1\n2,1,0.1\n"


def test_ties_are_told(cli):
    assert "tie" in cli("outliers", "--emit", "inliers", stdin=TIED).err
    assert cli("outliers", "--emit", "flagged", stdin=TIED).out.count("possible") == 3
    ran = cli("outliers", "--max-outliers", 0, stdin=TIED)
    assert ran.code == 1 and "not a line with a few outliers" in ran.words
