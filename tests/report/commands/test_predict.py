import re


def test_a_y_that_is_taken_twice_leads_with_both_pieces(cli):
    ran = cli("predict", "--model", "a*x^2", "--at-y", "1", "--at-y", "9", "--y-err", "1", stdin="x,y\n-2,4\n2,4\n")
    # x = ±1/√a, with a from 3/4 to 5/4.
    assert re.match(r"x in \[-1\.15\d*, -0\.89\d*\] or \[0\.89\d*, 1\.15\d*\] at y = 1", ran.out)
    assert "--search-x" in ran.words
