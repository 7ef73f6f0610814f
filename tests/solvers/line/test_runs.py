import random
from fractions import Fraction

import pytest
from samples import measurements

from boxslice.slicing.deadline import NEVER
from boxslice.solvers.line import runs
from boxslice.solvers.line.clipping import clip
from boxslice.solvers.line.kinds import Limits


def bent_rows(seed, count=120):
    rng = random.Random(seed)
    x_radius, bend = Fraction(seed % 3, 4), rng.randrange(count)
    heights = (rng.randint(-3, 3) + Fraction(abs(x - bend), 1 + seed % 5) for x in range(count))
    return [(x - x_radius, x + x_radius, y - 3, y + 3) for x, y in enumerate(heights)]


@pytest.mark.seeds(15)
def test_a_screened_run_admits_a_line_and_one_row_more_does_not(seed, force_large, monkeypatch):
    data, anchor = measurements(bent_rows(seed)), 8 * (seed % 15)
    force_large()
    monkeypatch.setattr(runs, "WINDOW_ROWS", 4)
    run = runs.Run(data, Limits(), NEVER)
    forward, backward = run.grow(anchor, expected=1 + 9 * seed), run.grow(anchor + 1, forward=False)
    assert (forward.start, backward.stop, run.rows) == (anchor, anchor + 1, backward)
    assert not clip(data.take(forward)).empty and not clip(data.take(backward)).empty
    assert forward.stop == len(data) or clip(data.take(range(anchor, forward.stop + 1))).empty
    assert backward.start == 0 or clip(data.take(range(backward.start - 1, anchor + 1))).empty
    assert clip(data.take(sorted(run.lines.binding))).hull == clip(data.take(backward)).hull
