import gzip
import hashlib
import io
import os
import pickle
import threading
import zlib

import pytest

from boxslice import InputError
from boxslice.reading.sources import source
from boxslice.reading.sources.source import open_source


def opened(content, **options):
    return open_source(io.BytesIO(content), "file", **options)


def lines(text):
    return [line.replace("\x1e", "\n") for _, line in text.lines(text.held)]


@pytest.fixture(params=[5, 1 << 19], autouse=True)
def chunk_bytes(request, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", request.param)


@pytest.mark.parametrize(
    "content",
    [b"", b"x,y\n" + b"1,2\n" * 9, b"x,y\r\n" * 9, b"1,2\n" * 9 + b"3,4\r\n5,6", gzip.compress(b"1,2\n" * 9, mtime=0)],
)
def test_the_digest_is_of_the_bytes_as_they_came(content):
    expected = hashlib.sha256(content).hexdigest()
    assert opened(content).digest.hex() == pickle.loads(pickle.dumps(opened(content))).digest.hex() == expected


@pytest.mark.parametrize(
    "record",
    [
        '1;"Probe neu\nbei 20,5 Grad"',
        '1,"""ok""\nso"',
        '"a\nb","c\nd",2',
        '1,"\n\n"',
        '1, "a\n# b"',
        '1,"' + "line\n" * 50 + '"',
    ],
)
def test_a_cell_of_several_lines_is_one_record_and_later_lines_keep_their_numbers(record):
    text = opened(f"x,y\n{record}\n3,4\n".encode())
    assert lines(text) == ["x,y", record, *[""] * record.count("\n"), "3,4"]


def test_a_cell_that_holds_rows_is_read_with_a_warning():
    text = opened(b'1,2,"a\n2,4,b\n3,6,c"\n4,8,d')
    assert lines(text)[1:] == ["", "", "4,8,d"] and "line 1: a quoted cell runs on" in text.notes[0]


@pytest.mark.parametrize("content", ['1,5" pipe\n2,6" pipe', '1,2,"\n2,4,"', '1,"open\n2,4', '1,"open\n2,"b"c"'])
def test_stray_quotes_swallow_no_rows(content):
    assert lines(opened(content.encode())) == content.split("\n")


def test_nul_bytes_go_from_the_edges_of_cells_and_spoil_a_number_inside():
    text = opened(b"time,volts\0\0\n\0\0001,2\n2\0,4\n3,6\0\0\0.5\n" + b"\0" * 30)
    assert lines(text) == ["time,volts", "1,2", "2,4", "3,6␀.5", ""]
    assert text.notes[0].startswith("lines 1, 2, 3, 4, 5: NUL bytes")


def test_only_the_lines_that_are_not_utf8_are_read_as_windows_1252():
    text = opened("Länge\n".encode() + "20 °C\n".encode("cp1252"))
    assert lines(text) == ["Länge", "20 °C"] and "--encoding" in text.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_byte_order_mark_names_the_encoding(encoding):
    text = opened("\ufeffΔx,y\n−1,2\n".encode(encoding))
    assert lines(text) == ["Δx,y", "−1,2"] and not text.notes


def flushed(content):
    packer = zlib.compressobj(wbits=31)
    return packer.compress(content) + packer.flush(zlib.Z_SYNC_FLUSH)


@pytest.mark.parametrize("sent", [flushed(b"x,y\n1,2\n"), gzip.compress(b"x,y\n", mtime=0) + flushed(b"1,2\n")])
def test_a_live_gzip_stream_gives_its_lines_while_the_pipe_is_open(sent):
    ends = os.pipe()
    with open(ends[0], "rb") as pipe, open(ends[1], "wb", buffering=0) as writer:
        writer.write(sent)
        timeout = threading.Timer(5, writer.close)
        timeout.start()
        text = open_source(pipe, "pipe", pace="live")
        assert text.reach(2) and text.line(2) == "1,2" and not writer.closed
        timeout.cancel()


def test_gzip_members_may_be_padded_and_cut_anywhere():
    for padding in range(12):
        content = gzip.compress(b"x,y\n", mtime=0) + bytes(padding) + gzip.compress(b"1,2\n", mtime=0)
        assert lines(opened(content + bytes(padding))) == ["x,y", "1,2"]


def test_a_file_that_is_not_text_is_refused():
    with pytest.raises(InputError, match="binary"):
        opened(bytes(range(256)))


LATEX = r"""\documentclass{article} % 1 & 2 \\
\begin{table}\caption{Run 3, 20 runs}
\begin{tabular*}{\textwidth}{@{}l|S[table-format=1.2]r@{}}
\toprule
\multirow{2}{*}{$m$ (\si{g})} & \multicolumn{2}{c}{\textbf{Length}} \\ \cmidrule(lr){2-3}
 & $\Delta L$ & error (\%) \\[2pt] \midrule
$-1{,}5$ & $2.0\pm0.1$ &
   \num{1.5e-3} \\ 2 & $3 \times 10^{-2}$ & $4^{a}$ \\
\bottomrule
\end{tabular*}
As 5 & 6 show \\
"""


def test_a_latex_table_becomes_plain_cells_that_know_their_lines(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 200)
    text = opened(LATEX.encode())
    assert [(text.places.own(number), line.split("\t")) for number, line in text.lines(text.held) if line] == [
        (5, ["m (g)", "Length", ""]),
        (6, ["", "ΔL", "error (%)"]),
        (7, ["-1,5", "2.0 ± 0.1", "1.5e-3"]),
        (8, ["2", "3e-2", "4^a"]),
    ]
