"""The decimal mark, told from the first numbers that show one in the columns that are used."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ...errors import InputError
from ...measurements.times import TIMESTAMP
from ..layout.shapes import NUMERAL, is_standard, split_unit
from .values import Notation

_THOUSANDS_OR_NOT = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_HUNDREDS = re.compile(r"[-+−–]?[1-9][0-9]{2}")
_SIMPLE = re.compile(r"[-+]?[0-9]+(?:\.[0-9]+)?")
_MARK = re.compile("[.,]")


def given_notation(mark: str) -> Notation:
    if mark not in (".", ","):
        raise InputError(f'--decimal cannot be "{mark}". Give "." or ",".')
    return Notation(mark, grouping=True)


def shows_mark(cell: str) -> bool:
    return bool(_MARK.search(cell)) and any(map(_MARK.search, _numerals(cell)))


def choose_notation(
    source: str, sample: Sequence[Sequence[str]], used: Collection[int], delimiter: str, late: bool = False
) -> tuple[Notation, list[str]]:
    """With any warnings. The sample is by column. It is `late` if a long run of whole numbers came before any mark."""
    columns = [_all_numerals(sample[place]) for place in sorted(used)]
    if not any(_MARK.search("".join(column)) for column in columns):
        return Notation(settled=False), []
    votes = _votes(columns)
    with_commas = [column for column in columns if _unclear(column, ",")]
    notes = []
    if not votes:
        elsewhere = set(_votes(map(_all_numerals, sample)))
        if with_commas and elsewhere == {","}:
            return Notation(","), []
        if with_commas:
            raise InputError(_either_mark(source, _unclear(with_commas[0], ",")[0], ","))
        for column in columns:
            if not (unclear := _unclear(column, ".")) or not any(map(str.isdigit, column)):
                continue
            # What writes 999 without decimals would not write 1.200 with them.
            suspect = any(map(_HUNDREDS.fullmatch, column)) and "." not in elsewhere
            telling = suspect and delimiter != "," and (late or any(numeral.endswith("0") for numeral in unclear))
            if delimiter == ";" or telling:
                raise InputError(_either_mark(source, unclear[0], "."))
            if suspect:
                notes = [
                    f'in "{unclear[0]}", the "." is taken as the decimal mark. If it parts thousands, say --decimal ,'
                ]
    grouped = any(len(_MARK.findall(numeral)) > 1 for column in columns for numeral in column)
    if votes[","] > votes["."]:
        notation = Notation(",", grouped)
    else:
        # Among decimal points in its own column, 5,650 may be a slip for 5.650.
        notation = Notation(".", grouped or bool(with_commas and not any("." in "".join(each) for each in with_commas)))
    if notation.grouping:
        notes.append(f'"{notation.decimal}" is taken as the decimal mark, and the other as a mark between thousands.')
    return notation, notes


def _either_mark(source: str, numeral: str, mark: str) -> str:
    return (
        f'{source}: in "{numeral}", the "{mark}" may be the decimal mark or part thousands. '
        f"Say --decimal {mark} for the first, or --decimal {'.' if mark == ',' else ','} for the second."
    )


def _votes(columns: Iterable[list[str]]) -> Counter[str]:
    """The decimal mark that each numeral shows, if it leaves no doubt."""
    votes: Counter[str] = Counter()
    for numeral in (numeral for column in columns for numeral in column):
        if (marks := _MARK.findall(numeral)) and not _THOUSANDS_OR_NOT.fullmatch(numeral):
            only_thousands = len(marks) > 1 and len(set(marks)) == 1
            votes[marks[-1] if not only_thousands else "," if marks[0] == "." else "."] += 1
    return votes


def _unclear(column: list[str], mark: str) -> list[str]:
    return [numeral for numeral in column if mark in numeral and _THOUSANDS_OR_NOT.fullmatch(numeral)]


def _all_numerals(cells: Sequence[str]) -> list[str]:
    if all(map(_SIMPLE.fullmatch, cells)):
        return list(cells)
    return [numeral for cell in cells for numeral in _numerals(cell)]


def _numerals(cell: str) -> list[str]:
    cell = split_unit(cell)[0]
    if not is_standard(cell) or TIMESTAMP.fullmatch(cell):
        return []
    if cell.startswith("[") and ";" not in cell and ", " not in cell:
        cell = cell.replace(",", ";")
    return re.findall(NUMERAL, cell)
