"""Many bounds as digits at once, each rounded outward in exact integers."""

from __future__ import annotations

from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context

import numpy as np

from ..arithmetic.floats import Floats, Indices
from ..arithmetic.ratios import Ratios, integers
from ..arithmetic.rounding import HIGHER, LOWER

# By default the last place is at most 10⁻¹⁰ of the width. With no width to go by, an end has a double's digits.
_PLACES_OF_WIDTH = 10
_LONE_DIGITS = 17
_EXACT = Context(prec=MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX, capitals=0)


def show_many_ends(lo: Ratios, hi: Ratios, digits: int | None) -> tuple[list[str], list[str]]:
    """An infinite end is -inf or inf, and a missing one is empty."""
    if digits:
        return _show(lo, _decades(lo.nearest) + 1 - digits, LOWER), _show(hi, _decades(hi.nearest) + 1 - digits, HIGHER)
    widths = _widths(lo, hi)
    by_width, has_width = _decades(widths) - _PLACES_OF_WIDTH, np.isfinite(widths) & (widths > 0)
    lo_places, hi_places = (np.where(has_width, by_width, _decades(end.nearest) + 1 - _LONE_DIGITS) for end in (lo, hi))
    return _show(lo, lo_places, LOWER), _show(hi, hi_places, HIGHER)


def _widths(lo: Ratios, hi: Ratios) -> Floats:
    with np.errstate(all="ignore"):
        widths = hi.nearest - lo.nearest
    # Where the floats cancel, their difference says little.
    close = np.flatnonzero(np.isfinite(widths) & (widths <= 1e-12 * np.abs(hi.nearest)))
    lo, hi = lo.take(close), hi.take(close)
    widths[close] = Ratios.over(hi.top * lo.bottom - lo.top * hi.bottom, hi.bottom * lo.bottom).nearest
    return widths


def _decades(values: Floats) -> Indices:
    """They choose how many digits to show, so an error here cannot make a bound wrong."""
    return np.floor(np.log10(np.where(np.isfinite(values) & (values != 0), np.abs(values), 1))).astype(np.intp)


def _show(ends: Ratios, places: Indices, direction: int) -> list[str]:
    """Each end as a whole number of units of 10^place."""
    powers = integers([10**exponent for exponent in range(int(np.abs(places).max(initial=0)) + 1)])
    coarse = places > 0
    top = ends.top * (-direction * powers)[np.where(coarse, 0, -places)]
    units = top // (ends.bottom * powers[np.where(coarse, places, 0)] if coarse.any() else ends.bottom)
    numbers = map(_EXACT.scaleb, (units if direction == LOWER else -units).tolist(), places.tolist())
    texts = list(map(_EXACT.to_sci_string, numbers))
    for index in np.flatnonzero(coarse & (np.abs(ends.nearest) < 1e9)).tolist():
        texts[index] = f"{_EXACT.create_decimal(texts[index]):f}"
    for index in np.flatnonzero(units == 0).tolist():
        texts[index] = "0"
    for index in np.flatnonzero(~np.isfinite(ends.nearest)).tolist():
        texts[index] = "" if np.isnan(ends.nearest[index]) else str(float(ends.nearest[index]))
    return texts
