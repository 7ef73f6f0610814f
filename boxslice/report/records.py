"""Results for programs: JSON lines, CSV rows, and the input's own rows written again."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, TextIO

from ..arithmetic.intervals import HIGHER
from ..errors import InputError
from ..results.problem import Hull
from ..results.result import LSQ_KEYS, Result, rows_record
from .numbers import SCALE_DIGITS, show, show_ends, show_inner
from .opening import has_scale
from .page import inert
from .report import R, report_for

if TYPE_CHECKING:
    from ..analysis.residuals import RowResiduals
    from ..results.commands import Outliers

_FIRST_COLUMNS = ("source", "group", "kind", "status", "rows", "a_lo", "a_hi", "b_lo", "b_hi")
# These go last, so that the others stay where a script may count on them.
_LAST_COLUMNS = ("crossing_y_lo", "crossing_y_hi", "knee", "glitches", "wrong_trials", "robust_sigma")

Choice = tuple[Any, ...]  # a row's number, and any cells to add to it

_ONLY_NUMBERS = re.compile(r"-?[0-9][0-9.]*(?:,-?[0-9][0-9.]*)*(?:,[a-z]+)?")


class CsvWriter:
    """Writes CSV: the header at once, and each row as it is given. A row may lack columns."""

    def __init__(self, stream: TextIO, names: Iterable[str]) -> None:
        names = list(dict.fromkeys(names))
        self._writer = csv.DictWriter(stream, names, lineterminator="\n")
        self.write({name: inert(name) for name in names})

    def write(self, row: Mapping[str, object]) -> None:
        self._writer.writerow(row)


def write_json(record: Mapping[str, object], stream: TextIO) -> None:
    stream.write(json.dumps(record, allow_nan=False) + "\n")


def write_csv(results: Sequence[Result], stream: TextIO, digits: int | None) -> None:
    names, rows = csv_table(results, digits)
    writer = CsvWriter(stream, names)
    for row in rows:
        writer.write(row)


def csv_table(results: Sequence[Result], digits: int | None) -> tuple[list[str], list[dict[str, object]]]:
    """The names of the columns, and each result's cells. A row may lack some."""
    rows, bests = [csv_row(result, digits) for result in results], list(map(_best_cells, results))
    names = dict.fromkeys([*_FIRST_COLUMNS, *(name for row in (*rows, *bests) for name in row)])
    return list(names), [best | row for row, best in zip(rows, bests, strict=True)]


def _best_cells(result: Result) -> dict[str, object]:
    """The cells NAME_best. They keep all their digits, since fewer may not fit the rows."""
    if result.command not in ("fit", "outliers"):
        return {}
    best = dict.fromkeys(result.parameters) | (result.best or {})
    return {f"{name}_best": "" if value is None else repr(value) for name, value in best.items()}


def end_cells(hull: Hull | None, digits: int | None, names: Sequence[str] = ()) -> dict[str, object]:
    """The cells NAME_lo and NAME_hi of a hull. Each of `names` gets them, blank if the hull lacks it."""
    cells: dict[str, object] = {}
    for name in dict.fromkeys([*names, *(hull or ())]):
        cells[f"{name}_lo"], cells[f"{name}_hi"] = show_ends(hull[name], digits) if hull and name in hull else ("", "")
    return cells


def rows_cell(numbers: Sequence[int]) -> str:
    return " ".join(map(str, numbers))


def csv_row(result: Result, digits: int | None) -> dict[str, object]:
    data, report = result.data, report_for(result)
    row: dict[str, object] = {"source": inert(data.source), "group": inert(data.group or "")}
    row |= {"kind": result.kind, "status": result.status, "rows": result.rows}
    row |= end_cells(report.csv_hull(result), digits, result.parameters)
    row |= report.csv_cells(result, digits)
    row["tight"] = str(result.tight).lower()
    scale = result.scale if has_scale(result) else None
    row["scale"] = "" if scale is None else show(scale, digits or SCALE_DIGITS, HIGHER)
    conflict = rows_record(result.conflict, result.problem.joint) if result.conflict else {}
    row["conflict"] = rows_cell(conflict.get("rows", ()))
    row["slope_gap_lo"], row["slope_gap_hi"] = show_inner(result.slope_gap, digits) if result.slope_gap else ("", "")
    if isinstance(result.lsq, str):
        row |= {f"lsq_{key}": "" for key in (LSQ_KEYS if result.has_polygons else result.parameters)}
    elif result.lsq:
        row |= {f"lsq_{key}": value for key, value in result.lsq.record().items()}
    row |= {"x_column": inert(str(data.x.label)), "y_column": inert(str(data.y.label))}
    if data.x_origin is not None:
        row["x_origin"] = data.x_origin
    if result.confidence is not None:
        row["confidence"] = float(result.confidence)
    if result.problem.noise:
        row["failed_checks"] = " ".join(result.failed_checks)
    if joint := result.problem.joint:
        # A data set's name may have spaces.
        row["sets"], row["shared"] = inert(";".join(each.name for each in joint.sets)), inert(" ".join(joint.shared))
        row["conflict_sets"] = inert(";".join(conflict.get("sets", ())))
    return dict(sorted(row.items(), key=lambda cell: cell[0] in _LAST_COLUMNS))


def write_binding(results: Sequence[Result], stream: TextIO) -> None:
    _write_rows(results, lambda result: ((number,) for number in result.binding), stream)


def write_residuals(found: Mapping[int, RowResiduals], results: Sequence[Result], stream: TextIO) -> None:
    """Write the input's rows again, with the residuals that were `found` under the id of each result."""

    def chosen(result: Result) -> Iterator[Choice]:
        numbers, *columns = (column.tolist() for column in found[id(result)][:5])
        cells = ([repr(value) if value == value else "" for value in column] for column in columns)
        return zip(numbers, *cells, strict=True)

    _write_rows(results, chosen, stream, ("fitted", "residual", "corridor_lo", "corridor_hi"))


def write_chosen(which: str, results: Sequence[Outliers], stream: TextIO) -> None:
    """Write the input's rows again. `which` is inliers, outliers, or flagged for all rows with a flag."""

    def chosen(result: Outliers) -> Iterator[Choice]:
        dropped, certain, possible = set(result.outliers), set(result.certain), set(result.possible)
        for number in result.data.numbers(range(result.rows)):
            if which == "flagged":
                yield number, "certain" if number in certain else "possible" if number in possible else "inlier"
            elif (number in dropped) == (which == "outliers"):
                yield (number,)

    _write_rows(results, chosen, stream, ["outlier"] if which == "flagged" else [])


def _write_rows(
    results: Sequence[R], chosen: Callable[[R], Iterable[Choice]], stream: TextIO, added: Sequence[str] = ()
) -> None:
    """Write the chosen rows of every file under one header. A file's rows keep their order across its groups."""
    files = [(text, list(own)) for text, own in groupby(results, key=lambda result: result.data.text) if text]
    headers = {tuple(text.header) for text, _ in files}
    if len(headers) > 1:
        raise InputError("--emit writes one table, but these files have different columns. Take them one at a time.")
    for header in filter(None, headers):
        names = list(header)
        for name in added:
            while name in names:
                name += "_"
            names.append(name)
        _write(stream, [names])
    for text, own in files:
        choices = sorted(dict.fromkeys(choice for result in own for choice in chosen(result)))
        _write(stream, ([*text.exported(number - 1), *flag] for number, *flag in choices))


def _write(stream: TextIO, rows: Iterable[Sequence[str]]) -> None:
    plain, quoting = (
        csv.writer(stream, lineterminator="\n", quoting=mode) for mode in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for row in rows:
        if _ONLY_NUMBERS.fullmatch(line := ",".join(row)) and line.count(",") == len(row) - 1:
            stream.write(line + "\n")
            continue
        # Without quotes, a row that starts with # would be read back as a comment.
        (quoting if row[0].startswith("#") else plain).writerow(map(inert, row))
