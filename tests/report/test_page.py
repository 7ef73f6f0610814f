import io

import pytest
from samples import PAPER

from boxslice.report.page import TerminalPage


def table(titles, lines):
    stream = io.StringIO()
    TerminalPage(stream).table(titles, lines)
    return stream.getvalue().splitlines()[1:]


def test_users_text_is_not_markup_and_empty_cells_keep_their_rows(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert table(["[bold]x", ":smile:"], [["[/red]", ""], ["", "日本"], ["a\nb", ""]]) == [
        "╭─────────┬─────────╮",
        "│ [bold]x │ :smile: │",
        "├─────────┼─────────┤",
        "│ [/red]  │         │",
        "│         │ 日本    │",
        "│ a b     │         │",
        "╰─────────┴─────────╯",
    ]


@pytest.mark.parametrize("width", range(1, 30))
def test_a_table_is_framed_only_if_it_fits_and_no_number_is_cut(monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    lines = table(["row", "y"], [["1", "1.234567890123"]])
    assert lines[0].startswith("╭") == (width >= 24)
    assert any("1.234567890123" in line for line in lines)
    assert all(line == line.rstrip() for line in lines)


@pytest.mark.parametrize("width", [1, 20, 40])
def test_a_narrow_terminal_cuts_no_number(cli, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    ran = cli("fit", PAPER, "--digits", 30)
    assert "1.02272727272727272727272727272," in ran.out and "…" not in ran.out
