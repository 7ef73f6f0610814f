import io
import os
import tracemalloc

import pytest
from reading.helpers import groups
from reading.random_files import random_file

from boxslice import InputError
from boxslice.reading.options import ReadOptions
from boxslice.reading.sources import source
from boxslice.reading.stream import Stream


def stream_of(text, *, live=False, only=None, default=None, **options):
    data = text.encode() if isinstance(text, str) else text
    return Stream(io.BytesIO(data), ReadOptions(**options), live=live, only=only, default=default)


def rows_of(data):
    return [(row, data.place(index)) for index, row in enumerate(data)]


@pytest.mark.seeds(30)
def test_the_blocks_join_to_what_is_read_whole(seed, force_large):
    data, _ = random_file(seed)
    [whole] = groups(data, exclude="2", scale=2)
    force_large()
    rows = []
    for part in (part for block in stream_of(data, exclude="2", scale=2) for part in block.groups):
        floats = part.floats()[1]
        assert [float(row.y.lo - floats.origin) for row in part] == pytest.approx(list(floats.lo))
        rows += rows_of(part)
    assert rows == rows_of(whole)


def test_a_live_stream_gives_each_row_though_the_pipe_stays_open():
    reading, writing = os.pipe()
    with open(reading, "rb") as pipe, open(writing, "wb", buffering=0) as sensor:
        sensor.write(b"x,y\n1,2\n2,4\n")
        blocks = iter(Stream(pipe, ReadOptions(y_err=1), live=True))
        assert next(blocks).positions == range(2)
        sensor.write(b"3,6.5\n")
        assert [row.y for row in next(blocks).groups[0]] == [(5.5, 7.5)]


@pytest.mark.parametrize("large", [False, True])
def test_a_live_stream_goes_on_after_an_unreadable_line(large, force_large):
    if large:
        force_large()
    blocks = stream_of("g,x,y\nA,1,2\nB,2,4\nA,3,6.0.1\npaused\nB,4\nA,5,10\n", live=True, y_err=1, by="g")
    numbers, unreadable = {}, []
    for block in blocks:
        unreadable += [(before, message.split(":")[0]) for before, message in block.unreadable]
        assert not block.notes
        for data in block.groups:
            numbers.setdefault(data.group, []).extend(row.number for row in data)
    assert numbers == {"A": [1, 5], "B": [2]}
    assert unreadable == [(2, '<stream>, line 4, column "y"'), (3, "<stream>, line 5"), (3, "<stream>, line 6")]


def test_a_row_where_a_formula_has_no_value_is_unreadable_too():
    block = next(iter(stream_of("x,y\n1,1\n2,-2\n3,3\n4,0\n5,5\n", live=True, y="ln(y)", y_err=0.1)))
    assert [row.number for row in block.groups[0]] == [1, 3, 5]
    assert [(before, "ln(y) has no value" in message) for before, message in block.unreadable] == [(1, True), (3, True)]


def test_any_other_stream_stops_there():
    with pytest.raises(InputError, match="line 4"):
        list(stream_of("x,y\n1,2\n2,4\n3,6.0.1\n4,8\n", y_err=1))


@pytest.mark.parametrize(
    ("text", "options", "ends"),
    [
        ("name,v\na,5\n", {"only": "y", "y_err": 1}, (4, 6)),
        ("w,v,dv\n1,5,1\n", {"only": "y", "default": "v^2"}, (16, 36)),
        ("volts\n5\n", {"only": "y", "default": "o", "y_err": 1}, (4, 6)),
        ("5\n", {"only": "x"}, (5, 5)),
        ("t,v\n2024-01-02,1\n", {"only": "x", "default": "t", "x_origin": "2024-01-01"}, (86400, 86400)),
    ],
)
def test_one_axis_alone(text, options, ends):
    [data] = next(iter(stream_of(text, **options))).groups
    assert data.row(0).x == data.row(0).y == ends


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("n,v\na,5.0\nb,\nc,+7\n", ["a,5.0", "b,", "c,+7"]),
        ("v\n5.0\n\n+7\n\n", ["5.0", "", "+7"]),
        ("n\tv\na\t5.0\nb\t\nc\t+7\n", ["a,5.0", "b,", "c,+7"]),
        ('n;v\n"a;";5,0\n# note\nb;\nc;+7\n', ['a;,"5,0"', "b,", "c,+7"]),
    ],
)
def test_rows_keep_their_place_and_their_cells_as_typed(text, lines):
    block = next(iter(stream_of(text, only="y", y_err=1)))
    assert block.csv_lines() == lines and list(block.groups[0].positions) == [0, 2]


def test_memory_does_not_grow(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 1 << 14)
    monkeypatch.setattr("boxslice.reading.blocks.BULK_BARS", 0)

    def peak(rows):
        blocks = stream_of("x,y\n" + "100000.5,200000.25\n" * rows, y_err=1)
        tracemalloc.start()
        assert sum(len(data) for block in blocks for data in block.groups) == rows
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(3000)
    assert peak(60_000) < 1.3 * peak(6000)


class Trickle(io.BufferedReader):
    """A real pipe that is given its next part only when the reader waits. As on Windows, it claims to be seekable."""

    def __init__(self, parts):
        reading, self._writing = os.pipe()
        super().__init__(io.FileIO(reading))
        self.parts = list(parts)

    def seekable(self):
        return True

    def read(self, size=-1):
        raise AssertionError("this would wait for a full chunk")

    def read1(self, size=-1):
        if not self.parts:
            return b""
        if (part := self.parts.pop(0)) is KeyboardInterrupt:
            raise part
        os.write(self._writing, part.encode())
        return super().read1(size)

    def close(self):
        if not self.closed:
            os.close(self._writing)
        super().close()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("boxslice.reading.sources.text._PATIENCE_SECONDS", 0)


@pytest.mark.parametrize("live", [False, True])
def test_a_pipe_that_claims_to_be_seekable_is_not_waited_for(live, impatient):
    with Trickle(["x,y\n1,2\n2,4\n", "3,6\n"]) as pipe:
        assert next(iter(Stream(pipe, ReadOptions(y_err=1), live=live))).positions == range(2) and pipe.parts


@pytest.mark.parametrize(("header", "row"), [("v\n", "5.0"), ("sample,v (V)\n", "first,5"), ("Gain,4\nt,v\n", "1,5")])
def test_the_first_reading_of_a_slow_pipe_is_handed_on_alone(header, row, impatient):
    with Trickle([header, f"{row}\n", f"{row}\n"]) as pipe:
        block = next(iter(Stream(pipe, ReadOptions(y_err=1), only="y", default="v")))
        assert block.csv_lines() == [row] and len(pipe.parts) == 1


@pytest.mark.parametrize(
    "text",
    [
        "Device,ABC\nGain,5\nRate,10\nt,v\n1,5\n2,\n3,7\n\nTotal,12\nEnd of log\n",
        "v\n5.0\n\n7\n# remark\n8\n\n\n",
        "t,v\n1,2\n2,4\n3,5\n4,9\n\n10,20\n",
        "t,v\n1,2\n2,4\nSecond run\nt,v\n3,5\n",
    ],
)
def test_a_slow_pipe_gives_the_rows_that_a_file_does(text, impatient):
    def lines(file):
        return [
            line for block in Stream(file, ReadOptions(y_err=1), only="y", default="v") for line in block.csv_lines()
        ]

    with Trickle(text.splitlines(keepends=True)) as pipe:
        assert lines(pipe) == lines(io.BytesIO(text.encode()))


def test_ctrl_c_hands_on_the_whole_lines_that_have_arrived(impatient):
    lines = []
    with Trickle(["name,w\na,5\nb,6\nc,7", KeyboardInterrupt]) as pipe, pytest.raises(KeyboardInterrupt):
        for block in Stream(pipe, ReadOptions(y_err=1), only="y", default="v"):
            lines += block.csv_lines()
    assert lines == ["a,5", "b,6"]
