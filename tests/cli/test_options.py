"""Each option of each command either changes a good answer, or is refused by name."""

import io
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

from boxslice.cli.main import boxslice
from boxslice.report.plot import figure

# Rows 2 to 5 are straight, row 1 is not, and x is not in order.
ROWS = [(1, 0.1, 9, 0.5), (2, 0.1, 4, 0.5), (4, 0.1, 6.2, 0.5), (3, 0.1, 5, 0.5), (5, 0.1, 7.5, 0.5)]
HEADER = ("x", "dx", "y", "dy")


def table(rows=ROWS[1:], header=HEADER, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in (header, *rows))


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for sheet, rows in ((book.active, ROWS), (book.create_sheet(), ROWS[1:])):
        for row in (HEADER, *rows):
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


class Case(NamedTuple):
    value: str | None = None
    data: str | bytes = table()
    beside: tuple[str, ...] = ()
    form: str | None = "json"  # a table would pass by only echoing the option
    saved: tuple[str, ...] = ("rows.csv",)  # for a command that takes a saved fit: the arguments that made it


BENT = table(ROWS)
DATED = "x,y,dy\n2024-01-02,1,0.5\n2024-01-03,2,0.5\n2024-01-04,3.2,0.5\n"
CURVED = ("rows.csv", "--x-err", "0", "--model", "a*sqrt(x)")
ROOT = ("--model", "a*x^b", "--param", "a=1:5", "--param", "b=0.1:2")
FORWARD = ("--x", "x")
DRAWN = ("--plot", "picture.png")
CASES = {
    "--x": Case("x*2"),
    "--y": Case("y/2"),
    "--x-err": Case("0.3"),
    "--y-err": Case("20%"),
    "--x-sd": Case("0.3"),
    "--y-sd": Case("0.3"),
    "--xy-correlation": Case(
        "rho", table([(*row, 0.5) for row in ROWS[1:]], (*HEADER, "rho")), ("--confidence", "95%")
    ),
    "--autocorrelated": Case(data=table([(x, 0, 2 * x + (x * x % 7) / 10, 0.2) for x in range(30)])),
    "--confidence": Case("90%"),
    "--trials": Case("u,v", "x,u,v\n1,1,1.2\n2,2,2.2\n3,3,3.3\n"),
    "--sigmas": Case("2", table(header=("x", "dx", "y", "sigma_y"))),
    "--scale": Case("2"),
    "--rows": Case("1-3"),
    "--exclude": Case("1"),
    "--x-range": Case("3:9"),
    "--by": Case("g", "g,x,y,dy\nu,1,1,1\nu,2,2,1\nv,1,5,1\nv,2,9,1\n"),
    "--columns": Case("y,dy,x,dx"),
    "--sheet": Case("2", workbook()),
    "--transpose": Case(None, "x,1,2,3\ny,2,4,6\ndy,1,1,1\n"),
    "--skip": Case("3", "x,y,dy\n7,7,7\n8,8,8\n" + table()),
    "--delimiter": Case("!", table(delimiter="!")),
    "--decimal": Case(",", "x;y;dy\n1;2.000;1\n2;4.000;1\n3;6.000;1\n"),
    "--encoding": Case("cp1251", table().replace("y,dy", "y (Ж),dy").encode("cp1251")),
    "--time-format": Case("%Y-%d-%m", DATED),
    "--x-origin": Case("2024-01-01", DATED),
    "--model": Case("m*x + c"),
    "--curve": Case("quadratic"),
    "--share": Case("a", beside=("--y", "y", "--y", "dy", "--y-err", "1")),
    "--param": Case("a=1.2"),
    "--require": Case("a < 1.2"),
    "--epsilon": Case("0.5", beside=ROOT),
    ("predict", "--epsilon"): Case("0.5", beside=(*ROOT, "--at-x", "3")),
    "--time-limit": Case("0"),
    "--jobs": Case("1"),
    "--format": Case("json", form=None),
    "--digits": Case("2", form=None),
    "--plot": Case("picture.png"),
    "--title": Case("T", beside=DRAWN),
    "--x-label": Case("X", beside=DRAWN),
    "--y-label": Case("Y", beside=DRAWN),
    "--log": Case("x", beside=DRAWN),
    "--data-only": Case(None, beside=DRAWN),
    "--derive": Case("c=a+b"),
    "--kind": Case("tolerable"),
    "--max-outliers": Case("0", BENT),
    ("fit", "--max-outliers"): Case("1", BENT, ("--kind", "crude")),
    ("predict", "--max-outliers"): Case("1", BENT),
    "--method": Case("paper", beside=("--epsilon", "0.1")),
    "--start": Case("wide", beside=("--trace",)),
    ("fit", "--emit"): Case("binding"),
    ("outliers", "--emit"): Case("inliers"),
    "--longest": Case(None, BENT),
    "--sort-x": Case(None, table([*ROWS[1:], ROWS[0]])),
    "--curvature": Case("1"),
    "--at": Case("3", beside=("--curvature", "1")),
    "--at-x": Case("3"),
    "--at-y": Case("6"),
    "--reading": Case("6,6.1", beside=("--confidence", "95%")),
    "--each": Case(beside=("--confidence", "95%")),
    "--search-x": Case("0:20", beside=(*ROOT, "--at-y", "9", "--epsilon", "0.3")),
    "--limit": Case("1%"),
    "--span": Case("100"),
    "--save": Case("fit.json"),
    "--on-break": Case("skip", BENT),
    "--patience": Case("9", BENT),
    "--windows": Case("0:3,3:9"),
    ("segments", "--each"): Case(beside=("--confidence", "95%", "--windows", "0:9")),
    "--every": Case("2"),
    ("apply", "--x"): Case("x"),
    ("apply", "--y"): Case("x"),
    ("apply", "--x-err"): Case("0.3", beside=FORWARD),
    ("apply", "--x-sd"): Case("0.3", beside=FORWARD),
    ("apply", "--time-format"): Case("%Y-%d-%m", DATED, FORWARD, saved=("dated.csv",)),
    ("apply", "--search-x"): Case("0:3", saved=CURVED),
    ("apply", "--time-limit"): Case("0", beside=FORWARD, saved=CURVED),
    ("verify", "--print-checker"): Case(form=None, saved=()),
}
OPTIONS = [
    pytest.param(name, option, id=f"{name} {option.opts[0]}")
    for name, command in boxslice.commands.items()
    for option in command.params
    if option.param_type_name == "option"
]


@pytest.fixture
def outcome(cli, tmp_path, monkeypatch):
    """What a run printed, drew and wrote."""
    monkeypatch.chdir(tmp_path)
    drawn = []
    monkeypatch.setattr(figure, "plot", lambda sets, path, labels, seconds: drawn.append((path, labels)))

    def run(*arguments, stdin):
        drawn.clear()
        return cli(*arguments, stdin=stdin), list(drawn), sorted(tmp_path.iterdir())

    return run


@pytest.mark.parametrize(("command", "option"), OPTIONS)
def test_no_option_is_ignored_in_silence(cli, outcome, command, option):
    flag = option.opts[0]
    case = CASES.get((command, flag)) or (CASES.get(flag, Case()) if option.is_flag else CASES[flag])
    given = [flag] if option.is_flag else [flag, case.value]
    start = [command]
    if case.saved and any(parameter.name == "saved" for parameter in boxslice.commands[command].params):
        Path("rows.csv").write_text(table())
        Path("dated.csv").write_text(DATED)
        assert cli("fit", *case.saved, "--save", "saved.json").code == 0
        start.append("saved.json")
    if option.hidden:
        ran, *_ = outcome(*start, *given, stdin=case.data)
        assert ran.code == 2 and f"{command} does not take {flag}: " in ran.err
        return
    base = [*start, *case.beside, *(["--format", case.form] if case.form else [])]
    before, after = (outcome(*base, *more, stdin=case.data) for more in ([], given))
    assert after[0].code in (0, 1, 3) and after[0].out, after[0].err
    # --jobs must change only the time. test_jobs.py counts its processes.
    assert (after == before if flag == "--jobs" else after != before) and "no effect" not in after[0].err
