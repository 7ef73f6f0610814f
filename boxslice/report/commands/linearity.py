"""The report of a non-linearity, and of its verdict."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.intervals import HIGHER, LOWER, NEAREST, Interval, fraction_text, is_finite
from ...results.commands import Linearity
from ..numbers import digits_for, show, show_bar, show_exactly, show_interval
from ..opening import promise, rows_named, show_opening, unit_of, with_role
from ..page import Page
from ..records import end_cells, rows_cell
from ..report import Quantity, Report, Suggest

_HALF_THE_BAND = "The deviation is ±d in y: half the width of the narrowest band that holds the true points."
_LINE_DIGITS = 10
_QUOTED_DIGITS = 3


class LinearityReport(Report[Linearity]):
    def show(self, page: Page, results: Sequence[Linearity], suggest: Suggest) -> None:
        [result] = results
        show_opening(page, result, [*_verdict(result), _answer(result, page.digits)], self.promise(result))
        page.paragraph(_HALF_THE_BAND)
        page.table(["", "[lo, hi]"], list(map(list, _hull_cells(result, page.digits).items())))
        if result.status == "undecided":
            page.say("Undecided: the search did not finish. The bounds hold, but may be wide.")
        elif not result.line:
            page.say("There is no upper bound: a detection limit leaves its true point free to lie anywhere beyond it.")
        else:
            _show_line(page, result)
        if result.verdict == "undecided" and result.status == "bounded":
            page.advise("The limit lies between the two ends. Only smaller error bars can settle it.")

    def promise(self, result: Linearity) -> str:
        return "For y as it is stated, since it has no error bars." if result.data.lacks_bars else promise(result, "")

    def summary_cells(self, result: Linearity, digits: int | None) -> dict[str, str]:
        cells = {"verdict": result.verdict or "", "status": "" if result.status == "bounded" else result.status}
        return cells | _hull_cells(result, digits, with_span=False)

    def summary_remarks(self, results: Sequence[Linearity]) -> list[str]:
        return [_HALF_THE_BAND] + ([f"The limit is {limit_text(results[0])}."] if results[0].limit else [])

    def csv_cells(self, result: Linearity, digits: int | None) -> dict[str, object]:
        cells = end_cells(result.hull, digits, ["deviation", "percent"])
        cells |= {f"line_{name}": fraction_text(result.line[name]) if result.line else "" for name in result.parameters}
        return cells | {"fixed_by": rows_cell(result.fixed_by), "verdict": result.verdict or ""}

    def quantities(self, result: Linearity) -> list[Quantity]:
        units = {"deviation": result.data.y.label.unit, "percent": "%"}
        return [Quantity(name, None, span, units[name]) for name, span in (result.hull or {}).items()]


REPORT = LinearityReport()


def limit_text(result: Linearity) -> str:
    assert result.limit
    value = show_exactly(result.limit.value)
    return f"±{value}% of the span" if result.limit.quantity == "percent" else f"±{value} {_unit(result)}".rstrip()


def _unit(result: Linearity) -> str:
    return unit_of(result, result.parameters[1])


def _verdict(result: Linearity) -> list[str]:
    if not result.verdict:
        return []
    sentences = {
        "pass": "Pass: the non-linearity is within {}.",
        "fail": "Fail: the non-linearity exceeds {}.",
        "undecided": "Undecided: the non-linearity may or may not be within {}.",
    }
    return [sentences[result.verdict].format(limit_text(result))]


def _answer(result: Linearity, digits: int | None) -> str:
    sizes = _between(result.deviation, f" {_unit(result)}".rstrip(), digits)
    percent = (result.hull or {}).get("percent")
    return f"Non-linearity: {sizes}" + (f" ({_between(percent, '%', digits)} of the span)" if percent else "")


def _between(interval: Interval, unit: str, digits: int | None) -> str:
    lo, hi = (show(end, digits or _QUOTED_DIGITS, way) for end, way in zip(interval, (LOWER, HIGHER), strict=True))
    if not is_finite(interval.hi):
        return f"at least ±{lo}{unit}"
    if lo == hi:
        return f"±{hi}{unit}"
    return f"±{lo} to ±{hi}{unit}" if interval.lo and interval.width else f"at most ±{hi}{unit}"


def _hull_cells(result: Linearity, digits: int | None, with_span: bool = True) -> dict[str, str]:
    unit, span = _unit(result), f"{show_bar(result.span)} {_unit(result)}".rstrip()
    names = {
        "deviation": f"deviation ({unit})" if unit else "deviation",
        "percent": f"% of the span, {span}" if with_span else "% of the span",
    }
    return {names[name]: show_interval(interval, digits) for name, interval in (result.hull or {}).items()}


def _show_line(page: Page, result: Linearity) -> None:
    hi = show(result.deviation.hi, page.digits or digits_for(result.deviation), HIGHER)
    what = "every point of every rectangle" if result.deviation.width else "every point"
    fixed = f" It is fixed by {rows_named(result.fixed_by)}." if result.fixed_by else ""
    page.paragraph(f"The best straight line is within ±{hi} of {what}.{fixed}")
    rows = [
        [
            with_role(result, name),
            show(value, page.digits or _LINE_DIGITS, NEAREST),
            _if_short(fraction_text(value)),
            unit_of(result, name),
        ]
        for name, value in (result.line or {}).items()
    ]
    page.table(["", "rounded", "exactly", "unit"], rows)


def _if_short(text: str) -> str:
    return text if len(text) <= 40 else ""
