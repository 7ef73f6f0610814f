"""Results as JSON lines and as CSV."""

from __future__ import annotations

import csv
import json
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TextIO

from ..arithmetic.intervals import End, Interval, is_finite
from ..results.result import Fit, Hull, LeastSquares, Outliers, Prediction, Result, Tangent
from .numbers import HIGHER, LOWER, outer_float, show, show_ends, show_inner
from .safety import inert

FORMAT = 1
SCALE_DIGITS = 7

_COMMANDS = {Fit: "fit", Outliers: "outliers", Tangent: "tangent", Prediction: "predict"}
_FIRST_COLUMNS = ("source", "group", "kind", "status", "rows", "a_lo", "a_hi", "b_lo", "b_hi")
_LSQ_KEYS = ("a", "b", "sigma_a", "sigma_b", "covariance")


def write_json(result: Result, stream: TextIO) -> None:
    data, conflict, gap = result.data, result.conflict, result.slope_gap
    record: dict[str, Any] = {"format": FORMAT, "command": _COMMANDS[type(result)], "source": data.source}
    record |= _given(group=data.group, x_origin=data.x_origin, max_outliers=result.max_outliers)
    record |= {
        "columns": {"x": data.x.label.name, "y": data.y.label.name},
        "units": {"x": data.x.label.unit or None, "y": data.y.label.unit or None},
        "model": result.model,
        "kind": result.kind,
        "rows": result.rows,
        "status": result.status,
        "tight": result.tight,
        "hull": _outer(result.hull),
        "witnesses": [
            {"parameter": name, "end": end, "point": {key: str(value) for key, value in point.items()}, "rows": rows}
            for name, end, point, rows in result.witnesses
        ],
        "conflict": conflict and {"rows": conflict.rows} | _given(params=conflict.params or None),
        "scale": None if result.scale is None else outer_float(result.scale, HIGHER),
        "slope_gap": gap and _inner(gap),
    }
    if result.scale_timed_out:
        del record["scale"]  # null would claim that no factor will do
    if result.within is not None:
        record["within"] = outer_float(result.within, HIGHER)
    if result.variables is not None:
        split = result.gap
        record["variables"] = result.variables
        record["gap"] = split and {split.parameter: _inner(split.between)}
    if result.params:
        record["at_limit"] = [{"parameter": name, "end": end} for name, end in result.ends_at_limits]
    if isinstance(result.lsq, LeastSquares):
        record["lsq"] = {key: getattr(result.lsq, key) for key in _LSQ_KEYS}
        record["lsq_inside"] = result.lsq.inside
    elif result.lsq:
        record |= {"lsq": None, "lsq_undefined": result.lsq}
    stream.write(json.dumps(record | _own_keys(result), allow_nan=False) + "\n")


def _own_keys(result: Result) -> dict[str, Any]:
    if isinstance(result, Outliers):
        proved = result.ties_known
        return {
            "count": result.count,
            "count_at_least": result.at_least,
            "inlier_scale": None if result.inlier_scale is None else outer_float(result.inlier_scale, HIGHER),
            "outliers": None if result.count is None else result.outliers,
            "certain": result.certain if proved else None,
            "possible": result.possible if proved else None,
        }
    if isinstance(result, Tangent):
        return {"cutoff": result.cutoff._asdict()} | _given(at=None if result.at is None else str(result.at))
    if isinstance(result, Prediction):
        given = {name: [_as_typed(lo, LOWER), _as_typed(hi, HIGHER)] for name, (lo, hi) in result.given.items()}
        keys = {"given": given, "from_box": _outer(result.from_box), "extrapolated": result.extrapolated}
        return keys | _given(reason=result.reason, lsq_band=result.band)
    return {"method": result.method} if isinstance(result, Fit) else {}


def _as_typed(end: End, direction: int) -> float | None:
    return float(end) if is_finite(end) and Fraction(repr(float(end))) == end else outer_float(end, direction)


def _given(**values: object) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}


def _inner(gap: Interval) -> list[float | None]:
    return [outer_float(gap.lo, HIGHER), outer_float(gap.hi, LOWER)]


def _outer(hull: Hull | None) -> dict[str, list[float | None]] | None:
    if hull is None:
        return None
    return {name: [outer_float(lo, LOWER), outer_float(hi, HIGHER)] for name, (lo, hi) in hull.items()}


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
        row |= {key: _listed(value) if isinstance(value, tuple) else value for key, value in _own_keys(result).items()}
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
        row |= {f"lsq_{key}": getattr(result.lsq, key, "") for key in _LSQ_KEYS}
    return row | {
        "x_column": inert(str(data.x.label)),
        "y_column": inert(str(data.y.label)),
        **_given(x_origin=data.x_origin),
    }


def _listed(numbers: Sequence[int]) -> str:
    return " ".join(map(str, numbers))
