"""The survey of an .xlsx sheet. Quick searches clear most sheets, and only the others are parsed."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.parsers import expat

from ..places import column_place
from .archive import Archive
from .survey import UNCOMPUTED, Cell, Survey, is_percent_format

WORKBOOK_PART = "xl/workbook.xml"

_FILLED_CELL = re.compile(rb' r="([A-Z]+)([0-9]+)"[^>/]*>')
# Without one of these, a sheet spans at most 26 x 10^5 or 10 x 10^6 cells.
_FAR_CELL = re.compile(rb'r="[A-Z](?:[A-Z]|[0-9]{6}(?:[0-9]|(?<=[K-Z]......)))')
_ERROR_CELL = re.compile(rb"""t=["']e["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NO_VALUE = re.compile(rb"<(?:/f|f\b[^>]*/)>(?!\s*<v>[^<])")


class XlsxSurveyor:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        book = ElementTree.fromstring(archive.read(WORKBOOK_PART))
        relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {each.get("Id"): posixpath.join("/xl", each.get("Target", "")) for each in relations}
        self._paths = {
            sheet.get("name"): posixpath.normpath(targets[value]).lstrip("/").replace("xl/xl/", "xl/")
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and value in targets
        }
        # Programs that cannot compute ask for this, and some store 0 for every formula meanwhile.
        self._asks_to_compute = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        self._percent_styles = _percent_styles(archive.read("xl/styles.xml"))
        for path in archive.parts.keys() - {path.lower() for path in self._paths.values()}:
            archive.check(path)

    def survey(self, sheet: str) -> Survey:
        survey, path, is_far = Survey(), self._paths[sheet], False
        for index, piece in enumerate(self._archive.pieces(path, b"row>")):
            if self._needs_parsing(piece) or (index == 0 and not _FILLED_CELL.search(piece)):
                return _Parser(self._percent_styles, self._asks_to_compute).survey(self._archive.pieces(path, b">"))
            is_far = is_far or bool(_FAR_CELL.search(piece))
            for style in self._percent_styles:
                columns = re.findall(rb' r="([A-Z]+)[0-9]+" s="%d"(?: t="n")?>' % style, piece)
                survey.percent_columns.update(column_place(letters.decode()) for letters in set(columns))
        for piece in self._archive.pieces(path, b"row>") if is_far else ():
            if cells := _FILLED_CELL.findall(piece):
                places = [column_place(letters.decode()) for letters in {letters for letters, _ in cells}]
                survey.cover(max(int(row) for _, row in cells) - 1, max(places))
        return survey

    def _needs_parsing(self, piece: bytes) -> bool:
        if b"#" in piece and _ERROR_CELL.search(piece):
            return True
        if b"f" not in piece or not (formula := _FORMULA.search(piece)):
            return False
        return self._asks_to_compute or b":" in formula[0] or bool(_NO_VALUE.search(piece))


def _percent_styles(styles: bytes) -> set[int]:
    if not styles:
        return set()
    root = ElementTree.fromstring(styles)
    codes = {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    formats = [int(each.get("numFmtId", 0)) for each in root.iterfind("{*}cellXfs/*")]
    return {style for style, number in enumerate(formats) if is_percent_format(number, codes.get(number, ""))}


class _Parser:
    def __init__(self, percent_styles: set[int], asks_to_compute: bool) -> None:
        self._percent_styles, self._zeros_stand_in = set(map(str, percent_styles)), asks_to_compute
        self._survey = Survey()
        self._zeros: list[Cell] = []  # formulas whose stored value is 0
        self._row = self._column = -1
        self._cell: dict[str, str] = {}  # the attributes of the present cell
        self._texts: dict[str, str] = {}  # of the elements in it
        self._open = ""

    def survey(self, pieces: Iterable[bytes]) -> Survey:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        for piece in pieces:
            parser.Parse(piece)
        if self._zeros_stand_in:
            self._survey.spoiled.update(dict.fromkeys(self._zeros, UNCOMPUTED))
        return self._survey

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._open = tag.rpartition(":")[2]
        if self._open == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif self._open == "c":
            self._cell, self._texts, self._column = attributes, {}, self._column + 1
            if name := attributes.get("r"):
                letters = name.rstrip("0123456789")
                self._row, self._column = int(name[len(letters) :]) - 1, column_place(letters)
        else:
            self._texts[self._open] = ""

    def _text(self, text: str) -> None:
        if self._open == "v":
            self._texts["v"] += text

    def _end(self, tag: str) -> None:
        self._open = ""
        if tag.rpartition(":")[2] != "c" or not self._texts:
            return
        cell, kind, value = (self._row, self._column), self._cell.get("t", "n"), self._texts.get("v", "").strip()
        self._survey.cover(*cell)
        if kind == "n" and self._cell.get("s") in self._percent_styles:
            self._survey.percent_columns.add(self._column)
        if kind == "e":
            self._survey.spoiled[cell] = value or UNCOMPUTED
        elif "f" not in self._texts or "is" in self._texts or (kind == "str" and "v" in self._texts):
            return
        elif not value:
            self._survey.spoiled[cell] = UNCOMPUTED
        elif value == "0":
            self._zeros.append(cell)
        else:
            self._zeros_stand_in = False
