"""Small workbooks in each format, written from the formats' own descriptions.

A cell is a number, a text, None, an error such as "#DIV/0!", "=" for a formula with no stored value, or a Percent.
"""

import io
import struct
import zipfile

import openpyxl

ERROR_CODES = {"#DIV/0!": 7, "#N/A": 42}


class Percent(float):
    pass


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(workbook, *replacements):
    """With texts replaced in every part."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in content for content in parts.values())
        parts = {name: content.replace(old, new) for name, content in parts.items()}
    return zipped(parts)


def xlsx(sheets, change=lambda book: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(number, column, "=A1" if value == "=" else value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
    change(book)
    book.save(stream)
    return stream.getvalue()


def ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if value == "=":
        return '<table:table-cell table:formula="of:=[.A1]"/>'
    if value in ERROR_CODES:
        attributes = 'table:formula="of:=1/0" office:value-type="float" office:value="0"'
    elif isinstance(value, str):
        attributes = 'office:value-type="string"'
    else:
        kind = "percentage" if isinstance(value, Percent) else "float"
        attributes = f'office:value-type="{kind}" office:value="{value}"'
    return f"<table:table-cell {attributes}><text:p>{value}</text:p></table:table-cell>"


def ods(sheets):
    def table(name, rows):
        written = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{written}</table:table>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(table(name, rows) for name, rows in sheets.items())
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def xls_cell(row, column, value):
    place = struct.pack("<HHH", row, column, isinstance(value, Percent))
    if value is None:
        return b""
    if value == "=":
        return record(0x0006, place + b"\3\0\0\0\0\0\xff\xff" + bytes(6) + b"\3\0\x1e\1\0")
    if value in ERROR_CODES:
        return record(0x0205, place + bytes([ERROR_CODES[value], 1]))
    if isinstance(value, str):
        return record(0x0204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
    return record(0x0203, place + struct.pack("<d", value))


def xls(sheets):
    def part(kind, records):
        return record(0x0809, struct.pack("<HH12x", 0x0600, kind)) + b"".join(records) + record(0x000A)

    def head(offsets):
        styles = [record(0x00E0, struct.pack("<HH16x", 0, number_format)) for number_format in (0, 10)]
        names = [
            record(0x0085, struct.pack("<IHBB", offset, 0, len(name), 1) + name.encode("utf-16-le"))
            for offset, name in zip(offsets, sheets, strict=True)
        ]
        return part(5, styles + names)

    parts = [
        part(16, [xls_cell(at, column, value) for at, row in enumerate(rows) for column, value in enumerate(row)])
        for rows in sheets.values()
    ]
    start = len(head([0] * len(parts)))
    return compound_file(head([start + sum(map(len, parts[:at])) for at in range(len(parts))]) + b"".join(parts))


def compound_file(stream, name="Workbook"):
    """Sector 0 is the allocation table, sector 1 the directory, and the next 16 hold the one stream."""
    free, last = 0xFFFFFFFF, 0xFFFFFFFE

    def entry(title, kind, child, start, size):
        wide = title.encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", wide, len(wide) + 2, kind, 1, free, free, child, start, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10I", 0, 1, 1, 0, 4096, last, 0, last, 0, 0)
    table = struct.pack("<18I", 0xFFFFFFFD, last, *range(3, 18), last)
    directory = entry("Root Entry", 5, 1, last, 0) + entry(name, 2, free, 2, 8192)
    return (
        header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream.ljust(8192, b"\0")
    )
