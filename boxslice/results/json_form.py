"""The parts of a JSON record. Ranges are rounded outward, with null for an infinite end."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from ..arithmetic.intervals import End, Interval, is_finite
from ..arithmetic.rounding import HIGHER, LOWER, fraction_text, outer_float
from .bound import Witness
from .conflict import Conflict
from .problem import Hull

if TYPE_CHECKING:
    from ..measurements.noise.assumptions import Assumptions

FORMAT = 1

Record = dict[str, Any]
Range = list[float | None]


def outer_range(interval: Interval) -> Range:
    return [outer_float(interval.lo, LOWER), outer_float(interval.hi, HIGHER)]


def outer_ranges(hull: Hull | None) -> dict[str, Range] | None:
    return None if hull is None else {name: outer_range(interval) for name, interval in hull.items()}


def inner_range(gap: Interval) -> Range:
    """For a range that holds no solution, outward for the solutions is inward for it."""
    return [outer_float(gap.lo, HIGHER), outer_float(gap.hi, LOWER)]


def typed_range(interval: Interval) -> Range:
    """What the caller gave: as it was typed, where a float prints so."""
    return [_as_typed(interval.lo, LOWER), _as_typed(interval.hi, HIGHER)]


def _as_typed(end: End, direction: int) -> float | None:
    if is_finite(end) and Decimal(repr(float(end))).as_integer_ratio() == end.as_integer_ratio():
        return float(end)
    return outer_float(end, direction)


def at_most(value: End | None) -> float | None:
    return None if value is None else outer_float(value, HIGHER)


def present(**values: object) -> Record:
    """The keys that have a value."""
    return {key: value for key, value in values.items() if value is not None}


def witness_record(witness: Witness) -> Record:
    point = {name: fraction_text(value) for name, value in witness.point.items()}
    return {"parameter": witness.parameter, "end": witness.end, "point": point, **rows_record(witness)}


def rows_record(claim: Witness | Conflict) -> Record:
    return {"rows": list(claim.rows)} | present(pooled=claim.pooled or None)


def noise_record(noise: Assumptions) -> Record:
    estimate, chi_square = (part and part._asdict() for part in (noise.estimate, noise.chi_square))
    details: Record = {"z": noise.z and float(noise.z), "pooled_rows": noise.pooled_rows}
    return details | {"sigma": estimate, "chi_square": chi_square}
