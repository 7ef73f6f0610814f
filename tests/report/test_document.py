import pytest
from samples import PAPER, ROOT

SAMPLES = ROOT / "sample_data"


@pytest.mark.parametrize("command", ["fit", "outliers", "tangent", "predict"])
@pytest.mark.parametrize("files", [[PAPER], [SAMPLES / "no_line.csv"], [PAPER, SAMPLES / "outliers.csv"]])
def test_every_report_can_be_pasted(cli, command, files):
    latex, markdown = (cli(command, *files, "--format", form).out for form in ("latex", "markdown"))
    assert latex.isascii() and latex.count("\\begin{tabular}") == markdown.count("\n| ---") > 0
    assert "│" not in markdown and "boxslice " not in markdown


@pytest.mark.parametrize("form", ["markdown", "latex"])
def test_a_document_says_that_sigma_was_rescaled(cli, form):
    rows = "x,y\n" + "".join(f"{x},{2 * x + 0.25 * (-1) ** x}\n" for x in range(30))
    assert "so it is multiplied by" in cli("fit", "--y-sd", "0.1", "--format", form, stdin=rows).words


@pytest.mark.parametrize("form", ["markdown", "latex"])
def test_a_document_keeps_the_warning_that_voids_its_result(cli, form):
    rows = "x,y\n" + "".join(f"{x},{2 * x + 0.02 * x * (-1) ** x:.2f}\n" for x in range(30))
    assert "may be too narrow" in cli("fit", "--confidence", "95%", "--format", form, stdin=rows).words
