"""The sheets of an .xls workbook, as xlrd reads them."""

from __future__ import annotations

import io
import struct
from functools import partial
from typing import Any

import xlrd

from .sheet import UNCOMPUTED, NumberFormat, Sheet, Survey, Tab, locked, with_superscripts

_FORMULA_RECORD, _EMPTY_RESULT = 0x0006, b"\x03\xff\xff"
_RAISED_FONT = 1
_DAYS_OF_CALENDAR = 2_957_000  # beyond the year 9999, a cell in the format of a date stays a number


def xls_tabs(content: bytes, source: str) -> list[Tab]:
    # An .xlsx with a password is stored in the same container as an .xls.
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise locked(source)
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ignore_workbook_corruption=True,
        )
    except xlrd.XLRDError as error:
        raise locked(source) if "encrypted" in str(error) else error from None
    is_computed = _has_computed_formula(book.mem[book.base : book.base + book.stream_len])
    return [Tab(sheet.name, not sheet.visibility, partial(_load, sheet, is_computed)) for sheet in book]


def _load(sheet: Any, is_computed: bool | None) -> Sheet:
    book, survey = sheet.book, Survey()
    codes = {number: each.format_str for number, each in book.format_map.items()}
    formats = [NumberFormat.parse(style.format_key, codes.get(style.format_key)) for style in book.xf_list]
    rows = [sheet.row_values(row) for row in range(sheet.nrows)]
    for row, values in enumerate(rows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), values, strict=True)):
            if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                shown = formats[sheet.cell_xf_index(row, column)]
                if shown.is_percent:
                    survey.percent_columns.add(column)
                if (elapsed := shown.elapsed(value)) is not None:
                    values[column] = elapsed
                elif kind == xlrd.XL_CELL_DATE and 0 <= value < _DAYS_OF_CALENDAR:
                    moment = xlrd.xldate_as_datetime(value, book.datemode)
                    values[column] = moment if value % 1 else moment.date()
            elif kind == xlrd.XL_CELL_BOOLEAN:
                values[column] = bool(value)
            elif kind == xlrd.XL_CELL_ERROR:
                survey.errors[row, column] = xlrd.error_text_from_code.get(value, "#ERROR!")
            elif kind == xlrd.XL_CELL_TEXT and not value and is_computed is False:
                survey.errors[row, column] = UNCOMPUTED
    for (row, column), runs in sheet.rich_text_runlist_map.items():
        text, starts = rows[row][column], [(0, False), *((at, _is_raised(book, font)) for at, font in runs)]
        stops = [*(at for at, _ in runs), None]
        survey.corrected[row, column] = with_superscripts(
            (text[start:stop], raised) for (start, raised), stop in zip(starts, stops, strict=True)
        )
    survey.merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
    return Sheet(sheet.name, rows, survey)


def _is_raised(book: Any, font: int) -> bool:
    return bool(book.font_list[font].escapement == _RAISED_FONT)


def _has_computed_formula(stream: bytes) -> bool | None:
    """Whether any formula has a stored result, which xlrd does not tell. None if there are no formulas."""
    offset, found = 0, None
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _FORMULA_RECORD:
            found = found or stream[offset + 10 : offset + 11] + stream[offset + 16 : offset + 18] != _EMPTY_RESULT
        offset += 4 + size
    return found
