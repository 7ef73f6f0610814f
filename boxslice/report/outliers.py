"""The report of an outlier search."""

from __future__ import annotations

from ..arithmetic.rounding import HIGHER, LOWER
from ..results.outliers import MOST_LISTED_OUTLIERS, Outliers
from .fits import Suggest
from .hulls import show_hull, show_least_squares, show_scale, show_source
from .numbers import show, show_bar
from .page import Page
from .records import SCALE_DIGITS
from .words import counted, rows_named, shape

CAVEAT = (
    "The fewest rows to drop are not always the wrong ones, and with 1σ bars a third of good rows miss the true line."
)


def show_outliers(page: Page, result: Outliers, suggest: Suggest) -> None:
    show_source(page, result)
    noun, total = shape(result), counted(result.rows)
    if result.hull is None:
        page.paragraph(
            f"These data are not a {noun} with a few outliers: more than {result.max_outliers} of the {total} "
            "would have to go.",
            "bold",
        )
        page.say("Allow more with --max-outliers, check the bars, or look for a straight part:")
        page.command(suggest("tangent", "--sort-x", "--longest"))
    elif result.count == 0 and result.status != "undecided":
        page.paragraph(f"No outliers: a {noun} passes through all {total}.", "bold")
        show_hull(page, result)
        show_scale(page, result.scale, result.scale_timed_out)
    else:
        _show_choice(page, result)
        page.paragraph(f"Every {noun} through the other rows{', over all choices' if result.tied else ''}:")
        show_hull(page, result)
        show_scale(page, result.inlier_scale, bars="Their bars")
    if result.scale and result.scale > 1:
        page.say(
            f"Bars {show(result.scale, SCALE_DIGITS, HIGHER)} times as large would admit a line through all {total}."
        )
    show_least_squares(page, result)
    if result.count:
        page.paragraph(CAVEAT, "dim")


def _show_choice(page: Page, result: Outliers) -> None:
    if not result.ties_known:
        best = "" if result.count is None else f" The best choice found drops {result.count}."
        least = f"At least {counted(result.at_least)} must go." if result.at_least else "There may be no outliers."
        page.paragraph(f"The search did not finish. {least}{best}", "bold")
        if not result.at_least:
            return
    else:
        count = counted(len(result.outliers), "outlier")
        page.paragraph(f"{count}: no {shape(result)} fits with fewer rows dropped.", "bold")
    if result.tied:
        certain = rows_named(result.certain) if result.certain else "none"
        page.say(f"Several choices are equally small. Certain (in every choice): {certain}.")
        page.say(f"Possible (in some choice): {rows_named(result.possible)}. One choice is:")
    data, rows = result.data.only(result.outliers[:MOST_LISTED_OUTLIERS]), []
    labels = [data.text.labels(row.number - 1) if data.text else {} for row in data]
    for row, own in zip(data, labels, strict=True):
        miss = result.misses.get(row.number)
        by = "" if miss is None else f"{show(abs(miss), page.digits or 4, LOWER)} {'above' if miss > 0 else 'below'}"
        rows.append([str(row.number), *own.values(), show_bar(row.x), show_bar(row.y), by])
    if rows:
        unit = data.y.label.unit
        page.table(["row", *labels[0], "x", "y", f"misses by{f' ({unit})' if unit else ''}"], rows)
    if len(result.outliers) > len(rows):
        page.say(f"And {len(result.outliers) - len(rows)} more: --emit outliers lists them all.")
