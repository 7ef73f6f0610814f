"""The kinds of value that options take."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import click

from ..arithmetic.values import exact_interval, exact_number
from ..errors import InputError

_EXAMPLES = {"--param": "b=0, or a=0:inf for a ≥ 0", "--derive": "g=4*pi^2/a", "--at-x": "u=1,v=2"}


class Checked(click.ParamType):  # type: ignore[type-arg]
    """Text that is checked now, so that an error names its option, and read exactly later."""

    def __init__(self, name: str, check: Callable[[str], object]) -> None:
        self.name, self._check = name, check

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            self._check(value)
        except InputError as error:
            self.fail(f"{str(error).rstrip('.')}.", param, ctx)
        return value


def assignments(option: str, texts: Sequence[str]) -> dict[str, str]:
    """From NAME=VALUE, repeated."""
    found: dict[str, str] = {}
    for text in texts:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign and value):
            raise InputError(f'{option} "{text}" needs a name, "=" and a value, as in {_EXAMPLES[option]}.')
        if name in found:
            raise InputError(f'{option} gives "{name}" twice. Keep one.')
        found[name] = value
    return found


def _positive(text: str) -> None:
    if exact_number(text) <= 0:
        raise InputError("it must be above zero")


def _not_negative(text: str) -> None:
    if exact_number(text) < 0:
        raise InputError("it cannot be negative")


def _value(text: str) -> None:
    try:
        exact_interval(text)
    except InputError as error:
        raise InputError(f"{str(error).rstrip('.')}. Write a value as 4.9, 5+-0.1 or 4.9:5.1") from None


def _limit(text: str) -> None:
    if value := text.partition("=")[2].strip():
        _value(value)


VALUE = Checked("V", _value)
POSITIVE = Checked("NUMBER", _positive)
NOT_NEGATIVE = Checked("NUMBER", _not_negative)
LIMIT = Checked("NAME=V", _limit)
# Every parameter of these two types goes through the guard in files.py.
INPUT_FILE = click.Path(allow_dash=True, readable=False)
OUTPUT_FILE = click.Path(readable=False)
