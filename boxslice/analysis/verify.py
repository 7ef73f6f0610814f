"""Do the claims of a saved fit hold? `checker.py` answers that. Here the stored rows are also held against the file."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

from .. import checker
from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import INF
from ..errors import InputError
from ..reading.options import ReadOptions
from ..reading.read import read
from ..results.fit import Fit
from ..results.json_form import Record
from ..results.problem import Problem
from ..results.saved import read_document, reported_as_damage
from ..results.stored_rows import exact_range, exact_value, measured_ranges, pooled_records, row_records
from ..results.verification import Verification
from ..results.writing import FilePath
from ..slicing.renewable import RenewableDeadline
from ..solvers.solve import solve
from .problem import pose

# True if it is proved, False if it is false, and else why it is unchecked.
Outcome = bool | str

_HASH, _ROWS, _ALL_ROWS = "sha256", "stored rows", "witnesses on all rows"
# What the stored numbers mean. The checker and `apply` rely on these.
_MEANING = ("parameters", "x_origin", "confidence", "columns", "units")
# Another machine's floats may choose other weights for pooled rows, and another mpmath other last digits.
_ROUNDING = Fraction(1, 10**9)


@with_own_error_state
def verify(saved: FilePath | BinaryIO, file: FilePath | BinaryIO | None = None) -> Verification:
    """Check a saved fit's status, hull and witnesses again. With `file`, also that it was made from that file."""
    name, document = read_document(saved)
    with reported_as_damage(name):
        claims: dict[str, Outcome] = checker.check(document)
    if file is not None:
        claims |= _against_file(name, document, file)
    used = checker.USED | ({"sha256", "measured", *_MEANING} if claims.get(_ROWS) is True else set())
    with reported_as_damage(name):
        assumed = tuple(_assumptions(document, rows_checked=claims.get(_ROWS) is True))
    return Verification(
        source=name,
        verified=tuple(claim for claim, outcome in claims.items() if outcome is True),
        false=tuple(claim for claim, outcome in claims.items() if outcome is False),
        unchecked={claim: outcome for claim, outcome in claims.items() if isinstance(outcome, str)},
        unchecked_keys=tuple(key for key in document if key not in used),
        assumed=assumed,
    )


def _assumptions(document: Record, rows_checked: bool) -> Iterator[str]:
    model, names, x = document["model"], ", ".join(document["parameters"]), document["columns"]["x"]
    yield f"the model is y = {model}, with the parameters {names}, and the column {x} as x"
    misses = f", and may miss {document['max_outliers']} of the rows" if document["kind"] == "crude" else ""
    yield f"its solutions are of the {document['kind']} kind{misses}"
    if reading := document["options"]["reading"]:
        options = (f"--{name.replace('_', '-')} {value}" for name, value in reading.items())
        yield f"the rows and their bars are those of {', '.join(options)}"
    if confidence := document.get("confidence"):
        yield f"the rectangles hold their true points, which is claimed at {float(confidence * 100):.10g}% confidence"
    else:
        yield "every error bar is a hard limit"
    for name, limit in document["options"]["params"].items():
        yield "{} is in [{}, {}]".format(name, *exact_range(limit))
    yield from document["options"].get("require", ())
    if rows_checked:
        yield "boxslice reads the file rightly, with the stored options"
    else:
        yield "the stored rows are the measured ones, and the witnesses meet those that are not stored"


def _against_file(name: str, document: Record, file: FilePath | BinaryIO) -> dict[str, Outcome]:
    source, content = _contents(file)
    if document.get("sha256") is None:
        return dict.fromkeys((_HASH, _ROWS, _ALL_ROWS), "the fit was not made from a file")
    if hashlib.sha256(content).hexdigest() != document["sha256"]:
        return {_HASH: False} | dict.fromkeys((_ROWS, _ALL_ROWS), f"{source} is not the file that was fitted")
    with reported_as_damage(name):
        problem = _posed_again(document, content, source)
        return {_HASH: True, _ROWS: _has_rows(problem, document), _ALL_ROWS: _meet_all_rows(problem, document)}


def _contents(file: FilePath | BinaryIO) -> tuple[str, bytes]:
    if not isinstance(file, str | os.PathLike):
        return str(getattr(file, "name", "the input")), file.read()
    try:
        with open(file, "rb") as stream:
            return os.fspath(file), stream.read()
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(file)}: {error.strerror or error}.") from None


def _posed_again(document: Record, content: bytes, source: str) -> Problem:
    options = document["options"]
    model = None if document["model"] == "a*x + b" and "variables" not in document else document["model"]
    groups = read(io.BytesIO(content), ReadOptions(**options["reading"], model=model), source)
    data = {each.group: each for each in groups}[document.get("group")]
    data = replace(data, factor=exact_value(options["scale"]))
    params = {name: exact_range(limit) for name, limit in options["params"].items()}
    problem = pose(data, model, params, None, require=options["require"], pool=document["kind"] != "crude")
    return replace(problem, kind=document["kind"], max_outliers=document.get("max_outliers"))


def _has_rows(problem: Problem, document: Record) -> Outcome:
    stored = document["data"]
    posed = Fit(problem=problem).to_dict() | {"parameters": list(problem.model.parameters)}
    if any(_meaning(posed, key) != _meaning(document, key) for key in _MEANING):
        return False
    own = row_records(problem, problem.data.indices_of([row["row"] for row in stored if row["row"] is not None]))
    own += pooled_records(problem)
    pairs = (own, stored), (measured_ranges(problem), document["measured"])
    if all(first == second for first, second in pairs):
        return True
    is_computed = problem.noise or problem.data.x.widened or problem.data.y.widened
    if is_computed and all(_nearly_equal(*pair) for pair in pairs):
        return "their last digits differ, as they may when another machine has computed them"
    return False


def _meaning(record: Record, key: str) -> object:
    value = record.get(key)
    if isinstance(value, dict):
        return value["x"], value["y"]
    return float(value) if isinstance(value, Fraction) else value


def _nearly_equal(own: object, stored: object) -> bool:
    if isinstance(own, dict) and isinstance(stored, dict):
        return own.keys() == stored.keys() and all(_nearly_equal(own[key], stored[key]) for key in own)
    if isinstance(own, list) and isinstance(stored, list):
        return len(own) == len(stored) and all(map(_nearly_equal, own, stored))
    if isinstance(own, str) and isinstance(stored, str):
        return abs(exact_value(own) - exact_value(stored)) <= _ROUNDING * abs(exact_value(own))
    return own == stored


def _meet_all_rows(problem: Problem, document: Record) -> bool:
    names, proof = problem.model.parameters, document["proof"] or {}
    points = {tuple(exact_value(each["point"][name]) for name in names) for each in document["witnesses"]}
    if proof.get("solution"):
        points.add(tuple(map(exact_value, proof["solution"])))
    deadline = RenewableDeadline(0)  # no time to solve it, and all the time to check the points
    solutions = solve(replace(problem, deadline=deadline))
    deadline.renew(INF)
    return all(map(solutions.holds, points))
