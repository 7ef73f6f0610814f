"""What a command's report must provide, how it is found in commands/, and what the user asks of a picture."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ..arithmetic.intervals import Interval
from ..errors import InputError
from ..results.problem import Hull
from ..results.result import Result
from ..results.writing import FilePath
from .opening import promise, rescalings, start_details, unit_of
from .page import Page

R = TypeVar("R", bound=Result)

_MOST_PROMISES = 2

_FORMATS = ("png", "svg", "pdf")


class Suggest(Protocol):
    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        """A command line to paste, with the same data and options, less those in `without`, and then `more`."""

    def given(self, flag: str) -> tuple[str, ...]:
        """The values that the user gave this option."""


class Quantity(NamedTuple):
    name: str
    best: float | None
    bounds: Interval | None
    unit: str


class Report(ABC, Generic[R]):
    @abstractmethod
    def show(self, page: Page, results: Sequence[R], suggest: Suggest) -> None:
        """Write the results of one data set, starting with `show_opening`."""

    @abstractmethod
    def summary_cells(self, result: R, digits: int | None) -> dict[str, str]:
        """This result's cells, by heading, in the summary table of several data sets."""

    def promise(self, result: R) -> str:
        """The assumption to print above the summary table, and in pictures."""
        return promise(result)

    def summary_remarks(self, results: Sequence[R]) -> list[str]:
        """The sentences to print under the summary table."""
        return []

    def cautions(self, result: R) -> list[str]:
        """What a report would say, and must reach standard error when only JSON or CSV is written."""
        return [*rescalings(result), *(f"{detail}." for detail in start_details(result))]

    def csv_cells(self, result: R, digits: int | None) -> dict[str, object]:
        """The command's own columns. Users' text must go through `inert`."""
        return {}

    def quantities(self, result: R) -> list[Quantity]:
        """All that the result bounds."""
        hull, best = result.hull or dict.fromkeys(result.parameters), result.best or {}
        return [Quantity(name, best.get(name), span, unit_of(result, name)) for name, span in hull.items()]

    def csv_hull(self, result: R) -> Hull | None:
        """The hull that fills the CSV columns NAME_lo and NAME_hi."""
        return result.hull


def report_for(result: Result) -> Report[Any]:
    return _report_named(result.command)


@cache
def _report_named(command: str) -> Report[Any]:
    report: Report[Any] = import_module(f"{__package__}.commands.{command}").REPORT
    return report


def shared_promise(results: Sequence[Result]) -> str:
    """One statement of the assumptions for many results of a command.

    Empty results are passed over if any has a hull, since a hull assumes all that they do.
    """
    alike = [result for result in results if result.kind == results[0].kind]
    report = report_for(results[0])
    promises = list(dict.fromkeys(map(report.promise, [result for result in alike if result.hull] or alike)))
    promises = [each for each in promises if not any(other != each and each in other for other in promises)]
    if len(promises) > _MOST_PROMISES:
        promises = [f"For the first: {promises[0]} The others differ only in their values."]
    sets = {(result.data.source, result.data.group, result.data.y.label) for result in results}
    if len(sets) > 1 and results[0].confidence is not None:
        promises.append("That confidence is for each data set on its own.")
    return " ".join(promises)


LOG_AXES = ("x", "y", "xy", "none")


class Labels(NamedTuple):
    """The user's words and choices for a picture. None keeps the default."""

    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    log: str | None = None  # one of LOG_AXES
    data_only: bool = False


def check_suffix(path: FilePath) -> str:
    """The picture format that the path's suffix names. Any other suffix is an error."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f'--plot "{path}" must end in .png, .svg or .pdf.')
    return suffix
