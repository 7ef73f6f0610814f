import io

import pytest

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
