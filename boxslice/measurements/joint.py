"""Several data sets as the rows of one fit, in which they may share parameters.

The rows follow one another. Each data set has a column that is 1 in its own rows and 0 in the others, and a parameter
that is not shared becomes the sum of those columns times each set's own parameter.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..arithmetic.floats import FloatIntervals, Indices, as_array, rounding
from ..arithmetic.intervals import ONE, ZERO, Interval
from ..errors import InputError
from ..formulas.formula import Node, apply, constant, named, parse
from ..formulas.symbolic import substituted
from .columns import Column, Label, NoisyColumn, Positions, Sigma, SigmaColumn, SigmaFormula, SigmaFromTrials
from .computed import FormulaColumn
from .model import CURVES, Model, counted_from
from .rows import Measurements

MOST_JOINT_PARAMETERS = 100
_DATA_SET = Label("data set")
_UNLIKE = "a joint fit needs data sets whose x and y have the same formula, and whose noise is given in the same way."


class DataSet(NamedTuple):
    name: str
    data: Measurements  # as it was given
    model: Model
    offset: int  # from its rows' own positions to those in the joint fit
    parameters: Mapping[str, str]  # the joint fit's name for each of the model's own

    @property
    def numbers(self) -> list[int]:
        """Those of its rows in the joint fit."""
        numbers: list[int] = (as_array(self.data.positions) + self.offset + 1).tolist()
        return numbers


@dataclass(frozen=True, eq=False)
class Joint:
    """The data sets of a joint fit. It also leads from a row's position back to that row's file."""

    sets: tuple[DataSet, ...]
    shared: tuple[str, ...]
    owners: Indices  # by position: the place of its data set

    @property
    def variables(self) -> tuple[str, ...]:
        """The model's own, without the columns that tell the data sets apart."""
        return tuple(self.sets[0].model.variables or "x")

    def locate(self, number: int) -> tuple[str, int]:
        """A row's data set, and its own number there."""
        own = self.sets[self.owners[number - 1]]
        return own.name, number - own.offset

    @property
    def header(self) -> Sequence[str]:
        return ()

    @property
    def options(self) -> Mapping[str, object]:
        return {}

    def sha256(self) -> None:
        return None

    def where(self, position: int) -> str:
        own = self.sets[self.owners[position]]
        return (
            own.data.text.where(position - own.offset)
            if own.data.text
            else "{}, row {}".format(*self.locate(position + 1))
        )

    def exported(self, position: int) -> list[str]:
        return []

    def labels(self, position: int) -> dict[str, str]:
        return {}


def joined_sets(
    sets: Sequence[Measurements], models: Sequence[Model], shared: Sequence[str]
) -> tuple[Measurements, Model, Joint]:
    """The rows and the model of the joint fit. Each data set comes with the model as its own columns give it."""
    first, model = sets[0], models[0]
    _check_alike(sets, models, shared)
    offsets, end = list[int](), 0
    for place, data in enumerate(sets):
        # The groups of one file keep their row numbers.
        before = [index for index in range(place) if sets[index].y is data.y]
        is_apart = before and not np.isin(data.positions, np.hstack([sets[index].positions for index in before])).any()
        offsets.append(offsets[before[0]] if is_apart and len({offsets[index] for index in before}) == 1 else end)
        end = max(end, offsets[-1] + int(np.max(data.positions)) + 1)
    owners = np.full(end, -1)
    for place, (data, offset) in enumerate(zip(sets, offsets, strict=True)):
        owners[as_array(data.positions) + offset] = place
    members = tuple(
        DataSet(name, data, own, offset, {key: key if key in shared else f"{key}[{name}]" for key in model.parameters})
        for name, data, own, offset in zip(_names(sets), sets, models, offsets, strict=True)
    )
    joint, stack = Joint(members, tuple(shared), owners), _Stacker(members, owners)

    parameters = tuple(dict.fromkeys(each.parameters[key] for key in model.parameters for each in members))
    if len(parameters) > MOST_JOINT_PARAMETERS:
        raise InputError(
            f"a joint fit may have {MOST_JOINT_PARAMETERS} parameters at most, not {len(parameters)}. "
            "Fit fewer data sets, or --share more."
        )
    x, y = stack([data.x for data in sets]), stack([data.y for data in sets])
    variables = {name: stack([own.variables[name] for own in models]) for name in model.variables}
    variables = variables or ({"x": x} if model.is_line else {})
    # No column's name starts with a space.
    memberships: dict[str, Column] = {f" in {place}": _Membership(owners, place) for place in range(len(sets))}
    sums = {
        key: _sum(
            [
                apply("multiply", named(column), named(each.parameters[key]))
                for column, each in zip(memberships, members, strict=True)
            ]
        )
        for key in model.parameters
        if key not in shared
    }
    positions = np.flatnonzero(owners >= 0)
    rows = replace(
        first,
        x=x,
        y=y,
        positions=range(end) if len(positions) == end else positions,
        variables={name: column for name, column in variables.items() if column is not x},
        source=", ".join(dict.fromkeys(data.source for data in sets)),
        group=None,
        x_origin=first.x_origin if len({data.x_origin for data in sets}) == 1 else None,
        text=joint,
        sigmas=dict,
        notes=(),
        errors=(),
        in_bulk=True,
        lacks_bars=any(data.lacks_bars for data in sets),
        bar_is_spread=any(data.bar_is_spread for data in sets),
        bar_risk=min(sum((data.bar_risk for data in sets), ZERO), ONE),
        correlation=first.correlation and stack([data.correlation or first.correlation for data in sets]),
    )
    if len(starts := [Fraction(own.start or 0) for own in models]) != starts.count(starts[0]):
        assert model.name
        parts = [apply("multiply", named(key), constant(start)) for key, start in zip(memberships, starts, strict=True)]
        sums["x"], generic = apply("subtract", named("x"), _sum(parts)), CURVES[model.name].formula
        model = model._replace(text=counted_from(generic, "x0"), formula=parse(generic), start=None)
    formula = substituted(model.formula, sums)
    return (
        rows,
        model._replace(
            formula=formula, parameters=parameters, variables=variables | (memberships if sums else {}), is_line=False
        ),
        joint,
    )


def differences(sets: Sequence[Measurements]) -> list[str]:
    """Warnings of what may make the data sets' parameters hard to compare."""
    found = []
    for axis in "xy":
        if len(units := dict.fromkeys(filter(None, (getattr(data, axis).label.unit for data in sets)))) > 1:
            found.append(f"the data sets give {axis} in different units, {' and '.join(units)}, and none is converted.")
    if len({data.x_origin for data in sets}) > 1:
        found.append("each data set counts time from its own start. For one start, give --x-origin.")
    return found


def _names(sets: Sequence[Measurements]) -> list[str]:
    """A data set goes by its group, or by its file's name without the suffix, or else by both, or with its y.

    Those from frames or arrays have no such name, and are numbered from 1.
    """
    if {(data.source, data.group) for data in sets} <= {("data", None), ("<table>", None)}:
        return [str(number) for number in range(1, len(sets) + 1)]
    stems = [PurePath(data.source.removesuffix(".gz")).stem for data in sets]
    groups = [data.group or stem for data, stem in zip(sets, stems, strict=True)]
    both = [f"{stem} {data.group}" if data.group else stem for data, stem in zip(sets, stems, strict=True)]
    with_y = [f"{name} {data.y.label.name}" for data, name in zip(sets, groups, strict=True)]
    for names in (groups, both, with_y):
        if len(set(names)) == len(names):
            return [name.replace("[", "(").replace("]", ")") for name in names]
    [(twice, _)] = Counter(both).most_common(1)
    raise InputError(f'two data sets go by the name "{twice}". Rename one.')


def _check_alike(sets: Sequence[Measurements], models: Sequence[Model], shared: Sequence[str]) -> None:
    names = models[0].parameters
    if unknown := [name for name in shared if name not in names]:
        raise InputError(f'--share names "{unknown[0]}", but the parameters are {", ".join(names)}.')
    for data, model in zip(sets, models, strict=True):
        if not len(data):
            raise InputError(f"{data.name} has no rows.")
        if model.parameters != names or model.variables.keys() != models[0].variables.keys():
            raise InputError(f"{data.name} and {sets[0].name} do not have the same columns for --model. Rename them.")
        if (data.confidence, data.factor, data.correlation is None) != (
            sets[0].confidence,
            sets[0].factor,
            sets[0].correlation is None,
        ):
            raise InputError(f"{data.name} and {sets[0].name} differ in their confidence or scale. Read them alike.")


def _sum(terms: Sequence[Node]) -> Node:
    """A balanced tree, which stays shallow."""
    half = len(terms) // 2
    return apply("add", _sum(terms[:half]), _sum(terms[half:])) if half else terms[0]


class _Stacker:
    """Makes one column of each data set's own. A quantity stays one object, however many formulas use it."""

    def __init__(self, sets: Sequence[DataSet], owners: Indices) -> None:
        self._sets, self._owners = sets, owners
        self._made: dict[tuple[int, ...], Column] = {}

    def __call__(self, columns: Sequence[Column]) -> Column:
        if (key := tuple(map(id, columns))) not in self._made:
            is_one = len(set(key)) == 1 and not any(each.offset for each in self._sets)
            self._made[key] = columns[0] if is_one else self._stacked(columns)
        return self._made[key]

    def _stacked(self, columns: Sequence[Column]) -> Column:
        noisy = [each for each in columns if isinstance(each, NoisyColumn)]
        computed = [each for each in columns if isinstance(each, FormulaColumn)]
        if len(noisy) == len(columns):
            return NoisyColumn(self([each.hard for each in noisy]), self._sigma([each.sigma for each in noisy]))
        if len(computed) == len(columns) and len({each.formula for each in computed}) == 1:
            inputs = {name: self([each.inputs[name] for each in computed]) for name in computed[0].inputs}
            return computed[0]._replace(inputs=inputs)
        if noisy or computed:
            raise InputError(_UNLIKE)
        labels = [each.label for each in columns]
        label = Label(*(" and ".join(dict.fromkeys(parts)) for parts in zip(*labels, strict=True)))
        return _StackedColumn(label, tuple(columns), tuple(each.offset for each in self._sets), self._owners)

    def _sigma(self, sigmas: Sequence[Sigma]) -> Sigma:
        first = sigmas[0]
        if len(columns := [each for each in sigmas if isinstance(each, SigmaColumn)]) == len(sigmas):
            relative, as_stated = (all(getattr(each, key) for each in columns) for key in ("relative", "as_stated"))
            return SigmaColumn(
                self([each.bars for each in columns]), relative, max(each.share for each in columns), as_stated
            )
        if len(trials := [each for each in sigmas if isinstance(each, SigmaFromTrials)]) == len(sigmas):
            places = enumerate(self._owners.tolist())
            return SigmaFromTrials(
                [trials[own].rows[at - self._sets[own].offset] if own >= 0 else None for at, own in places]
            )
        formulas = [each for each in sigmas if isinstance(each, SigmaFormula)]
        if len(formulas) == len(sigmas) and len({each[:2] for each in formulas}) == 1:
            others = {name: self([each.others[name] for each in formulas]) for name in formulas[0].others}
            return formulas[0]._replace(others=others)
        if any(type(each) is not type(first) or each != first for each in sigmas):
            raise InputError(_UNLIKE)
        return first


@dataclass(frozen=True, eq=False)
class _StackedColumn:
    label: Label
    columns: tuple[Column, ...]
    offsets: tuple[int, ...]
    owners: Indices
    widened: bool = False

    def interval(self, position: int, factor: Fraction) -> Interval:
        place = int(self.owners[position])
        return self.columns[place].interval(position - self.offsets[place], factor)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        rows = as_array(positions)
        owners, (lo, hi, error) = self.owners[rows], np.zeros((3, len(rows)))
        # Every call must count from the same origin, which is that of the first data set's first row.
        origin = self.columns[0].floats([int(np.argmax(self.owners == 0)) - self.offsets[0]], ZERO).origin
        for place in np.unique(owners).tolist():
            own = owners == place
            part = self.columns[place].floats(rows[own] - self.offsets[place], factor)
            shift = float(part.origin - origin)
            lo[own], hi[own] = part.lo + shift, part.hi + shift
            error[own] = part.error + 2 * rounding(abs(shift))
        return FloatIntervals(lo, hi, error, origin)


@dataclass(frozen=True, eq=False)
class _Membership:
    owners: Indices
    place: int
    label: Label = _DATA_SET
    widened: bool = False

    def interval(self, position: int, factor: Fraction) -> Interval:
        return Interval.point(ONE if self.owners[position] == self.place else ZERO)

    def floats(self, positions: Positions, factor: Fraction) -> FloatIntervals:
        values = (self.owners[as_array(positions)] == self.place).astype(float)
        return FloatIntervals(values, values, rounding(values), ZERO, 1)
