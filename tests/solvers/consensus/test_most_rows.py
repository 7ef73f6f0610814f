from fractions import Fraction

import oracle
import pytest
from samples import measurements, random_rows

from boxslice.arithmetic.intervals import EVERYTHING
from boxslice.arithmetic.piece import Line
from boxslice.slicing.deadline import NEVER, Deadline, OutOfTime
from boxslice.solvers.consensus.most_rows import Consensus
from boxslice.solvers.consensus.subdivision import Strip
from boxslice.solvers.line.kinds import NO_LIMITS


@pytest.mark.seeds(20)
def test_it_finds_a_line_that_meets_the_most_rows(seed):
    rows = random_rows(seed, 7, wild=0.4)
    search = Consensus(measurements(rows), NO_LIMITS, 1, NEVER)
    assert search.maximise()
    count, line = search.best
    assert len(rows) - count == len(oracle.missed(line[:2], rows)) == len(oracle.best_choices(rows)[0])


@pytest.mark.seeds(12)
def test_its_frontier_holds_every_solution_wherever_it_stops(seed):
    rows = random_rows(seed + 1, 6, wild=0.3)
    search = Consensus(measurements(rows), NO_LIMITS, len(rows) - 1, Deadline(steps=3 * seed))
    pieces = search.outline()
    for line in oracle.solutions(rows, spared=1)[:20]:
        assert any(piece.holds(Line(*map(Fraction, line))) for piece in pieces)


def test_it_ends_where_many_edges_share_a_vertex():
    rows = [(x, x, x, x + 1) if x % 2 else (x, x, x - 1, x) for x in range(40)] + [(3, 3, 90, 91)]
    search = Consensus(measurements(rows), NO_LIMITS, 20, Deadline(steps=2000))
    assert search.maximise() and search.best == (40, Line(1, 0))


def test_it_says_when_no_line_meets_enough_and_when_time_is_up():
    data = measurements([(0, 0, 0, 0), (1, 1, 5, 5), (2, 2, 0, 0)])
    assert not Consensus(data, NO_LIMITS, 3, NEVER).maximise()
    with pytest.raises(OutOfTime):
        Consensus(data, NO_LIMITS, 2, Deadline(0)).maximise()


def test_the_exact_end_of_the_search_heeds_the_deadline():
    """One step of it may parse every row, so the steps here run out inside the first strip."""
    data = measurements([(x, x, 2 * x - 1, 2 * x + 1) for x in range(50)])
    search = Consensus(data, NO_LIMITS, 49, Deadline(steps=0))
    with pytest.raises(OutOfTime):
        Strip.of_cell(next(iter(search._frontier)), (Fraction(0), Fraction(1, 2)), EVERYTHING, 1)
