"""The bulk path tells exactly what the exact path does."""

import gzip
import io
import random
from fractions import Fraction

import pytest
from reading.random_files import damaged, random_file
from samples import PAPER

from boxslice import InputError, read_groups
from boxslice.arithmetic.intervals import ZERO
from boxslice.reading.exact_rows import LineParser


def outcome(data, **options):
    """Everything that the reader tells, with each float checked against its exact end."""
    try:
        groups = read_groups(io.BytesIO(data), **options)
    except InputError as error:
        return str(error)
    for group, factor in ((each, size) for each in groups for size in (ZERO, each.factor)):
        sigmas = [getattr(getattr(each, "sigma", None), "bars", None) for each in (group.x, group.y)]
        for column in filter(None, (group.x, group.y, *sigmas)):
            floats = column.floats(group.positions, factor)
            grid = floats.on_grid()
            for index, position in enumerate(group.positions):
                for side, end in enumerate(column.interval(int(position), factor)):
                    rough = floats[side][index]
                    assert rough == end or abs(Fraction(rough) + floats.origin - end) <= floats.error[index]
                    assert not grid or rough == end or (end - floats.origin) * floats.denominator == grid[side][index]
    return [(each.group, list(each), [each.place(i) for i in range(len(each))], each.notes) for each in groups]


@pytest.mark.seeds(120)
def test_the_bulk_path_tells_exactly_what_the_plain_path_does(seed, force_large):
    rng = random.Random(seed)
    data, _ = random_file(seed)
    data = gzip.decompress(data) if data.startswith(b"\x1f") else data
    files = [
        data,
        damaged(rng, data),
        damaged(rng, PAPER.read_bytes()),
        damaged(rng, PAPER.read_bytes().replace(b",", b"  ")),
    ]
    options = rng.choice([{}, {}, {"rows": "2-7"}, {"exclude": "1,3"}, {"scale": "1.5"}, {"x_range": "-3:5"}])
    options |= {"confidence": "95%"} if seed % 3 == 0 else {}
    plain = [outcome(file, **options) for file in files]
    force_large()
    assert [outcome(file, **options) for file in files] == plain


@pytest.mark.parametrize("y_err", ["0.5", "2%", "digit", "1%+2digit", "share", "0.02*abs(v) + 0.1"])
@pytest.mark.parametrize(
    "times",
    [
        "2024-02-{0:02}T10:00:0{1}.{0}5+01:30",
        "2023-{1}{1}-{0:02} 23:5{1}",
        "17000000001234567{0:02}.{1}",
        "-{0}.{1}E+03",
        "3/{0}/22 {1}:05:0{1} PM",
        "{0}-Mar-2022",
        "-{0}:59:0{1}.{0}",
        "2024-W{0:02}-{1}T1{1}30Z",
    ],
)
def test_the_bulk_path_with_options_and_timestamps(times, y_err, force_large):
    rng = random.Random(0)
    values = ["1.50", "-2", "3e-2", "+4.125", ".5", "1234567.890123456789", "<3", "", "0"]
    rows = [f'{times.format(day, 1)}, {rng.choice(values)},{day}%,"{rng.choice("AB")}"' for day in range(1, 29)]
    data, options = (
        "\n".join(["t,v,share,g", *rows]).encode(),
        {"x": "t", "y": "v", "y_err": y_err, "x_err": "digit", "by": "g"},
    )
    plain = outcome(data, **options)
    force_large()
    assert len(plain) == 2 and outcome(data, **options) == plain


@pytest.mark.parametrize(
    "text",
    [
        "x y dy z\n1 2 0.1 0\n2 4 0.1 +-1\n3 6 0.1 0",
        "n,x,y,dy\nA,1,2,0.1\nMean,2,4,0.1\nC,3,6,0.1",
        "date;time;y;dy\n2024-01-01;10:00:00,5;2;1\n2024-01-02;11:30:00,0;4;1",
    ],
)
def test_lines_that_need_more_than_splitting(text, force_large):
    plain = outcome(text.encode(), y="y", x=None if "date" in text else "x")
    force_large()
    assert outcome(text.encode(), y="y", x=None if "date" in text else "x") == plain


FORMS = {
    "bars": ("x,y", lambda n: f"{n},{n}.5±0.{n}"),
    "spaced bars": ("x;y", lambda n: f"{n};-{n},5 +/- {n}e-2"),
    "concise": ("x,y", lambda n: f"{n},{n}.{n}({n})"),
    "units": ("x,y,dy", lambda n: f"{n} g,{n}.5µV,0.{n} µV"),
    "units and bars": ("x,y", lambda n: f"{n}%,{n}.5 ± 0.1 m/s"),
    "far from zero": ("x,y_lo,y_hi", lambda n: f"17000000{n:02}.5±0.25,-100000{n:02}.1,100000{n:02}.3"),
    "clock": ("t,y,dy", lambda n: f"{(20 + n) % 24}:00:00.{n},{n},1"),
    "date and clock": ("d,t,y,dy", lambda n: f"{12 + n // 9}.01.2024,{n % 9}:00:00.1,{n},1"),
    "summer time": ("t,y,dy", lambda n: f"2024-03-31 {n // 6 + n // 12:02}:{n % 6}0,{n},1"),
    "a late mark": ("x;y;dy", lambda n: f"{n};{n}{',5' * (n > 110)};1"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("options", [{}, {"confidence": "90%"}, {"y_err": "1%+digit"}, {"exclude": "4-5"}])
def test_each_form_of_cell_goes_in_bulk_and_agrees(form, options, force_large, monkeypatch):
    header, row = FORMS[form]
    count = 130 if form == "a late mark" else 30
    data = "\n".join([header, *map(row, range(1, count))]).encode()
    plain = outcome(data, **options)
    force_large()
    odd_lines, read_line = [], LineParser.read
    monkeypatch.setattr(LineParser, "read", lambda *given: odd_lines.append(given) or read_line(*given))
    assert outcome(data, **options) == plain
    if not options:
        assert len(plain[0][1]) == count - 1 and (len(odd_lines) <= 1 or form == "spaced bars")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y,p,q\n1,1,1000.3,1000.1\n2,2,2000.7,2000.1", {"x": "x", "y": "y", "y_err": "p - q"}),
        ("x,y_lo,y_hi\n1,0,1\n2,1000.1,1000.1000001\n3,2000.3,2000.3000001", {"confidence": "90%"}),
        ("t,y\n00:00:00.1,1\n12:00:00.1,2\n23:00:00.1,3\n00:00:00.3,4", {"y_err": "1"}),
    ],
)
def test_the_error_covers_rounding_that_the_size_of_a_result_does_not_show(text, options, force_large):
    force_large()
    [(_, rows, *_)] = outcome(text.encode(), **options)
    assert len(rows) == text.count("\n")
