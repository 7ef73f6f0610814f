"""The errors and warnings that boxslice raises, in the words of their reader, and the command's exit codes."""

import re
from contextvars import ContextVar

# Messages are written with the command's flags. Outside the command, they name the library's arguments.
IN_COMMAND = ContextVar("in_command", default=False)

_FLAG = re.compile(
    r"""
    "[^"]*" | fit[ ]--save  # users' text stays as it is, and so does this command
    | (?<![\w/-]) --(?P<flag> [a-z]+ (?:-[a-z]+)* )
      (?: [ ] (?P<value>
          '[^']*'
        | (?: \w+= | \w+:(?=\d) | -?\d | % ) [^\s)]* (?<![.,:])  # no word
        | [.,] (?=[ .]|$) | half-range\+[\d.]*\d | crude | paper | wide | restart | scatter | elapsed
        | (?! (?:them|more|leave|fixes|replaces|names|or)\b ) [\w+-]+ (?= [).,] | $ )  # the last word of a clause
      ))?
    """,
    re.VERBOSE,
)
_ARGUMENTS = {"param": "params", "plot": "path"}


def in_callers_words(message: str) -> str:
    """The message as it is within the command, and else with each flag as an argument, as in y_err="2%"."""
    return message if IN_COMMAND.get() else _FLAG.sub(_as_argument, message)


def _as_argument(match: re.Match[str]) -> str:
    if not (flag := match["flag"]):
        return match[0]
    name, value = _ARGUMENTS.get(flag, flag.replace("-", "_")), (match["value"] or "").strip("'")
    if not value:
        return name if "_" in name else f"`{name}`"  # a plain word would read as prose
    if flag in ("param", "derive"):
        key, sign, own = value.partition("=")
        return f'{name}={{"{key}": "{own}"}}' if sign else f"{name} {value}"
    if flag in ("rows", "exclude", "reading") and re.fullmatch(r"[\d.,]+", value):
        return f"{name}=[{value}]"
    return f"{name}={value}" if re.fullmatch(r"-?[\d.]*\d", value) else f'{name}="{value}"'


class BoxsliceError(Exception):
    """The base of every error that boxslice raises on purpose."""


class InputError(BoxsliceError, ValueError):
    """Bad data or a bad option. The message says where, what, and what to do."""

    def __init__(self, message: str = "", *more: object) -> None:
        super().__init__(in_callers_words(message), *more)


class DomainError(InputError):
    """A formula is undefined somewhere on its arguments."""


class NoBarsError(InputError):
    """The data give no uncertainty for y. None is ever assumed for the user."""

    scatter_tells_sigma = False  # True if, given `confidence`, σ could be estimated from the rows


class InternalError(BoxsliceError):
    """Two independent computations disagree, so neither is printed."""


class ReadingWarning(UserWarning):
    """The reader skipped a line, or made a choice that the caller should know of."""


ANSWERED = 0
PROVED_NO = 1  # only a proof gives this code, never a failure
BAD_INPUT = 2
UNDECIDED = 3
INTERNAL_ERROR = 4
INTERRUPTED = 130
