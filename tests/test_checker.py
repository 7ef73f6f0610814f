"""The checker must pass whatever the solvers save, and fail each file whose claims have been made false."""

import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import oracle
import pytest
from samples import PAPER, ROOT, measurements, params_of, random_limits, random_rows

import boxslice
from boxslice import Measurements, checker

KINDS = ("united", "tolerable", "controllable", "strict")
SPECIMEN = ROOT / "tests" / "specimens" / "format_1.json"
HAIR = Fraction(1, 10**30)
FAR = {"lo": -float("inf"), "hi": float("inf")}
SENSOR = ROOT / "sample_data" / "sensor.csv"


@pytest.fixture
def saved(tmp_path):
    """A fit's document, as the checker reads it."""

    def document(*arguments, **options):
        boxslice.save(boxslice.fit(*arguments, **options), tmp_path / "fit.json")
        return json.loads((tmp_path / "fit.json").read_text(), parse_float=Fraction)

    return document


def outcomes(document):
    return set(checker.check(document).values())


def changed(document, *path_and_value):
    *path, last, value = path_and_value
    part = document = copy.deepcopy(document)
    for key in path:
        part = part[key]
    part[last] = value
    return document


def specimen():
    return json.loads(SPECIMEN.read_text(), parse_float=Fraction)


def check_and_spoil(document, hull):
    """`hull` has the exact ends, so a hair further in is false."""
    assert outcomes(document) == {True}
    bare = changed(document, "witnesses", [])  # or they would give the lie away
    for name, ends in (hull or {}).items():
        for side, inward in ((0, HAIR), (1, -HAIR)):
            finite = abs(ends[side]) != float("inf")
            spoilt = changed(bare, "hull", name, side, ends[side] + inward if finite else (2 * side - 1) * 10**50)
            assert checker.check(spoilt)[f"hull of {name}"] is False
    everything = {name: [None, None] for name in document["parameters"]}
    lies = {"empty": None, "unbounded": everything, "bounded": {name: [-(10**50), 10**50] for name in everything}}
    for status in lies.keys() - {document["status"]}:
        assert False in outcomes(bare | {"status": status, "hull": lies[status]})


@pytest.mark.seeds(36)
def test_random_lines_of_every_kind(seed, saved):
    rows, limits, kind = random_rows(seed), random_limits(seed), KINDS[seed % 5 % 4]
    document = saved(measurements(rows), kind, params=params_of(limits))
    check_and_spoil(document, oracle.hull(oracle.solutions(rows, kind, limits=limits)))


@pytest.mark.seeds(8)
def test_random_linear_models(seed, saved):
    rng = random.Random(seed)
    model = ("p*x^2 + q*x + r", "p/(x + 9) - q*x + x^3/2", "(p + q*u)*(1 + x) + r*u", "-p*x")[seed % 4]
    rows = [(row[0], row[0], *row[2:]) for row in random_rows(seed, most=6, wild=0.3)]
    data = measurements(rows).with_variable("u", [rng.randint(-3, 3) for _ in rows])
    document = saved(data, model=model, params={"p": (0, "inf")} if seed % 3 == 0 else {})
    reached = {(each["parameter"], each["end"]): each["point"] for each in document["witnesses"]}
    hull = {
        name: [Fraction(reached[name, end][name]) if (name, end) in reached else far for end, far in FAR.items()]
        for name in document["hull"] or ()
    }
    check_and_spoil(document, hull)


@pytest.mark.parametrize(
    "lie",
    [
        ("hull", "a", 0, Fraction(45, 44) + HAIR),
        ("hull", "b", [3, 2]),
        ("hull", "a", 1, None),  # and still "bounded"
        ("hull", None),
        ("status", "unbounded"),
        ("status", "empty"),
        ("status", "splendid"),
        ("witnesses", 0, "point", "b", "2.968"),  # within the hull, but it misses a row
        ("witnesses", 1, "point", "a", "-43/38"),
        ("kind", "tolerable"),
        ("options", "params", {"b": ["0", "5/2"]}),
        ("data", []),
        ("data", 1, "y", ["9", "1"]),
        ("proof", "sums", []),
        ("proof", "sums", 0, 0, "multiplier", "-1"),
        ("proof", "solution", ["0", "0"]),
        ("proof", "solution", None),
    ],
    ids=str,
)
def test_a_spoilt_specimen_fails(lie):
    assert False in outcomes(changed(specimen(), *lie))


@pytest.mark.parametrize(("row", "side"), [(1, 0), (6, 1), (8, 1), (10, 0)])
def test_moving_an_end_that_fixes_the_hull_is_noticed(row, side):
    document = specimen()
    place = [each["row"] for each in document["data"]].index(row)
    end, outward = Fraction(document["data"][place]["y"][side]), Fraction(2 * side - 1, 10**9)
    assert checker.check(changed(document, "data", place, "y", side, str(end + outward)))["hull of a"] is False
    assert checker.check(changed(document, "data", place, "y", side, str(end - outward)))["witnesses"] is False


def test_a_proof_for_one_sign_of_the_slope_is_not_enough(saved):
    data = measurements([(-1, 1, 0, 1), (-1, 1, 4, 5)])  # steep lines of both signs
    rising = saved(data, params={"a": (0, "inf")})
    assert rising["hull"]["a"][0] == Fraction(3, 2) and outcomes(rising) == {True}
    assert checker.check(changed(rising, "options", "params", {}))["hull of a"] is False


def test_a_changed_model_is_noticed(saved):
    document = saved(boxslice.read_csv(SENSOR), model="a*T^2 + b*T + c")
    assert outcomes(document) == {True}
    for model in ("a*T^2 + b*T + c + 1", "a*T^3 + b*T + c", "a*T^2 - b*T + c"):
        assert False in outcomes(changed(document, "model", model))


def test_the_papers_box_and_a_timed_out_fit_are_proved_too(saved):
    assert outcomes(saved(boxslice.read_csv(PAPER), method="paper", epsilon=0.05)) == {True}
    assert outcomes(saved(boxslice.read_csv(PAPER), time_limit=0)) == {True}


@pytest.mark.parametrize("model", [None, "p*x^2 + q*x + r"])
@pytest.mark.parametrize("noise", [{"y_sd": 0.1, "y_radius": 0.01}, {"confidence": 0.9}])
def test_pooled_rows_are_stored_without_a_number(model, noise, saved):
    rng = random.Random(1)
    data = Measurements.from_values(range(12), [round(2 * x + rng.gauss(0, 0.1), 3) for x in range(12)], **noise)
    document = saved(data, model=model)
    numbers = {row["row"] for row in document["data"]}
    assert outcomes(document) == {True} and None in numbers
    assert "y_sd" in noise or numbers == {None}  # the scatter says nothing of a single row


@pytest.mark.parametrize(
    ("options", "unchecked"),
    [
        ({"derive": {"root": "-b/a"}}, {"status", "hull of root"}),
        ({"kind": "crude", "max_outliers": 1}, {"status", "hull of a", "hull of b"}),
        ({"model": "a*x + b*sqrt(x)"}, {"status", "hull of a", "hull of b", "witnesses"}),
    ],
)
def test_what_is_beyond_it_is_named_and_not_verified(options, unchecked, saved):
    claims = checker.check(saved(Measurements.from_values([1, 2, 3, 4], [3, 5, 7, 9], y_radius=0.5), **options))
    assert {claim for claim, outcome in claims.items() if outcome is not True} == unchecked
    assert False not in claims.values()


def test_it_is_one_short_page_of_the_standard_library_with_no_floats():
    source = Path(checker.__file__).read_text("utf-8")
    nodes = list(ast.walk(ast.parse(source)))
    imports = [getattr(node, "module", None) or node.names[0].name for node in nodes if "Import" in type(node).__name__]
    assert len(source.splitlines()) <= 200 and set(imports) <= sys.stdlib_module_names
    assert not any(isinstance(getattr(node, "value", 0), float) or getattr(node, "id", "") == "float" for node in nodes)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("", "", 0),
        ('"bounded"', '"empty"', 1),
        ('"format": 1', '"format": 2', 2),
        ('"data"', "", 2),
        ('"a*x + b"', '"a*x + exp(b)", "variables": ["x"]', 3),
        ("a*x + b", "a*x + exp(b)", 2),  # with no variables, it would be applied as a line
        ("a*x + b", "a*x^2 + b", 2),
        ('["a", "b"]', '["a", "b", "a"]', 2),
        ('["a", "b"]', '["b", "a"]', 2),
        ("1.0227272727272727", "1e-999999999", 2),
        ('"5/38"', '"1e999999999"', 2),
        ("a*x + b", "a*x + b + 1e-999999999", 2),
        ("a*x + b", "a*x + b + ((((9^64)^64)^64)^64)^64", 2),
        ("a*x + b", "a*x + b # + 1", 2),
    ],
)
def test_it_runs_alone(old, new, code, tmp_path):
    (tmp_path / "fit.json").write_text(SPECIMEN.read_text().replace(old, new))
    (tmp_path / "alone.py").write_bytes(Path(checker.__file__).read_bytes())
    ran = subprocess.run([sys.executable, "-I", "-S", "alone.py", "fit.json"], cwd=tmp_path, capture_output=True)
    assert ran.returncode == code and b"Traceback" not in ran.stderr
    assert code == 2 or b"scale" in ran.stdout


def test_a_closed_pipe_is_no_false_claim():
    ran = subprocess.Popen([sys.executable, "-u", checker.__file__, SPECIMEN], stdout=subprocess.PIPE)
    ran.stdout.close()
    assert ran.wait() == 0


def test_a_row_cannot_give_x_another_value():
    saved = json.loads(SPECIMEN.read_text())
    for row in saved["data"]:
        row["variables"] = {saved["columns"]["x"]: ["1", "1"]}
    with pytest.raises(ValueError, match="two meanings"):
        checker.check(saved)


@pytest.mark.parametrize("model", ["a*(x - 0) + b", "q + 2·`x`×p/2", "a*x + b + 0"])
def test_a_line_is_one_however_it_is_written(model, saved):
    document = saved(boxslice.read_csv(PAPER), model=model)
    assert checker.Meaning(document).is_line and outcomes(document) == {True}
