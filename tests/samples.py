"""Seeded data for the property tests."""

import random
from fractions import Fraction
from math import inf
from pathlib import Path

from boxslice import Measurements

ROOT = Path(__file__).parent.parent
PAPER = ROOT / "sample_data" / "gutowski_2001.csv"
PAPER_HULL = {"a": (Fraction(45, 44), Fraction(43, 38)), "b": (Fraction(393, 190), Fraction(653, 220))}


def measurements(rows):
    return Measurements.from_ends(*zip(*rows, strict=True))


def ends_of(data):
    return [(*row.x, *row.y) for row in data]


def random_rows(seed, most=6, wild=0.15):
    """Even seeds lie on a small integer grid, where rectangles touch and tie. Odd seeds have decimals."""
    rng = random.Random(seed)
    fine = 10 if seed % 2 else 1
    slope, x_size, y_size = rng.randint(-2, 2), rng.choice([0, 0, 1, 2]), rng.choice([0, 1, 2, 3])

    def number(lo, hi):
        return Fraction(rng.randint(lo * fine, hi * fine), fine)

    rows = []
    for _ in range(rng.randint(1, most)):
        x = number(-4, 4)
        y = slope * x + (number(-6, 6) if rng.random() < wild else 0)
        row = [x - number(0, x_size), x + number(0, x_size), y - number(0, y_size), y + number(0, y_size)]
        if seed % 7 == 0 and rng.random() < 0.4:
            row[2:] = rng.choice([(-inf, row[3]), (row[2], inf)])
        rows.append(tuple(row))
    return rows


def random_limits(seed):
    """Limits on a and b, for every third seed."""
    rng = random.Random(-seed)

    def limit():
        lo, hi = sorted(Fraction(rng.randint(-3, 3)) for _ in range(2))
        return rng.choice([(-inf, inf), (lo, hi), (lo, lo), (lo, inf), (-inf, hi)]) if seed % 3 == 0 else (-inf, inf)

    return limit(), limit()


def params_of(limits):
    return {name: limit for name, limit in zip("ab", limits, strict=True) if limit != (-inf, inf)}
