"""Do the claims of a saved fit hold? `checker.py` answers that. Here the stored rows are also held against the file."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import starmap
from typing import BinaryIO

from .. import checker
from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import INF, NEAREST, fraction_text, to_digits
from ..arithmetic.values import MOST_DIGITS
from ..errors import InputError
from ..reading.data_sets import read
from ..reading.options import ReadOptions
from ..results.commands import Verification
from ..results.problem import Problem
from ..results.result import Fit, Record
from ..results.saved import (
    column_units,
    exact_range,
    measured_ranges,
    pooled_records,
    read_document,
    reported_as_damage,
    row_records,
    saved_fit,
)
from ..results.writing import FilePath
from ..slicing.deadline import RenewableDeadline
from ..solvers.certificate import exact_findings, needed_rows
from ..solvers.solve import solve
from .pose import pose

# True if it is proved, False if it is false, and else why it is unchecked.
Outcome = bool | str
_Units = Mapping[tuple[str, str], str | None]

_HASH, _ROWS, _ALL_ROWS = "sha256", "stored rows", "witnesses on all rows"
# What the stored numbers mean. The checker and `apply` rely on these.
_MEANING = ("parameters", "x_origin", "confidence", "columns")
_UNITS = ("units", "formulas", "variable_units")
# Another machine's floats may choose other weights for pooled rows, and another mpmath other last digits.
_ROUNDING = Fraction(1, 10**9)


@with_own_error_state
def verify(saved: FilePath | BinaryIO, file: FilePath | BinaryIO | None = None) -> Verification:
    """Check a saved fit's status, hull and witnesses again. With `file`, also that it was made from that file."""
    name, document = read_document(saved)
    with reported_as_damage(name):
        claims: dict[str, Outcome] = checker.check(document)
    try:
        saved_fit(name, document)
    except InputError:  # what cannot be loaded is not verified either
        if False not in claims.values():
            raise
        file = None  # a claim is false already, and the rest is too damaged to compare
    if file is not None:
        claims |= _against_file(name, document, file)
    used = checker.USED | ({"sha256", "measured", *_MEANING, *_UNITS} if claims.get(_ROWS) is True else set())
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
    yield from _shaping_options(document)
    if (confidence := document.get("confidence")) is None:
        yield "every error bar is a hard limit"
    else:
        percent = f"{float(checker.number(confidence) * 100):.10g}%"
        yield f"the rectangles hold their true points, which is claimed at {percent} confidence"
    for name, limit in document["options"]["params"].items():
        yield "{} is in [{}, {}]".format(name, *exact_range(limit))
    yield from document["options"].get("require", ())
    if rows_checked:
        yield "boxslice reads the file rightly, with the stored options"
    else:
        yield "the stored rows are the measured ones, and the witnesses meet those that are not stored"


def _shaping_options(document: Record) -> Iterator[str]:
    """All that was chosen on the way from the file to the rows."""
    reading, factor = dict(document["options"]["reading"]), checker.number(document["options"]["scale"])
    # The stored factor is the whole one: --scale and `scaled` together.
    has_scale = reading.pop("scale", None) is not None
    if reading:
        yield f"the rows and their bars are those of {', '.join(starmap(_as_typed, reading.items()))}"
    if (group := document.get("group")) is not None:
        yield f'only the rows of the group "{group}" are fitted'
    if factor != 1 or has_scale:
        decimal = to_digits(factor, MOST_DIGITS, NEAREST)
        text = f"{decimal:f}" if decimal == factor else fraction_text(factor)
        yield f"every error bar is multiplied by {text}, as with --scale {text}"
    if origin := document.get("x_origin"):
        yield f"time is counted in seconds since {origin}"


def _as_typed(name: str, value: object) -> str:
    option = f"--{name.replace('_', '-')}"
    if isinstance(value, list):
        return f"{option} {(':' if name == 'x_range' else ',').join(map(str, value))}"
    return option if value is True else f"{option} {value}"


def _against_file(name: str, document: Record, file: FilePath | BinaryIO) -> dict[str, Outcome]:
    source, content = _contents(file)
    if document.get("sha256") is None:
        return dict.fromkeys((_HASH, _ROWS, _ALL_ROWS), "the fit was not made from a file")
    if hashlib.sha256(content).hexdigest() != document["sha256"]:
        return {_HASH: False} | dict.fromkeys((_ROWS, _ALL_ROWS), f"{source} is not the file that was fitted")
    with reported_as_damage(name):
        problem = _posed_again(document, content, source)
        on_all_rows = _meet_all_rows(problem, document) and _ray_meets_all_rows(problem, document)
        return {_HASH: True, _ROWS: _has_rows(problem, document), _ALL_ROWS: on_all_rows}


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
    data = replace(data, factor=checker.number(options["scale"]))
    params = {name: exact_range(limit) for name, limit in options["params"].items()}
    problem = pose(data, model, params, None, require=options["require"], pool=document["kind"] != "crude")
    return replace(problem, kind=document["kind"], max_outliers=document.get("max_outliers"))


def _has_rows(problem: Problem, document: Record) -> Outcome:
    stored = document["data"]
    posed = Fit(problem=problem).to_dict() | {"parameters": list(problem.model.parameters)}
    posed |= column_units(problem) | {"measured": measured_ranges(problem)}
    if any(_meaning(posed, key) != _meaning(document, key) for key in _MEANING):
        return False
    if not _has_units(_units(posed), _units(document), problem.data.text.header if problem.data.text else ()):
        return False
    own = row_records(problem, problem.data.indices_of([row["row"] for row in stored if row["row"] is not None]))
    own += pooled_records(problem)
    pairs = (own, stored), (posed["measured"], document["measured"])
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


def _units(record: Record) -> _Units:
    """The stored units, by where each is stored and its column's name."""
    units = {(f"units.{axis}", record["columns"][axis]): record["units"][axis] for axis in "xy"}
    units |= {(axis, name): unit for axis, inputs in record["formulas"].items() for name, unit in inputs.items()}
    # The model may call the x column x.
    names = {"x": record["columns"]["x"]} if "x" not in record["measured"].get("variables", ()) else {}
    return units | {("variables", names.get(name, name)): unit for name, unit in record["variable_units"].items()}


def _has_units(own: _Units, stored: _Units, header: Sequence[str]) -> bool:
    """A fit may be saved without a unit that the column's own heading does not name."""
    return own.keys() == stored.keys() and all(
        stored[where, name] == unit or (stored[where, name] is None and name in header)
        for (where, name), unit in own.items()
    )


def _nearly_equal(own: object, stored: object) -> bool:
    if isinstance(own, dict) and isinstance(stored, dict):
        return own.keys() == stored.keys() and all(_nearly_equal(own[key], stored[key]) for key in own)
    if isinstance(own, list) and isinstance(stored, list):
        return len(own) == len(stored) and all(map(_nearly_equal, own, stored))
    if isinstance(own, str) and isinstance(stored, str):
        return abs(checker.number(own) - checker.number(stored)) <= _ROUNDING * abs(checker.number(own))
    return own == stored


def _meet_all_rows(problem: Problem, document: Record) -> bool:
    names, proof = problem.model.parameters, document["proof"] or {}
    points = {tuple(checker.number(each["point"][name]) for name in names) for each in document["witnesses"]}
    if proof.get("solution"):
        points.add(tuple(map(checker.number, proof["solution"])))
    deadline = RenewableDeadline(0)  # no time to solve it, and all the time to check the points
    solutions = solve(replace(problem, deadline=deadline))
    deadline.renew(INF)
    return all(map(solutions.holds, points))


def _ray_meets_all_rows(problem: Problem, document: Record) -> bool:
    """The stored rows may let the solutions go on for ever, while one that was left out stops them."""
    if not (document["proof"] or {}).get("ray") or checker.check(document)["status"] is False:
        return True  # there is no such claim, or it has failed already
    rows = needed_rows(exact_findings(Fit(problem=problem, finished=False)))
    return checker.check(document | {"data": document["data"] + row_records(problem, rows)})["status"] is not False
