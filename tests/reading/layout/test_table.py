import io
import os
import pickle
import threading

import pytest
from reading.layout.helpers import CELLS, ROWS, rows_and_notes, table_of_text

from boxslice import InputError
from boxslice.reading.layout.table import Body, ChangedColumns, find_table, table_of
from boxslice.reading.options import ReadOptions
from boxslice.reading.sources import source
from boxslice.reading.sources.source import open_source


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1,2\n# y,x\n4,2",
        "t (s),U\n1,2\n# t (ms),U\n4,2",
        "x y\n1 2\n# Columns: Y X\n4 2",
        "x,y\n1,2\ny,x\n4,2\n6,3",
    ],
)
def test_a_second_header_that_changes_the_columns_is_refused(text):
    with pytest.raises(ChangedColumns, match="line 3"):
        rows_and_notes(text)


def test_a_last_column_that_the_rows_leave_out():
    rows, notes = rows_and_notes("X_Value\tVoltage\tComment\n1\t2\twarm\n2\t4\n3\t6\n")
    assert (rows, notes) == ([["1", "2", "warm"], ["2", "4", ""], ["3", "6", ""]], "")
    assert 'no cell for "Current"' in rows_and_notes("Time,Voltage,Current\n" + ROWS)[1]


@pytest.mark.parametrize("text", ["x,y,dy\n" + ROWS, "x,y,Comment\n" + ROWS + "4,8,5", "x,y\n" + ROWS + "OVLD,8"])
def test_ragged_or_damaged_rows_are_no_layout(text):
    table = table_of_text(text)
    assert table.stop == len(text.splitlines()) + 1 and table.layout.fewest_cells == len(table.layout.header)


def test_a_last_row_with_only_its_label_is_a_row():
    assert table_of_text("name,y\nA,5.0\nB,\n").stop == 4 and table_of_text("name,y\nA,5.0\n\nEnd,\n").stop == 4


@pytest.mark.parametrize("header", ["x y dy", "x\ty\tdy", "# x,y,dy"])
def test_prose_that_holds_the_names_is_no_second_header(header):
    row = header.removeprefix("# ").replace("dy", "1").replace("x", "1").replace("y", "2")
    assert len(rows_and_notes(f"{header}\n{row}\n# x and y\n{row}")[0]) == 2


def test_the_hint_names_a_later_table():
    assert (
        "line 4; read it with --skip 3" in table_of_text("Modulus,Peak\n70,512\n\nTime,Load\n(s),(N)\n" + ROWS).hint()
    )


def test_a_table_that_could_be_read_either_way_gets_a_warning():
    assert "--transpose" in table_of_text("x,1,2\ny,2,4").notes[0]
    assert not table_of_text("well,450,600\nA1,1,2\nA2,2,4").notes


def test_a_table_on_its_side():
    text = "Plate 7\nGain;80\nTime (s);1;2;3\n# warm\nA1;2;4;6\n"
    table = table_of_text(text, transpose=True)
    assert table.layout.header == ["Time (s)", "A1"] and table.where(3, 1) == 'file, line 5, column 3 ("A1")'
    assert rows_and_notes(text, transpose=True) == (CELLS, "line 2: skipped as too short to be part of the table.")
    assert "--transpose" in table_of_text(text).hint() and not table_of_text("n,x,y\nA,1,2\nB,2,4").hint()
    with pytest.raises(InputError, match="line 2: it has 4 cells"):
        table_of_text("x,1,2,3,4\ny,2,6,8", transpose=True)


def table_in(stream, pace):
    return find_table(open_source(stream, "file", pace=pace), ReadOptions())


@pytest.mark.parametrize(
    "start",
    [b"x,y\n1,2\n2,4\n", b"Rig,4,2\nGain,2,3\nx,y\ns,V\n1,2\n2,4\n", b"1 2\r2 4\r", b'x,y,n\n1,2,\n2,4,\n9,9,"a\n'],
)
def test_a_live_table_waits_for_no_row_ahead(start):
    reading, writing = os.pipe()
    # Should the reader wait, it gets the end of the pipe instead of hanging, and the next write fails.
    watchdog = threading.Timer(10, (writer := open(writing, "wb", buffering=0)).close)  # noqa: SIM115
    watchdog.start()
    with open(reading, "rb") as reader, writer:
        writer.write(start)
        table = table_in(reader, "live")
        blocks = table.blocks()
        assert table.cells(next(blocks)[1])[:2] == ["2", "4"]
        writer.write(f"3{table.layout.delimiter}6\n".encode())
        assert table.cells(next(blocks)[-1])[:2] == ["3", "6"]
    watchdog.cancel()


def test_settings_that_arrive_first_are_not_taken_for_rows(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4)
    table = table_in(io.BytesIO(b"Rig,4,2\nGain,2,3\nx,y\n1,2\n2,4\n3,6\n4,8\n"), "live")
    assert table.layout.header == ["x", "y"] and len(table.layout.sample[0]) == 2


@pytest.mark.parametrize(
    ("pace", "rows", "most_held"), [("whole", 5000, 5002), ("stream", 5000, 2500), ("live", 5001, 400)]
)
def test_each_pace_gives_every_line_once(pace, rows, most_held, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 1000)
    table = table_in(io.StringIO("x,y\n" + "".join(f"{x},2\n" for x in range(5000)) + "Total,9\n"), pace)
    lines = []
    for block in table.blocks():
        assert len(table.text.held) <= most_held
        lines += table.raw(block).decode().splitlines()
    assert lines[:5000] == [f"{x},2" for x in range(5000)] and len(lines) == rows
    assert len(table.notes) == (pace != "live")


def test_the_bulk_path_splits_only_regular_lines_and_the_table_still_pickles():
    table = table_in(io.StringIO('x,y,Comment\n1, 2\n\n# 3,4\n5,"6"\n7,8,warm\n9,10\nEnd\n'), "whole")
    (block,) = table.blocks()
    cells = Body(table, [0, 1], []).split(block)
    assert cells.lines.tolist() == [0, 3, 5] and cells.empty.tolist() == [False, True, False, False, False, False]
    for place, expected in ((1, [b"2", b"6", b"10"]), (2, [b""] * 3)):
        buffer, starts, ends = cells.column(place)
        assert [buffer[start:end].tobytes() for start, end in zip(starts, ends, strict=True)] == expected
    assert pickle.loads(pickle.dumps(table)).cells(6) == ["7", "8", "warm"]


def test_a_table_from_cells_keeps_every_row():
    table = table_of("frame", ["name", "x"], [["#1", "", 'a\t"b"'], ["1", "", "3"]])
    body = Body(table, [1], [0])
    assert [body.row_at(number, True) for number in (1, 2, 3)] == [["#1", "1"], ["NaN", "NaN"], ['a\t"b"', "3"]]
    assert table.where(3, 1) == 'frame, row 3, column "x"'
