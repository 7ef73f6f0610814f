"""Pages to paste, in Markdown, LaTeX and HTML: tables, with one sentence on the data and the assumption as caption."""

from __future__ import annotations

import html
import re
import unicodedata
from abc import abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import TextIO

from .page import ASIDE, Opening, Page, one_line

# A bracket is markup only where a link follows, so an interval such as [1, 2] stays as it is.
_MARKUP = re.compile(r"[\\`*_|<>&$~^#{@]|(?<=\])[(\[:]|!(?=\[)|\[(?=\[)")
_LIST_MARK = re.compile(r"^(\d*)([-+.):])(?= )")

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

_LEFT = 'style="text-align: left"'


class MarkupPage(Page):
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        super().__init__(stream, digits)
        self._caption, self._is_caption_due = "", False
        self._details, self._is_blank = "", True

    def opening(self, opening: Opening) -> None:
        for answer in opening.answers:
            self.say(answer, "bold")
        promise, _, further = opening.promise.partition(". ")
        joint = "," if promise.startswith(("Guaranteed", "With ")) else ";"
        # A table may float away from the text, so its caption must not promise more than the text does.
        doubt = "; the residuals contradict these assumptions (see the text)" if opening.failures else ""
        promise = f"{promise[:1].lower()}{promise[1:].removesuffix('.')}"
        self._caption = self._text(f"{opening.subject or opening.source}{joint} {promise}{doubt}.")
        self._is_caption_due = True
        for failure in opening.failures:
            self.say(failure, "bold")
        for sentence in (further, *opening.quality):
            self.say(sentence)
        self._details = "; ".join(detail.removesuffix(".") for detail in opening.details)

    def say(self, sentence: str, style: str = "", indent: int = 0) -> None:
        if sentence and style != ASIDE:
            self._write(self._paragraph(self._text(sentence), style == "bold"))

    def advise(self, sentence: str, *commands: str) -> None:
        """Write nothing: advice is for whoever runs the command, not for the reader of a document."""

    def close(self) -> None:
        if self._is_caption_due:  # no table took it
            self._write(self._paragraph(self._caption, False))
        if self._details:
            self.say(f"Columns and settings: {self._details}.")
        super().close()

    def _write_table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> None:
        titles, *lines = ([self._text(cell.strip()) for cell in line] for line in (titles, *lines))
        self._write(self._table(titles, lines, self._text(caption) or self._caption))
        self._is_caption_due &= bool(caption)

    def _text(self, text: str) -> str:
        return self._escape(one_line(text))

    def _write(self, block: str) -> None:
        self._stream.write(f"{block}\n" if self._is_blank else f"\n{block}\n")
        self._is_blank = False

    @abstractmethod
    def _escape(self, text: str) -> str: ...

    @abstractmethod
    def _paragraph(self, text: str, bold: bool) -> str: ...

    @abstractmethod
    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str: ...


class MarkdownPage(MarkupPage):
    def _escape(self, text: str) -> str:
        return _MARKUP.sub(r"\\\g<0>", text)

    def _paragraph(self, text: str, bold: bool) -> str:
        return f"**{text.strip()}**" if bold else _LIST_MARK.sub(r"\1\\\2", text.strip())

    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str:
        widths = [max(3, *map(len, column)) for column in zip(titles, *lines, strict=True)]
        rule = ["-" * width for width in widths]
        table = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in (titles, rule, *lines))
        return f"{table}\n\nTable: {caption}" if caption else table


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
    """The LaTeX for one match of `_TOKEN`."""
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


class HtmlPage(MarkupPage):
    def __init__(self, stream: TextIO, digits: int | None = None) -> None:
        super().__init__(stream, digits)
        # Without the charset, a word processor would garble ± and σ.
        stream.write('<div>\n<meta charset="utf-8"/>\n')

    def close(self) -> None:
        super().close()
        self._stream.write("</div>\n")
        self._stream.flush()

    def _escape(self, text: str) -> str:
        """Escape HTML. Each dollar and backslash gets its own element, so that a notebook sees no formula."""
        return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")

    def _paragraph(self, text: str, bold: bool) -> str:
        return f"<p><strong>{text}</strong></p>" if bold else f"<p>{text}</p>"

    def _table(self, titles: Sequence[str], lines: Sequence[Sequence[str]], caption: str) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag} {_LEFT}>{cell}</{tag}>' for cell in cells)}</tr>"

        heading = f'<caption style="caption-side: bottom; text-align: left">{caption}</caption>' if caption else ""
        body = "\n".join(row("td", line) for line in lines)
        return f"<table>{heading}\n<thead>{row('th', titles)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
