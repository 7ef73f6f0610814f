"""The survey of an .ods workbook, whose sheets all stand in one part."""

from __future__ import annotations

import html
import re

from .archive import Archive
from .survey import UNCOMPUTED, Survey

CONTENT_PART = "content.xml"

_ROW = re.compile(rb"<table:table-row[\s/>]")
_TAG = re.compile(
    rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[\s/>])"
    rb'([^>"]*(?:"[^"]*"[^>"]*)*)>'
    rb"(?:\s*<text:p>([^<]*))?"
)
_REPEATED = re.compile(rb'-repeated="([0-9]+)"')
_ERROR_TEXT = re.compile(rb"#[A-Z/0]+[!?]|#N/A|#NV|Err:[0-9]+")
# A piece with none of these holds plain rows, which need only be counted.
_SIGNS = (b"#", b"table:name", b"rows-repeated", b'"percentage"', b">Err:")
_BARE_FORMULA = re.compile(rb'table:formula="[^"]*"(?! office:value-type="float" office:value=")')
_LONG_GAP = re.compile(rb'columns-repeated="[0-9]{3,}"(?![^>]*/></table:table-row)')


class OdsSurveyor:
    def __init__(self, archive: Archive) -> None:
        self.surveys: dict[str, Survey] = {}
        self._sheet = Survey()
        self._rows, self._column = range(0), 0  # where the next cell stands; a row may be repeated
        for path in archive.parts.keys() - {CONTENT_PART}:
            archive.check(path)
        for piece in archive.pieces(CONTENT_PART, b"</table:table-row>"):
            if any(sign in piece for sign in _SIGNS) or _BARE_FORMULA.search(piece) or _LONG_GAP.search(piece):
                for tag in _TAG.finditer(piece):
                    self._take(tag[1], tag[2], tag[3] or b"")
            else:
                count = len(_ROW.findall(piece))
                self._rows = range(self._rows.stop, self._rows.stop + count)
                if b"value-type" in piece:
                    self._sheet.cover(self._rows.stop - 1, 0)

    def survey(self, sheet: str) -> Survey:
        return self.surveys.get(sheet, Survey())

    def _take(self, element: bytes, attributes: bytes, shown: bytes) -> None:
        repeats = int(repeated[1]) if (repeated := _REPEATED.search(attributes)) else 1
        if element == b"table":
            name = re.search(rb'table:name="([^"]*)"', attributes)
            self._sheet = self.surveys.setdefault(html.unescape(name[1].decode()) if name else "", Survey())
            self._rows = range(0)
        elif element == b"table-row":
            self._rows, self._column = range(self._rows.stop, self._rows.stop + repeats), 0
        else:
            self._take_cells(range(self._column, self._column + repeats), attributes, shown)
            self._column += repeats

    def _take_cells(self, columns: range, attributes: bytes, shown: bytes) -> None:
        is_formula, has_value = b"table:formula" in attributes, b"office:value-type" in attributes
        if not is_formula and not has_value:
            return
        self._sheet.cover(self._rows.stop - 1, columns.stop - 1)
        if self._sheet.is_too_large:
            return
        if b'"percentage"' in attributes:
            self._sheet.percent_columns.update(columns)
        lacks_number = b'office:value-type="float"' in attributes and b"office:value=" not in attributes
        # Older programs store 0 beside the error that they show.
        if b'value-type="error"' in attributes or (is_formula and _ERROR_TEXT.fullmatch(shown)):
            spoiled = shown.decode() or "#ERROR!"
        elif is_formula and (lacks_number or not has_value):
            spoiled = UNCOMPUTED
        else:
            return
        self._sheet.spoiled.update({(row, column): spoiled for row in self._rows for column in columns})
