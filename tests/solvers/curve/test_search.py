"""Planted parameters must survive every round, on random formulas with poles, edges of domains and x bars."""

import random
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from random_formulas import random_formula, true_value

from boxslice import Interval, Measurements
from boxslice.formulas.formula import parse
from boxslice.measurements.model import Model
from boxslice.slicing.deadline import NEVER, Deadline, OutOfTime
from boxslice.solvers.curve.bar_system import BarSystem
from boxslice.solvers.curve.boxes import Boxes, joined_boxes
from boxslice.solvers.curve.conditions import ModelRows
from boxslice.solvers.curve.contraction import contracted
from boxslice.solvers.curve.search import Search

FORMS = ["{f}", "c*{f} + {g}", "(c + {f})/(p + x)", "(c*x + 1)/(q*{f} - p)", "c*{f} + p/(x - q)"]


def planted(rng, blur, outliers, forms=FORMS):
    """Rows that the truth meets, most of them only at a corner, so that any cut too many loses it."""
    while True:
        text = rng.choice(forms).format(**{key: random_formula(rng, 2, ("p", "q", "x")) for key in "fg"})
        truth = {name: Fraction(rng.randint(-20, 40), 16) for name in parse(text).names if name != "x"}
        xs = [Fraction(rng.randint(-30, 60), 20) for _ in range(rng.randint(3, 8))]
        points = [(x, y) for x in xs if (y := true_value(text, truth | {"x": x})) is not None and abs(y) < 1e6]
        if truth and "x" in parse(text).names and len(points) > 2:
            break
    rows, hair = [], Fraction(1, 10**30)
    for index, (x, y) in enumerate(points):
        y = round(y / hair) * hair + (5 if index < outliers else 0)
        width, (left, below) = Fraction(rng.choice([1, 30]), 100), (Fraction(rng.choice([0, 1, 3]), 3) for _ in "xy")
        rows.append((x - left * blur, x + (1 - left) * blur, y - below * width - hair, y + (1 - below) * width + hair))
    return text, truth, Measurements.from_ends(*zip(*rows, strict=True))


@pytest.mark.seeds(30)
def test_no_round_loses_the_planted_parameters(seed):
    rng, outliers = random.Random(seed), int(seed % 5 == 4)
    blur = [0, Fraction(1, 50), 0, Fraction(1, 2)][seed % 4]
    text, truth, data = planted(rng, blur, outliers)
    limits = tuple(
        Interval(*(value + sign * rng.choice([0, 1, 3, 1000]) for sign in (-1, 1))) for value in truth.values()
    )
    model = Model(text, parse(text), tuple(truth), {"x": data.x})
    system = BarSystem(axes=model.parameters, limits=limits, rows=ModelRows(data, model, outliers, NEVER))
    search = Search(system, Boxes.around(limits), Deadline(steps=8))
    with suppress(OutOfTime):
        search.narrow(np.ones((2, len(truth)), dtype=bool), 1e-6)

    for point in [truth.values(), *(solution.point for solution in search.inner.solutions)]:
        boxes = zip(search.boxes.lo.tolist(), search.boxes.hi.tolist(), strict=True)
        assert any(all(lo <= value <= hi for lo, hi, value in zip(*box, point, strict=True)) for box in boxes), text
    for point, _ in search.inner.outermost():
        assert system.rows.allow(point, exactly=True), text
        if not blur:
            heights = [true_value(text, dict(zip(truth, point, strict=True), x=row.x.lo)) for row in data]
            assert sum(y is not None and not row.y.holds(y) for y, row in zip(heights, data, strict=True)) <= outliers


@pytest.mark.seeds(40)
def test_no_box_of_any_size_loses_them_where_bars_hold_poles(seed):
    rng = random.Random(seed)
    text, truth, data = planted(rng, Fraction(2), 0, ["c/(x - p)", "c/(x*(x + p))", "(c + q*x)/(p - {f})"])
    model = Model(text, parse(text), tuple(truth), {"x": data.x})
    widths = (Fraction(10) ** power for power in range(-12, 4))
    boxes = [
        [Interval(value - width * rng.randint(0, 3), value + width) for value in truth.values()] for width in widths
    ]
    system = BarSystem(axes=model.parameters, limits=tuple(boxes[-1]), rows=ModelRows(data, model, 0, NEVER))
    with np.errstate(all="ignore"):
        left = contracted(joined_boxes(list(map(Boxes.around, boxes))), system.conditions, 0)
    point = np.array(list(truth.values()), dtype=float)  # sixteenths, so exact
    assert left.number == len(boxes) and (left.lo <= point).all() and (point <= left.hi).all(), text
