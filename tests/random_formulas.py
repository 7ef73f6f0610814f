"""Random formulas, and their values by Python and mpmath's plain numbers."""

import re
from fractions import Fraction

import mpmath

from boxslice.formulas.formula import FUNCTIONS

MP = mpmath.mp.clone()
MP.prec = 300


def _moderate(function):
    """Refuses arguments on which mpmath would take long, and those that have turned complex."""

    def checked(*arguments):
        if not all(isinstance(each, MP.mpf) and abs(each) < 1e6 for each in arguments):
            raise ArithmeticError
        return function(*arguments)

    return checked


_NAMES = {name: _moderate(getattr(MP, name, None) or eval(name)) for name in FUNCTIONS} | {"pi": +MP.pi, "mpf": MP.mpf}


def random_formula(rng, depth=3, names=("p", "q")):
    if not depth or rng.random() < 0.15:
        return rng.choice([*names, *names, "2", "pi"])
    left, right = (random_formula(rng, depth - 1, names) for _ in range(2))
    power, function = rng.choice(["2", "3", "-1", "0.5", "1.25", "q"]), rng.choice(list(FUNCTIONS))
    call = f"{function}({left}, {right})" if function in ("min", "max") else f"{function}({left})"
    return rng.choice([call, f"({left} {rng.choice('+-*/')} {right})", f"({left})**{power}"])


def true_value(text, point):
    """None where it is undefined, or vast."""
    values = {name: MP.mpf(value.numerator) / value.denominator for name, value in point.items()}
    try:
        value = eval(re.sub(r"(?<![\w.])([\d.]+)", r"mpf('\1')", text), _NAMES | values)
    except ArithmeticError:
        return None
    usable = isinstance(value, MP.mpf) and (not value or 1e-500 < abs(value) < 1e50)
    return Fraction(MP.nstr(value, 80)) if usable else None
