"""What each command's report provides. The files in commands/ are found by name, so nothing here lists them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import Any, Generic, Protocol, TypeVar

from ..results.problem import Hull
from ..results.result import Result
from .pages.page import Page
from .promise import promise

R = TypeVar("R", bound=Result)


class Suggest(Protocol):
    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        """A command line to paste, with the same data and options, less those in `without`, and then `more`."""

    def given(self, flag: str) -> bool:
        """Whether the user gave this option."""


class Report(ABC, Generic[R]):
    @abstractmethod
    def show(self, page: Page, results: Sequence[R], suggest: Suggest) -> None:
        """The results of one data set. It starts with `show_opening`."""

    @abstractmethod
    def summary_cells(self, result: R, digits: int | None) -> dict[str, str]:
        """With several data sets: this result's line of the one table, by heading."""

    def promise(self, result: R) -> str:
        """The assumption that stands over that table, and in pictures."""
        return promise(result)

    def summary_remarks(self, results: Sequence[R]) -> list[str]:
        """Sentences under that table."""
        return []

    def csv_cells(self, result: R, digits: int | None) -> dict[str, object]:
        """The command's own columns. Users' text must go through `inert`."""
        return {}

    def csv_hull(self, result: R) -> Hull | None:
        """What fills NAME_lo and NAME_hi."""
        return result.hull


def report_for(result: Result) -> Report[Any]:
    report: Report[Any] = import_module(f"{__package__}.commands.{result.command}").REPORT
    return report
