"""The sheets of an .xlsx or .ods workbook.

python-calamine reads the values. One pass over the XML finds what it would hide: errors, formulas with no value,
percentages, superscripts, times beyond one day, and a sheet too large to load.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...errors import InputError
from .sheet import UNCOMPUTED, Cell, NumberFormat, Sheet, Survey, Tab, locked, with_superscripts
from .text import column_letters, column_place

# python-calamine sets aside memory for every cell up to the farthest, empty or not.
MOST_CELLS = 10_000_000

# The pass over the XML takes twice as long as reading the values, so it runs only if one of these patterns is found.
_XLSX_SIGNS = [rb"<f[ >/]", rb":f[ >/]", rb"""t=["']e["']""", rb"superscript", rb"r='"]
_FAR_CELL = rb'r="[A-Z](?:[A-Z]|[0-9]{6}(?:[0-9]|(?<=[K-Z]......)))'
_ODS_SIGNS = [b"formula=", b"percentage", b"-repeated", b"text-position", b'"error"', b"time-value", b"rows-spanned"]

_ERROR_TEXT = re.compile(r"#[A-Z/0]+[!?]|#N/A|#NV|Err:[0-9]+")
_ISO_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def xml_tabs(archive: zipfile.ZipFile, source: str) -> list[Tab]:
    members = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}

    def read(path: str) -> bytes:
        return archive.read(members[path.lower()]) if path.lower() in members else b""

    main_part = next((path for _, kind, path in _relations(read, "") if kind == "officeDocument"), "xl/workbook.xml")
    book: _Xlsx | _Ods
    if main_part.endswith(".xml") and b"sheets" in read(main_part):
        book = _Xlsx(read, main_part, source)
    elif b"encryption-data" in read("META-INF/manifest.xml"):
        raise locked(source)
    elif "content.xml" in members and b"spreadsheet" in (read("mimetype") or b"spreadsheet"):
        book = _Ods(read, source)
    else:
        raise InputError(
            f"{source} is a zip archive, but no .xlsx or .ods workbook. "
            "Save the table as CSV, or pipe it in from unzip -p."
        )
    values = CalamineWorkbook.from_filelike(_packed(book.parts))

    def load(name: str) -> Sheet:
        survey = book.survey(name)
        sheet = values.get_sheet_by_name(name)
        survey.merged += sheet.merged_cell_ranges or []
        return Sheet(name, sheet.to_python(skip_empty_area=False), survey)

    return [
        Tab(
            each.name,
            each.visible == SheetVisibleEnum.Visible,
            partial(load, each.name) if each.typ == SheetTypeEnum.WorkSheet else None,
        )
        for each in values.sheets_metadata
    ]


def _packed(parts: Mapping[str, bytes]) -> io.BytesIO:
    """Zip the parts afresh. python-calamine refuses some archives that spreadsheets open, and limits no size."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    packed.seek(0)
    return packed


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _check_span(source: str, sheet: str, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(
            f'{source}, sheet "{sheet}" reaches to {column_letters(width - 1)}{height}, past the limit of '
            f"{MOST_CELLS:,} cells. Delete the stray cells, or save the table as CSV."
        )


def _relations(read: Callable[[str], bytes], part: str) -> Iterator[tuple[str, str, str]]:
    """The id, the kind and the path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    for each in ElementTree.fromstring(read(posixpath.join(folder, "_rels", f"{name}.rels")) or b"<none/>"):
        path = posixpath.normpath(posixpath.join("/", folder, each.get("Target", "")))
        yield each.get("Id", ""), each.get("Type", "").rpartition("/")[2], path.lstrip("/").replace("xl/xl/", "xl/")


class _Xlsx:
    def __init__(self, read: Callable[[str], bytes], main_part: str, source: str) -> None:
        """Collect in `parts` the files that python-calamine needs, under the names that it expects."""
        self._source, book = source, ElementTree.fromstring(read(main_part))
        self.parts = {path: read(path) for path in ("xl/styles.xml", "xl/sharedStrings.xml")}
        relations, paths = Element("Relationships"), {}
        for number, (key, kind, path) in enumerate(_relations(read, main_part)):
            if kind.endswith("heet") or kind in ("styles", "sharedStrings"):
                target = f"{kind.lower().removeprefix('xl')}s/{number}.xml" if kind.endswith("heet") else f"{kind}.xml"
                paths[key], self.parts[f"xl/{target}"] = f"xl/{target}", read(path)
                ElementTree.SubElement(relations, "Relationship", Id=key, Type=f"/{kind}", Target=target)
        self.parts["xl/workbook.xml"] = read(main_part)
        self.parts["xl/_rels/workbook.xml.rels"] = ElementTree.tostring(relations)
        self.parts["_rels/.rels"] = read("_rels/.rels").replace(main_part.encode(), b"xl/workbook.xml")
        self.parts = {path: content for path, content in self.parts.items() if content}
        self._paths = {sheet.get("name"): paths.get(_attributes(sheet)["id"]) for sheet in book.iterfind(".//{*}sheet")}
        # A program that cannot compute formulas sets fullCalcOnLoad, and may store 0 as each result.
        self._asks_to_compute = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        self._formats = self._special_formats()
        strings = self.parts.get("xl/sharedStrings.xml", b"")
        items = ElementTree.fromstring(strings) if b"superscript" in strings else ()
        self._raised = {str(at): text for at, item in enumerate(items) if (text := _raised_text(item))}

    def _special_formats(self) -> dict[str, NumberFormat]:
        """The styles that show a percentage or a time, by their numbers."""
        root = ElementTree.fromstring(self.parts.get("xl/styles.xml", b"<none/>"))
        codes = {int(each.attrib["numFmtId"]): each.get("formatCode") for each in root.iterfind("{*}numFmts/*")}
        numbers = [int(each.get("numFmtId", 0)) for each in root.iterfind("{*}cellXfs/*")]
        formats = {str(style): NumberFormat.parse(number, codes.get(number)) for style, number in enumerate(numbers)}
        return {style: shown for style, shown in formats.items() if any(shown)}

    def survey(self, name: str) -> Survey:
        content, survey = self.parts[self._paths[name] or ""], Survey()
        if not (self._formats or self._raised or any(re.search(sign, content) for sign in [*_XLSX_SIGNS, _FAR_CELL])):
            return survey
        height = width = 0
        formulas: dict[Cell, str] = {}  # the stored value of each whose result should be a number
        for cell, element in _filled_cells(content):
            height, width = max(height, cell[0] + 1), max(width, cell[1] + 1)
            inside = {_local(child.tag): child for child in element}
            kind, value = element.get("t", "n"), (inside["v"].text or "").strip() if "v" in inside else ""
            if kind == "e":
                survey.errors[cell] = value or UNCOMPUTED
            elif "f" in inside and "is" not in inside and not (kind == "str" and "v" in inside):
                formulas[cell] = value
            if kind == "n" and value and (shown := self._formats.get(element.get("s", "0"))):
                if shown.is_percent:
                    survey.percent_columns.add(cell[1])
                if (elapsed := shown.elapsed(float(value))) is not None:
                    survey.corrected[cell] = elapsed
            elif raised := self._raised.get(value) if kind == "s" else "is" in inside and _raised_text(inside["is"]):
                survey.corrected[cell] = raised
        _check_span(self._source, name, height, width)
        no_values = {"", "0"} if self._asks_to_compute and set(formulas.values()) <= {"", "0"} else {""}
        survey.errors.update({cell: UNCOMPUTED for cell, value in formulas.items() if value in no_values})
        return survey


def _filled_cells(content: bytes) -> Iterator[tuple[Cell, Element]]:
    """Yield each cell that has content, with its place. A row or cell with no stated place follows the last."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if _local(element.tag) == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column += 1
                if name := cell.get("r"):
                    letters = name.rstrip("0123456789")
                    row, column = int(name[len(letters) :]) - 1, column_place(letters)
                if len(cell):
                    yield (row, column), cell
            element.clear()


def _raised_text(item: Element) -> str | None:
    """The text of a string that has a superscript; None for any other."""
    runs = [
        (run.findtext("{*}t", ""), run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None)
        for run in item
        if _local(run.tag) == "r"
    ]
    return with_superscripts(runs) if any(raised for _, raised in runs) else None


class _Ods:
    def __init__(self, read: Callable[[str], bytes], source: str) -> None:
        """Survey every sheet now, since python-calamine loads all the sheets of an .ods at once."""
        content = read("content.xml")
        self.parts = {
            "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": b"<manifest/>",
            "content.xml": content,
        }
        self._source, self._raised_styles = source, set[str | None]()
        self._surveys: dict[str, Survey] = {}
        if any(sign in content for sign in _ODS_SIGNS):
            self._survey_all(content)

    def survey(self, name: str) -> Survey:
        return self._surveys.setdefault(name, Survey())

    def _survey_all(self, content: bytes) -> None:
        name, rows, height, width = "", range(0), 0, 0
        for event, element in ElementTree.iterparse(io.BytesIO(content), ("start", "end")):
            step = event, _local(element.tag)
            if step == ("end", "style"):
                positions = [_attributes(child).get("text-position", "") for child in element]
                if any(re.match("super|[1-9]", position) for position in positions):
                    self._raised_styles.add(_attributes(element).get("name"))
            elif step == ("start", "table"):
                name, rows, height, width = _attributes(element).get("name", ""), range(0), 0, 0
            elif step == ("end", "table"):
                _check_span(self._source, name, height, width)
            elif step == ("end", "table-row"):
                rows = range(rows.stop, rows.stop + int(_attributes(element).get("number-rows-repeated", 1)))
                columns = range(0)
                for cell in element:
                    stated = _attributes(cell)
                    columns = range(columns.stop, columns.stop + int(stated.get("number-columns-repeated", 1)))
                    if "formula" in stated or "value-type" in stated:
                        height, width = rows.stop, max(width, columns.stop)
                        if height * width <= MOST_CELLS:
                            self._survey_cell(name, rows, columns, cell, stated)
                element.clear()

    def _survey_cell(self, name: str, rows: range, columns: range, cell: Element, stated: dict[str, str]) -> None:
        survey = self.survey(name)
        kind, shown = stated.get("value-type"), cell.find("{*}p")
        text = "" if shown is None else "".join(shown.itertext())
        cells = ((row, column) for row in rows for column in columns)
        if kind == "percentage":
            survey.percent_columns.update(columns)
        if (down := int(stated.get("number-rows-spanned", 1))) > 1:
            across = int(stated.get("number-columns-spanned", 1))
            survey.merged.append(((rows.start, columns.start), (rows.start + down - 1, columns.start + across - 1)))
        # Older programs store 0 beside the error that they show.
        if kind == "error" or ("formula" in stated and _ERROR_TEXT.fullmatch(text)):
            survey.errors.update(dict.fromkeys(cells, text or "#ERROR!"))
        elif "formula" in stated and (kind is None or (kind == "float" and "value" not in stated)):
            survey.errors.update(dict.fromkeys(cells, UNCOMPUTED))
        elif duration := _ISO_DURATION.fullmatch(stated.get("time-value", "")):
            days, hours, minutes, seconds = (float(duration[1] + (part or "0")) for part in duration.groups()[1:])
            elapsed = timedelta(days, hours=hours, minutes=minutes, milliseconds=round(1000 * seconds))
            survey.corrected.update(dict.fromkeys(cells, elapsed))
        elif kind == "string" and shown is not None and self._raised_styles:
            runs = [(shown.text or "", False)]
            for span in shown:
                is_raised = _attributes(span).get("style-name") in self._raised_styles
                runs += [("".join(span.itertext()), is_raised), (span.tail or "", False)]
            if any(is_raised for _, is_raised in runs):
                survey.corrected.update(dict.fromkeys(cells, with_superscripts(runs)))
