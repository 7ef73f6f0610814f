import pytest

from boxslice import InputError, Measurements, fit, outliers, predict, tangent

BARE = "x,y\n0,0\n1,1.3\n2,2\n"


@pytest.mark.parametrize("question", [fit, outliers, predict, tangent])
def test_no_assumption_is_picked_and_the_smallest_bar_is_told(question):
    # The middle row is 0.3 off the chord, and a line halfway misses each row by 0.15.
    with pytest.raises(InputError, match=r"admits a line is ±0\.15\."):
        question(Measurements.from_values([0, 1, 2], [0, "1.3", 2]))


def test_the_commands_offered_run_and_hold_no_bar_of_ours(cli, tmp_path):
    (path := tmp_path / "bare.csv").write_text(BARE)
    refused = cli("fit", path)
    offers = [line.split()[1:] for line in refused.err.splitlines() if line.strip().startswith("boxslice ")]
    assert refused.code == 2 and [words[2:] for words in offers] == [["--confidence", "95%"], []]
    assert [cli(*words).code for words in offers] == [0, 0]


def test_a_model_and_an_exact_line_are_refused_too(cli):
    assert cli("fit", "--model", "a*x^2 + b", stdin=BARE).code == 2
    assert "the word digit" in cli("fit", stdin="x,y\n0,0\n1,1\n2,2\n").err


@pytest.mark.parametrize("rows", ["x,y\n0,0\n1,1\n", BARE + "3,<9\n", "x,dx,y\n0,.1,0\n1,.1,1.9\n2,.1,2\n"])
def test_where_the_scatter_cannot_tell_sigma_none_is_made_up(cli, rows):
    refused = cli("fit", stdin=rows).err
    assert "--y-sd" in refused and "boxslice fit" not in refused


@pytest.mark.parametrize("more", [[], ["--y-err", "0.5"], ["--model", "a*x^2 + b*x + c"]])
def test_rows_with_no_scatter_give_no_sigma(cli, more):
    ran = cli("fit", "--confidence", "95%", *more, stdin="x,y\n1,0.3\n2,0.6\n3,0.9\n4,1.2\n5,1.5\n")
    assert (ran.code, ran.out) == (2, "") and "--y-sd" in ran.err


@pytest.mark.parametrize(
    ("formula", "has_one_sigma"), [("1/y", False), ("ln(y)", False), ("y/x", False), ("1000*y - x^2", True)]
)
def test_scatter_tells_no_sigma_that_a_formula_has_made_uneven(cli, formula, has_one_sigma):
    rows, options = "x,y\n1,1.7\n2,2.9\n3,3.7\n5,5.1\n", ["fit", "--x", "x", "--y", formula]
    ran = cli(*options, "--confidence", "95%", stdin=rows)
    assert ran.code == 0 if has_one_sigma else ran.code == 2 and "--y-sd" in ran.err
    assert ("this estimates their size" in cli(*options, stdin=rows).err) == has_one_sigma
