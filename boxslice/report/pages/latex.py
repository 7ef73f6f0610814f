"""LaTeX that needs no package."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from .markup import MarkupPage

_TEXT = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "`": r"\textasciigrave{}",
}
# pylatexenc knows the other signs. Its commands for these need a package, or a font that may be missing.
_MATH = (
    {"<": "<", ">": ">", "|": "|", "°": r"^\circ", "℃": r"^\circ\mathrm{C}", "µ": r"\mu", "ħ": r"\hbar"}
    | {"×": r"\times", "·": r"\cdot", "→": r"\to", "√": r"\surd", "′": "'", "∅": r"\emptyset"}
    | {"ϒ": r"\Upsilon", "ϰ": r"\kappa", "⩽": r"\le", "⩾": r"\ge"}
)
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar", "\u0307": "dot", "\u20d7": "vec"}
_TOUCHING_MATH = re.compile(r"(?<!\\)\$\$")
_TOKEN = re.compile(
    r"(?P<raised>[⁰¹²³⁴-⁹⁺⁻]+)|(?P<lowered>[₀-₉₊₋]+)|\^(?P<exponent>-?[0-9]+)(?![\w.^])"
    # As in 1.5e-7 and (1.5 ± 0.2)e-7, but not in a name such as run1e5.
    r"|(?<![^ \[(-])(?P<mantissa>[0-9.]*[0-9]\)?)e(?P<power>-?[0-9]{1,9})(?![\w.]\w|\w)"
    rf"|(?P<letter>[A-Za-zα-ω])(?P<accent>[{''.join(_ACCENTS)}])"
    r"|(?P<minus>(?<![\w)-])-(?=[\d.]|inf))|(?P<dash>-(?=-))|."
)


class LatexPage(MarkupPage):
    def _escape(self, text: str) -> str:
        return _TOUCHING_MATH.sub("{}", _TOKEN.sub(_token, unicodedata.normalize("NFC", text)))

    def _paragraph(self, text: str, bold: bool) -> str:
        return f"\\textbf{{{text}}}" if bold else text

    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str:
        def row(cells: Sequence[str]) -> str:
            # After the \\ of the row before, a bracket or a star would be taken as its argument.
            guard = "{}" if cells[0].startswith(("[", "*")) else ""
            return f"    {guard}{' & '.join(cells)} \\\\"

        rule = r"    \hline"
        return "\n".join(
            [
                r"\begin{table}[htbp]",
                r"  \centering",
                *([f"  \\caption{{{caption}}}"] if caption else []),
                f"  \\begin{{tabular}}{{{'l' * len(titles)}}}",
                *(rule, row(titles), rule, *map(row, lines), rule),
                r"  \end{tabular}",
                r"\end{table}",
            ]
        )


def _token(match: re.Match[str]) -> str:
    sign = match[0]
    if match["raised"] or match["lowered"]:
        digits = unicodedata.normalize("NFKC", sign).replace("−", "-")
        return f"${'^' if match['raised'] else '_'}{{{digits}}}$"
    if match["exponent"]:
        return f"$^{{{match['exponent']}}}$"
    if match["power"]:
        return f"{match['mantissa']}$\\times 10^{{{int(match['power'])}}}$"
    if match["accent"]:
        return f"$\\{_ACCENTS[match['accent']]}{{{_command(match['letter']).strip('$')}}}$"
    if match["minus"]:
        return "$-$"
    if match["dash"]:
        return "-{}"
    return _command(sign)


@cache
def _command(sign: str) -> str:
    """One character in LaTeX. Letters other than Greek ones stay, for the document's own fonts and language."""
    if sign in _MATH:
        return f"${_MATH[sign]}$"
    if sign.isascii():
        return _TEXT.get(sign, sign)
    category = unicodedata.category(sign)
    if category == "Cf":  # such as a space of no width
        return ""
    if category == "Zs":
        return "~" if sign == "\u00a0" else r"\,"
    if category.startswith("L") and unicodedata.name(sign, "").startswith(("LATIN SMALL", "LATIN CAPITAL", "CYRILLIC")):
        return sign
    from pylatexenc.latexencode import unicode_to_latex  # type: ignore[import-untyped]

    command: str = unicode_to_latex(sign, replacement_latex_protection="braces-all", unknown_char_warning=False)
    if command == sign and (plain := unicodedata.normalize("NFKC", sign)) != sign:
        return "".join(map(_command, plain))  # such as a sign of full width
    math = re.fullmatch(r"\{\\ensuremath\{(.*)\}\}", command)
    return f"${math[1]}$" if math else command
