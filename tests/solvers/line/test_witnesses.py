"""With a screen that loses a row on purpose, no command may give an answer."""

import numpy as np
import pytest

from boxslice import InternalError, Measurements, fit, outliers, predict, tangent
from boxslice.solvers.line import screen

LOST = 1234


@pytest.fixture
def careless_screen(monkeypatch):
    sound = screen.screen

    def careless(data, *others):
        kept = sound(data, *others)
        return kept[np.asarray(data.take(kept).positions) != LOST]

    monkeypatch.setattr(screen, "screen", careless)


def rows_with(miss):
    x = np.arange(2000.0)
    return Measurements.from_values(x, 2 * x + miss * (x == LOST), y_radius=1)


@pytest.mark.parametrize("miss", [50, 1e-9], ids=["no line", "a hair narrower"])
@pytest.mark.parametrize(
    "question",
    [fit, outliers, lambda data: predict(data, at_x=5), lambda data: fit(data, "tolerable")],
    ids=["fit", "outliers", "predict", "tolerable"],
)
def test_a_lost_row_is_an_internal_error(careless_screen, question, miss):
    with pytest.raises(InternalError, match="misses a row"):
        question(rows_with(miss))


def test_so_it_is_within_a_run(careless_screen):
    with pytest.raises(InternalError, match="misses a row"):
        tangent(rows_with(1e-9))


def test_a_set_with_no_finite_end_is_checked_too(careless_screen):
    x = np.arange(2000.0)
    far = x == LOST
    data = Measurements.from_ends(1.0 * far - 1, 1.0 * far + 0 * x + 1, 1e9 * far - 1, 1e9 * far + 1)
    with pytest.raises(InternalError, match="misses a row"):
        fit(data)
