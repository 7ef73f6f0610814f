"""Results as JSON, one line each, and as CSV, one row each under one header."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TextIO

from ..arithmetic.rounding import HIGHER
from ..results.least_squares import LSQ_KEYS
from ..results.problem import Hull
from ..results.result import Result
from .numbers import SCALE_DIGITS, show, show_ends, show_inner
from .report import report_for
from .safety import inert

_FIRST_COLUMNS = ("source", "group", "kind", "status", "rows", "a_lo", "a_hi", "b_lo", "b_hi")


class CsvWriter:
    """Writes the header now, and each row when it is given. A row may lack columns."""

    def __init__(self, stream: TextIO, names: Iterable[str]) -> None:
        names = list(dict.fromkeys(names))
        self._writer = csv.DictWriter(stream, names, lineterminator="\n")
        self.write({name: inert(name) for name in names})

    def write(self, row: Mapping[str, object]) -> None:
        self._writer.writerow(row)


def write_json(record: Mapping[str, object], stream: TextIO) -> None:
    stream.write(json.dumps(record, allow_nan=False) + "\n")


def write_csv(results: Sequence[Result], stream: TextIO, digits: int | None) -> None:
    rows = [csv_row(result, digits) for result in results]
    writer = CsvWriter(stream, [*_FIRST_COLUMNS, *(name for row in rows for name in row)])
    for row in rows:
        writer.write(row)


def end_cells(hull: Hull | None, digits: int | None, names: Sequence[str] = ()) -> dict[str, object]:
    """NAME_lo and NAME_hi. Each of `names` gets its columns even if the hull lacks it."""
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
    row["scale"] = "" if result.scale is None else show(result.scale, digits or SCALE_DIGITS, HIGHER)
    row["conflict"] = rows_cell(result.conflict.rows) if result.conflict else ""
    row["slope_gap_lo"], row["slope_gap_hi"] = show_inner(result.slope_gap, digits) if result.slope_gap else ("", "")
    if isinstance(result.lsq, str):
        row |= {f"lsq_{key}": "" for key in (LSQ_KEYS if result.is_line else result.parameters)}
    elif result.lsq:
        row |= {f"lsq_{key}": value for key, value in result.lsq.record().items()}
    row |= {"x_column": inert(str(data.x.label)), "y_column": inert(str(data.y.label))}
    if data.x_origin is not None:
        row["x_origin"] = data.x_origin
    if result.confidence is not None:
        row["confidence"] = float(result.confidence)
    return row
