"""The report of an outlier search."""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.intervals import LOWER
from ...results.commands import MOST_LISTED_OUTLIERS, Outliers
from ..emptiness import advise_on_fragile, advise_on_orderings, as_noise, noise_may_explain
from ..hulls import FEW_REMAIN, hull_cells, show_factor, show_hull, show_least_squares, show_scale
from ..numbers import show, show_bar, show_exactly, show_x_bar
from ..opening import counted, emptiness_promise, listed, promise, quoted_hull, rows_named, shape, show_opening
from ..page import Page, inert
from ..records import rows_cell
from ..report import Report, Suggest

_MOST_TRIALS_NAMED = 4
_LIKE_NOISE = "But many rows miss, and all by a little, as with random noise. Do not quote what fits the others."


class OutliersReport(Report[Outliers]):
    def show(self, page: Page, results: Sequence[Outliers], suggest: Suggest) -> None:
        [result] = results
        answers = [*_trials_named(result), _answer(result), *([_LIKE_NOISE] if _is_like_noise(result) else [])]
        fitted = result if result.single_rows else None
        answers += quoted_hull(result, page.digits) if fitted else []
        show_opening(page, result, answers, self.promise(result), fitted)
        _show_trials(page, result)
        if result.hull is None:
            page.advise(
                "Allow more with --max-outliers, check the bars, or look for straight parts:",
                suggest("segments", "--sort-x", without=["--model", "--curve", "--param"]),
            )
        elif result.count == 0 and result.ties_known:
            show_hull(page, result)
            show_scale(page, result)
        else:
            if result.ties_known or result.at_least:
                _show_choice(page, result)
            page.paragraph(_caption(result))
            show_hull(page, result, FEW_REMAIN if result.count else "")
            if result.inlier_scale is not None:
                show_scale(page, result, result.inlier_scale, "their bars")
        if judged := _how_judged(result):
            page.say(judged)
        elif result.scale and result.scale > 1:
            factor = show_factor(result, result.scale)
            page.say(f"Bars {factor} times as large would admit a {shape(result)} through all {counted(result.rows)}.")
        show_least_squares(page, result)
        if result.count:
            page.paragraph(_caveat(result), "dim")
        if _is_like_noise(result):
            page.advise(
                "If the bars are standard deviations, this tells wrong rows from noise:", as_noise(result, suggest)
            )
        else:
            advise_on_fragile(page, result, suggest)
        if result.hull and result.count is not None and not (_is_like_noise(result) or fitted or result.robust_sigma):
            page.advise(
                "A wrong row can hide among those that fit. For bounds that hold whichever rows are wrong, "
                "give the most that may be:",
                suggest("fit", "--kind", "crude", "--max-outliers", str(result.count + 1)),
            )
        advise_on_orderings(page, result, suggest)

    def promise(self, result: Outliers) -> str:
        if result.hull is None:
            return emptiness_promise(result)
        if result.count is None:
            return promise(result, further="only the fewest rows are outliers")
        other, noun = "other " if result.count or result.wrong_trials else "", "trial" if result.data.trials else "row"
        return promise(result, further=f"no {other}{noun} is an outlier")

    def summary_cells(self, result: Outliers, digits: int | None) -> dict[str, str]:
        notes = [f"tied: possible {rows_named(result.possible, 8)}"] if result.tied else []
        if _is_like_noise(result):
            notes.append("like noise: try --confidence")
        notes += [f"wrong trials: {listed(_places(result), 4)}"] if result.wrong_trials else []
        dropped = "" if result.count is None else listed(result.outliers, 8) or "none"
        return {"status": result.status, "outliers": dropped} | hull_cells(result, digits, notes)

    def summary_remarks(self, results: Sequence[Outliers]) -> list[str]:
        return [_caveat(results[0])] if any(result.count for result in results) else []

    def csv_cells(self, result: Outliers, digits: int | None) -> dict[str, object]:
        keys = result.own_keys()
        if "wrong_trials" in keys:  # a column's name may have spaces
            keys["wrong_trials"] = inert(";".join(f"{each.row}:{each.column}" for each in result.wrong_trials))
        return {key: rows_cell(value) if isinstance(value, list) else value for key, value in keys.items()}


REPORT = OutliersReport()


def _is_like_noise(result: Outliers) -> bool:
    """True if the outliers may be only noise. Dropping good rows leaves a narrow hull that is usually wrong."""
    dropped = result.at_least if result.count is None else result.count
    return dropped >= max(3, result.rows / 10) and noise_may_explain(result)


def _caveat(result: Outliers) -> str:
    if_noisy = ", and with 1σ bars a third of good rows miss the true line" if result.confidence is None else ""
    return f"The fewest rows to drop are not always the wrong ones{if_noisy}."


def _answer(result: Outliers) -> str:
    noun, total = shape(result), counted(result.rows)
    if result.hull is None:
        return (
            f"These data are not a {noun} with a few outliers: more than {result.max_outliers} of the {total} "
            "would have to go."
        )
    if not result.ties_known:
        has_choice = result.count is not None and (result.max_outliers is None or result.count <= result.max_outliers)
        best = f" The best choice found drops {result.count}." if has_choice else ""
        least = f"At least {counted(result.at_least)} must go." if result.at_least else "There may be no outliers."
        return f"The search did not finish. {least}{best}"
    if not result.outliers:
        verdict = "No whole row is wrong" if result.wrong_trials else "No outliers"
        return f"{verdict}: a {noun} passes through all {total}."
    which = "" if result.tied else f", {rows_named(result.outliers, 8)}"
    return f"{counted(len(result.outliers), 'outlier')}{which}: no {noun} fits with fewer rows dropped."


def _caption(result: Outliers) -> str:
    if result.single_rows:
        return f"The fit of the other rows{', without every possible outlier' if result.tied else ''}:"
    return f"Every {shape(result)} through the other rows{', over all choices' if result.tied else ''}:"


def _how_judged(result: Outliers) -> str:
    """How far a row had to miss under noise, where the rest was fitted by least squares."""
    if not (result.single_rows and (noise := result.single_rows.noise) and noise.z):
        return ""
    sentence = f"To name outliers, each row was widened by {float(noise.z):.3g}σ"
    if not (sigma := result.robust_sigma):
        return f"{sentence}."
    size = f"{sigma.value:.3g} {'times the stated one' if noise.factor else result.data.y.label.unit}".rstrip()
    return f"{sentence}, with σ ≈ {size} from a robust fit."


def _places(result: Outliers) -> list[str]:
    return [f'row {each.row}, column "{each.column}"' for each in result.wrong_trials]


def _trials_named(result: Outliers) -> list[str]:
    if not (places := _places(result)):
        return []
    more = f"; and {len(places) - _MOST_TRIALS_NAMED} more" if len(places) > _MOST_TRIALS_NAMED else ""
    return [f"{counted(len(places), 'wrong trial')}, left out: {'; '.join(places[:_MOST_TRIALS_NAMED])}{more}."]


def _show_trials(page: Page, result: Outliers) -> None:
    rows = [
        [str(row), column, show_exactly(value), listed(list(map(show_exactly, others)), 6)]
        for row, column, value, others in result.wrong_trials[:MOST_LISTED_OUTLIERS]
    ]
    if rows:
        page.table(["row", "column", "wrong trial", "the other trials"], rows)


def _show_choice(page: Page, result: Outliers) -> None:
    if result.tied:
        certain = rows_named(result.certain) if result.certain else "none"
        page.paragraph(f"Several choices are equally small. Certain (in every choice): {certain}.")
        page.say(f"Possible (in some choice): {rows_named(result.possible)}. One choice is:")
    data, rows = result.data.only(result.outliers[:MOST_LISTED_OUTLIERS]), []
    labels = [data.text.labels(row.number - 1) if data.text else {} for row in data]
    for row, own in zip(data, labels, strict=True):
        miss = result.misses.get(row.number)
        by = "" if miss is None else f"{show(abs(miss), page.digits or 4, LOWER)} {'above' if miss > 0 else 'below'}"
        rows.append([str(row.number), *own.values(), show_x_bar(data, row.x), show_bar(row.y), by])
    if rows:
        unit = data.y.label.unit
        page.table(["row", *labels[0], "x", "y", f"misses by{f' ({unit})' if unit else ''}"], rows)
    if len(result.outliers) > len(rows):
        page.say(f"And {len(result.outliers) - len(rows)} more: --emit outliers lists them all.")
