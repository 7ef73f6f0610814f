import csv
import re


def test_a_y_that_is_taken_twice_leads_with_both_pieces(cli):
    ran = cli("predict", "--model", "a*x^2", "--at-y", "1", "--at-y", "9", "--y-err", "1", stdin="x,y\n-2,4\n2,4\n")
    # x = ±1/√a, with a from 3/4 to 5/4.
    assert re.match(r"x in \[-1\.15\d*, -0\.89\d*\] or \[0\.89\d*, 1\.15\d*\] at y = 1", ran.out)
    assert "--search-x" in ran.words


ROWS = "x,y\n0,0.1\n1,1.9\n2,3.9\n3,6.1\n"
NOISY = ("predict", "--confidence", "95%")


def test_a_y_without_noise_is_pointed_to_reading(cli):
    assert "takes y as exact" in (ran := cli(*NOISY, "--at-y", "3", stdin=ROWS)).words and "--reading" in ran.out
    assert "--reading" in cli(*NOISY, "--at-y", "3", "--format", "json", stdin=ROWS).err
    assert "--reading" not in cli(*NOISY, "--at-x", "3", stdin=ROWS).out
    assert "--reading" not in cli("predict", "--y-err", "1", "--at-y", "3", stdin=ROWS).out


def test_readings_are_shown_with_their_own_promise(cli):
    ran = cli(*NOISY, "--reading", "3,3.2", stdin=ROWS)
    assert "at readings 3 and 3.2" in ran.words and "for each unknown on its own" in ran.words
    assert "takes y as exact" not in ran.words
    mixed = cli(*NOISY, "--at-x", "1", "--reading", "3", stdin=ROWS).words
    assert "for all bounds at once" in mixed and "An x from --reading has that confidence on its own" in mixed
    rows = csv.DictReader(
        cli(*NOISY, "--at-x", "1", "--reading", "3,3.2", "--format", "csv", stdin=ROWS).out.splitlines()
    )
    assert [row["readings"] for row in rows] == ["", "3 3.2"]
