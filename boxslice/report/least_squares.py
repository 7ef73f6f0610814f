"""Least squares, beside the hull and apart from its guarantee."""

from __future__ import annotations

from collections.abc import Sequence

from ..results.result import Result
from .pages.page import Page
from .words import listed

_WHERE = {None: "", True: " It lies inside the hull.", False: " It lies outside the hull."}


def show_least_squares(page: Page, result: Result) -> None:
    if isinstance(result.lsq, str):
        page.paragraph(f"Least squares is undefined here: {result.lsq}.")
    elif result.lsq:
        title = f"Least squares{' (York)' if result.is_line else ''}, with no guarantee."
        page.paragraph(f"{title}{_WHERE[result.lsq.inside]}{_ignored(result)}")
        for remark in sigma_remarks([result]):
            page.say(remark)
        digits = page.digits or 7
        rows = [
            [name, f"{value:.{digits}g}", f"{sigma:.{min(digits, 5)}g}"]
            for name, (value, sigma) in result.lsq.estimates(result.parameters).items()
        ]
        page.table(["", "estimate", "σ"], rows, title)


def sigma_remarks(results: Sequence[Result]) -> list[str]:
    fits = [result.lsq for result in results if result.lsq and not isinstance(result.lsq, str)]
    if not (names := list(dict.fromkeys(name for fit in fits for name in fit.from_radii))):
        return []
    return [
        f"Least squares takes σ of {listed(names, 4)} as a third of the radius. If the bars are 1σ, "
        "its σ is three times too small: say --confidence 95%, or give them with --y-sd and --x-sd."
    ]


def _ignored(result: Result) -> str:
    if result.is_line:
        return " It takes no account of --param." if result.params else ""
    has_limits = result.problem.require or any(limit.width for limit in result.params.values())
    return " It does not keep to limits, and may be only a local minimum." if has_limits else ""
