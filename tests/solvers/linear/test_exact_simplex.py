import random
from fractions import Fraction
from itertools import combinations

import pytest

from boxslice.arithmetic.matrices import dot
from boxslice.slicing.engine import Inequality
from boxslice.solvers.linear.exact_simplex import maximise


def solved(costs, rows):
    system = [Inequality(tuple(map(Fraction, row[:-1])), Fraction(row[-1])) for row in rows]

    def violated(point):
        return next((each for each in system if dot(each.coefficients, point) > each.bound), None)

    return maximise(tuple(map(Fraction, costs)), violated)


def added_up(terms):
    assert all(multiplier > 0 for multiplier, _ in terms)
    scaled = [[multiplier * value for value in (*each.coefficients, each.bound)] for multiplier, each in terms]
    return list(map(sum, zip(*scaled, strict=True)))


@pytest.mark.seeds(40)
def test_the_best_vertex_and_its_multipliers_agree_with_brute_force(seed):
    rng = random.Random(seed)
    rows = [(1, 0, 9), (-1, 0, 9), (0, 1, 9), (0, -1, 9), *([rng.randint(-3, 3) for _ in range(3)] for _ in range(4))]
    costs = rng.randint(1, 3), rng.randint(-3, 3)
    crossings = [
        (Fraction(c * e - b * f, a * e - b * d), Fraction(a * f - c * d, a * e - b * d))
        for (a, b, c), (d, e, f) in combinations(rows, 2)
        if a * e != b * d
    ]
    values = [costs[0] * x + costs[1] * y for x, y in crossings if all(a * x + b * y <= c for a, b, c in rows)]
    point, terms = solved(costs, rows)
    *coefficients, bound = added_up(terms)
    if values:
        assert coefficients == list(costs) and bound == max(values) == dot(costs, point)
    else:
        assert point is None and coefficients == [0, 0] and bound < 0


def test_an_open_side_has_a_solution_and_no_proof():
    point, terms = solved((1, 0), [(0, 1, 1), (0, -1, 1)])
    assert terms is None and -1 <= point[1] <= 1


def test_an_optimum_beyond_the_first_corner():
    assert solved((1,), [(1, 10**50)]).point == (10**50,)
