"""LaTeX that needs no package."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from .markup import MarkupPage

_TEXT = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': "''",
    "`": r"\textasciigrave{}",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau"
_GREEK_NAMES = f"{_GREEK} upsilon phi chi psi omega".split()
_MATH = (
    {chr(ord("α") + place): name if name == "o" else f"\\{name}" for place, name in enumerate(_GREEK_NAMES)}
    | {sign: f"\\{_GREEK_NAMES[ord(sign) - ord('Α')].capitalize()}" for sign in "ΓΔΘΛΞΠΣΥΦΨΩ"}
    | {"±": r"\pm", "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "×": r"\times", "·": r"\cdot", "∞": r"\infty"}
    | {"−": "-", "<": "<", ">": ">", "|": "|", "°": r"^\circ", "µ": r"\mu", "\u2126": r"\Omega", "∆": r"\Delta"}
    | {"√": r"\surd", "→": r"\to", "≠": r"\ne", "′": "'", "℃": r"^\circ\mathrm{C}"}
    | {"ℓ": r"\ell", "ϵ": r"\epsilon", "ħ": r"\hbar", "ℏ": r"\hbar", "≪": r"\ll", "≫": r"\gg", "∂": r"\partial"}
    | {"ϕ": r"\phi", "ϑ": r"\vartheta", "∝": r"\propto", "∑": r"\sum", "∫": r"\int", "∇": r"\nabla", "⋅": r"\cdot"}
)
_TOUCHING_MATH = re.compile(r"(?<!\\)\$\$")
_TOKEN = re.compile(
    r"(?P<raised>[⁰¹²³⁴-⁹⁺⁻]+)|(?P<lowered>[₀-₉₊₋]+)|\^(?P<exponent>-?[0-9]+)(?![\w.^])"
    r"|(?<=[\d)])e(?P<power>-?\d+)(?![\w.]\w|\w)|(?P<minus>(?<![\w)-])-(?=[\d.]|inf))|(?P<dash>-(?=-))|."
)


class LatexPage(MarkupPage):
    def _escape(self, text: str) -> str:
        return _TOUCHING_MATH.sub("{}", _TOKEN.sub(_token, text))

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
    if match["power"] and _follows_number(match):
        return f"$\\times 10^{{{int(match['power'])}}}$"
    if match["minus"]:
        return "$-$"
    if match["dash"]:
        return "-{}"
    return f"${_MATH[sign]}$" if sign in _MATH else _TEXT.get(sign, sign)


def _follows_number(match: re.Match[str]) -> bool:
    """As in 1.5e-7 and (1.5 ± 0.2)e-7, but not in a name such as run1e5."""
    return bool(re.search(r"(?:^|[ \[(-])[\d.]+\)?$", match.string[: match.start()]))
