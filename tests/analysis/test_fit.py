from fractions import Fraction
from math import inf

import mpmath
import numpy as np
import oracle
import pytest
from samples import PAPER, PAPER_HULL, ends_of, measurements, params_of, random_limits, random_rows

import boxslice
from boxslice import InputError, InternalError, Measurements, fit, read_csv
from boxslice.slicing.engine import AllBut
from boxslice.solvers.line import proof

KINDS = ["united", "tolerable", "controllable", "strict"]


def check_witnesses(result, rows, kind="united", spared=0):
    ends = {(name, end) for name, span in result.hull.items() for end in ("lo", "hi") if abs(getattr(span, end)) != inf}
    assert result.tight
    assert {(witness.parameter, witness.end) for witness in result.witnesses} == ends
    for name, end, point, _ in result.witnesses:
        assert point[name] == getattr(result.hull[name], end)
        assert len(oracle.missed((point["a"], point["b"]), rows, kind)) <= spared


def test_the_papers_table():
    result = fit(read_csv(PAPER))
    assert result.hull == PAPER_HULL
    assert {w.end: w.rows for w in result.witnesses if w.parameter == "a"} == {"lo": (6, 10), "hi": (1, 8)}


@pytest.mark.seeds(120)
def test_every_kind_agrees_with_brute_force(seed):
    rows, limits = random_rows(seed), random_limits(seed)
    for kind in KINDS:
        result = fit(measurements(rows), kind, params=params_of(limits))
        lines = oracle.solutions(rows, kind, limits=limits)
        assert result.hull == oracle.hull(lines)
        if lines:
            check_witnesses(result, rows, kind)
            if gap := result.slope_gap:
                assert gap == (max(a for a, _ in lines if a < 0), min(a for a, _ in lines if a > 0))
            continue
        named = [
            limit if name in result.conflict.params else oracle.ANY for name, limit in zip("ab", limits, strict=True)
        ]
        clashing = [rows[number - 1] for number in result.conflict.rows]
        assert not oracle.solutions(clashing, kind, limits=named)
        for index in range(len(clashing)):
            assert oracle.solutions(clashing[:index] + clashing[index + 1 :], kind, limits=named)


@pytest.mark.seeds(80)
def test_the_crude_hull_agrees_with_brute_force(seed):
    rows, limits, spared = random_rows(seed, 7, wild=0.3), random_limits(seed), 1 + seed % 5 % 3
    result = fit(measurements(rows), "crude", max_outliers=spared, params=params_of(limits))
    assert result.hull == oracle.hull(oracle.solutions(rows, spared=spared, limits=limits))
    if result.hull:
        check_witnesses(result, rows, spared=spared)


@pytest.mark.seeds(60)
def test_scale_is_the_smallest_factor_that_admits_a_line(seed):
    rows, limits = random_rows(seed, wild=0.4), random_limits(seed)
    scale = fit(measurements(rows), params=params_of(limits)).scale

    def admits(factor):
        return bool(oracle.solutions(oracle.scaled(rows, factor), limits=limits, far=Fraction(10**30)))

    if scale is None:
        assert not admits(10**5)
    else:
        assert admits(scale or Fraction(1, 10**9))
        assert not scale or not admits(scale * (1 - Fraction(1, 10**6)))


@pytest.mark.seeds(30)
def test_the_papers_method_never_loses_a_solution(seed):
    rows = [*random_rows(2 * seed + 1, 4), (Fraction(9), Fraction(9), Fraction(-30), Fraction(30))]
    rows.append((Fraction(-9), Fraction(-9), Fraction(-30), Fraction(30)))
    for kind in KINDS:
        result = fit(measurements(rows), kind, method="paper", epsilon="1e-2")
        assert not result.witnesses and not result.tight
        for a, b in oracle.solutions(rows, kind):
            assert result.hull["a"].holds(a) and result.hull["b"].holds(b)


def test_the_counting_rule_holds_the_crude_hull():
    data = read_csv(PAPER)
    loose = fit(data, "crude", max_outliers=1, method="paper", epsilon="1e-2").hull
    for name, (lo, hi) in oracle.hull(oracle.solutions(ends_of(data), spared=1)).items():
        assert loose[name].lo <= lo and hi <= loose[name].hi


def test_the_papers_method_refuses_without_a_proved_box():
    with pytest.raises(InputError, match="no proved box"):
        fit(Measurements.from_values([1, 1], [1, 2], y_radius=1), method="paper")


def test_a_wide_start_is_widened_to_hold_a_steep_line():
    data = Measurements.from_values([0, "1e-25"], [0, "1e20"], y_radius=0)
    assert fit(data, method="paper", start="wide", epsilon="0.1").hull["a"].holds(10**45)


@pytest.mark.parametrize(("shift", "unit"), [(10**18, 1), (0, Fraction(1, 10**19)), (-Fraction(11, 2), 10**90)])
def test_extreme_sizes_keep_every_digit(shift, unit):
    rows = [(a + shift, b + shift, c * unit, d * unit) for a, b, c, d in ends_of(read_csv(PAPER))]
    assert fit(measurements(rows)).hull["a"] == tuple(end * unit for end in PAPER_HULL["a"])


def test_a_set_that_is_empty_by_a_hair():
    def through(middle):
        return fit(Measurements.from_values([0, 1, 2], ["0.5", middle, "0.5"], y_radius="0.5"))

    assert through("1.5").hull == {"a": (0, 0), "b": (1, 1)}
    assert through("1.5" + "0" * 29 + "1").conflict.rows == (1, 2, 3)


def test_each_end_of_a_single_line_names_the_rows_that_bound_it():
    result = fit(Measurements.from_values([0, 1, 2], [0, 2, 0], y_radius=1))
    assert {w.end: w.rows for w in result.witnesses if w.parameter == "a"} == {"lo": (1, 2), "hi": (2, 3)}


def test_the_hull_is_the_slicers_box(monkeypatch):
    monkeypatch.setattr(proof, "sharp_rule", lambda *_: AllBut([]))
    with pytest.raises(InternalError):
        fit(read_csv(PAPER))


@pytest.mark.parametrize("options", [{}, {"method": "paper"}, {"kind": "crude", "max_outliers": 2}])
def test_bounds_hold_when_time_runs_out(options):
    result = fit(read_csv(PAPER), time_limit=0, **options)
    assert result.status == "undecided"
    assert all(result.hull[name].holds(end) for name, ends in PAPER_HULL.items() for end in ends)


def test_floats_count_as_the_decimals_that_they_print_as():
    x = np.array([0.1, 0.2, 0.3])
    assert fit(Measurements.from_values(x, x, y_radius=0)).hull == {"a": (1, 1), "b": (0, 0)}


@pytest.mark.parametrize(
    ("y", "radius", "message"),
    [([1, float("nan")], 1, "row 2"), ([1, 2], [1, -1], "negative"), ([1], 1, "lengths differ")],
)
def test_bad_arrays_are_refused(y, radius, message):
    with pytest.raises(InputError, match=message):
        Measurements.from_values([1, 2], np.array(y, float), y_radius=radius)


def test_the_library_leaves_mpmath_alone_and_freezes_its_results():
    before = mpmath.iv.prec, mpmath.mp.prec
    result = fit(read_csv(PAPER, y="ln(y)", scale=3))
    assert (mpmath.iv.prec, mpmath.mp.prec) == before
    with pytest.raises(AttributeError):
        result.status = "empty"
    assert all(getattr(boxslice, name) for name in boxslice.__all__)
