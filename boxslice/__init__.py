"""Guaranteed bounds on every line that agrees with measurements and their error bars.

Every hull holds every solution. Its ends are exact fractions, or infinite.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis.fit import fit
    from .analysis.outliers import outliers
    from .analysis.predict import predict
    from .analysis.tangent import tangent
    from .arithmetic.intervals import Interval
    from .errors import BoxsliceError, InputError, InternalError, ReadingWarning
    from .measurements.rows import Measurements, Row
    from .reading.read import read_csv, read_groups
    from .results.result import Conflict, Cutoff, Fit, LeastSquares, Outliers, Prediction, Result, Tangent, Witness

__version__ = "0.1.0"

__all__ = [
    "BoxsliceError",
    "Conflict",
    "Cutoff",
    "Fit",
    "InputError",
    "InternalError",
    "Interval",
    "LeastSquares",
    "Measurements",
    "Outliers",
    "Prediction",
    "ReadingWarning",
    "Result",
    "Row",
    "Tangent",
    "Witness",
    "fit",
    "outliers",
    "predict",
    "read_csv",
    "read_groups",
    "tangent",
]

_HOMES = (
    "errors",
    "arithmetic.intervals",
    "measurements.rows",
    "results.result",
    "reading.read",
    "analysis.fit",
    "analysis.outliers",
    "analysis.tangent",
    "analysis.predict",
)


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command can catch Ctrl-C from its first moment."""
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f".{home}", __name__), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
