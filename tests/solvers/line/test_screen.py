"""The paths for large data, forced on small data, give exactly the plain path's results."""

import io
import random
from dataclasses import fields
from decimal import Context, Decimal, localcontext

import numpy as np
import pytest
from samples import measurements, params_of, random_limits, random_rows

from boxslice import Measurements, fit, outliers, read_csv, tangent
from boxslice.slicing.deadline import NEVER
from boxslice.solvers.line import screen as screen_module
from boxslice.solvers.line.kinds import KINDS, NO_LIMITS, UNITED
from boxslice.solvers.line.screen import screen


def findings(data, params=None):
    results = [fit(data, kind, params=params) for kind in KINDS if kind == "united" or not data.y.widened]
    results += [outliers(data, params=params), tangent(data, params=params, descending=True)]
    results.append(tangent(data, params=params, longest=True))
    return [
        {field.name: getattr(result, field.name) for field in fields(result) if field.compare} for result in results
    ]


def nearly_collinear(seed):
    """Corners on a line, or off it only past the 17th digit."""
    rng = random.Random(seed)
    shift, slope = rng.choice([0, 0, 1700000000123456789]), Decimal(rng.randint(-30, 30)) / 10
    lines = ["x,dx,y,dy"]
    with localcontext(Context(prec=60)) as context:
        for _ in range(rng.randint(5, 40)):
            x = Decimal(rng.randint(-20, 20)) / 10
            hair = rng.choice([0, 0, 1, -1]) * Decimal("1e-19") if seed % 2 else 0
            y = slope * x + 100 + rng.choice([-1, 0, 1]) * Decimal("0.1") + hair
            lines.append(f"{context.add(x, shift)},{'0.1' if seed % 4 == 0 else 0},{y},0.1")
    return "\n".join(lines)


@pytest.mark.seeds(40)
def test_random_rows(seed, force_large):
    rows, params = random_rows(seed, 25, wild=0.05), params_of(random_limits(seed))
    plain = findings(measurements(rows), params)
    force_large()
    assert findings(measurements(rows), params) == plain


@pytest.mark.seeds(30)
def test_nearly_collinear_grids(seed, force_large):
    text, options = nearly_collinear(seed), {"y": "ln(y)"} if seed % 5 == 0 else {}
    plain = findings(read_csv(io.StringIO(text), **options))
    force_large()
    assert findings(read_csv(io.StringIO(text), **options)) == plain


@pytest.mark.parametrize("noise", [0, 900], ids=["ties", "noise"])
def test_the_screen_thins_timestamps_and_ties(noise):
    rng = np.random.default_rng(0)
    rows = (f"{1700000000123456789 + 1000 * i},{3 * i + rng.integers(-noise, noise + 1)},1000" for i in range(20_000))
    assert len(screen(read_csv(io.StringIO("\n".join(["x,y,dy", *rows]))), UNITED, NO_LIMITS, NEVER)) < 300


def test_a_scale_beyond_the_range_of_floats(force_large):
    data = Measurements.from_values(
        [0, 1, 2, 3], [0, "9e99", 0, 0], y_radius=["1e-99", "1e-99", "1e-99", "1e99"], x_radius=[0, 0, 0, "1e99"]
    )
    force_large()
    assert fit(data).scale == 45 * 10**197


def test_ends_that_cancel_keep_their_margin(force_large):
    # The midpoints differ by less than the rounding of the ends.
    los, his = np.array([-1e8, -1e8 + 0.1, -0.3]), np.array([1e8 + 0.2, 1e8 + 0.1, 0.5])
    data = Measurements.from_ends(np.arange(3.0), np.arange(3.0), los, his)
    force_large()
    assert fit(data).scale == 0


def test_forcing_does_take_the_paths_for_large_data(force_large, monkeypatch):
    """Or the tests above would compare the plain path with itself."""
    passes = []
    envelope = screen_module._on_envelope
    monkeypatch.setattr(
        screen_module, "_on_envelope", lambda *given: passes.append(len(given[0].rows)) or envelope(*given)
    )
    text = "x,y,dy\n" + "".join(f"{x},{2 * x},1\n" for x in range(40))
    fit(read_csv(io.StringIO(text)))
    assert not passes
    force_large()
    fit(read_csv(io.StringIO(text)))
    assert passes[:4] == [16] * 4
