"""Whether the rows bear out what is assumed of their noise. Floats: these only warn."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from ...arithmetic.margins import Array
from ...arithmetic.vectors import correlation, length, maximum, normalised, total, total_of
from .assumptions import ChiSquare
from .growth import standard_errors
from .weights import Weights

# In standard errors. Chance alone goes this far about once in 1,000 files, and once in 150.
_FAR = 3.1
_CLEAR = 2.7
# A smaller excess of χ² over its degrees of freedom costs little confidence, however certain it is.
_HARMLESS_EXCESS = 1.2


def chi_square(weights: Weights, values: Array, radius: Array) -> ChiSquare | None:
    freedom = weights.count - len(weights.vectors)
    value = total_of(_square_beyond, weights.count, weights.residuals(values), radius, weights.precision)
    return ChiSquare(value, freedom) if freedom > 0 and math.isfinite(value) else None


def _square_beyond(residual: Array, radius: Array, precision: Array) -> Array:
    beyond = maximum(abs(residual) - radius * precision, 0.0)
    return beyond * beyond


def excess_scatter(found: ChiSquare | None, sigma_freedom: int | None) -> Iterator[str]:
    """By Paulson's normal approximation to F, which for a known σ is Wilson and Hilferty's to χ²."""
    if found is None or (ratio := found.value / found.freedom) <= _HARMLESS_EXCESS:
        return
    top, bottom, root = 2 / (9 * found.freedom), 2 / (9 * sigma_freedom) if sigma_freedom else 0, ratio ** (1 / 3)
    if (1 - bottom) * root - (1 - top) > _FAR * math.sqrt(top + bottom * root * root):
        yield (
            f"the rows scatter {math.sqrt(ratio):.3g} times as far as their σ explains (χ² = {found.value:.4g} for "
            f"{found.freedom} degrees of freedom). Either σ is too small or the model is wrong, "
            "and then the bounds need not hold."
        )


def uneven_scatter(misses: Array, beside: Mapping[str, Array], count: int) -> Iterator[str]:
    """`misses` should be alike in size for all rows, whatever the values `beside` them."""
    trends = {name: standard_errors(correlation(abs(misses), values, count), count) for name, values in beside.items()}
    name = max(trends, key=lambda name: abs(trends[name]))
    if abs(trends[name]) > _CLEAR:
        yield (
            f"the residuals {'grow' if trends[name] > 0 else 'shrink'} with {name}, but one σ is assumed for all "
            "rows, so the bounds may be too narrow. Give σ with --y-sd, as a share or a column."
        )


def follows_residuals(equal: Weights, sigma: Array, values: Array) -> bool:
    """Whether a row's σ tells on which side of the fit it lies, as it does if it was worked out from the value."""
    sizes, misses = (normalised(equal.residuals(each), equal.count) for each in (sigma, values))
    products = sizes * misses
    return abs(total(products, equal.count)) > _CLEAR * length(products, equal.count)
