import io
import os
import pickle
import threading

import pytest

from boxslice.reading.layout.body import Body
from boxslice.reading.layout.options import LayoutOptions
from boxslice.reading.layout.table import find_table, table_of
from boxslice.reading.sources import source
from boxslice.reading.sources.source import open_source


def table_in(stream, pace):
    return find_table(open_source(stream, "file", pace=pace), LayoutOptions())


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
