"""Calls that neither depend on nor change their host's handling of NumPy's floating-point errors."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def with_own_error_state(function: Callable[P, T]) -> Callable[P, T]:
    """Runs it in NumPy's default state, for which the package is written. Underflow is covered by `TINY`.

    If NumPy is not loaded yet, nobody has changed its state, and an import during the call finds that default.
    A generator runs after the call has returned, so decorate the function that does its work.
    """

    @wraps(function)
    def isolated(*arguments: P.args, **options: P.kwargs) -> T:
        errstate = getattr(sys.modules.get("numpy"), "errstate", None)
        if errstate is None:
            return function(*arguments, **options)
        with errstate(divide="warn", over="warn", under="ignore", invalid="warn"):
            return function(*arguments, **options)

    return isolated
