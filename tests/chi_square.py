"""χ² by plain NumPy, and the points under its ceiling by brute force."""

from typing import NamedTuple

import numpy as np

# The 95% points of χ², by degrees of freedom, rounded down.
DELTA = {1: 3.841458, 2: 5.991464, 3: 7.814727}
_FUNCTIONS = {"exp": np.exp, "sin": np.sin}
_SHAPES = ["exp(-{}*x)", "(x^{})", "sin({}*x)", "(1/({} + x))", "(x/({} + x))", "(1/(1 + {}*x^2))"]
_FORMS = ["a*{k}", "a*{k} + b", "a*{k}*{b}", "a*{k}/(b + x)", "{k} + 2*{b}", "a*{k} + b*x^3", "(a + {k})^2"]


def value_of(text, **values):
    with np.errstate(all="ignore"):
        return eval(text.replace("^", "**"), _FUNCTIONS | values)


def random_model(rng):
    """A formula of x and two or three parameters, and their true values."""
    first, second = rng.choice(_SHAPES, 2, replace=False)
    text = rng.choice(_FORMS).format(k=first.format("k"), b=second.format("b"))
    return text, {name: round(rng.uniform(0.6, 1.4), 2) for name in "abk" if name in text}


class ChiSquare(NamedTuple):
    model: str
    x: np.ndarray
    y: np.ndarray
    y_sd: float | np.ndarray
    x_sd: float | np.ndarray = 0.0
    correlation: float | np.ndarray = 0.0

    def __call__(self, **parameters):
        """York's, with the slope from a complex step. It is infinite where the model has no value."""
        values = {name: np.asarray(value)[..., None] for name, value in parameters.items()}
        curve = value_of(self.model, x=self.x + 1e-30j if np.any(self.x_sd) else self.x, **values)
        with np.errstate(all="ignore"):
            moved = curve.imag / 1e-30 * self.x_sd
            variance = self.y_sd**2 + moved**2 - 2 * self.correlation * moved * self.y_sd
            return np.nan_to_num(((curve.real - self.y) ** 2 / variance).sum(axis=-1), nan=np.inf)


class Grid:
    """Points within the limits that obey the requirements, and whose χ² is within Δ of the least.

    One grid spans the limits, and one the hull with a margin. The fit's best point is tried as any other is.
    """

    def __init__(self, chi_square, result, delta):
        self._chi_square, self._names, self._require = chi_square, result.parameters, result.problem.require
        self._limits = np.array([limit.floats for limit in result.problem.limits]).T
        hull = np.clip(np.array([result.hull[name].floats for name in self._names]).T, *self._limits)
        lo, hi = hull
        wide = np.clip([11 * lo - 10 * hi, 11 * hi - 10 * lo], *self._limits)
        near = np.clip([1.1 * lo - 0.1 * hi, 1.1 * hi - 0.1 * lo], *self._limits)
        grids = [_grid(self._limits if np.isfinite(self._limits).all() else wide, 8000), _grid(near, 40_000)]
        points = np.vstack([*grids, [result.best[name] for name in self._names]])
        costs = self._costs(points)
        self.least, self.at_best, self._ceiling = costs.min(), costs[-1], costs.min() + delta
        self.points = points[costs <= self._ceiling]
        self._rng, self._cell = np.random.default_rng(0), (hi - lo) / 30

    def _costs(self, points):
        values = dict(zip(self._names, points.T, strict=True))
        allowed = ((self._limits[0] <= points) & (points <= self._limits[1])).all(axis=1)
        for text in self._require:
            allowed &= value_of(text, **values)
        return np.where(allowed, self._chi_square(**values), np.inf)

    def span(self, formula, **others):
        """The least and greatest value of a formula at the points."""
        return tuple(sign * self._highest(f"{sign}*({formula})", others) for sign in (-1, 1))

    def _highest(self, formula, others):
        """A grid misses the tips of a thin set, so more points are drawn about the highest."""

        def heights(points):
            return np.nan_to_num(value_of(formula, **dict(zip(self._names, points.T, strict=True)), **others), nan=-1e9)

        rng, top = self._rng, self.points
        for step in range(25):
            top = top[np.argsort(-heights(top))[:40]]
            starts, heads, tails = top[rng.integers(len(top), size=(3, 200))]
            moves = rng.normal(size=(200, 1)) * (heads - tails) + rng.normal(size=starts.shape) * self._cell * 0.6**step
            trials = starts + moves + rng.random((200, 1)) * 2 * (top[0] - starts)
            top = np.vstack([top, trials[self._costs(trials) <= self._ceiling]])
        return heights(top).max()


def _grid(box, count):
    sides = [
        np.linspace(lo, hi, round(count ** (1 / len(box[0]))) if lo < hi else 1) for lo, hi in zip(*box, strict=True)
    ]
    return np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, len(sides))


def assert_encloses(interval, span, is_tight):
    """The interval holds the span and, if it is tight, exceeds it by at most 2% at each end."""
    (lo, hi), (least, most) = interval.floats, span
    assert lo <= least + 1e-12 * abs(least) and most - 1e-12 * abs(most) <= hi
    if is_tight:
        assert max(least - lo, hi - most) <= 0.02 * (most - least) + 1e-12 * abs(most)
