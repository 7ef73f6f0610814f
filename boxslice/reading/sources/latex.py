"""Read a LaTeX table as rows of plain cells. Unknown markup stays in its cell, which is then not a number."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from .text import Grid, LineNotes, Text, blocks_of

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^]]*\])?"
_TABLES = r"(?:tabular[*xy]?|longtable|array|tblr|NiceTabular)"
_BEGIN = re.compile(rf"\\begin\{{(?:tabular[*xy]\}}{_GROUP}|{_TABLES}\}}){_OPTION}\s*{_GROUP}")
_END = re.compile(rf"\\end\{{{_TABLES}\}}")
_LINE_OF_TABLE = re.compile(r"^(?!#)[^&\n]*&.*\\\\(?: *\\[a-z]+)* *$", re.MULTILINE)
# "5%" is a slip for "5\%" more often than it starts a comment, and a comment would swallow the end of the row.
_COMMENT = re.compile(r"(?<![\\0-9])%.*")
_END_OF_ROW = re.compile(r"\\\\\*?(?:\[[^]]*[a-z]{2}\])?|\\tabularnewline")
_NO_CONTENT = re.compile(
    rf"\\(?:[hx]line|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)\b{_OPTION}"
    rf"|\\(?:cline|cmidrule|noalign|caption|label|rowcolor|cellcolor|[hv]?phantom|hspace){_OPTION}(?:\([lr]+\))?{_GROUP}"
)
_SPAN = re.compile(rf"\\multicolumn\{{([0-9]{{1,3}})\}}{_GROUP}")
_REPEATED = re.compile(rf"\*\{{([0-9]{{1,2}})\}}({_GROUP})")
_COMMAND = re.compile(r"\\(?:var|up|text)?([A-Za-z]+) ?")
_QUANTITY = re.compile(rf"\\(num|tablenum|SI|qty){_OPTION}\s*({_GROUP})")
_DECIMAL = r"[0-9]*[.,]?[0-9]+\.?"
_SIUNITX_NUMBER = re.compile(
    rf"(?P<value>[-+]?{_DECIMAL}(?:\([0-9.,]+\))?|[-+]?)(?:(?:\+-|\\pm|±)(?P<radius>{_DECIMAL}))?"
    r"(?:[eEdD](?P<power>[-+]?[0-9]+))?"
)
# pylatexenc does not know the units of siunitx.
_SIUNITX = {
    "kilo": "k",
    "centi": "c",
    "milli": "m",
    "micro": "µ",
    "nano": "n",
    "mega": "M",
    "per": "/",
    "squared": "²",
    "metre": "m",
    "meter": "m",
    "second": "s",
    "gram": "g",
    "kilogram": "kg",
    "ampere": "A",
    "volt": "V",
    "ohm": "Ω",
    "newton": "N",
    "kelvin": "K",
    "celsius": "°C",
    "degreeCelsius": "°C",
    "hertz": "Hz",
    "watt": "W",
    "pascal": "Pa",
    "joule": "J",
    "tesla": "T",
    "litre": "L",
    "liter": "L",
    "mole": "mol",
    "percent": "%",
}
_PLAIN = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"(\\[A-Za-z]+)\$(?=[A-Za-z])", r"\1{}"),  # the $ ends the command in $\mu$m
        (rf"\\multirow{_OPTION}{_GROUP}(?:{_GROUP}|\*)", ""),
        (r"\\(?:text(?:bf|it|rm|tt|sf|normal)?|math(?:rm|bf|it|sf)|emph|bm|boldsymbol|mbox|num)(?=[ {\[])", ""),
        (r"\\(?:bfseries|itshape|bf|it|rm|left|right|ensuremath|thead|makecell)\b|(?<!\\)\$|\\[()!]", ""),
        (rf"\\(?:si|unit){_OPTION}(?=\{{)", ""),
        (r"\\[,;: ]|~|\\q?quad\b", " "),
        (r"\s*(?:\\pm|\\textpm)(?![a-z])\s*", " ± "),
        (r"\s*\\(?:times|cdot)\s*10\^(?:\{\s*([-+]?[0-9]+)\s*\}|([0-9]))", r"e\1\2"),
        (r"\^\{?\\circ\}? ?|\\(?:text)?degree\b ?", "°"),
        (r"^\s*--(?=[0-9.])", "-"),
        (r"\\leq?\b", "≤"),
        (r"\\geq?\b", "≥"),
        (r"\\([%&#_$])", r"\1"),
    )
]


class _Columns(NamedTuple):
    """What a table's \\begin says of its columns, by their places."""

    joints: dict[int, str]  # the sign that joins a column to the next, as in r@{.}l
    siunitx: set[int]  # the S columns, whose cells are read as in \num


def is_latex(start: str) -> bool:
    """Whether the first lines of a text hold a LaTeX table."""
    start = _COMMENT.sub("", start)
    return bool(_BEGIN.search(start)) or len(_LINE_OF_TABLE.findall(start)) >= 2


def read_latex(text: Text) -> Text:
    """Read the text to its end, and return the rows of its tables as lines of plain cells."""
    while text.read_more():
        pass
    numbers: list[int] = []
    rows: list[list[str]] = []
    for number, row, columns in _rows("\n".join(_COMMENT.sub("", line) for _, line in text.lines(text.held))):
        # Empty lines keep each row on its own line's number, for --skip.
        numbers += [*range(len(rows) + 1, number), number]
        rows += [*[[""]] * (number - 1 - len(rows)), _joined(_cells(row, columns.siunitx), columns.joints)]
    places = replace(text.places, lines=numbers)
    return Text(blocks_of(rows), places, digest=text.digest, noted=LineNotes(text.notes), grid=Grid())


def plain_cell(cell: str) -> str:
    """A cell's text, with the markup that is known turned into plain signs."""
    cell = _QUANTITY.sub(lambda match: _siunitx_number(match[2]) + " " * (match[1] in ("SI", "qty")), cell)
    for pattern, plain in _PLAIN if re.search(r"[\\$~]|--", cell) else ():
        cell = pattern.sub(plain, cell)
    return " ".join(re.sub("[{}]", "", _COMMAND.sub(_symbol, cell)).split())


def _rows(source: str) -> Iterator[tuple[int, str, _Columns]]:
    """Yield each row with its line and its table's columns. With no \\begin, the whole source is one table."""
    tables = [(begin.end(), _columns(begin[0])) for begin in _BEGIN.finditer(source)]
    for start, columns in tables or [(0, _Columns({}, set()))]:
        end = _END.search(source, start)
        number = source.count("\n", 0, start) + 1
        for written in _END_OF_ROW.split(source[start : end.start() if end else None]):
            row = _NO_CONTENT.sub(lambda rule: "\n" * rule[0].count("\n"), written)
            if row.strip():
                yield number + row.count("\n", 0, len(row) - len(row.lstrip())), row, columns
            number += written.count("\n")


def _columns(begin: str) -> _Columns:
    group = re.search(rf"{_GROUP}$", begin)
    written = _REPEATED.sub(lambda match: match[2][1:-1] * int(match[1]), group[0][1:-1] if group else "")
    columns, count = _Columns({}, set()), 0
    for token in re.findall(rf"[@<>!]{_GROUP}|[A-Za-z]{_OPTION}(?:{_GROUP})?", written):
        if token[0] == "S":
            columns.siunitx.add(count)
        count += token[0].isalpha()
        if token[0] == "@" and (sign := plain_cell(token[1:])) in (".", ",", "±"):
            columns.joints[count - 1] = sign
    return columns


def _joined(cells: list[str], joints: Mapping[int, str]) -> list[str]:
    for place in sorted(joints, reverse=True):
        cells[place : place + 2] = [joints[place].join(filter(None, cells[place : place + 2]))]
    return cells


def _cells(row: str, siunitx: Collection[int]) -> list[str]:
    cells: list[str] = []
    for cell in re.split(r"(?<!\\)&", row):
        span = _SPAN.search(cell)
        if len(cells) in siunitx and "{" not in cell:  # braces mark text
            cell = _siunitx_number(cell)
        cells += [plain_cell(_SPAN.sub("", cell)), *[""] * (int(span[1]) - 1 if span else 0)]
    return cells


def _siunitx_number(written: str) -> str:
    """Rewrite a number of siunitx in plain signs. Its power of ten covers the bar: 2.0+-0.1e3 is (2.0 ± 0.1)e3."""
    match = _SIUNITX_NUMBER.fullmatch(re.sub(r"[\s{}]|\\,", "", written))
    if not match or not (match["value"].strip("+-") or (match["power"] and not match["radius"])):
        return written
    value = match["value"] if match["value"].strip("+-") else f"{match['value']}1"
    if not match["power"]:
        return f"{value} ± {match['radius']}" if match["radius"] else value
    return f"({value} ± {match['radius']})e{match['power']}" if match["radius"] else f"{value}e{match['power']}"


def _symbol(command: re.Match[str]) -> str:
    """The unit or Greek letter that a command stands for. Any other command stays as typed."""
    return _SIUNITX.get(command[1]) or _greek_letters().get(command[1], command[0])


@cache
def _greek_letters() -> dict[str, str]:
    """The Greek letter for each command, as a keyboard types it: φ, not ϕ."""
    from pylatexenc.latex2text import get_default_latex_context_db  # type: ignore[import-untyped]

    signs = {macro.macroname: macro.simplify_repl for macro in get_default_latex_context_db().iter_macro_specs()}
    plain = {name: unicodedata.normalize("NFKC", sign) for name, sign in signs.items() if isinstance(sign, str)}
    return {name: sign for name, sign in plain.items() if re.fullmatch("[Α-Ωα-ωϜϝ]", sign)}
