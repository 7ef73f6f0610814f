"""Brute force in exact fractions, straight from the definitions. It shares no code with the package.

A row is (x_lo, x_hi, y_lo, y_hi). Every set of lines here is closed and bounded by straight edges, so
within a large box it has its extremes where two edges cross.
"""

from fractions import Fraction
from itertools import combinations
from math import inf

ANY = (-inf, inf)
FAR = Fraction(10**7)


def agrees(line, row, kind="united"):
    (a, b), (x_lo, x_hi, y_lo, y_hi) = line, row
    low, high = sorted((a * x_lo + b, a * x_hi + b))
    return {
        "united": low <= y_hi and y_lo <= high,
        "tolerable": y_lo <= low and high <= y_hi,
        "controllable": low <= y_lo and y_hi <= high,
        "strict": low == high == y_lo == y_hi,
    }[kind]


def missed(line, rows, kind="united"):
    return frozenset(number for number, row in enumerate(rows, 1) if not agrees(line, row, kind))


def crossings(rows, limits=(ANY, ANY), far=FAR):
    (a_lo, a_hi), (b_lo, b_hi) = ((max(lo, -far), min(hi, far)) for lo, hi in limits)
    corners = {(x, y) for row in rows for x in row[:2] for y in row[2:] if abs(y) != inf} | {(0, b_lo), (0, b_hi)}
    lines = {(a, y - a * x) for a in (a_lo, Fraction(0), a_hi) for x, y in corners}
    for (x1, y1), (x2, y2) in combinations(corners, 2):
        if x1 != x2:
            a = Fraction(y2 - y1) / (x2 - x1)
            lines.add((a, y1 - a * x1))
    return [(a, b) for a, b in lines if a_lo <= a <= a_hi and b_lo <= b <= b_hi]


def solutions(rows, kind="united", spared=0, limits=(ANY, ANY), far=FAR):
    lines = crossings(rows, limits, far)
    if not spared:
        return [line for line in lines if all(agrees(line, row, kind) for row in rows)]
    return [line for line in lines if len(missed(line, rows, kind)) <= spared]


def span(values):
    """The data are small, so a value that only the large box holds back is infinite."""
    lo, hi = min(values), max(values)
    return (-inf if lo < -(10**4) else lo, inf if hi > 10**4 else hi)


def hull(lines):
    return {"a": span([a for a, _ in lines]), "b": span([b for _, b in lines])} if lines else None


def best_choices(rows, limits=(ANY, ANY)):
    choices = {missed(line, rows) for line in crossings(rows, limits)}
    fewest = min(map(len, choices))
    return [choice for choice in choices if len(choice) == fewest]


def scaled(rows, factor):
    def stretch(lo, hi):
        middle, radius = (lo + hi) / 2, (hi - lo) / 2
        return (lo, hi) if radius == inf else (middle - factor * radius, middle + factor * radius)

    return [(*stretch(*row[:2]), *stretch(*row[2:])) for row in rows]
