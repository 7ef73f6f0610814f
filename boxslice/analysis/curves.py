"""Fits and predictions for models beyond the line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import InputError
from ..formulas.curve import Curve
from ..formulas.formula import Node, named
from ..formulas.symbolic import substituted
from ..measurements.ordering import extent
from ..results.result import Hull, Prediction, Result
from .curve_search import CurveSearch
from .derive import joined
from .problem import Problem, recast


def fit_curve(problem: Problem, spared: int, derived: Mapping[str, Node]) -> Result:
    search = CurveSearch(problem, spared)
    result = search.fit()
    if result.hull:
        for name, formula in derived.items():
            result = joined(result, name, formula, search.quantities({name: formula}))
    return result


def predict_curve(problem: Problem, spared: int, queries: Sequence[Hull]) -> list[Prediction]:
    if not all(value.bounded for given in queries for value in given.values()):
        raise InputError("with a --model, --at-x needs finite ends.")
    model, search = problem.model, CurveSearch(problem, spared)
    fitted = replace(search.fit(), max_outliers=spared or None)
    measured = {name: extent(problem.data, column) for name, column in model.variables.items()}
    curve, predictions = Curve(model.formula, model.parameters), []
    for given in queries:
        values = dict(zip(model.variables, given.values(), strict=False))
        extrapolated = not all(measured[name].covers(value) for name, value in values.items())
        more = {"given": given, "fitted": fitted, "extrapolated": extrapolated}
        if fitted.hull is None:
            predictions.append(recast(fitted, Prediction, reason="no line", **more))
            continue
        boxed, found = curve.on(list(fitted.hull.values()), values), _heights(model.formula, search, values)
        reason = {"empty": "undefined", "unbounded": "no bound found"}.get(found.status)
        predictions.append(recast(found, Prediction, from_box=boxed and {"y": boxed}, reason=reason, **more))
    return predictions


def _heights(formula: Node, search: CurveSearch, values: Hull) -> Result:
    """A variable that is given as a range becomes an axis of its own, so that splitting can narrow it."""
    replacements = {name: Node("constant", value=value) for name, value in values.items()}
    if search.box.bounded and (free := {name: value for name, value in values.items() if value.width}):
        replacements |= {name: named(f"{name} asked") for name in free}
        search = search.with_axes({f"{name} asked": value for name, value in free.items()})
    return search.quantities({"y": substituted(formula, replacements)})
