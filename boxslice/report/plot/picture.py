"""What each command's picture provides. The files in commands/ are found by name, so nothing here lists them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from importlib import import_module
from typing import Any, Generic, TypeVar

from matplotlib.axes import Axes

from ...results.result import Result
from .scene import Scene

R = TypeVar("R", bound=Result)


class Picture(ABC, Generic[R]):
    """The results of one data set. The figure adds the titles, and a legend of whatever has a label."""

    def __init__(self, results: Sequence[R], seconds: float) -> None:
        """Any search that drawing needs must end within `seconds`."""
        self.results, self.seconds = results, seconds

    @property
    @abstractmethod
    def verdict(self) -> str:
        """A few words for the title."""

    @abstractmethod
    def draw(self, main: Axes, below: Axes | None) -> Scene:
        """`below` is for residuals. A panel among several has none."""

    @property
    def has_residuals(self) -> bool:
        return True

    @property
    def has_side(self) -> bool:
        return False

    def draw_side(self, axes: Axes) -> None:
        """A panel on the right, if `has_side`."""


def picture_of(results: Sequence[Result], seconds: float) -> Picture[Any]:
    kind: type[Picture[Any]] = import_module(f"{__package__}.commands.{results[0].command}").PICTURE
    return kind(results, seconds)
