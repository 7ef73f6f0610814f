"""Guaranteed bounds on every line that agrees with measurements and their error bars.

Every hull holds every solution. Its ends are exact fractions, or infinite.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis.apply import apply
    from .analysis.monitor import Monitor
    from .analysis.save import save
    from .analysis.verify import verify
    from .arithmetic.intervals import Interval
    from .errors import BoxsliceError, InputError, InternalError, ReadingWarning
    from .library.frames import to_frame
    from .library.questions import fit, linearity, outliers, predict, segments, tangent
    from .measurements.rows import Measurements, Row
    from .reading.data_sets import from_table, read_csv, read_groups
    from .results.bounds import Conflict, Witness
    from .results.commands import Core, Cutoff, Event, Linearity, Outliers, Prediction, Segment, Tangent, Verification
    from .results.converted import Converted
    from .results.result import Fit, LeastSquares, Result
    from .results.saved import SavedFit, load

__version__ = "0.3.0"

__all__ = [
    "BoxsliceError",
    "Conflict",
    "Converted",
    "Core",
    "Cutoff",
    "Event",
    "Fit",
    "InputError",
    "InternalError",
    "Interval",
    "LeastSquares",
    "Linearity",
    "Measurements",
    "Monitor",
    "Outliers",
    "Prediction",
    "ReadingWarning",
    "Result",
    "Row",
    "SavedFit",
    "Segment",
    "Tangent",
    "Verification",
    "Witness",
    "apply",
    "fit",
    "from_table",
    "linearity",
    "load",
    "outliers",
    "predict",
    "read_csv",
    "read_groups",
    "save",
    "segments",
    "tangent",
    "to_frame",
    "verify",
]

# Where each name lives. They are imported on first use, so that the command can catch Ctrl-C from its first moment.
_HOMES = {
    "analysis.apply": ("apply",),
    "analysis.monitor": ("Monitor",),
    "analysis.save": ("save",),
    "analysis.verify": ("verify",),
    "arithmetic.intervals": ("Interval",),
    "errors": ("BoxsliceError", "InputError", "InternalError", "ReadingWarning"),
    "library.frames": ("to_frame",),
    "library.questions": ("fit", "linearity", "outliers", "predict", "segments", "tangent"),
    "measurements.rows": ("Measurements", "Row"),
    "reading.data_sets": ("from_table", "read_csv", "read_groups"),
    "results.bounds": ("Conflict", "Witness"),
    "results.commands": (
        "Core",
        "Cutoff",
        "Event",
        "Linearity",
        "Outliers",
        "Prediction",
        "Segment",
        "Tangent",
        "Verification",
    ),
    "results.converted": ("Converted",),
    "results.result": ("Fit", "LeastSquares", "Result"),
    "results.saved": ("SavedFit", "load"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
