"""How many σ a bar must reach, at a given risk. Every rounding here lowers the risk."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from ...arithmetic.enclosures import enclose_function, log_tail
from ...arithmetic.intervals import Interval, to_bits

_DIGITS = 6
# A thousand times the error of `log_tail`.
_SPARE = 1e-9
_LONGEST_IN_FLOATS = 35  # beyond, the normal tail underflows
_HIGHEST_RISK = Fraction(999, 1000)


@lru_cache(maxsize=1024)
def risk_of_each(risk: Fraction, count: int) -> Fraction:
    """Šidák's rule: if each of `count` independent values runs this risk, together they run at most `risk`."""
    if count == 1:
        return risk
    logarithm = enclose_function("ln", Interval.point(1 - risk)).hi
    all_hold = enclose_function("exp", Interval.point(logarithm / count)).hi
    # Bonferroni's share is valid too, and takes over where the enclosures are too coarse.
    return to_bits(max(1 - Fraction(all_hold), risk / count), math.floor)


def normal_quantile(risk: Fraction) -> Fraction:
    """The z for which a normal value lies beyond ±z·σ with at most this chance."""
    return quantile(risk, 1, None)


@lru_cache(maxsize=4096)
def quantile(risk: Fraction, dimensions: int, freedom: int | None) -> Fraction:
    """The length that a vector of standard normal values exceeds with at most this chance.

    In one dimension that is z, and in more the root of χ². If σ is estimated with `freedom` degrees of
    freedom, it is Student's t, and the root of dimensions·F.
    """
    risk = min(risk, _HIGHEST_RISK)
    allowed = math.log(risk.numerator) - math.log(risk.denominator) - _SPARE
    estimate = _root(allowed, dimensions, freedom)
    step = Fraction(10) ** (math.floor(math.log10(estimate)) + 1 - _DIGITS)
    length = math.ceil(Fraction(estimate) / step) * step
    while log_tail(length, dimensions, freedom) > allowed:
        length, step = length + step, 2 * step
    return length


def _root(allowed: float, dimensions: int, freedom: int | None) -> float:
    """A guess, by the secant method on ln(length), in which the logarithm of the tail is concave."""

    def excess(place: float) -> float:
        length = math.exp(place)
        if dimensions == 1 and freedom is None and length < _LONGEST_IN_FLOATS:
            return math.log(math.erfc(length / math.sqrt(2))) - allowed  # a stream needs a thousand of these
        return log_tail(Fraction(length), dimensions, freedom) - allowed

    previous = math.log(dimensions - 2 * allowed) / 2
    place, before = previous + 0.05, excess(previous)
    while abs(place - previous) > 1e-8 and (now := excess(place)) != before:
        previous, place, before = place, place - now * (place - previous) / (now - before), now
    return math.exp(place)


def is_excess(ratio: float, freedom: int, sigma_freedom: int | None, z: float) -> bool:
    """Whether a mean square is too large to be chance, at the level of a one-sided z.

    It is Paulson's normal approximation to F, which for a known σ is Wilson and Hilferty's to χ².
    """
    top, bottom, root = 2 / (9 * freedom), 2 / (9 * sigma_freedom) if sigma_freedom else 0, ratio ** (1 / 3)
    return bool((1 - bottom) * root - (1 - top) > z * math.sqrt(top + bottom * root * root))
