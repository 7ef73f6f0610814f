import io
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from samples import ROOT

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
        ("5\u2009kg 1\u202f000\u00a0m\u200b", r"5\,kg 1\,000~m"),
        ("ΑΒΓ Τ Ω", r"{A}{B}$\Gamma$ {T} $\Omega$"),
        ("x\u0304 ＄5 Länge Длина", r"$\bar{x}$ \$5 Länge Длина"),
    ],
)
def test_latex_cells(text, latex):
    assert f"    {latex} \\\\\n" in written("latex", text)


def test_latex_escapes_each_number_of_a_very_long_cell():
    """If each number looked back over the whole cell, this would take hours."""
    assert written("latex", "1.5e-7 " * 100_000).count(r"1.5$\times 10^{-7}$") == 100_000


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_pdflatex_takes_the_signs_of_a_laboratory_with_no_package(tmp_path):
    greek = [chr(code) for code in range(0x391, 0x3CA) if chr(code).isalpha() and code != 0x3B0]
    spaces = [f"1{chr(code)}m" for code in (0xA0, *range(0x2000, 0x2010), 0x202F, 0x205F, 0x2060, 0x3000, 0xFEFF)]
    signs = "±∓≤≥≈≠≡∼≪≫×·⋅÷−∞∝∂∇∑∫√∆°℃℉µ\u2126\u212a\u212b‰′″→↔⇌ℓħℏϵϕϑϒϰ∅⩽½…–—‘’“”€£²⁻¹₂ₐᵢⁿ（％）éüñß"
    cells = [*greek, *spaces, *signs, signs, "x\u0304 V\u0307 σ\u0302", "".join(map(chr, range(32, 127)))]
    body = "\n".join(written("latex", cell) + r"\clearpage" for cell in [" ".join(cells), "".join(cells)])
    (tmp_path / "all.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8")
    ran = subprocess.run(["pdflatex", "-draftmode", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True)
    assert ran.returncode == 0, ran.stdout.decode(errors="replace")[-800:]


def test_markdown_cells():
    assert r"| a\|b \*c\* \<i\> [x]\(y) [1, 2] d |" in written("markdown", "a|b *c* <i> [x](y) [1, 2]\nd")


@pytest.mark.parametrize("form", ["markdown", "latex"])
def test_the_caption_names_the_columns_and_the_assumption(cli, form):
    text = cli("fit", SAMPLES / "tolerable.csv", "--format", form).out
    caption = re.search(r"^Table: .*|\\caption.*", text, re.MULTILINE)[0]
    assert "load (N)" in caption and "length (mm)" in caption and "hard limit" in caption


def test_users_text_stays_text(cli):
    latex = cli("fit", "--y-err", 1, "--format", "latex", stdin=ODD).out
    assert r"cost\_\$ \& $<$b$>$tax" in latex and "\\input" not in latex
    assert r"\\input\{a} \| 5% [x]" in cli("fit", "--y-err", 1, "--format", "markdown", stdin=ODD).out


def test_html_for_a_notebook():
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(as_html(fit(read_csv(io.StringIO(ODD), y_err=1))))
    assert "table" in tags and "b" not in tags and "cost_$ & <b>tax</b>" in "".join(texts) and "2.0 ± 1.0" in texts
