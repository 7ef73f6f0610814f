import io
import re
from html.parser import HTMLParser

import pytest
from samples import PAPER, ROOT

from boxslice import fit, read_csv
from boxslice.report.document import as_html, open_page

SAMPLES = ROOT / "sample_data"
ODD = "cost_$ & <b>tax</b>,\\input{a} | 5% [x](y)\n1,2\n2,4\n3,6\n"


def written(form, cell):
    stream = io.StringIO()
    open_page(form, stream).table(["name"], [[cell]])
    return stream.getvalue()


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1.077 ± 0.055", r"1.077 $\pm$ 0.055"),
        ("(8.104 ± 0.030)e-4", r"(8.104 $\pm$ 0.030)$\times 10^{-4}$"),
        ("[-1.5e12, -inf]", r"{}[$-$1.5$\times 10^{12}$, $-$inf]"),
        ("run1e5 2026-01-02 --param", "run1e5 2026-01-02 -{}-param"),
        ("µm/s² °C χ² Ω", r"$\mu$m/s$^{2}$ $^\circ$C $\chi{}^{2}$ $\Omega$"),
        ("a_b & 5% #1 $ ~ ^ \\x{y}", r"a\_b \& 5\% \#1 \$ \textasciitilde{} \textasciicircum{} \textbackslash{}x\{y\}"),
    ],
)
def test_latex_cells(text, latex):
    assert f"    {latex} \\\\\n" in written("latex", text)


def test_markdown_cells():
    assert r"| a\|b \*c\* \<i\> [x]\(y) [1, 2] d |" in written("markdown", "a|b *c* <i> [x](y) [1, 2]\nd")


@pytest.mark.parametrize("form", ["markdown", "latex"])
def test_the_caption_names_the_columns_and_the_assumption(cli, form):
    text = cli("fit", SAMPLES / "tolerable.csv", "--format", form).out
    caption = re.search(r"^Table: .*|\\caption.*", text, re.MULTILINE)[0]
    assert "load (N)" in caption and "length (mm)" in caption and "hard limit" in caption


@pytest.mark.parametrize("command", ["fit", "outliers", "tangent", "predict"])
@pytest.mark.parametrize("files", [[PAPER], [SAMPLES / "no_line.csv"], [PAPER, SAMPLES / "outliers.csv"]])
def test_every_report_can_be_pasted(cli, command, files):
    latex, markdown = (cli(command, *files, "--format", form).out for form in ("latex", "markdown"))
    assert latex.isascii() and latex.count("\\begin{tabular}") == markdown.count("\n| ---") > 0
    assert "│" not in markdown and "boxslice " not in markdown


def test_users_text_stays_text(cli):
    latex = cli("fit", "--y-err", 1, "--format", "latex", stdin=ODD).out
    assert r"cost\_\$ \& $<$b$>$tax" in latex and "\\input" not in latex
    assert r"\\input\{a} \| 5% [x]" in cli("fit", "--y-err", 1, "--format", "markdown", stdin=ODD).out


def test_html_for_a_notebook():
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(as_html(fit(read_csv(io.StringIO(ODD), y_err=1))))
    assert "table" in tags and "b" not in tags and "cost_$ & <b>tax</b>" in "".join(texts) and "2.0 ± 1.0" in texts


@pytest.mark.parametrize("form", ["markdown", "latex"])
def test_a_document_keeps_the_warning_that_voids_its_result(cli, form):
    rows = "x,y\n" + "".join(f"{x},{2 * x + 0.25 * (-1) ** x}\n" for x in range(30))
    assert "need not hold" in cli("fit", "--y-sd", "0.1", "--format", form, stdin=rows).words
