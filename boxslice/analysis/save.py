"""Keeps a fit in a file, with all that is needed to use it again and to check it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence

from .. import __version__
from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import fraction_text
from ..errors import InputError
from ..results.result import Fit, Record, present
from ..results.saved import (
    SQUARES_FORMAT,
    chosen_record,
    column_units,
    measured_ranges,
    pooled_records,
    row_records,
    squares_record,
    stored_range,
)
from ..results.writing import FilePath, is_same_file, written_whole
from ..solvers.certificate import Certificate, Point, certificate, exact_findings, needed_rows


@with_own_error_state
def save(result: Fit, path: FilePath) -> None:
    """Write one JSON document, whole or not at all. `load`, `apply` and `verify` read it."""
    if not isinstance(result, Fit):
        raise InputError("only the result of `fit` can be saved.")
    if result.problem.joint:
        raise InputError("--save does not take a joint fit, as `apply` converts by one curve. Save each set alone.")
    if is_same_file(path, result.data.source):
        raise InputError(f'the saved fit "{path}" would overwrite the data. Choose another name.')
    text = _laid_out(_document(result))
    with written_whole(path, "--save") as stream:
        stream.write(text.encode())


def _document(result: Fit) -> Record:
    problem, exact = result.problem, exact_findings(result)
    data, proof = problem.data, certificate(exact)
    proving = [term.row for terms in proof.sums for term in terms] if proof else []
    rows = row_records(problem, sorted({*needed_rows(exact), *data.indices_of(proving)}))
    places = {row["row"]: place for place, row in enumerate(rows)}
    # In a proof, pooled rows are numbered on from the file's last.
    places |= {(data.last_number or 0) + 1 + index: len(rows) + index for index in range(len(problem.pooled))}
    record = result.to_dict() | ({"format": SQUARES_FORMAT} if problem.squares else {})
    has_tolerance = bool(problem.noise) and data.has_tolerance(data.y)
    return record | {
        "version": __version__,
        "sha256": data.text and data.text.sha256(),
        "parameters": list(result.parameters),
        "options": _options(result),
        **column_units(problem),
        "measured": measured_ranges(problem),
        **present(y_has_tolerance=has_tolerance or None, squares=squares_record(problem)),
        "data": rows + pooled_records(problem),
        "proof": proof and _proof(proof, places),
    }


def _options(result: Fit) -> Record:
    """The record has the model, the kind, the method and the most outliers."""
    problem, seconds = result.problem, result.problem.time_limit
    return {
        "reading": dict(problem.data.text.options) if problem.data.text else {},
        "scale": fraction_text(problem.data.factor),
        "params": {name: stored_range(limit) for name, limit in {**problem.params, **problem.chosen}.items()},
        "require": list(problem.require),
        **present(chosen=chosen_record(problem)),
        "derive": dict(result.derived),
        **present(constants={name: stored_range(limit) for name, limit in problem.constants.items()} or None),
        "epsilon": problem.epsilon and fraction_text(problem.epsilon),
        "start": problem.start,
        "time_limit": None if seconds == float("inf") else seconds,
    }


def _proof(proof: Certificate, places: Mapping[int, int]) -> Record:
    def texts(point: Point | None) -> list[str] | None:
        return point and list(map(fraction_text, point))  # type: ignore[return-value]

    sums = [
        [
            {"data": places[row], "side": "ceiling" if ceiling else "floor", "multiplier": fraction_text(multiplier)}
            for multiplier, row, ceiling in terms
        ]
        for terms in proof.sums
    ]
    return {"split": list(proof.split), "sums": sums, "solution": texts(proof.solution), "ray": texts(proof.ray)}


def _laid_out(document: Record) -> str:
    """The document as JSON that a person can read: one line for each key, and for each row, witness or sum."""

    def block(brackets: str, lines: Sequence[str], depth: int) -> str:
        inside = ",\n".join("  " * (depth + 1) + line for line in lines)
        return f"{brackets[0]}\n{inside}\n{'  ' * depth}{brackets[1]}"

    def text(key: str, value: object, depth: int) -> str:
        if key in ("", "options", "proof") and isinstance(value, dict):
            return block("{}", [f'"{name}": {text(name, each, depth + 1)}' for name, each in value.items()], depth)
        if key in ("witnesses", "data", "sums") and isinstance(value, list) and value:
            return block("[]", [json.dumps(each) for each in value], depth)
        return json.dumps(value, allow_nan=False)

    return text("", document, 0) + "\n"
