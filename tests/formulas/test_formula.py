import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from boxslice import InputError, Interval
from boxslice.arithmetic.floats import FloatIntervals
from boxslice.errors import DomainError
from boxslice.formulas.curve import Curve
from boxslice.formulas.exact import enclose, enclose_where_defined
from boxslice.formulas.floats import enclose_in_floats
from boxslice.formulas.formula import FUNCTIONS, parse

MP = mpmath.mp.clone()
MP.prec = 300
NAMES = {name: getattr(MP, name, abs) for name in FUNCTIONS} | {"pi": MP.pi, "one": MP.mpf(1)}


def random_formula(rng, depth=3):
    if not depth or rng.random() < 0.15:
        return rng.choice(["p", "q", "p", "q", "2", "pi"])
    left, right = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    power = rng.choice(["2", "3", "-1", "0.5", "1.25", "q"])
    return rng.choice(
        [f"{rng.choice(FUNCTIONS)}({left})", f"({left} {rng.choice('+-*/')} {right})", f"({left})**{power}"]
    )


def true_value(text, point):
    """By Python and mpmath's plain numbers. None where it is undefined."""
    values = {name: MP.mpf(value.numerator) / value.denominator for name, value in point.items()}
    try:
        value = eval(text.replace("2)", "2*one)").replace("(2", "(one*2"), NAMES | values)
    except ZeroDivisionError:
        return None
    return Fraction(MP.nstr(value, 80)) if isinstance(value, MP.mpf) and abs(value) < 1e50 else None


@pytest.mark.seeds(40)
def test_enclosures_floats_and_planes_hold_the_true_values(seed):
    rng, slack = random.Random(seed), Fraction(1, 10**60)
    for _ in range(10):
        text = random_formula(rng)
        starts = {name: Fraction(rng.randint(-20, 40), 10) for name in "pq"}
        box = {name: Interval(lo, lo + rng.choice([0, Fraction(1, 100), 1])) for name, lo in starts.items()}
        formula = parse(text)
        try:
            strict = enclose(formula, box)
        except DomainError:
            strict = None
        lo, hi, error = map(
            float, enclose_in_floats(formula, {name: FloatIntervals.of(span) for name, span in box.items()})[:3]
        )
        if np.isfinite(error):
            assert abs(Fraction(lo) - strict.lo) <= error and abs(Fraction(hi) - strict.hi) <= error, text
        plane = Curve(formula, "p").plane_below(1, [box["p"]], {"q": box["q"]} if "q" in formula.names else {})
        for _ in range(4):
            point = {name: span.lo + span.width * Fraction(rng.randint(0, 4), 4) for name, span in box.items()}
            if strict and (value := true_value(text, point)) is not None:
                for reach in (strict, enclose_where_defined(formula, box)):
                    assert reach.lo - slack <= value <= reach.hi + slack, text
                assert not plane or plane.coefficients[0] * point["p"] + plane.offset <= value + slack, text


@pytest.mark.parametrize(
    ("text", "value"),
    [("0.1 + 0.2", "0.3"), ("-2^2", "-4"), ("2**-1", "0.5"), ("sqrt(9)*log10(100)", "6")],
)
def test_rational_results_are_exact(text, value):
    assert enclose(parse(text), {}) == Interval.point(Fraction(value))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a*log(x)", "ln or log10.\n  a\\*log\\(x\\)\n    \\^"),
        ("open(b)", '"open" is no function'),
        ("2x", "operator is missing"),
        ("x.real", "cannot hold"),
        ("(x + 1", "brackets"),
        ("x^1000", "powers"),
        ("(x^10)^10", "powers"),
        ("-" * 60 + "x", "nest"),
        ("x+" * 300 + "x", "500 characters"),
    ],
)
def test_errors_point_at_the_place(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
