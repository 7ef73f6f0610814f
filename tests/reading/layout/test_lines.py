import pytest
from reading.layout.helpers import table_of_text


@pytest.mark.parametrize(
    ("text", "options", "names", "cells"),
    [
        ("my reading\n20\n21", {}, ["my reading"], ["20", "21"]),
        ("U (V)\n20,5\n21", {"decimal": ","}, ["U (V)"], ["20,5", "21"]),
        ("c\n3 g/L\n4 g/L", {}, ["c"], ["3 g/L", "4 g/L"]),
        ("20\n21", {}, [""], ["20", "21"]),
    ],
)
def test_one_column(text, options, names, cells):
    layout = table_of_text(text, **options).layout
    assert (layout.header, layout.sample) == (names, [cells])


def test_a_rule_under_a_markdown_header():
    assert table_of_text("| x | y |\n|--:|--:|\n| 1 | 2 |\n| 2 | 4 |").layout.header[1:] == ["x", "y"]


@pytest.mark.parametrize(
    ("text", "options", "delimiter"),
    [
        ("x,y\n1,2 V ± 1 mV\n2,4 V ± 1 mV", {}, ","),
        ("t;y\n2024 05 1;0\n2024 06 1;1", {}, ";"),
        ("Spring test, second day\n1,5 2\n2,5 4", {}, " "),
        ("x y\n1 200,5\n2 400,5", {"decimal": ","}, " "),
    ],
)
def test_spaces_inside_cells(text, options, delimiter):
    assert table_of_text(text, **options).layout.delimiter == delimiter


def test_rows_whose_cells_all_carry_units():
    layout = table_of_text("Spring 3\nname, Mass, Length\nA, 50 g, 11 cm\nB, 100 g, 12 cm\nC, 150 g, 13 cm").layout
    assert layout.header == ["name", "Mass", "Length"] and layout.sample[1] == ["50 g", "100 g", "150 g"]
