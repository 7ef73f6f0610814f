"""Okabe and Ito's colours, which colour-blind readers can tell apart. Marks and dashes differ too, for grey print."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ...arithmetic.values import shorten
from ..safety import printable

BLUE, SKY, ORANGE, VERMILION, GREEN, PURPLE = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#009E73", "#CC79A7"
INK, GREY = "#222222", "#999999"

SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "svg.fonttype": "none",
    "svg.hashsalt": "boxslice",
    "text.parse_math": False,
    "text.usetex": False,
}

_WHOLE_POWER = re.compile(r"(?:\^|\*\*)(?:(?P<bare>-?\d+)(?![\w.^])|\((?P<bracketed>-?\d+)\))", re.ASCII)
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Look(NamedTuple):
    colour: str
    marker: str
    hatch: str | None = None


PLAIN = Look(INK, "o")
FADED = Look(GREY, ".")
CERTAIN = Look(VERMILION, "X")
POSSIBLE = Look(ORANGE, "D")
KIND_LOOKS = {
    "united": Look(SKY, "o"),
    "crude": Look(SKY, "o"),
    "tolerable": Look(GREEN, "s", "////"),
    "controllable": Look(ORANGE, "^", "\\\\\\\\"),
    "strict": Look(PURPLE, "D", "xx"),
}


def plain(text: object) -> str:
    return shorten(" ".join(printable(str(text)).split()), 80)


def typeset(text: object) -> str:
    """T^2 becomes T². It is done with Unicode, so that no text is ever parsed as mathematics."""

    def raised(match: re.Match[str]) -> str:
        return (match["bare"] or match["bracketed"]).translate(_RAISED)

    return _WHOLE_POWER.sub(raised, " ".join(printable(str(text)).split()))
