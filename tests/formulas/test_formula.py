import random
from fractions import Fraction

import numpy as np
import pytest
from random_formulas import MP, random_formula, true_value

from boxslice import InputError, Interval
from boxslice.arithmetic.floats import FloatIntervals
from boxslice.errors import DomainError
from boxslice.formulas.exact import enclose, enclose_where_defined
from boxslice.formulas.formula import FUNCTIONS, parse, parse_requirements
from boxslice.formulas.mean_value import Differentiable
from boxslice.formulas.running_error import enclose_in_floats
from boxslice.formulas.symbolic import derivative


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
        plane = Differentiable(formula, "pq").plane_below(1, list(box.values()))
        for _ in range(4):
            point = {name: span.lo + span.width * Fraction(rng.randint(0, 4), 4) for name, span in box.items()}
            if strict and (value := true_value(text, point)) is not None:
                for reach in (strict, enclose_where_defined(formula, box)):
                    assert reach.lo - slack <= value <= reach.hi + slack, text
                if plane:
                    assert (
                        sum(map(Fraction.__mul__, plane.coefficients, point.values())) + plane.offset <= value + slack
                    )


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
        ("max(x)", "two values or more"),
        ("tanh(max(x, 1), 2)", "one value"),
        ("1,5*x", "cannot hold ','"),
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


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in ("min", "max", "abs")])
def test_each_function_is_enclosed_sharply_with_its_derivative(name):
    function, formula = getattr(MP, name), parse(f"{name}(p)")
    for text in ("1e-60", "-1e-9", "0.3", "-0.999999", "1", "2.5", "9.9", "-12", "700"):
        point = {"p": Interval.point(Fraction(text))}
        if not isinstance(value := function(MP.mpf(text)), MP.mpf):
            assert enclose_where_defined(formula, point) is None
            continue
        lo, hi = enclose(formula, point)
        true = Fraction(MP.nstr(value, 85))
        assert lo - abs(true) / 10**80 <= true <= hi + abs(true) / 10**80 and hi - lo <= abs(true) / 10**22
    slope = enclose(derivative(formula, "p"), {"p": Interval.point(Fraction(3, 10))})
    assert float(slope.lo) == pytest.approx(float(MP.diff(function, MP.mpf("0.3"))), rel=1e-12)


@pytest.mark.parametrize("text", ["p*q", "p + q", "p/q", "p^3", "sqrt(p)", "exp(p)", "ln(p)", "sin(p)", "erf(p)"])
def test_the_margin_covers_the_rounding_of_each_step(text):
    """The arguments are floats with no error, so nothing but the step's own margin can cover it."""
    floats = {"p": np.linspace(0.1, 2.3, 20), "q": np.linspace(1e-3, 0.7, 20)}
    found = enclose_in_floats(parse(text), {name: FloatIntervals(each, each, 0.0) for name, each in floats.items()})
    for row, (lo, error) in enumerate(zip(found.lo, found.error, strict=True)):
        exact = enclose(parse(text), {name: Interval.point(Fraction(each[row])) for name, each in floats.items()})
        assert abs(Fraction(lo) - exact.lo) <= error


def test_the_margin_covers_a_function_that_is_off_by_200_ulps(monkeypatch):
    monkeypatch.setattr(np, "exp", lambda value, exp=np.exp: exp(value) * (1 + 200 * 2.0**-52))
    lo, _, error, *_ = enclose_in_floats(parse("exp(p)"), {"p": FloatIntervals(1.0, 1.0, 0.0)})
    assert abs(Fraction(lo) - enclose(parse("exp(1)"), {}).lo) <= error


def test_some_names_are_functions_only_before_a_bracket():
    formula = parse("max*erf + max(min, 2, erf(0))")
    assert formula.names == ("max", "erf", "min")
    assert enclose(formula, dict.fromkeys(formula.names, Interval.point(Fraction(3)))) == Interval(12, 12)


POINT = {"p": Interval.point(Fraction(2)), "q": Interval.point(Fraction(5)), "a<b": Interval.point(Fraction(1))}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p < q", [(-3, True)]),
        ("p^2>=q", [(1, False)]),
        ("0 < p ≤ 2*q", [(-2, True), (-8, False)]),
        ("`a<b` > max(p, q)", [(4, True)]),
    ],
)
def test_each_sign_gives_an_excess_that_must_not_be_positive(text, expected):
    found = parse_requirements(text, list(POINT))
    assert [(enclose(each.excess, POINT).lo, each.strict) for each in found] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p", "no inequality"),
        ("p = q", "no inequality"),
        ("p != q", "no inequality"),
        ("p <", "each side"),
        ("p < x", 'names "x"'),
        ("1 < 2", "no parameter"),
        ("p < 2q", "operator is missing"),
    ],
)
def test_what_is_no_inequality_of_the_parameters_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_requirements([text], ["p", "q"])
