"""Results as pandas frames. Every bound is a float that is rounded outward."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from typing import Any

from ..arithmetic.intervals import HIGHER, LOWER, outer_float
from ..errors import InputError
from ..report.records import csv_table
from ..report.report import report_for, shared_promise
from ..results.result import Result

# So many digits leave nothing to lose on the way to a float.
_DIGITS = 200
_WORDS = {"": None, "true": True, "false": False}


def quantities_frame(result: Result) -> Any:
    """A row for each quantity of one result. An empty set has its parameters, with no values."""
    rows = {
        name: (math.nan if best is None else best, *(span.floats if span else (math.nan, math.nan)), unit)
        for name, best, span, unit in report_for(result).quantities(result)
    }
    frame = _pandas().DataFrame.from_dict(rows, orient="index", columns=["best", "lo", "hi", "unit"])
    frame.attrs["promise"] = shared_promise([result])
    return frame


def to_frame(results: Result | Iterable[Result]) -> Any:
    """A pandas frame with a row for each result, and the columns of CSV output."""
    results = [results] if isinstance(results, Result) else list(results)
    if not all(isinstance(result, Result) for result in results):
        raise InputError("to_frame takes results, such as those of fit.")
    names, rows = csv_table(results, _DIGITS)
    values = [{name: _value(name, cell) for name, cell in row.items()} for row in rows]
    for row, data in zip(values, (result.data for result in results), strict=True):
        # In CSV these are kept from looking like formulas, and some may look like numbers.
        row |= {
            "source": data.source,
            "group": data.group,
            "x_column": str(data.x.label),
            "y_column": str(data.y.label),
        }
    frame = _pandas().DataFrame(values, columns=names)
    frame.attrs["promise"] = shared_promise(results) if results else ""
    return frame


def _value(name: str, cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    if name == "scale" or name.endswith(("_lo", "_hi", "_best")):
        is_inner = name.startswith(("slope_gap_", "gap_"))
        with suppress(ValueError):  # it may be a time
            if not cell or "inf" in cell or name.endswith("_best"):
                return float(cell or "nan")
            return outer_float(Fraction(cell), LOWER if name.endswith("_lo") != is_inner else HIGHER)
    return _WORDS.get(cell, cell)


def _pandas() -> Any:
    try:
        return import_module("pandas")
    except ImportError:
        raise ImportError("to_frame needs pandas. Install it, or use to_dict().") from None
