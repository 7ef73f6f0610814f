"""The one place where exact numbers become digits. A bound is only ever rounded outward."""

from __future__ import annotations

import math
import re
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

from ..arithmetic.intervals import HIGHER, LOWER, NEAREST, End, Interval, decimal_context, is_finite, to_digits
from ..formulas.formula import with_numbers
from ..measurements.model import LINE
from ..measurements.rows import Measurements
from ..measurements.times import parse_instant, time_after

if TYPE_CHECKING:
    from ..measurements.joint import DataSet
    from ..results.result import Result

SCALE_DIGITS = 7

_SPARE_DIGITS = 3
_LONE_DIGITS = 6  # where there is no other end to tell apart
_LONGEST_EXACT = 110
_RADIUS_DIGITS = 2
_ALIKE = Fraction(9, 10)  # the shorter side of an interval, as a share of the longer, that ± may stand for
_PLAIN_DECADES = range(-3, 6)  # beyond these, a centre and its radius share a power of ten

_MOST_PLACES = 9
_origin = cache(parse_instant)


def show(value: End, digits: int, direction: int) -> str:
    if not is_finite(value):
        return "inf" if value > 0 else "-inf"
    number = to_digits(value, digits, direction)
    if not number:
        return "0"
    if -7 < number.adjusted() < max(digits, 9):
        return f"{number:f}"
    shortest = number.normalize(decimal_context(digits)) if Fraction(number) == value else number
    return f"{shortest:e}".replace("e+", "e")


def digits_for(interval: Interval) -> int:
    """The number of significant digits that tells the ends apart, plus three."""
    finite = [end for end in interval if is_finite(end) and end]
    if not finite:
        return _LONE_DIGITS
    if not interval.bounded or interval.lo == interval.hi:
        return max(_exact_digits(finite[0], 25) or 0, _LONE_DIGITS)
    return max(max(map(_decade, finite)) - _decade(Fraction(interval.width)), 0) + 1 + _SPARE_DIGITS


def show_ends(interval: Interval, digits: int | None = None) -> tuple[str, str]:
    digits = digits or digits_for(interval)
    return show(interval.lo, digits, LOWER), show(interval.hi, digits, HIGHER)


def show_interval(interval: Interval, digits: int | None = None) -> str:
    return "[{}, {}]".format(*show_ends(interval, digits))


def show_inner(interval: Interval, digits: int | None = None) -> tuple[str, str]:
    """The ends of a range that holds no solution, rounded inward."""
    digits = digits or digits_for(interval)
    return show(interval.lo, digits, HIGHER), show(interval.hi, digits, LOWER)


def show_centred(interval: Interval, digits: int | None = None) -> str:
    """The interval as centre ± radius, with the radius rounded up to two digits and the centre to the same place.

    `digits` counts those of the larger of the two. The radius is measured from the centre as printed.
    """
    if not interval.bounded:
        return ""
    if not any(interval):
        return "0 ± 0"
    centre, radius, place = _centred(interval, digits)
    decade = _decade(max(abs(centre), radius)) + place
    if decade in _PLAIN_DECADES or (decade > 0 and place <= 0):
        return f"{_to_place(centre, place)} ± {_to_place(radius, place)}"
    return f"({_to_place(centre, place - decade)} ± {_to_place(radius, place - decade)})e{decade}"


def show_around(best: Fraction, interval: Interval, digits: int | None = None) -> str:
    """A value within bounded ends: "1.51 ± 0.06" if the two sides are alike, and else "0.064 [0.046, 0.087]"."""
    near, far = sorted((Fraction(best - interval.lo), Fraction(interval.hi - best)))
    if near >= _ALIKE * far:
        return show_centred(Interval(best - far, best + far), digits)
    place = _decade(max(near, far / 100)) - _RADIUS_DIGITS + 1

    def shown(value: End, direction: int) -> str:
        needed = _decade(Fraction(value)) - place + 1 if value else 1
        return show(value, digits or max(needed, _RADIUS_DIGITS), direction)

    return f"{shown(best, NEAREST)} [{shown(interval.lo, LOWER)}, {shown(interval.hi, HIGHER)}]"


def _centred(interval: Interval, digits: int | None) -> tuple[int, int, int]:
    """The centre and the radius in units of 10^place, and that place."""
    middle, half = interval.middle, Fraction(interval.width) / 2
    if not half:
        digits = digits or _exact_digits(middle, 25) or _LONE_DIGITS
    place = _decade(max(abs(middle), half)) - digits + 1 if digits else _decade(half) - _RADIUS_DIGITS + 1
    while True:
        unit = Fraction(10) ** place
        centre = round(middle / unit)
        radius = math.ceil((half + abs(middle - centre * unit)) / unit)
        if max(abs(centre), radius) < 10**digits if digits else radius < 10**_RADIUS_DIGITS:
            return centre, radius, place
        place += 1  # rounding carried into one digit more


def _to_place(count: int, place: int) -> str:
    sign, digits, _ = Decimal(count).as_tuple()
    return f"{Decimal((sign, digits, place)):f}"


def show_exactly(value: End) -> str:
    """A number with all its digits. If it has no short decimal form, it is rounded and marked with ≈."""
    if not is_finite(value):
        return show(value, 1, NEAREST)
    if (digits := _exact_digits(value, _LONGEST_EXACT)) and (digits <= 40 or value.denominator % 5 == 0):
        return show(value, max(digits, min(_decade(abs(value)) + 1, 21)) if value else 1, NEAREST)
    return f"≈{show(value, 10, NEAREST)}"


def show_bar(interval: Interval) -> str:
    """A row's range, in full where that is short."""
    lo, hi = map(show_exactly, interval)
    if "≈" in lo + hi:
        return show_interval(interval, min(digits_for(interval) + 2, 12))
    return lo if interval.lo == interval.hi else f"[{lo}, {hi}]"


def equation(result: Result, digits: int | None = None, own: DataSet | None = None) -> str | None:
    """The model with the best fit's numbers. Cut to `digits`, they may no longer fit the rows.

    A joint fit has an equation for each data set, and `own` says which.
    """
    if result.best_fit is None:
        return None
    best = result.best_fit
    numbers = [show(value, digits, NEAREST) for value in best.point] if digits else map(show_in_full, best.rounded)
    values = dict(zip(result.parameters, numbers, strict=True))
    data, model = (own.data, own.model) if own else (result.data, result.problem.model)
    if own:
        values = {name: values[joint_name] for name, joint_name in own.parameters.items()}
    text = model.text
    if model is LINE and (x := data.x.label.name) not in ("x", *values):
        text = text.replace("x", x if x.isidentifier() else f"({x})" if data.x.widened else f"`{x}`")
    return f"{data.y.label.name} = {with_numbers(text, values)}"


def set_named(name: str) -> str:
    """A data set's name in a sentence, where "row 3 of 50" would read as a count."""
    return name if name[:1].isalpha() else f"data set {name}"


def largest_miss(result: Result) -> str | None:
    """A sentence on the row that lies farthest from the equation as it is printed in full."""
    if result.best_fit is None or (miss := result.best_fit.miss) is None:
        return None
    if not miss.size:
        return f"{'They pass' if result.problem.joint else 'It passes'} through the stated value of every row."
    data, place = result.data, f"row {miss.row}"
    if joint := result.problem.joint:
        name, number = joint.locate(miss.row)
        data, place = next(each.data for each in joint.sets if each.name == name), f"row {number} of {set_named(name)}"
    size = f"{show(miss.size, _RADIUS_DIGITS + 1, HIGHER)} {data.y.label.unit}".rstrip()
    sentence = f"{'The' if joint else 'Its'} largest miss is {size}, at {place}"
    if miss.share is None:
        return f"{sentence}."
    if result.problem.noise:
        return f"{sentence}, which is {show(Fraction(miss.share), _RADIUS_DIGITS, NEAREST)}σ."
    bar = "what that row's bars on x and y allow" if miss.with_x_bar else "that row's bar"
    return f"{sentence}, which is {math.ceil(round(100 * miss.share, 9))}% of {bar}."


def show_in_full(value: Fraction) -> str:
    """A number that reads back exactly: a decimal or, failing that, a fraction."""
    return str(value) if "≈" in (text := show_exactly(value)) else text


def _decade(value: Fraction | int) -> int:
    return decimal_context(1, ROUND_DOWN).divide(value.numerator, value.denominator).adjusted()


def _exact_digits(value: Fraction, most: int) -> int | None:
    number = to_digits(value, most, NEAREST).normalize(decimal_context(most))
    return len(number.as_tuple().digits) if Fraction(number) == value else None


def is_time(data: Measurements) -> bool:
    """True if x is a time. A formula of a time, such as t/3600, is not one."""
    return data.x_origin is not None and not data.x.widened


def show_x_interval(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    """Bounds on an x, rounded outward, and written as times if x is a time."""
    if is_time(data) and (ends := _as_times(data, interval, _places(interval, 100))):
        return "[{}, {}]".format(*ends)
    return show_interval(interval, digits)


def show_x_centred(data: Measurements, interval: Interval, digits: int | None = None) -> str:
    if not interval.bounded or not interval.width or not is_time(data):
        return show_centred(interval, digits)
    places = _places(interval, 20)
    centre = _on_clock(data, interval.middle, places, LOWER)
    if not (text := _time(data, centre)):
        return show_centred(interval, digits)
    radius = Fraction(max(interval.hi - centre, centre - interval.lo))
    return f"{text} ± {show(radius, max(len(str(math.ceil(radius))), 2), HIGHER)} s"


def show_x_inner(data: Measurements, gap: Interval, digits: int | None = None) -> tuple[str, str]:
    """The ends of a range that holds no solution, rounded inward."""
    if is_time(data) and gap.bounded:
        places = _places(gap, 100)
        lo = _time(data, _on_clock(data, Fraction(gap.lo), places, HIGHER))
        hi = _time(data, _on_clock(data, Fraction(gap.hi), places, LOWER))
        if lo and hi:
            return lo, hi
    return show_inner(gap, digits)


def show_x_bar(data: Measurements, interval: Interval) -> str:
    """A row's x, or a query's, in full."""
    if is_time(data) and (ends := _as_times(data, interval, _MOST_PLACES)):
        lo, hi = ends
        return lo if lo == hi else f"[{lo}, {hi}]"
    return show_bar(interval)


def _places(interval: Interval, steps: int) -> int:
    """The fewest decimal places of a second that divide the interval into at least `steps` steps."""
    return next((places for places in range(_MOST_PLACES) if interval.width * 10**places >= steps), _MOST_PLACES)


def _as_times(data: Measurements, interval: Interval, places: int) -> tuple[str, str] | None:
    def shown(end: End, direction: int) -> str | None:
        return _time(data, _on_clock(data, end, places, direction)) if is_finite(end) else show_exactly(end)

    lo, hi = shown(interval.lo, LOWER), shown(interval.hi, HIGHER)
    return (lo, hi) if lo and hi else None


def _on_clock(data: Measurements, x: Fraction, places: int, direction: int) -> Fraction:
    """Round x in the given direction, so that its time has `places` decimal places of a second."""
    origin = _origin(data.x_origin).seconds
    ticks = (origin + x) * 10**places
    return Fraction(math.floor(ticks) if direction == LOWER else math.ceil(ticks), 10**places) - origin


def _time(data: Measurements, x: Fraction) -> str | None:
    """The date and time at x, or None if that is beyond the calendar."""
    try:
        return re.sub(r"(?<=\d)T", " ", time_after(_origin(data.x_origin), x))
    except OverflowError:
        return None
