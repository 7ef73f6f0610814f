"""Results as JSON lines and as CSV."""

from __future__ import annotations

import csv
import json
from collections.abc import Sequence
from typing import TextIO

from ..arithmetic.rounding import HIGHER
from ..results.json_form import present
from ..results.least_squares import LSQ_KEYS
from ..results.outliers import Outliers
from ..results.prediction import Prediction
from ..results.problem import Hull
from ..results.result import Result
from ..results.tangent import Tangent
from .numbers import show, show_ends, show_inner
from .safety import inert

SCALE_DIGITS = 7

_FIRST_COLUMNS = ("source", "group", "kind", "status", "rows", "a_lo", "a_hi", "b_lo", "b_hi")


def write_json(result: Result, stream: TextIO) -> None:
    stream.write(json.dumps(result.to_dict(), allow_nan=False) + "\n")


def write_csv(results: Sequence[Result], stream: TextIO, digits: int | None) -> None:
    rows = [_csv_row(result, digits) for result in results]
    names = dict.fromkeys([*_FIRST_COLUMNS, *(name for row in rows for name in row)])
    writer = csv.DictWriter(stream, names, lineterminator="\n")
    writer.writerow({name: inert(name) for name in names})
    writer.writerows(rows)


def _csv_row(result: Result, digits: int | None) -> dict[str, object]:
    data = result.data
    row: dict[str, object] = {"source": inert(data.source), "group": inert(data.group or "")}
    row |= {"kind": result.kind, "status": result.status, "rows": result.rows}

    def add_ends(hull: Hull | None, names: Sequence[str], shown: int | None = digits) -> None:
        for name in dict.fromkeys([*names, *(hull or ())]):
            row[f"{name}_lo"], row[f"{name}_hi"] = show_ends(hull[name], shown) if hull and name in hull else ("", "")

    add_ends((result.fitted if isinstance(result, Prediction) else result).hull, result.parameters)
    if isinstance(result, Outliers):
        row |= {key: _listed(value) if isinstance(value, list) else value for key, value in result.own_keys().items()}
    elif isinstance(result, Tangent):
        row |= {"cutoff_rows" if key == "rows" else key: value for key, value in result.cutoff._asdict().items()}
    elif isinstance(result, Prediction):
        add_ends(result.hull, ("x", "y"))
        add_ends(result.given, (), 40)
        add_ends(result.from_box and {"from_box": next(iter(result.from_box.values()))}, ("from_box",))
        row |= {"given": inert(" ".join(result.given)), "extrapolated": str(result.extrapolated).lower()}
        row |= {"lsq_lo": result.band.lo, "lsq_hi": result.band.hi} if result.band else {}
    row["tight"] = str(result.tight).lower()
    row["scale"] = "" if result.scale is None else show(result.scale, digits or SCALE_DIGITS, HIGHER)
    row["conflict"] = _listed(result.conflict.rows) if result.conflict else ""
    row["slope_gap_lo"], row["slope_gap_hi"] = show_inner(result.slope_gap, digits) if result.slope_gap else ("", "")
    if result.lsq:
        row |= {f"lsq_{key}": getattr(result.lsq, key, "") for key in LSQ_KEYS}
    return row | {
        "x_column": inert(str(data.x.label)),
        "y_column": inert(str(data.y.label)),
        **present(x_origin=data.x_origin),
    }


def _listed(numbers: Sequence[int]) -> str:
    return " ".join(map(str, numbers))
