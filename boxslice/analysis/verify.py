"""Do the claims of a saved fit hold? `checker.py` answers that. Here the stored rows are also held against the file."""

from __future__ import annotations

import hashlib
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import starmap
from os import PathLike
from typing import BinaryIO

from .. import checker
from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.intervals import INF, NEAREST, fraction_text, is_finite, to_digits
from ..arithmetic.values import MOST_DIGITS
from ..errors import InputError
from ..reading.data_sets import read
from ..reading.options import SCATTER, ReadOptions
from ..results.commands import Verification
from ..results.problem import Problem, ReadingSigma
from ..results.result import Fit, Record
from ..results.saved import (
    SavedFit,
    column_units,
    exact_range,
    has_older_noise,
    measured_ranges,
    pooled_records,
    read_document,
    reported_as_damage,
    row_records,
    saved_fit,
    squares_record,
)
from ..results.writing import FilePath
from ..slicing.deadline import RenewableDeadline
from ..solvers.certificate import exact_findings, needed_rows
from ..solvers.solve import solve
from .pose import goals_of, noisy_fit, parse_derived, row_by_row, stated_problem

# True if it is proved, False if it is false, and else why it is unchecked.
Outcome = bool | str
_Units = Mapping[tuple[str, str], str | None]

_HASH, _ROWS, _ALL_ROWS = "sha256", "stored rows", "witnesses on all rows"
# What the stored numbers mean. The checker and `apply` rely on these.
_MEANING = ("parameters", "x_origin", "confidence", "columns")
_UNITS = ("units", "formulas", "variable_units")
# Another machine's floats may choose other weights for pooled rows, and another mpmath other last digits.
_ROUNDING = Fraction(1, 10**9)
# What a search or an iteration has found depends on its start, and on where it stopped.
_SETTLED, _SEARCHED = Fraction(1, 1000), Fraction(1, 100)
_LAST_DIGITS = "their last digits differ, as they may when another machine has computed them"
_OTHER_SEARCH = "they agree with the file, but come from a search that took another course, or was cut short"


@with_own_error_state
def verify(saved: FilePath | BinaryIO, file: FilePath | BinaryIO | None = None) -> Verification:
    """Check a saved fit's status, hull and witnesses again. With `file`, also that it was made from that file."""
    if not (file is None or isinstance(file, str | PathLike) or hasattr(file, "read")):
        raise InputError("verify compares the bytes of a file, so it takes a path, and no table in memory.")
    name, document = read_document(saved)
    with reported_as_damage(name):
        claims: dict[str, Outcome] = checker.check(document)
    try:
        loaded = saved_fit(name, document)
    except InputError:  # what cannot be loaded is not verified either
        if False not in claims.values():
            raise
    else:  # otherwise a claim is false already, and the rest is too damaged to compare
        if loaded.problem.squares:
            with reported_as_damage(name):
                claims["witnesses"] = _meet_all_rows(loaded.problem, document)
        if file is not None:
            claims |= _against_file(loaded, file)
    of_file = {"sha256", "measured", "squares", *_MEANING, *_UNITS}
    used = checker.USED | (of_file if claims.get(_ROWS) is True else set())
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
        noise = document.get("noise") or {}
        claim = f"which is claimed at {'' if noise.get('exact', True) else 'about '}{percent} confidence"
        if noise.get("each") and not noise.get("z"):
            yield f"each bound on its own holds the truth, {claim}"
        elif "squares" in document:
            yield f"χ² at the true parameters is at most the stored ceiling, {claim}"
        else:
            yield f"the rectangles hold their true points, {claim}"
    options, by_program = document["options"], ", as boxslice chose"
    chosen = options.get("chosen") or {"stated": (), "orders": ()}
    for name, limit in options["params"].items():
        yield "{} is in [{}, {}]{}".format(name, *exact_range(limit), by_program if name in chosen["stated"] else "")
    for text in options.get("require", ()):
        yield f"{text}{by_program}" if text in chosen["orders"] else text
    if rows_checked:
        yield "boxslice reads the file rightly, with the stored options"
    else:
        yield "the stored rows are the measured ones, and the witnesses meet those that are not stored"


def _shaping_options(document: Record) -> Iterator[str]:
    """All that was chosen on the way from the file to the rows."""
    reading, factor = dict(document["options"]["reading"]), checker.number(document["options"]["scale"])
    # The stored factor is the whole one: --scale and `scaled` together.
    has_scale = reading.get("scale") != SCATTER and reading.pop("scale", None) is not None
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


def _against_file(saved: SavedFit, file: FilePath | BinaryIO) -> dict[str, Outcome]:
    document, (source, content) = saved.document, _contents(file)
    if document.get("sha256") is None:
        return dict.fromkeys((_HASH, _ROWS, _ALL_ROWS), "the fit was not made from a file")
    if hashlib.sha256(content).hexdigest() != document["sha256"]:
        return {_HASH: False} | dict.fromkeys((_ROWS, _ALL_ROWS), f"{source} is not the file that was fitted")
    with reported_as_damage(saved.name):
        stated = _stated_again(saved, content, source)
        rows, on_all_rows = (_by_older_noise if has_older_noise(document) else _by_posing)(stated, saved)
    if isinstance(rows, str) and stated.data.confidence and not on_all_rows:
        on_all_rows = rows  # a witness lies on the edge of the stored set, and so may miss one that differs at all
    return {_HASH: True, _ROWS: rows, _ALL_ROWS: on_all_rows}


def _contents(file: FilePath | BinaryIO) -> tuple[str, bytes]:
    if not isinstance(file, str | os.PathLike):
        return str(getattr(file, "name", "the input")), file.read()
    try:
        with open(file, "rb") as stream:
            return os.fspath(file), stream.read()
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(file)}: {error.strerror or error}.") from None


def _stated_again(saved: SavedFit, content: bytes, source: str) -> Problem:
    """The problem as its user gave it, without the limits that the program chose."""
    document, own, options = saved.document, saved.problem, saved.document["options"]
    model = None if document["model"] == "a*x + b" and "variables" not in document else document["model"]
    if curve := document.get("curve"):  # its parameters are not columns, whatever the file calls those
        model = None
    groups = read(io.BytesIO(content), ReadOptions(**options["reading"], model=model), source)
    data = {each.group: each for each in groups}[document.get("group")]
    data = replace(data, factor=checker.number(options["scale"]))
    require = [text for text in own.require if text not in own.chosen_orders]
    epsilon = options.get("epsilon") and checker.number(options["epsilon"])
    problem = stated_problem(data, model, own.params, None, epsilon, require, curve=curve)
    if curve and problem.model.text != document["model"]:
        raise InputError(f"on this file, --curve {curve} is {problem.model.text}, and not the saved model.")
    return replace(problem, kind=document["kind"], max_outliers=document.get("max_outliers"))


def _by_posing(stated: Problem, saved: SavedFit) -> tuple[Outcome, Outcome]:
    """Whether the stored rows are those that the file gives, and whether the witnesses meet all of those."""
    document, own, options = saved.document, saved.problem, saved.document["options"]
    if noisy := noisy_fit(stated, bool((document.get("noise") or {}).get("each"))):
        constants = {name: exact_range(limit) for name, limit in options.get("constants", {}).items()}
        goals = goals_of(parse_derived(options.get("derive")), constants)
        rows = _has_rows(problem := noisy.posed(goals), saved)
        if rows is False and own.squares:
            import numpy as np

            # The search may have met a better fit than the first, and have started again from there.
            rows = _has_rows(problem := noisy.posed(goals, np.array(own.best)), saved)
    else:
        rows = _has_rows(problem := row_by_row(_within_limits(stated, own)), saved)
    problem = _within_limits(problem, own)
    return rows, _meet_all_rows(problem, document) and _ray_meets_all_rows(problem, document)


def _within_limits(problem: Problem, own: Problem) -> Problem:
    """The chosen limits are assumed, as stated ones are. So the stored ones count, and need not be chosen again."""
    return replace(problem, chosen=own.chosen, require=own.require, chosen_orders=own.chosen_orders)


def _by_older_noise(stated: Problem, saved: SavedFit) -> tuple[Outcome, Outcome]:
    """As `_by_posing`, for a fit of version 0.2. The checker has held the witnesses against the pooled rows."""
    from .older_noise import has_pooled_rows, single_rows

    document = saved.document
    pooled = [row for row in document["data"] if row["row"] is None]
    if stated.data.confidence is None:
        return False, "the file's rows have no noise"
    single = single_rows(stated, is_pooled=bool(pooled))
    of_single = document | {"data": [row for row in document["data"] if row["row"] is not None]}
    rows = _has_rows(single, replace(saved, document=of_single))
    of_pooled = has_pooled_rows(stated, single, pooled) if pooled else True
    if rows is True or of_pooled is False:
        rows = of_pooled
    if single.noise and single.noise.z is None:
        return rows, rows is True or "only pooled rows bound this fit"
    return rows, _meet_all_rows(single, document) and _ray_meets_all_rows(single, document)


def _has_rows(problem: Problem, saved: SavedFit) -> Outcome:
    document, stored = saved.document, saved.document["data"]
    posed = Fit(problem=problem).to_dict() | {"parameters": list(problem.model.parameters)}
    posed |= column_units(problem) | {"measured": measured_ranges(problem)}
    if any(_meaning(posed, key) != _meaning(document, key) for key in _MEANING):
        return False
    if not _has_units(_units(posed), _units(document), problem.data.text.header if problem.data.text else ()):
        return False
    numbers = [row["row"] for row in stored if row["row"] is not None]
    # χ² is a sum over all rows, so none may be left out.
    own = row_records(problem, range(len(problem.data)) if problem.squares else problem.data.indices_of(numbers))
    own += pooled_records(problem)
    is_computed = problem.noise or problem.data.x.widened or problem.data.y.widened
    exact = [_without(own, "sigma"), posed["measured"]], [_without(stored, "sigma"), document["measured"]]
    if exact[0] == exact[1]:
        outcome: Outcome = True
    elif is_computed and _nearly_equal(*exact):
        outcome = _LAST_DIGITS
    elif _nearly_equal(posed["measured"], document["measured"]) and _holds_polygon(problem, stored):
        outcome = _OTHER_SEARCH
    else:
        return False
    noise = document.get("noise") or {}
    made = _noise_sizes(own, squares_record(problem), problem.noise and problem.noise.reading_sigma, saved)
    kept = _noise_sizes(stored, document.get("squares"), noise.get("reading_sigma") and saved.reading_sigma, saved)
    return outcome if _nearly_equal(made, kept) else _nearly_equal(made, kept, _SETTLED) and _OTHER_SEARCH


def _without(records: Sequence[Record], key: str) -> list[Record]:
    return [{name: value for name, value in record.items() if name != key} for record in records]


def _noise_sizes(
    rows: Sequence[Record], squares: Record | None, reading: ReadingSigma | None, saved: SavedFit
) -> list[object]:
    """Each row's σ, the ceiling on χ², and a reading's σ at both ends of y: its size alone may be mere rounding."""
    ends = (abs(float(end)) for end in saved.measured["y"] if is_finite(end))
    return [
        [row["sigma"] for row in rows if "sigma" in row],
        squares and _without([squares], "best"),
        reading and [reading.freedom, *(reading.size + reading.share * end for end in ends)],
    ]


def _holds_polygon(problem: Problem, stored: Sequence[Record]) -> bool:
    """For a line with noisy x: whether each stored row holds the set, as nearly as two searches for it agree."""
    if not (problem.pooled and problem.has_polygons and "x" in problem.data.sigmas()):
        return False
    solutions = solve(problem)
    for row in stored:
        y, (lo, hi) = exact_range(row["y"]), solutions.y_at({"x": exact_range(row["x"])}).bounds or ()
        if row["row"] is not None or max(y.lo - lo.outer, hi.outer - y.hi) > _SEARCHED * y.width:
            return False
    return len(stored) == len(problem.pooled)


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


def _nearly_equal(own: object, stored: object, share: Fraction = _ROUNDING) -> bool:
    if isinstance(own, dict) and isinstance(stored, dict):
        return own.keys() == stored.keys() and all(_nearly_equal(own[key], stored[key], share) for key in own)
    if isinstance(own, list) and isinstance(stored, list):
        return len(own) == len(stored) and all(map(partial(_nearly_equal, share=share), own, stored))
    if isinstance(own, str | float) and isinstance(stored, str | float | int | Fraction):
        return abs(checker.number(own) - checker.number(stored)) <= share * abs(checker.number(own))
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
