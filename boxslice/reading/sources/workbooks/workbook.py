"""The bytes of a workbook → the lines of the sheet that is meant."""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ....errors import InputError
from ..digest import Digest
from ..places import column_letters
from ..text import Text
from .archive import MOST_UNPACKED, Archive, too_large
from .ods import CONTENT_PART, OdsSurveyor
from .sheet import Sheet
from .survey import MOST_CELLS, Survey
from .xlsx import WORKBOOK_PART, XlsxSurveyor

# What the readers of zip, XML and BIFF raise on bytes that are not what they should be.
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, struct.error),
    *(OSError, EOFError, LookupError, ValueError, RuntimeError),
)


def read_workbook(chunks: Iterable[bytes], name: str, wanted: str | int | None, digest: Digest | None) -> Text:
    content = _joined(chunks, name)
    with _refusing_damage(name):
        workbook = _Workbook(content, name)
        sheet, remarks = workbook.only_table() if wanted is None else (workbook.named(wanted), [])
    return sheet.text(name, digest, remarks)


class _Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._survey = self._surveyor(content)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self._sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]

    def named(self, wanted: str | int) -> Sheet:
        """A name comes before a number, since a sheet may be called "2"."""
        names, text = self._book.sheet_names, str(wanted).strip()
        by_name = [name for name in names if name.strip().casefold() == text.casefold() and isinstance(wanted, str)]
        by_number = [name for number, name in enumerate(names, 1) if str(number) == text]
        if not by_name and not by_number:
            raise InputError(f'{self._name} has no sheet "{wanted}" for --sheet. It has {self._listed(names)}.')
        name = (by_name + by_number)[0]
        if all(name != each.name for each in self._sheets):
            raise InputError(f'{self._name}: "{name}" is no sheet of cells. Choose another with --sheet.')
        return self._load(name)

    def only_table(self) -> tuple[Sheet, list[str]]:
        """The sheet most like a table, and a note on any other that holds numbers. A hidden one gives way."""
        best: Sheet | None = None
        ranks: dict[str, tuple[int, bool]] = {}
        for each in self._sheets:
            sheet = self._load(each.name)
            ranks[each.name] = sheet.rank, each.visible == SheetVisibleEnum.Visible
            if best is None or ranks[each.name] > ranks[best.name]:
                best = sheet
        if best is None:
            raise InputError(f"{self._name} has no sheet of cells. Save the table as CSV.")
        tables = [name for name, rank in ranks.items() if rank == ranks[best.name] and rank[0]]
        if len(tables) > 1:
            raise InputError(f"{self._name} has several tables: {self._listed(tables)}. Choose one with --sheet.")
        others = [name for name, (rank, _) in ranks.items() if rank and name != best.name]
        note = f"this sheet is read, and not {self._listed(others)}. To choose, use --sheet."
        return best, [note] * bool(others)

    def _surveyor(self, content: bytes) -> Callable[[str], Survey]:
        if not content.startswith(b"PK"):
            from .xls import XlsSurveyor

            records = XlsSurveyor(content, self._name)
            return lambda sheet: records.survey(self._book.sheet_names.index(sheet))
        archive = Archive(content, self._name)
        if WORKBOOK_PART in archive.parts:
            return XlsxSurveyor(archive).survey
        if CONTENT_PART in archive.parts and b"spreadsheet" in (archive.read("mimetype") or b"spreadsheet"):
            surveyor = OdsSurveyor(archive)
            for sheet, survey in surveyor.surveys.items():  # they are all loaded at once
                self._check_span(sheet, survey)
            return surveyor.survey
        raise InputError(
            f"{self._name} is a zip archive, but no .xlsx or .ods workbook. "
            "Save the table as CSV, or pipe it in from unzip -p."
        )

    def _load(self, name: str) -> Sheet:
        survey = self._survey(name)
        self._check_span(name, survey)
        sheet = self._book.get_sheet_by_name(name)
        return Sheet(name, sheet.to_python(skip_empty_area=False), survey, sheet.merged_cell_ranges or ())

    def _check_span(self, sheet: str, survey: Survey) -> None:
        if survey.is_too_large:
            raise InputError(
                f'{self._name}, sheet "{sheet}" reaches to {column_letters(survey.width - 1)}{survey.height}, past the '
                f"limit of {MOST_CELLS:,} cells. Delete the stray cells, or save the table as CSV."
            )

    def _listed(self, names: Sequence[str]) -> str:
        return ", ".join(f'{self._book.sheet_names.index(name) + 1} "{name}"' for name in names)


def _joined(chunks: Iterable[bytes], name: str) -> bytes:
    content = io.BytesIO()
    for chunk in chunks:
        if content.tell() + content.write(chunk) > MOST_UNPACKED:
            raise too_large(name, MOST_UNPACKED)
    return content.getvalue()


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{name} is locked with a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in python-calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name} is a damaged or incomplete workbook ({error}). Save it again, or save the sheet as CSV."
        ) from None
