"""The assumption that a result rests on, in words. Every report and picture states it."""

from __future__ import annotations

from ..arithmetic.intervals import ONE
from ..arithmetic.rounding import LOWER
from ..results.result import Result
from .numbers import show


def promise(result: Result, premise: str | None = None, further: str = "") -> str:
    """`premise` is what must be so of the true relation: by default the model, and "" for nothing.

    `further` is one more condition.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.is_line else "the model is right"
    conditions = _all_of(list(filter(None, [premise, *_on_errors(result), further])))
    if result.kind == "crude":
        conditions += f", in all rows but at most {result.max_outliers}"
    if result.data.bar_is_spread:
        return f"No guarantee: the spread of the trials is a convention and no limit. The bounds hold if {conditions}."
    if result.confidence is None:
        return f"Guaranteed if {conditions}."
    if not result.confidence:
        return f"No confidence is left, as the risks of the rows' own bounds add up. The bounds hold if {conditions}."
    left = ", after the risks of the rows' own bounds" if result.data.bar_risk else ""
    return f"With {confidence(result)} confidence for all bounds at once{left}, if {conditions}."


def emptiness_promise(result: Result) -> str:
    conditions = _all_of(_on_errors(result))
    if result.data.bar_is_spread:
        return f"This assumes that {conditions}, but the spread of the trials is a convention and no limit."
    if not result.confidence:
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
        if result.data.bar_is_spread or result.confidence == 0:
            return ["every bar holds its true value"]
        return ["each row's confidence is as stated" if result.confidence else "every error bar is a hard limit"]
    sigma = "all rows have one σ" if noise.estimate else "σ is as stated"
    return ["the noise is independent and normal", sigma, "any tolerance is a hard limit"]
