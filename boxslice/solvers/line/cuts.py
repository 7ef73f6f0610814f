"""Cutting the rows into the fewest runs that each admit a line.

Any part of a run admits a line too. So the longest run each time is optimal, and no way to cut into
that many runs ends one later than cutting from the front does, or earlier than cutting from the back.
"""

from __future__ import annotations

from itertools import islice, pairwise
from typing import NamedTuple

from ...errors import InternalError
from .runs import Run


class Extent(NamedTuple):
    """The indices of one segment's rows."""

    core: range  # those that are in it however the cuts fall
    widest: range  # those that may be in it


def front_cuts(run: Run, rows: int) -> list[int]:
    """0, and the index at which each run stops. They end short at a row that admits no line even alone."""
    cuts = [0]
    while cuts[-1] < rows and (taken := run.grow(cuts[-1])):
        run.check(islice(run.lines.vertices(1), 1))
        cuts.append(taken.stop)
    return cuts


def extents(run: Run, cuts: list[int]) -> list[Extent]:
    """From the front cuts of all the rows."""
    found, stop = [], cuts[-1]
    for latest_start, latest_stop in reversed(list(pairwise(cuts))):
        core = range(latest_start, stop)
        stop = run.grow(stop, forward=False, expected=len(core)).start if latest_start else 0
        if not core or stop > latest_start:
            raise InternalError("cutting from the front and from the back disagree.")
        found.append(Extent(core, range(stop, latest_stop)))
    return found[::-1]
