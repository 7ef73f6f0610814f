"""What a solver proves: bounds with their witnesses, conflicts, and gaps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ..arithmetic.intervals import INF, ZERO, End, Interval, is_finite, magnitude
from ..measurements.rows import Row
from ..slicing.engine import Terms
from .problem import Hull


class Witness(NamedTuple):
    """An exact solution at, or for a nonlinear model near, one end of the hull."""

    parameter: str
    end: Literal["lo", "hi"]
    point: Mapping[str, Fraction]
    rows: tuple[int, ...]  # the rows that fix it

    @property
    def pooled(self) -> bool:
        """Whether pooled rows fix it too. This is no field, as programs unpack the four."""
        return False


class PooledWitness(Witness):
    @property
    def pooled(self) -> bool:
        return True


class Proof(NamedTuple):
    """For parameters within `ranges`, the terms add up to the bound, or to a contradiction."""

    ranges: tuple[Interval, ...]
    terms: Terms


class Bound(NamedTuple):
    name: str
    upper: bool
    outer: End
    inner: End | None = None  # solutions are proved to reach this far
    point: Mapping[str, Fraction] | None = None  # one that does
    rows: tuple[int, ...] = ()
    proofs: tuple[Proof, ...] = ()  # one for each orthant; none where a search is the proof

    @property
    def tight(self) -> bool:
        return self.inner == self.outer

    @property
    def witness(self) -> Witness | None:
        if self.point is None or not is_finite(self.outer):
            return None
        return Witness(self.name, "hi" if self.upper else "lo", self.point, self.rows)

    def excess(self, opposite: Bound) -> End:
        """How much too far out this end may be, as a share of the true width."""
        if self.inner is None or not is_finite(self.outer):
            return INF
        excess = self.outer - self.inner if self.upper else self.inner - self.outer
        if excess <= 0:
            return ZERO
        other = self.inner if opposite.inner is None else opposite.inner
        width = self.inner - other if self.upper else other - self.inner
        if not is_finite(opposite.outer):
            width = min(width, max(abs(self.outer), magnitude(self.inner)))
        # A quantity with one irrational value has no width, and its enclosure's rounding is no excess.
        width = max(width, abs(self.outer) / 10**15)
        return excess / width if width > 0 else INF


# The lower and the upper end of each quantity, in turn.
Bounds = tuple[Bound, ...]


def outer_bounds(hull: Hull) -> Bounds:
    """Ends that hold, with no solution known to come near them."""
    return tuple(Bound(name, upper, interval[upper]) for name, interval in hull.items() for upper in (False, True))


def pairs_of(bounds: Sequence[Bound]) -> list[tuple[Bound, Bound]]:
    return list(zip(bounds[::2], bounds[1::2], strict=True))


def hull_of_bounds(bounds: Bounds) -> Hull:
    return {lo.name: Interval(lo.outer, hi.outer) for lo, hi in pairs_of(bounds)}


def largest_excess(bounds: Bounds) -> End:
    """The largest `Bound.excess` of a finite end."""
    ends = (ends for lo, hi in pairs_of(bounds) for ends in ((lo, hi), (hi, lo)))
    return max((own.excess(opposite) for own, opposite in ends if is_finite(own.outer)), default=ZERO)


def outermost(several: Sequence[Bounds]) -> Bounds:
    """The bounds on a union of sets, from those on each."""
    alike = zip(*several, strict=True)
    return tuple((max if ends[0].upper else min)(ends, key=lambda bound: bound.outer) for ends in alike)


class Corner(NamedTuple):
    """The point that a line must pass below (a ceiling) or above (a floor)."""

    x: Fraction
    y: Fraction
    row: int | None  # None: a stated limit on the intercept


class Cut(NamedTuple):
    """A ceiling less a floor: a·run ≤ rise."""

    ceiling: Corner
    floor: Corner

    @property
    def run(self) -> Fraction:
        return self.ceiling.x - self.floor.x

    @property
    def rise(self) -> Fraction:
        return self.ceiling.y - self.floor.y


class Clash(NamedTuple):
    """Cuts that no slope in this range obeys."""

    slopes: Interval
    cuts: tuple[Cut, ...]


class Conflict(NamedTuple):
    """Rows that have no solution together, though they have one without any one of them."""

    rows: tuple[int, ...]
    params: tuple[str, ...] = ()
    values: tuple[Row, ...] = ()
    clashes: tuple[Clash, ...] = ()

    @property
    def pooled(self) -> bool:
        """Whether it needs pooled rows too. They have no number, so only `values` and `clashes` hold them."""
        return len(self.values) > len(self.rows)


# Why an answer is empty, or has no end.
Reason = Literal[
    "no line", "not reached", "level line", "open query", "unbounded set", "undefined", "no bound found", "search edge"
]


class Round(NamedTuple):
    """One step of the slicer, for a trace."""

    label: str
    box: tuple[Interval, ...] | None
    probes: int


class Gap(NamedTuple):
    """An open range of one quantity that holds no solution, with solutions on both sides."""

    parameter: str
    between: Interval
