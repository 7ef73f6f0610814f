"""The survey of an .xls sheet, from the records of its BIFF stream."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator

import olefile

from ....errors import InputError
from .survey import UNCOMPUTED, Cell, Survey, is_percent_format

_BEGIN, _END, _SHEET, _FORMAT, _STYLE = 0x0809, 0x000A, 0x0085, 0x041E, 0x00E0
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x0006, 0x0205, 0x0203, 0x027E, 0x00BD
# A formula's result that is no number ends in these bytes, and starts with its kind.
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class XlsSurveyor:
    def __init__(self, content: bytes, name: str) -> None:
        with olefile.OleFileIO(io.BytesIO(content)) as compound:
            if compound.exists("EncryptedPackage"):
                raise InputError(f"{name} is locked with a password. Save a copy without one.")
            self._stream: bytes = compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read()
        records = list(self._records(0))
        self._offsets = [int.from_bytes(data[:4], "little") for kind, data in records if kind == _SHEET]
        codes = {_word(data, 0): data[3:].decode("latin-1") for kind, data in records if kind == _FORMAT}
        formats = [_word(data, 2) for kind, data in records if kind == _STYLE]
        self._percent_styles = {at for at, each in enumerate(formats) if is_percent_format(each, codes.get(each, ""))}

    def survey(self, index: int) -> Survey:
        survey, computed = Survey(), False
        empty_results: list[Cell] = []
        for kind, data in self._records(self._offsets[index]):
            cell = _word(data, 0), _word(data, 2)
            if kind == _BOOLEAN_OR_ERROR and data[7]:
                survey.spoiled[cell] = _ERRORS.get(data[6], "#ERROR!")
            elif kind == _FORMULA:
                result = data[6] if data[12:14] == _NO_NUMBER else None
                if result == _ERROR_RESULT:
                    survey.spoiled[cell] = _ERRORS.get(data[8], "#ERROR!")
                empty_results += [cell] * (result == _EMPTY_RESULT)
                computed = computed or result != _EMPTY_RESULT
            if self._percent_styles and kind in (_FORMULA, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS):
                styles = [_word(data, at) for at in (range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4])]
                survey.percent_columns.update(
                    column for column, style in enumerate(styles, cell[1]) if style in self._percent_styles
                )
        # Programs that cannot compute store an empty result for every formula.
        survey.spoiled.update(dict.fromkeys([] if computed else empty_results, UNCOMPUTED))
        for cell in survey.spoiled:
            survey.cover(*cell)
        return survey

    def _records(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """Of the part that begins here, without the charts inside it."""
        depth = 0
        while offset + 4 <= len(self._stream):
            kind, size = struct.unpack_from("<HH", self._stream, offset)
            offset += 4 + size
            depth += (kind == _BEGIN) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, self._stream[offset - size : offset]


def _word(data: bytes, offset: int) -> int:
    return int.from_bytes(data[offset : offset + 2], "little")
