"""A model: a formula whose names are columns (variables) or unknowns (parameters)."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.intervals import ZERO, Interval, hull_of
from ..errors import InputError
from ..formulas.exact import value_at
from ..formulas.formula import Node, apply, constant, named, parse
from ..formulas.symbolic import LinearTerms, linear_terms, substituted
from .columns import Column
from .rows import Measurements, extent

MOST_PARAMETERS = 12

_SUPERSCRIPTS = {"²": 2, "³": 3, "⁴": 4}


class Curve(NamedTuple):
    """A formula in x that --curve knows by name."""

    formula: str
    units: Mapping[str, str]  # of each parameter in order, in terms of those of x and y
    positive: tuple[str, ...] = ()
    reported: Mapping[str, tuple[str, str]] = {}  # the formula and the unit of each quantity that is bounded too
    has_start: bool = False  # its parameters describe it at x = 0, so an x that is far from there counts from its start
    other_names: str = ""  # what a user may call it


_PEAK = {"A": "y", "centre": "x", "width": "x", "c": "y"}
CURVES = {
    "quadratic": Curve(
        "c0 + c1*x + c2*x^2", {"c0": "y", "c1": "y/x", "c2": "y/x²"}, other_names="parabola polynomial poly poly2"
    ),
    "cubic": Curve(
        "c0 + c1*x + c2*x^2 + c3*x^3", {"c0": "y", "c1": "y/x", "c2": "y/x²", "c3": "y/x³"}, other_names="poly3"
    ),
    "decay": Curve(
        "A*exp(-x/tau) + c",
        {"A": "y", "tau": "x", "c": "y"},
        ("tau",),
        {"half_life": ("tau*ln(2)", "x")},
        has_start=True,
        other_names="exponential",
    ),
    # Terms that can swap places are kept in one order in any model, which gives tau1 < tau2.
    "two-decays": Curve(
        "A1*exp(-x/tau1) + A2*exp(-x/tau2) + c",
        {"A1": "y", "tau1": "x", "A2": "y", "tau2": "x", "c": "y"},
        ("tau1", "tau2"),
        has_start=True,
        other_names="biexponential",
    ),
    "rise": Curve(
        "A*(1 - exp(-x/tau)) + c",
        {"A": "y", "tau": "x", "c": "y"},
        ("tau",),
        {"initial_slope": ("A/tau", "y/x")},
        has_start=True,
    ),
    "power-law": Curve("A*x^n", {"A": "y/xⁿ", "n": ""}, other_names="power powerlaw"),
    "michaelis-menten": Curve("Vmax*x/(Km + x)", {"Vmax": "y", "Km": "x"}, ("Km",), other_names="michaelis"),
    "dose-response": Curve(
        "end + (start - end)/(1 + (x/EC50)^hill)",
        {"start": "y", "end": "y", "EC50": "x", "hill": ""},
        ("EC50", "hill"),
        other_names="logistic sigmoid sigmoidal hill 4pl",
    ),
    "gaussian": Curve(
        "A*exp(-((x - centre)/width)^2/2) + c",
        _PEAK,
        ("width",),
        {"fwhm": ("width*sqrt(8*ln(2))", "x")},
        other_names="gauss",
    ),
    "lorentzian": Curve(
        "A/(1 + ((x - centre)/width)^2) + c", _PEAK, ("width",), {"fwhm": ("2*width", "x")}, other_names="lorentz"
    ),
    "damped-sine": Curve(
        "A*exp(-x/tau)*cos(omega*x + phase) + c",
        {"A": "y", "tau": "x", "omega": "rad/x", "phase": "rad", "c": "y"},
        ("tau", "omega"),
        {"period": ("2*pi/omega", "x")},
        has_start=True,
    ),
}
# What to type for a word that would otherwise be fitted as a constant of that name.
_INSTEAD = {
    **{word: f"--curve {name}" for name, curve in CURVES.items() for word in (name, *curve.other_names.split())},
    **dict.fromkeys(("line", "linear"), "--model 'a*x + b'"),
    **dict.fromkeys(("log", "logarithmic"), "--model 'a*ln(x) + b'"),
    "sine": "--model 'A*sin(w*x + phase)'",
}


class Model(NamedTuple):
    text: str
    formula: Node
    parameters: tuple[str, ...]  # of a line: the slope, then the intercept
    variables: Mapping[str, Column]
    is_line: bool = False
    name: str | None = None  # if it is one of CURVES
    start: str | None = None  # the x from which such a curve counts, if not from zero

    @property
    def positive(self) -> tuple[str, ...]:
        """The parameters that are positive by nature. In a joint fit, a data set's name may follow theirs."""
        own = CURVES[self.name].positive if self.name else ()
        return tuple(name for name in self.parameters if name.partition("[")[0] in own)

    @property
    def terms(self) -> LinearTerms | None:
        """The coefficient of each parameter. None unless the model is linear in its parameters."""
        return linear_terms(self.formula, self.parameters)


LINE = Model("a*x + b", apply("add", apply("multiply", named("a"), named("x")), named("b")), ("a", "b"), {}, True)


def model_of(data: Measurements, model: str | None, curve: str | None, sets: Sequence[Measurements] = ()) -> Model:
    """The model that a formula or a curve's name gives, or else the line.

    The `sets` of a joint fit count from one start, unless some lie far from it.
    """
    check_curve(model, curve)
    if curve is None:
        return LINE if model is None else model_for(model, data)
    known = CURVES[curve]
    start = _start(data, sets) if known.has_start else None
    text = counted_from(known.formula, start)
    return Model(text, parse(text), tuple(known.units), {"x": data.x}, name=curve, start=start)


def counted_from(formula: str, start: str | None) -> str:
    shifted = "x" if not start else f"(x + {start[1:]})" if start[0] == "-" else f"(x - {start})"
    return re.sub(r"\bx\b", shifted, formula)


def check_curve(model: str | None, curve: str | None) -> None:
    if curve is not None and model is not None:
        raise InputError("--curve stands for a formula, and --model gives another. Drop one of them.")
    if curve is not None and not (isinstance(curve, str) and curve in CURVES):
        hint = f" Try {instead}." if (instead := _INSTEAD.get(str(curve).lower().replace("_", "-"))) else ""
        raise InputError(
            f'there is no curve "{curve}".{hint} The curves are {", ".join(CURVES)}. '
            "For any other, give its formula with --model."
        )


def _start(data: Measurements, sets: Sequence[Measurements]) -> str | None:
    """The least x, if it is farther from zero than the rows span.

    It is that of all `sets`, unless one starts farther from the first than its own rows span.
    """
    if not (extents := [extent(each.scaled(ZERO), each.x) for each in sets or [data] if len(each)]):
        return None
    span = hull_of(extents)
    if any(own.lo - span.lo > own.width for own in extents):
        return _start(data, ())
    if not span.bounded or -span.width <= span.lo <= span.width:
        return None
    start = Decimal(repr(float(span.lo))).normalize()
    return f"{start:f}" if -7 < start.adjusted() < 17 else f"{start:e}"


def model_for(text: str, data: Measurements) -> Model:
    if instead := _INSTEAD.get(text.strip().lower()):
        raise InputError(f"--model takes a formula, not a name. Try {instead}.")
    formula = parse(text)
    if data.y.label.name in formula.names:
        raise InputError(f'--model uses "{data.y.label.name}", which is y. Give only the right-hand side of y = ...')
    variables: dict[str, Column] = {}
    for name in formula.names:
        if name == data.x.label.name or (name == "x" and (data.x.widened or name not in data.variables)):
            variables[name] = data.x
        elif name in data.variables:
            variables[name] = data.variables[name]
    formula, variables = with_one_name_for(data.x, formula, variables)
    parameters = tuple(name for name in formula.names if name not in variables)
    if not parameters:
        raise InputError(f"--model '{text}' has no parameter: each of its names is a column. Rename the unknowns.")
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"--model may have {MOST_PARAMETERS} parameters at most, not {len(parameters)}.")
    for name in parameters:
        if name[-1] in _SUPERSCRIPTS and name[:-1] in ("x", data.x.label.name, *variables):
            raise InputError(f'--model has "{name}", which is no column. Write {name[:-1]}^{_SUPERSCRIPTS[name[-1]]}.')
    if not variables:
        _check_constant(text, parameters)
    model = Model(text, formula, parameters, variables)
    line = _slope_and_intercept(model)
    return model._replace(parameters=line, is_line=True) if line else model


def with_one_name_for(x: Column, formula: Node, variables: dict[str, Column]) -> tuple[Node, dict[str, Column]]:
    """Give x one name in the formula. A row has one true x, so two names must not range over its bar apart."""
    names = [name for name, column in variables.items() if column is x]
    aliases = {name: named(names[0]) for name in names[1:]}
    return substituted(formula, aliases), {name: column for name, column in variables.items() if name not in aliases}


def _check_constant(text: str, parameters: tuple[str, ...]) -> None:
    """Refuse a model with no variable, unless it is one constant, such as `c`."""
    if len(parameters) > 1:
        joined = next((name for name in parameters if len(name) == 2 and name.endswith("x")), None)
        hint = f" A product needs its *, as in {joined[0]}*x." if joined else ""
        raise InputError(f"--model '{text}' uses no column. Write x, or a column's name, for the variable.{hint}")


def _slope_and_intercept(model: Model) -> tuple[str, str] | None:
    terms = model.terms
    if not terms or len(model.parameters) != 2 or len(model.variables) != 1 or terms.get(None, constant(0)).number != 0:
        return None
    first, second = model.parameters
    for slope, intercept in ((first, second), (second, first)):
        factor = linear_terms(terms[slope], model.variables) or {}
        numbers = {name: term.number for name, term in factor.items() if term.number != 0}
        if terms[intercept].number == 1 and numbers == dict.fromkeys(model.variables, 1):
            return slope, intercept
    return None


def columns_of(data: Measurements, model: Model) -> Mapping[str, Column]:
    """The column of each of the model's variables."""
    return model.variables or ({"x": data.x} if model.is_line else {})


def heights_across(
    data: Measurements, model: Model, point: Sequence[Fraction], index: int, factor: Fraction
) -> Interval | None:
    """What the curve takes across a row's bars, if those are stretched by the factor."""
    position = int(data.positions[index])
    known = {name: column.interval(position, factor) for name, column in columns_of(data, model).items()}
    return value_at(model.formula, known | dict(zip(model.parameters, map(Interval.point, point), strict=True)))


def fitted_exactly(data: Measurements, model: Model, point: Sequence[Fraction], index: int) -> Fraction | None:
    """The curve at a row's stated x, to 30 digits if it is irrational."""
    heights = heights_across(data, model, point, index, ZERO)
    return heights.middle if heights and heights.bounded else None
