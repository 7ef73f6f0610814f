"""The assumption that a result rests on, in words. Every report and picture states it."""

from __future__ import annotations

from ..arithmetic.intervals import ONE
from ..arithmetic.rounding import LOWER
from ..results.result import Result
from .numbers import show


def promise(result: Result, premise: str | None = None, rows: str = "") -> str:
    """`premise` is what must be so of the true relation: by default the model, and "" for nothing.

    `rows` says where the errors must be as stated, if not everywhere.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.is_line else "the model is right"
    if result.kind == "crude":
        rows = f"in all rows but at most {result.max_outliers}"
    conditions = _all_of([*filter(None, [premise]), *_on_errors(result)]) + (f", {rows}" if rows else "")
    if result.confidence is None:
        return f"Guaranteed if {conditions}."
    return f"With {confidence(result)} confidence for all bounds at once, if {conditions}."


def emptiness_promise(result: Result) -> str:
    conditions = _all_of(_on_errors(result))
    if result.confidence is None:
        return f"This assumes that {conditions}."
    return f"With {confidence(result)} confidence, if {conditions}."


def confidence(result: Result) -> str:
    return f"{show(100 * (result.confidence or ONE), 15, LOWER)}%"


def _all_of(conditions: list[str]) -> str:
    *others, last = conditions
    comma = "," if " and " in "".join(others) else ""
    return f"{', '.join(others)}{comma} and {last}" if others else last


def _on_errors(result: Result) -> list[str]:
    if not (noise := result.problem.noise):
        return ["every error bar is a hard limit"]
    one_sigma = ["all rows have one σ"] if noise.estimate else []
    return ["the noise is independent and normal", *one_sigma, "any tolerance is a hard limit"]
