"""The public functions. Each asks its question of Measurements, a frame, a dictionary of columns or a file."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from ..analysis.fit import asks_joint_fit
from ..analysis.fit import fit as _fit
from ..analysis.linearity import linearity as _linearity
from ..analysis.outliers import outliers as _outliers
from ..analysis.predict import predict as _predict
from ..analysis.segments import segments as _segments
from ..analysis.tangent import tangent as _tangent
from ..errors import InputError
from ..measurements.rows import Measurements
from ..reading.data_sets import data_sets_of
from ..reading.options import ColumnName, ReadOptions

P = ParamSpec("P")
T_co = TypeVar("T_co", covariant=True)

_ON_SOURCES = """

    `data` may also be a frame, a dictionary of columns or a path, with the options of `read_csv`, as in x="conc",
    y="rate", confidence=0.95. With `by`, or several `y`, there is a list of results, and each has its `group`.
"""


class Question(Protocol[P, T_co]):
    @overload
    def __call__(
        self, data: Measurements | Sequence[Measurements], *arguments: P.args, **options: P.kwargs
    ) -> T_co: ...

    @overload
    def __call__(self, data: object, *arguments: Any, by: ColumnName, **options: Any) -> Any: ...

    @overload
    def __call__(self, data: object, *arguments: Any, **options: Any) -> T_co: ...


def _on_any_source(question: Callable[Concatenate[Measurements, P], T_co]) -> Question[P, T_co]:
    signature = inspect.signature(question)
    ask: Callable[..., Any] = question

    @wraps(question)
    def asked(data: Any, *arguments: Any, **options: Any) -> Any:
        reading = {name: options.pop(name) for name in list(options) if name not in signature.parameters}
        if unknown := [name for name in reading if name not in _READING]:
            known = [*list(signature.parameters)[1:], *_READING]
            raise InputError(f'{question.__name__} has no argument "{unknown[0]}". It takes {", ".join(known)}.')
        sources = data if isinstance(data, list | tuple) and data else [data]
        if all(isinstance(source, Measurements) for source in sources):
            if reading:
                raise InputError(f"Measurements are read already. Give {next(iter(reading))} where they are made.")
            return ask(data, *arguments, **options)
        if arguments and (question is not _fit or len(arguments) > 1):
            raise InputError('give the options by name, as in x="conc", y="rate".')
        if isinstance(by := reading.get("by"), list) and len(by) == 1:  # as pandas takes it
            [reading["by"]] = by
        reading |= {"model": options.get("model"), "bars_optional": True}
        sets = list[Measurements]()
        for source in sources:
            sets += data_sets_of(source, reading)
        if question is _fit and asks_joint_fit(*map(options.get, ("share", "derive", "params", "require"))):
            return ask(sets, *arguments, **options)
        answers = [ask(each, *arguments, **options) for each in sets]
        is_one = len(sets) == 1 and reading.get("by") is None and not isinstance(reading.get("y"), list | tuple)
        return answers[0] if is_one else [one for own in answers for one in (own if isinstance(own, list) else [own])]

    parameters = [*signature.parameters.values(), inspect.Parameter("read_options", inspect.Parameter.VAR_KEYWORD)]
    vars(asked)["__signature__"] = signature.replace(parameters=parameters)
    asked.__doc__, asked.__module__ = (question.__doc__ or "").rstrip() + _ON_SOURCES, __name__
    return cast("Question[P, T_co]", asked)


_READING = [field.name for field in fields(ReadOptions) if field.name not in ("model", "bars_optional")]

fit = _on_any_source(_fit)
predict = _on_any_source(_predict)
outliers = _on_any_source(_outliers)
tangent = _on_any_source(_tangent)
segments = _on_any_source(_segments)
linearity = _on_any_source(_linearity)
