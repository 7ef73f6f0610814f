"""A saved fit, read back from its file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import BinaryIO

from ..arithmetic.intervals import Interval
from ..checker import UNREADABLE
from ..errors import InputError
from ..formulas.formula import parse
from ..measurements.columns import Bar, Column, Label
from ..measurements.model import Model, with_one_name_for
from ..measurements.rows import Measurements
from ..measurements.stored import StoredColumn
from .json_form import FORMAT, Record
from .problem import Hull, Problem
from .stored_rows import StoredRange, exact_range
from .writing import FilePath


@dataclass(frozen=True, kw_only=True, repr=False)
class SavedFit:
    """Make one with `load`. It is taken on trust: `verify` checks it."""

    name: str
    document: Record = field(compare=False)  # the whole file, with its decimals as fractions
    problem: Problem = field(compare=False)  # of the stored rows, which have the same solutions as all of them
    status: str
    hull: Hull | None
    confidence: Fraction | None  # None: the bars were hard limits
    measured: Hull  # the ranges of x and y, beyond which a reading is extrapolated
    measured_variables: Hull  # those of a model's other variables, which may be called x or y too
    formulas: Mapping[str, Mapping[str, str]]  # for x or y, if it was a formula: the unit of each column in it
    reading: Record  # the reading options

    def __repr__(self) -> str:
        data = self.problem.data
        return f"<SavedFit: {self.status}, y = {self.problem.model.text}, {data.y.label} against {data.x.label}>"


def load(source: FilePath | BinaryIO) -> SavedFit:
    """Read what `save` or `fit --save` wrote."""
    name, document = read_document(source)
    with reported_as_damage(name):
        measured, hull = document["measured"], document["hull"]
        return SavedFit(
            name=name,
            document=document,
            problem=_problem(name, document),
            status=document["status"],
            hull=hull and {key: exact_range(ends) for key, ends in hull.items()},
            confidence=document.get("confidence") and Fraction(document["confidence"]),
            measured={axis: exact_range(measured[axis]) for axis in "xy"},
            measured_variables={key: exact_range(ends) for key, ends in measured.get("variables", {}).items()},
            formulas={
                axis: {key: unit or "" for key, unit in units.items()} for axis, units in document["formulas"].items()
            },
            reading=dict(document["options"]["reading"]),
        )


def read_document(source: FilePath | BinaryIO) -> tuple[str, Record]:
    """The file's name, and its keys. Only the format is checked."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else str(getattr(source, "name", "the input"))
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                content = file.read()
        else:
            content = source.read()
        document = json.loads(content, parse_float=Fraction, parse_constant=Fraction)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}.") from None
    except (ValueError, RecursionError) as error:
        remedy = "Make one with boxslice fit --save, and name it before any file of rows"
        raise InputError(f"{name} is no whole saved fit: {error}. {remedy}.") from None
    if isinstance(document, dict) and document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{name} has format {document['format']}, and this boxslice reads format {FORMAT}. Use a later boxslice."
        )
    if not isinstance(document, dict) or "data" not in document:
        raise InputError(f'{name} is no saved fit: it has no "data". Make one with boxslice fit --save.')
    return name, document


@contextmanager
def reported_as_damage(name: str) -> Iterator[None]:
    try:
        yield
    except UNREADABLE as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{name} is damaged: {fault}. Save the fit again.") from None


def _problem(name: str, document: Record) -> Problem:
    options, names, is_line = document["options"], tuple(document["parameters"]), "variables" not in document
    single = [row for row in document["data"] if "terms" not in row]
    # Pooled rows of a model are joined to single ones. If there are none, one stands in, and is not solved.
    stand_in = document["measured"] | {"y": ["0", "0"]}
    data = _measurements(name, document, single or [stand_in])
    formula = parse(document["model"])
    variables = {key: data.variables.get(key, data.x) for key in formula.names if key not in names}
    formula, variables = with_one_name_for(data.x, formula, variables)
    problem = Problem(
        data,
        Model(document["model"], formula, names, variables, is_line),
        {key: exact_range(limit) for key, limit in options["params"].items()},
        kind=document["kind"],
        max_outliers=int(document["max_outliers"]) if document["kind"] == "crude" else None,
        require=tuple(options["require"]),
    )
    if pooled := [row for row in document["data"] if "terms" in row]:
        return _with_pooled(problem, pooled, keep=bool(single))
    if not single:
        raise ValueError("it holds no rows")
    return problem


def _measurements(name: str, document: Record, rows: Sequence[Record]) -> Measurements:
    def column(label: Label, ranges: Sequence[StoredRange], finite: bool = True) -> Column:
        intervals = list(map(exact_range, ranges))
        if finite and not all(interval.bounded for interval in intervals):
            raise ValueError(f"{label.name} has an infinite end")
        return StoredColumn.of_bars(label, [Bar.between(*interval) for interval in intervals])

    x, y = (Label(str(document["columns"][axis]), document["units"][axis] or "") for axis in "xy")
    variables = {
        key: column(Label(key, document["variable_units"][key] or ""), [row["variables"][key] for row in rows])
        for key in rows[0].get("variables", ())
    }
    return Measurements(
        column(x, [row["x"] for row in rows]),
        column(y, [row["y"] for row in rows], finite=False),
        range(len(rows)),
        variables=variables,
        source=name,
        x_origin=document.get("x_origin"),
    )


def _with_pooled(problem: Problem, rows: Sequence[Record], keep: bool) -> Problem:
    from ..measurements.noise.joining import joined, ready_to_join
    from ..measurements.noise.pooled_rows import PooledRow

    def terms(row: Record) -> tuple[Interval, ...]:
        return tuple(exact_range(row["terms"][name]) for name in problem.model.parameters)

    pooled = [PooledRow(terms(row), exact_range(row["y"])) for row in rows]
    data, model = joined(ready_to_join(problem.data), problem.model, pooled, keep)
    return replace(problem, data=data, model=model, unpooled=problem)
