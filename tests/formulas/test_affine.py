"""The float arithmetics of the search must hold the exact value, on boxes of every size."""

import random
from fractions import Fraction

import numpy as np
import pytest
from random_formulas import MP, random_formula

from boxslice import Interval
from boxslice.errors import DomainError
from boxslice.formulas.affine import Affine, AffineAlgebra, _exp_chord, _ln_chord
from boxslice.formulas.estimate import FLOAT_FUNCTIONS
from boxslice.formulas.exact import enclose
from boxslice.formulas.formula import FUNCTIONS, evaluate, parse
from boxslice.formulas.outward import Outward, Ranges, log_sizes

BOXES = 8
STEPS = [f"{name}(p, q)" if name in ("min", "max") else f"{name}(p)" for name in FUNCTIONS]
STEPS += ["p + q", "p - q", "p*q", "p/q", "p^2", "p^3", "p^-2", "p^1.5", "p^0.3", "p^q", "0.1*p"]


def random_ranges(rng):
    starts = np.array([rng.choice([0.0, 1.0, rng.uniform(-1, 1), rng.uniform(-4, 9), 1e-170]) for _ in range(BOXES)])
    return Ranges(starts, starts + [rng.choice([0, 1e-12, 1e-5, 0.1, 2, 30]) for _ in range(BOXES)])


def at(value, box):
    return np.broadcast_to(value, BOXES)[box].item()


def check(text, rng):
    formula, boxes = parse(text), {name: random_ranges(rng) for name in "pq"}
    names, outward, algebra = (
        {name: Affine.of_name(name, each) for name, each in boxes.items()},
        Outward(),
        AffineAlgebra(),
    )
    with np.errstate(all="ignore"):
        plain, form, logs = (
            evaluate(formula, boxes, outward),
            evaluate(formula, names, algebra),
            log_sizes(formula, boxes),
        )
    for box in [*range(BOXES)] * 2:
        ends = {name: (Fraction(lo[box]), Fraction(hi[box])) for name, (lo, hi) in boxes.items()}
        point = {name: lo + (hi - lo) * Fraction(rng.choice([0, 2, 3, 4, 8]), 8) for name, (lo, hi) in ends.items()}
        try:
            lo, hi = exact = enclose(formula, {name: Interval.point(value) for name, value in point.items()})
        except DomainError:
            continue
        assert not at(outward.undefined, box) and not at(algebra.outward.undefined, box), text
        for ranges in (plain, form.ranges):
            assert at(ranges.lo, box) <= hi and lo <= at(ranges.hi, box), text
        if exact.bounded and lo * hi > 0:
            least, most = sorted(MP.ln(abs(MP.mpf(end.numerator) / end.denominator)) for end in exact)
            assert at(logs.lo, box) <= most and least <= at(logs.hi, box), text
        if np.isfinite(remainder := at(form.remainder, box)):
            height = Fraction(at(form.centre, box))
            for name, slope in form.slopes.items():
                radius = Fraction(names[name].slopes[name][box]) or 1
                height += Fraction(at(slope, box)) * (point[name] - Fraction(names[name].centre[box])) / radius
            assert height - Fraction(remainder) <= hi and lo <= height + Fraction(remainder), text


@pytest.mark.parametrize("text", STEPS)
@pytest.mark.seeds(1)
def test_each_step_holds_the_exact_value(text, seed):
    rng = random.Random(seed)
    for _ in range(3):
        check(text, rng)


@pytest.mark.seeds(8)
def test_random_formulas_hold_the_exact_value(seed):
    rng = random.Random(seed)
    for _ in range(10):
        check(random_formula(rng), rng)


def test_the_remainder_shrinks_with_the_square_of_the_box():
    def remainder(width):
        values = {name: Affine.of_name(name, Ranges(np.float64(1), np.float64(1 + width))) for name in "pq"}
        return evaluate(parse("tanh(p*q)/(1 + exp(-q)) + p^q"), values, AffineAlgebra()).remainder

    assert 90 < remainder(1e-3) / remainder(1e-4) < 110


def test_zero_stays_zero():
    algebra, values = (
        Outward(),
        {"x": Ranges(np.float64(0), np.float64(0)), "n": Ranges(np.float64(0.5), np.float64(3))},
    )
    with np.errstate(all="ignore"):
        assert evaluate(parse("(x/n)^n + sqrt(n*x)"), values, algebra) == (0, 0) and not algebra.partly_undefined


@pytest.mark.parametrize(("lo", "hi", "values"), [(1.9, 2.1, [4]), (0.9, 1.1, [-2]), (1, 2, [-2, 4]), (2, 3, [4, -8])])
def test_a_negative_base_keeps_its_powers_at_whole_exponents(lo, hi, values):
    with np.errstate(all="ignore"):
        found = Outward().apply("power", Ranges(*np.array([-2.0, -2.0])), Ranges(*np.array([lo, hi], dtype=float)))
    assert found.lo <= min(values) and max(values) <= found.hi and (found.lo < 0) == (min(values) < 0)


def test_the_bend_of_exp_and_of_ln_is_rounded_up():
    for width in np.linspace(2, 30, 40):
        slope = -MP.expm1(-float(width)) / float(width)
        assert float(_exp_chord(Ranges(-width, 0.0)).sag) >= 1 - slope + slope * MP.ln(slope)
        end = MP.mpf(float(1 + width))
        slope = MP.ln(end) / (end - 1)
        assert float(_ln_chord(Ranges(1.0, 1 + width)).bulge) >= slope - 1 - MP.ln(slope)


@pytest.mark.parametrize(("name", "lo"), [("sin", 0.0), ("atan", 1.0)])
def test_a_chord_allows_for_a_function_that_is_off_by_a_hundred_ulps_of_one(name, lo, monkeypatch):
    function = FLOAT_FUNCTIONS[name]
    monkeypatch.setitem(FLOAT_FUNCTIONS, name, lambda argument: function(argument) + 2.0**-45)
    argument = Affine.of_name("p", Ranges(np.float64(lo), np.float64(lo + 2.0**-30)))
    form = AffineAlgebra().apply(name, argument)
    assert abs(getattr(MP, name)(float(argument.centre)) - float(form.centre)) <= float(form.remainder)
