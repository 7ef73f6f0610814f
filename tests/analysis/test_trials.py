"""Wrong trials, against the same file with those cells left empty."""

import io

import numpy as np
import pytest

from boxslice import fit, outliers, read_csv


def plate(changes=(), trials=3, seed=0, shared=0.0, share=0.0):
    random = np.random.default_rng(seed)
    truth = 10 * np.arange(1.0, 9) ** (3 if share else 1) + random.normal(0, shared, 8)
    values = truth[:, None] + random.normal(size=(8, trials)) * (share * truth[:, None] if share else 0.3)
    cells = [[f"{value:.2f}" for value in row] for row in values]
    for row, column, text in changes:
        cells[row - 1][column - 1] = text
    lines = [f"{x ** (3 if share else 1)},{','.join(row)}" for x, row in enumerate(cells, 1)]
    return "\n".join(["x," + ",".join(f"T{place + 1}" for place in range(trials)), *lines]) + "\n"


def read(text, trials=3, **options):
    return read_csv(io.StringIO(text), trials=f"T1:T{trials}", **options)


def places(result):
    return [(each.row, each.column) for each in result.wrong_trials]


@pytest.mark.parametrize("bars", [{"confidence": "95%"}, {"y_sd": "0.3"}, {"y_err": "1"}, {}])
def test_a_wrong_trial_is_named_and_left_out(bars):
    result = outliers(read(plate([(7, 2, "5.0")]), **bars))
    assert places(result) == [(7, "T2")]
    if bars:  # the spread of the trials is no limit, and need not admit a line
        assert result.count == 0 and result.hull == fit(read(plate([(7, 2, "")]), **bars)).hull


@pytest.mark.parametrize("column", [1, 2])
def test_the_other_rows_decide_between_two_trials(column):
    result = outliers(read(plate([(4, column, "55")], trials=2), 2, confidence="95%"))
    assert places(result) == [(4, f"T{column}")]


def test_trials_on_lines_of_their_own():
    lines = [f"{x},{10 * x + error}" for x in range(1, 7) for error in (0.1 * x, -0.2, 0.15)]
    lines[6] = "3,300"
    data = read_csv(io.StringIO("\n".join(["x,y", *lines])), trials="y", confidence="95%")
    assert places(outliers(data)) == [(7, "y")]


@pytest.mark.parametrize("noise", [{}, {"shared": 3}, {"share": 0.02}])
def test_clean_trials_are_rarely_named(noise):
    results = [outliers(read(plate(seed=seed, **noise), confidence="95%")) for seed in range(20)]
    assert sum(bool(result.wrong_trials or result.count) for result in results) <= 2


def test_the_report_and_the_records_name_the_trial(cli):
    words, text = ("outliers", "--trials", "T1:T3", "--confidence", "95%"), plate([(7, 2, "5.0")])
    assert cli(*words, stdin=text).out.startswith('1 wrong trial, left out: row 7, column "T2".')
    [record] = cli(*words, "--format", "json", stdin=text).records
    assert record["wrong_trials"] == [{"row": 7, "column": "T2", "value": 5}]
    assert ",7:T2" in cli(*words, "--format", "csv", stdin=text).out
