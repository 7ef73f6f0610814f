"""The decimal mark, told from the first rows of the columns that are used."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable

from ...errors import InputError
from ...measurements.times import TIMESTAMP
from ..layout.layout import Layout
from ..layout.shapes import NUMERAL, is_standard
from .values import Notation

_THOUSANDS_OR_NOT = re.compile(r"[-+−–]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def choose_notation(source: str, layout: Layout, used: Collection[int], given: str | None) -> Notation:
    if given is not None:
        if given not in (".", ","):
            raise InputError(f'--decimal cannot be "{given}". Give "." or ",".')
        return Notation(given, grouping=True)
    every_column = [[numeral for cell in column for numeral in _numerals(cell)] for column in layout.sample]
    columns = [every_column[place] for place in used]
    votes = _votes(columns)
    grouped = any(len(re.findall("[.,]", numeral)) > 1 for column in columns for numeral in column)
    with_commas = [column for column in columns if _unclear(column, ",")]
    if not votes:
        if with_commas and set(_votes(every_column)) == {","}:
            return Notation(",")
        # 500 beside 1.000 is a thousand where semicolons part the cells, and one elsewhere.
        mixed = [column for column in columns if any(map(str.isdigit, column)) and layout.splitter.delimiter == ";"]
        for mark, other, doubtful in ((",", ".", with_commas), (".", ",", mixed)):
            if examples := [numeral for column in doubtful for numeral in _unclear(column, mark)]:
                raise InputError(
                    f'{source}: in "{examples[0]}", the "{mark}" may be the decimal mark or part thousands. '
                    f"Say --decimal {mark} for the first, or --decimal {other} for the second."
                )
    if votes[","] > votes["."]:
        return Notation(",", grouped)
    # Among decimal points in its own column, 5,650 may be a slip for 5.650.
    return Notation(".", grouped or bool(with_commas and not any("." in "".join(column) for column in with_commas)))


def _votes(columns: Iterable[list[str]]) -> Counter[str]:
    """The decimal mark that each numeral shows, if it leaves no doubt."""
    votes: Counter[str] = Counter()
    for numeral in (numeral for column in columns for numeral in column):
        if (marks := re.findall("[.,]", numeral)) and not _THOUSANDS_OR_NOT.fullmatch(numeral):
            only_thousands = len(marks) > 1 and len(set(marks)) == 1
            votes[marks[-1] if not only_thousands else "," if marks[0] == "." else "."] += 1
    return votes


def _unclear(column: list[str], mark: str) -> list[str]:
    return [numeral for numeral in column if mark in numeral and _THOUSANDS_OR_NOT.fullmatch(numeral)]


def _numerals(cell: str) -> list[str]:
    if not is_standard(cell) or TIMESTAMP.fullmatch(cell):
        return []
    if cell.startswith("[") and ";" not in cell and ", " not in cell:
        cell = cell.replace(",", ";")
    return re.findall(NUMERAL, cell)
