"""A saved fit: its rows as the file holds them, and the fit as it is read back."""

from __future__ import annotations

import json
import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, BinaryIO

from ..arithmetic.intervals import EVERYTHING, INF, ZERO, Interval, fraction_text, is_finite
from ..checker import EVERY, UNREADABLE, Meaning, exact, need, number
from ..errors import InputError
from ..formulas.formula import parse, parse_requirements
from ..measurements.columns import Bar, Column, Label, StoredColumn
from ..measurements.computed import FormulaColumn
from ..measurements.model import CURVES, Model, with_one_name_for
from ..measurements.rows import Measurements, extent
from ..measurements.times import parse_instant
from .problem import Hull, Problem, ReadingSigma, Sigmas, Squares
from .result import FORMAT, Record, present
from .writing import FilePath

StoredRange = Sequence[str | None]

# The format of a fit whose set is a bound on χ². Every other fit, and every other record, has FORMAT.
SQUARES_FORMAT = 2
# Far beyond any row that the reader takes, and within floats.
_LARGEST_END = 1e300


def stored_range(interval: Interval) -> list[str | None]:
    return [fraction_text(end) if is_finite(end) else None for end in interval]


def exact_range(stored: StoredRange, largest: float = _LARGEST_END) -> Interval:
    return interval_of(exact(stored), largest)


def interval_of(ends: Sequence[Fraction | None], largest: float = _LARGEST_END) -> Interval:
    """The interval of a range as the checker holds it."""
    lo, hi = ends
    interval = Interval(-INF if lo is None else lo, INF if hi is None else hi)
    if interval.lo > interval.hi:
        raise ValueError(f"the ends of {stored_range(interval)} are out of order")
    if any(end is not None and abs(end) > largest for end in ends):
        raise ValueError(f"it holds a number beyond {largest:g}")
    return interval


def other_variables(problem: Problem) -> Mapping[str, Column]:
    return {name: column for name, column in problem.model.variables.items() if column is not problem.data.x}


def row_records(problem: Problem, indices: Sequence[int]) -> list[Record]:
    """Where χ² bounds the set, a row is its stated values and their σ. Otherwise it is its rectangle."""
    data, others, records = problem.data, other_variables(problem), []
    if problem.squares:
        data = data.scaled(ZERO)
    for index in indices:
        number, x, y = data.row(index)
        variables = {name: stored_range(data.interval(column, index)) for name, column in others.items()}
        sigma = problem.squares and _sigma_record(problem.squares.sigmas, index)
        records.append(
            {"row": number, "x": stored_range(x), "y": stored_range(y)}
            | present(variables=variables or None, sigma=sigma)
        )
    return records


def _sigma_record(sigmas: Sigmas, index: int) -> Record:
    def own(values: Any) -> float:
        return float(values[index] if getattr(values, "ndim", 0) else values)

    variables = {name: own(sigma) for name, sigma in sigmas.variables.items()}
    return {"y": own(sigmas.y)} | present(variables=variables or None, correlation=own(sigmas.correlation) or None)


def squares_record(problem: Problem) -> Record | None:
    if not (squares := problem.squares):
        return None
    sizes = {"least": squares.least, "delta": squares.delta, "ceiling": squares.ceiling}
    return {key: float(size) for key, size in sizes.items()} | {"best": [float(value) for value in problem.best or ()]}


def chosen_record(problem: Problem) -> Record | None:
    """Which of the stored limits and requirements the program chose: what was stated instead, and about which fit."""
    if not (problem.chosen or problem.chosen_orders):
        return None
    stated = {name: stored_range(problem.params.get(name, EVERYTHING)) for name in problem.chosen}
    return {
        "stated": stated,
        "orders": list(problem.chosen_orders),
        "best": [float(value) for value in problem.best or ()],
    }


def pooled_records(problem: Problem) -> list[Record]:
    """A pooled row of a model has no x. It states each parameter's coefficient."""
    records: list[Record] = []
    for terms, y in problem.pooled:
        if problem.has_polygons:
            records.append({"row": None, "x": stored_range(terms[0]), "y": stored_range(y)})
        else:
            coefficients = {name: stored_range(term) for name, term in problem.named(terms).items()}
            records.append({"row": None, "terms": coefficients, "y": stored_range(y)})
    return records


def column_units(problem: Problem) -> Record:
    """The units that readings must have: of each column in a formula, and of each of the model's variables."""

    def units(columns: Mapping[str, Column]) -> Record:
        return {name: column.label.unit or None for name, column in columns.items()}

    axes = {"x": problem.data.x, "y": problem.data.y}
    formulas = {axis: units(column.inputs) for axis, column in axes.items() if isinstance(column, FormulaColumn)}
    return {"formulas": formulas, "variable_units": units(problem.model.variables)}


def measured_ranges(problem: Problem) -> Record:
    """The range of each column over all rows, stored or not. Beyond it, a reading is extrapolated."""
    data, others = problem.data, other_variables(problem)
    variables = {name: stored_range(extent(data, column)) for name, column in others.items()}
    ranges = {"x": stored_range(extent(data, data.x)), "y": stored_range(extent(data, data.y))}
    return ranges | present(variables=variables or None)


# The ranges of its variables or, if it is a pooled row of a model, of the coefficients; and that of y.
_Row = tuple[Mapping[str, Interval], Interval]

_ORIGIN = Interval(ZERO, ZERO)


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
    reading_sigma: ReadingSigma | None = None  # of one more measurement of y, after any formula
    y_has_tolerance: bool = False  # beside that σ

    @property
    def is_approximate(self) -> bool:
        """Whether its confidence is only about as stated."""
        return isinstance(noise := self.document.get("noise"), dict) and noise.get("exact") is False

    def __repr__(self) -> str:
        data = self.problem.data
        return f"<SavedFit: {self.status}, y = {self.problem.model.text}, {data.y.label} against {data.x.label}>"


def load(source: FilePath | BinaryIO) -> SavedFit:
    """Read what `save` or `fit --save` wrote."""
    return saved_fit(*read_document(source))


def saved_fit(name: str, document: Record) -> SavedFit:
    """The checker's `Meaning` says what the model and the rows are. The rest serves only to convert readings."""
    with reported_as_damage(name):
        meaning, measured, options = Meaning(document), document["measured"], document["options"]
        _check_options(document, meaning)
        confidence = None if document.get("confidence") is None else number(document["confidence"])
        need(confidence is None or 0 <= confidence < 1, "its confidence is no probability")
        return SavedFit(
            name=name,
            document=document,
            problem=_with_squares(_with_chosen(_problem(name, document, meaning), document), document),
            status=document["status"],
            hull={key: exact_range(ends, math.inf) for key, ends in (document["hull"] or {}).items()} or None,
            confidence=confidence,
            measured={axis: exact_range(measured[axis]) for axis in "xy"},
            measured_variables={key: exact_range(measured["variables"][key]) for key in meaning.others},
            formulas={axis: _formula_units(document, axis) for axis in document["formulas"]},
            reading=options["reading"],
            reading_sigma=_reading_sigma(document),
            y_has_tolerance=_y_has_tolerance(document),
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
        document = json.loads(content, parse_float=number, parse_constant=number, object_pairs_hook=_without_repeats)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}.") from None
    except (ValueError, RecursionError) as error:
        remedy = "Make one with boxslice fit --save, and name it before any file of rows"
        raise InputError(f"{name} is no whole saved fit: {error}. {remedy}.") from None
    if isinstance(document, dict) and document.get("format", FORMAT) not in (FORMAT, SQUARES_FORMAT):
        known = f"formats {FORMAT} and {SQUARES_FORMAT}"
        raise InputError(
            f"{name} has format {document['format']}, and this boxslice reads {known}. Use a later boxslice."
        )
    if not isinstance(document, dict) or "data" not in document:
        raise InputError(f'{name} is no saved fit: it has no "data". Make one with boxslice fit --save.')
    return name, document


@contextmanager
def reported_as_damage(name: str) -> Iterator[None]:
    try:
        yield
    except UNREADABLE as error:
        faults = {
            KeyError: f"it lacks {error}",
            NotImplementedError: "it lacks variables",  # and so its model should be a line
            **dict.fromkeys((TypeError, AttributeError), "a key holds the wrong kind of value"),
            ZeroDivisionError: "a fraction divides by zero",
        }
        fault = faults.get(type(error), str(error).partition("\n")[0].rstrip("."))
        raise InputError(f"{name} is damaged: {fault}. Save the fit again.") from None


def _without_repeats(pairs: Sequence[tuple[str, object]]) -> Record:
    """Refuse a key that stands twice: a person might read the first value, and a program takes the last."""
    if len(record := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f'the key "{key}" stands twice')
    return record


def _check_options(document: Record, meaning: Meaning) -> None:
    options = document["options"]
    need(isinstance(meaning.names, list) and meaning.names, "its parameters are no list of names")
    need("x" not in meaning.names, "x is no parameter")
    need(document["status"] in ("bounded", "unbounded", "empty", "undecided"), "its status is unknown")
    need(meaning.kind in EVERY, "its kind is unknown")
    need(isinstance(meaning.misses, int) and meaning.misses >= 0, "its max_outliers is no count")
    need(options["params"].keys() <= set(meaning.names), "it has limits on what is no parameter")
    need(number(options["scale"]) >= 0, "its scale is negative")
    need(isinstance(options["require"], list), "its requirements are no list")
    need(not (meaning.is_line and options["require"]), "it lacks variables")
    parse_requirements(options["require"], meaning.names)
    _text(options["reading"].get("time_format"))
    if document.get("x_origin") is not None:
        parse_instant(document["x_origin"])


def _text(stored: object) -> str:
    """A name or a unit, or "" for none."""
    if not isinstance(stored, str | None):
        raise ValueError(f"{stored!s:.40} is no text")
    return stored or ""


def _formula_units(document: Record, axis: str) -> dict[str, str]:
    units = {key: _text(unit) for key, unit in document["formulas"][axis].items()}
    need(units.keys() == set(parse(document["columns"][axis]).names), f"the formula for {axis} has other columns")
    return units


def has_older_noise(document: Record) -> bool:
    """True for a noisy fit of version 0.2, in which single rows trimmed the set of the pooled ones."""
    return bool(document.get("noise")) and "exact" not in document["noise"]


def _size(stored: object) -> float:
    need(0 <= (size := number(stored)) <= _LARGEST_END, "a σ or a χ² is negative, or too large")
    return float(size)


def _reading_sigma(document: Record) -> ReadingSigma | None:
    noise = document.get("noise") or {}
    if stored := noise.get("reading_sigma"):
        size, share = _size(stored["size"]), _size(stored["share"])
    elif (stored := noise.get("sigma")) and (
        # Otherwise it is the σ of a column before the formula, or of only some rows.
        "y" not in document["formulas"] if stored["source"] == "trials" else has_older_noise(document)
    ):
        size, share = _size(stored["value"]) * _size(document["options"]["scale"]), 0.0
    else:
        return None
    freedom = stored["freedom"]
    need(freedom is None or (isinstance(freedom, int) and freedom > 0), "its degrees of freedom are no count")
    return ReadingSigma(size, share, freedom)


def _y_has_tolerance(document: Record) -> bool:
    if has_older_noise(document):
        return str(document["options"]["reading"].get("y_err", 0)) != "0"
    return bool(document.get("y_has_tolerance"))


def _point(problem: Problem, stored: Sequence[object]) -> tuple[float, ...]:
    need(len(stored) == len(problem.model.parameters), "its best fit has other parameters")
    return tuple(float(number(value)) for value in stored)


def _with_chosen(problem: Problem, document: Record) -> Problem:
    """Tell the limits that the program chose from those that were stated. The checker takes both as limits."""
    if not (chosen := document["options"].get("chosen")):
        return problem
    stated = {name: exact_range(ends) for name, ends in chosen["stated"].items()}
    limits, orders = {name: problem.params[name] for name in stated}, tuple(chosen["orders"])
    need(all(each.bounded and stated[name].covers(each) for name, each in limits.items()), "a chosen limit is amiss")
    need(set(orders) <= set(problem.require), "a chosen order is no requirement")
    params = {name: limit for name, limit in {**problem.params, **stated}.items() if limit != EVERYTHING}
    return replace(problem, params=params, chosen=limits, chosen_orders=orders, best=_point(problem, chosen["best"]))


def _with_squares(problem: Problem, document: Record) -> Problem:
    if document["format"] != SQUARES_FORMAT:
        return problem
    import numpy as np

    stored, rows = document["squares"], [row["sigma"] for row in document["data"]]
    need(problem.kind == "united" and not (problem.has_polygons or problem.unpooled), "its rows do not suit χ²")
    need(all(limit.bounded for limit in problem.limits), "a parameter lacks limits")
    need(all(row.y.bounded for row in problem.data), "a row's y has an infinite end")
    noisy = rows[0].get("variables", {}).keys()
    need(noisy <= problem.model.variables.keys(), "it has a σ for what is no variable")
    need(all(row.get("variables", {}).keys() == noisy for row in rows), "its rows have σ for different variables")
    correlation = np.array([float(number(row.get("correlation", 0))) for row in rows])
    need(np.abs(correlation).max() <= 1, "a correlation is beyond 1")
    sigmas = Sigmas(
        np.array([_size(row["y"]) for row in rows]),
        {name: np.array([_size(row["variables"][name]) for row in rows]) for name in noisy},
        correlation,
    )
    squares = Squares(sigmas, _size(stored["least"]), _size(stored["delta"]))
    need(squares.delta and squares.ceiling == _size(stored["ceiling"]), "its ceiling is not the least χ² plus Δ")
    return replace(problem, squares=squares, best=_point(problem, stored["best"]))


def _problem(name: str, document: Record, meaning: Meaning) -> Problem:
    rows = [({key: interval_of(ends) for key, ends in ranges.items()}, interval_of(y)) for ranges, y in meaning.rows]
    need(all(each.bounded for ranges, _ in rows for each in ranges.values()), "a row's x has an infinite end")
    need(all(is_finite(y.lo) or is_finite(y.hi) for _, y in rows), "a row's y has no finite end")
    single = [row for row in rows if meaning.names[0] not in row[0]]
    pooled = [row for row in rows if meaning.names[0] in row[0]]
    # Pooled rows of a model are joined to single ones. If there are none, one stands in, and is not solved.
    measured = {key: exact_range(document["measured"]["x"]) for key in meaning.xs}
    measured |= {key: exact_range(document["measured"]["variables"][key]) for key in meaning.others}
    need(all(each.bounded for each in measured.values()), "a measured range has an infinite end")
    data = _measurements(name, document, meaning, single or [(measured, _ORIGIN)])
    formula, curve = parse(document["model"]), document.get("curve")
    curve = curve if curve in CURVES else None
    need(set(formula.names) == {*meaning.names, *meaning.xs, *meaning.others}, "its model is unclear")
    variables = {key: data.variables.get(key, data.x) for key in formula.names if key not in meaning.names}
    formula, variables = with_one_name_for(data.x, formula, variables)
    problem = Problem(
        data,
        Model(document["model"], formula, tuple(meaning.names), variables, meaning.is_line, curve),
        {key: interval_of(meaning.limits[meaning.names.index(key)]) for key in document["options"]["params"]},
        kind=meaning.kind,
        max_outliers=meaning.misses if meaning.kind == "crude" else None,
        require=tuple(document["options"]["require"]),
    )
    if pooled:
        return _with_pooled(problem, pooled, keep=bool(single))
    need(single or meaning.is_line, "it holds no rows")
    return problem if single else problem.take([])  # where its limits alone bind a line


def _measurements(name: str, document: Record, meaning: Meaning, rows: Sequence[_Row]) -> Measurements:
    def column(title: object, unit: object, intervals: Iterable[Interval]) -> Column:
        return StoredColumn.of_bars(Label(_text(title), _text(unit)), [Bar.between(*each) for each in intervals])

    titles, units = document["columns"], document["units"]
    xs = (next((ranges[key] for key in meaning.xs), _ORIGIN) for ranges, _ in rows)
    return Measurements(
        column(titles["x"], units["x"], xs),
        column(titles["y"], units["y"], (y for _, y in rows)),
        range(len(rows)),
        variables={
            key: column(key, document["variable_units"][key], (ranges[key] for ranges, _ in rows))
            for key in sorted(meaning.others)
        },
        source=name,
        x_origin=document.get("x_origin"),
    )


def _with_pooled(problem: Problem, rows: Sequence[_Row], keep: bool) -> Problem:
    from ..measurements.noise.joining import joined, ready_to_join
    from ..measurements.noise.pooling import PooledRow

    need(all(y.bounded for _, y in rows), "a pooled row has an infinite end")
    pooled = [PooledRow(tuple(terms[name] for name in problem.model.parameters), y) for terms, y in rows]
    data, model = joined(ready_to_join(problem.data), problem.model, pooled, keep)
    return replace(problem, data=data, model=model, unpooled=problem)
