"""The one place that touches mpmath, and works around the traps of mpmath.iv (versions 1.3 and 1.4).

- Its precision is global, so we use private contexts.
- It refuses fractions and misreads some text, so we feed it integers only.
- Its conversions and comparisons are unsafe, so we read the raw ends.
- Its exp, log and atan2 can miss by an ulp, so we compute with spare bits and widen.

It is imported on first use, since --help and most refusals have no need of it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from .intervals import INF, End, Interval, is_finite, magnitude

Enclosure = Any  # an mpmath interval; the package has no type hints

FUNCTION_BITS = 113
_SPARE_BITS = 40
_WIDENING = Fraction(1, 2 ** (FUNCTION_BITS + 20))


class Arithmetic:
    """Outward-rounded + - * / at one precision."""

    def __init__(self, bits: int) -> None:
        from mpmath import libmp
        from mpmath.ctx_iv import MPIntervalContext

        self._raw, self.context = libmp, MPIntervalContext()
        self.context.prec = bits

    def number(self, value: Fraction | int) -> Enclosure:
        low, high = self._rounded(value, self._raw.round_floor), self._rounded(value, self._raw.round_ceiling)
        return self.context.make_mpf((low, high))

    def interval(self, interval: Interval) -> Enclosure:
        lo, hi = interval
        low = self._rounded(lo, self._raw.round_floor) if is_finite(lo) else self._raw.fninf
        high = self._rounded(hi, self._raw.round_ceiling) if is_finite(hi) else self._raw.finf
        return self.context.make_mpf((low, high))

    def _rounded(self, value: Fraction | int, rounding: str) -> Any:
        if value.denominator == 1:
            return self._raw.from_int(value.numerator, self.context.prec, rounding)
        return self._raw.from_rational(value.numerator, value.denominator, self.context.prec, rounding)


@cache
def arithmetic(bits: int) -> Arithmetic:
    return Arithmetic(bits)


def integer_arithmetic() -> Arithmetic:
    """An arithmetic in which sums and products of integers come out exact. Unused bits cost nothing; never divide."""
    return arithmetic(1 << 24)


def ends(enclosure: Enclosure) -> Interval:
    low, high = enclosure._mpi_
    return Interval(_exact(low, -INF), _exact(high, INF))


def _exact(raw: Any, unknown: float) -> End:
    negative, mantissa, exponent, _ = raw
    if exponent and not mantissa:  # an infinity or NaN
        return unknown
    whole = -int(mantissa) if negative else int(mantissa)
    return Fraction(whole << exponent) if exponent >= 0 else Fraction(whole, 1 << -exponent)


@lru_cache(maxsize=4096)
def enclose_function(name: str, argument: Interval) -> Interval:
    """Bounds on sqrt, exp, ln, sin, cos or atan. The argument must be bounded, and inside the domain."""
    wide = arithmetic(FUNCTION_BITS + _SPARE_BITS)
    value = wide.interval(argument)
    if name == "atan":
        return _widened(wide.context.atan2(value, wide.number(1)))
    return _widened(getattr(wide.context, name)(value))


@cache
def enclose_pi() -> Interval:
    return _widened(+arithmetic(FUNCTION_BITS + _SPARE_BITS).context.pi)


def log_tail(length: Fraction, dimensions: int, freedom: int | None) -> float:
    """ln of the chance that a vector of standard normal values is longer than this. To 12 digits, and no enclosure.

    With `freedom`, the length is in units of an independent estimate of σ with so many degrees of freedom.
    """
    real = _real_context()
    square, half = real.mpf(length.numerator**2) / length.denominator**2, real.mpf(dimensions) / 2
    if freedom is None and dimensions == 1:
        return float(real.ln(real.erfc(real.sqrt(square / 2))))
    if freedom is None:
        return float(real.ln(real.gammainc(half, square / 2, regularized=True)))
    if freedom < square:
        return float(real.ln(real.betainc(freedom / 2, half, 0, freedom / (freedom + square), regularized=True)))
    # That series is slow near 1. Its complement needs spare bits, as the chance is above exp(−square).
    with real.extraprec(2 * int(square) + 20):
        return float(real.ln(1 - real.betainc(half, freedom / 2, 0, square / (freedom + square), regularized=True)))


@cache
def _real_context() -> Any:
    from mpmath.ctx_mp import MPContext

    context = MPContext()
    context.prec = 80
    return context


def _widened(enclosure: Enclosure) -> Interval:
    lo, hi = ends(enclosure)
    widened = Interval(lo - magnitude(lo) * _WIDENING, hi + magnitude(hi) * _WIDENING)
    return ends(arithmetic(FUNCTION_BITS).interval(widened))
