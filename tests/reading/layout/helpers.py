import io

from boxslice.reading.layout.table import Body, find_table
from boxslice.reading.options import ReadOptions
from boxslice.reading.sources.source import open_source

ROWS = "1,2\n2,4\n3,6\n"
SPACED = ROWS.replace(",", " ")
CELLS = [["1", "2"], ["2", "4"], ["3", "6"]]


def table_of_text(text, **options):
    return find_table(open_source(io.StringIO(text), "file"), ReadOptions(**options))


def rows_and_notes(text, **options):
    table = table_of_text(text, **options)
    body = Body(table, [0, 1][: len(table.layout.header)], [])
    rows = [row for block in table.blocks() for number in block if (row := body.row_at(number, checked=True))]
    return rows, " ".join(table.notes + body.notes)
