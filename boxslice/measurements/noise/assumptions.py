"""What a result from noisy rows rests on."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple


class EstimatedSigma(NamedTuple):
    """One σ is assumed for all rows or, from trials, for every single trial."""

    source: Literal["trials", "scatter"]
    value: float
    freedom: int


class ChiSquare(NamedTuple):
    """Of the least-squares fit. Hard limits on y are taken off the residuals first."""

    value: float
    freedom: int


class Assumptions(NamedTuple):
    """If the noise is independent and normal, then all bounds of a result hold at once, with this confidence."""

    confidence: Fraction
    z: Fraction | None  # the most σ by which a single row is widened; None if only pooled rows are used
    pooled_rows: int = 0
    why_not_pooled: str | None = None  # as in "x is noisy"; None if they are, or if the question rules it out
    estimate: EstimatedSigma | None = None
    chi_square: ChiSquare | None = None
    warnings: tuple[str, ...] = ()

    @property
    def pooled(self) -> bool:
        return bool(self.pooled_rows)
