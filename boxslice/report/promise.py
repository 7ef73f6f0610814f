"""The assumption that a result rests on, in words. Every report and picture states it."""

from __future__ import annotations

from ..results.result import Result


def promise(result: Result, premise: str | None = None, rows: str = "") -> str:
    """`premise` is what must be so of the true relation: by default the model, and "" for nothing.

    `rows` says where the bars must hold, if not everywhere.
    """
    if premise is None:
        premise = "the true relation is a straight line" if result.is_line else "the model is right"
    if result.kind == "crude":
        rows = f"in all rows but at most {result.max_outliers}"
    spared = f", {rows}" if rows else ""
    conditions = [premise, f"every error bar is a hard limit{spared}"]
    return f"Guaranteed if {' and '.join(filter(None, conditions))}."
