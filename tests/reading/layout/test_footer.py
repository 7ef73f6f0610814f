import io
import re

import openpyxl
import pytest
from reading.helpers import read

from boxslice import InputError

TABLE = "load,reading\n1,2.6\n2,4.4\n3,6.6\n4,8.4\n5,10.5\n"


def as_workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for line in text.splitlines():
        book.active.append([float(cell) if re.fullmatch("[0-9.]+", cell) else cell or None for cell in line.split(",")])
    book.save(file)
    return file.getvalue()


@pytest.fixture(params=["text", "bulk", "workbook"])
def saved(request, force_large):
    if request.param == "bulk":
        force_large()
    return as_workbook if request.param == "workbook" else str


@pytest.mark.parametrize(
    "below",
    [
        "\n15,32.5",
        ",\n3,6.5",
        "\n,32.5",
        "\n15,32.5\n\n3,6.5\n1.58,3.13\n5,5",
        "\nAll loads\n15,32.5\nChecked by Anna",
        "\n15,32.5\n\nMass of sugar\n0.98",
    ],
)
def test_sums_and_means_that_are_set_apart_are_skipped(below, saved):
    data = read(saved(TABLE + below), y_err=1)
    assert len(data) == 5 and "skipped as the sums or means" in data.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "x;y;dy\n1,5;2;0,1\n2,5;4;0,1\n4;5,5;0,1\n;;\n8;11,5;0,17",
        "x,y,dy\n1 g,2.0,1\n2 g,4.0,1\n4 g,5.0,1\n\n2.33 g,3.7,1",
        "n,x,y,dy\nA,1,2.01,1\nB,2,4.01,1\nC,4,5.01,1\n\nΣ,7,11.04,3",
    ],
)
def test_sums_as_they_are_typed_and_rounded(text):
    assert len(read(text)) == 3


@pytest.mark.parametrize(("below", "rows"), [("\n6,12.5", 6), ("\n15,30", 6), ("\n3,6.6\n7,14\n\nBy Anna", 7)])
def test_other_rows_that_are_set_apart_get_a_warning(below, rows, saved):
    data = read(saved(TABLE + below), y_err=1)
    assert len(data) == rows and re.search("set apart by a blank line.* --rows 1-5[.]", data.notes[-1])
    assert "set apart" not in " ".join(read(saved(TABLE + below), y_err=1, rows="1-5").notes)


@pytest.mark.parametrize(
    "text", [TABLE.replace("\n", "\n\n"), TABLE + "\n\n", TABLE + "\n" + TABLE, TABLE + "# later\n6,12.5"]
)
def test_gaps_that_set_nothing_apart(text):
    assert not read(text, y_err=1).notes


def test_a_repeated_run_is_not_taken_for_its_own_statistics():
    assert len(read("x,y\n" + "2,3\n1,2\n3,4\n4,4\n\n" * 5, y_err=1)) == 20


def test_a_third_row_may_be_the_sum_of_two():
    assert len(read("x,y\n1,2\n2,4\n\n3,6\n", y_err=1)) == 3


@pytest.mark.parametrize("below", ["\nMass of sugar\n12.5g\n0.98", "\nMass\n12.5g\n\n0.98"])
def test_notes_are_skipped(below, saved):
    data = read(saved(TABLE + below), y_err=1)
    assert len(data) == 5 and "skipped as a footer" in data.notes[0]


@pytest.mark.parametrize(
    "below",
    [
        "\nt,v\n1,2\n2,3",
        "\n15,32.5\n\nt,v\n1,2\n2,3",
        "\nResults\n" + "1,2,3\n" * 20,
        "\nNotes\n1,warm\n2,cold",
        "\n12.5 g,sugar",
        "Mass\n12.5g\n0.98",
        "\nt;v\n" + "1,5;2,5\n" * 20,
        "\nt v w\n" + "1 2 3\n" * 20,
    ],
)
def test_a_refusal_gives_the_rows_of_the_table(below, saved):
    with pytest.raises(InputError, match=r"say --rows 1-5[.]$"):
        read(saved(TABLE + below), y_err=1)
    assert [row.y.lo for row in read(saved(TABLE + below), y_err=0, rows="1-5")][::4] == pytest.approx([2.6, 10.5])


def test_the_rows_that_were_chosen_stay_chosen():
    with pytest.raises(InputError, match=r"say --rows 1,3-5[.]$"):
        read(TABLE + "\nt,v\n1,2\n", y_err=1, rows="1,3-")


def test_a_longer_table_below_does_not_hide_the_first():
    text = "Time,A1\n0:00:20,0.1\n0:04:20,0.2\n0:08:20,0.3\n\nResults\n,1,2\n" + "A,0.5,0.6\n" * 8
    assert read(text, y_err=1, rows="1-3").row(2).x == (500, 500)


def test_a_slip_among_the_rows_is_no_end_of_the_table():
    with pytest.raises(InputError, match=r"to skip the row[.]$"):
        read(TABLE + "6,1O\n7,14\n", y_err=1)
