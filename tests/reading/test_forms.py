"""The same measurements, written in random mixtures of the forms that people use, read back the same."""

import csv
import gzip
import io
import random
from decimal import Decimal
from fractions import Fraction

import pytest
from samples import PAPER, ends_of

from boxslice import InputError, read_csv, read_groups
from boxslice.arithmetic.intervals import ZERO

RADII = ["d{}", "d_{}", "e{}", "r{}", "δ{}", "Δ{}", "u_{}", "u({})", "{}err", "err{}", "{}_err", "{} error"]
RADII += ["Uncertainty in {}", "Fehler {}", "{}_radius", "{} ERROR", "±", "error"]
ENDS = [("{}_lo", "{}_hi"), ("{} low", "{} high"), ("{}min", "{}max"), ("Lower {}", "Upper {}")]
SIDES = [("{}_minus", "{}_plus"), ("error -", "error +"), ("{}_errn", "{}_errp"), ("{}_err_lo", "{}_err_hi")]
SIGMAS = ["s{}", "σ{}", "sigma_{}", "sd", "{}_std", "se"]


def written(rng, name, values, point):
    """The headers and cells of one quantity, in a random form."""

    def text(number):
        plain = f"{number:E}" if rng.random() < 0.1 else f"{number:f}"
        return plain.replace(".", point).replace("-", rng.choice("--−"))

    unit = rng.choice(["", "", " (mm)", " [mm]"])
    form = rng.choice(["radius", "radius", "ends", "sides", "sigma", "cells"])
    if form == "radius":
        names, cells = [name, rng.choice(RADII)], [(text(c), text(r)) for c, r in values]
    elif form == "sigma":
        names, cells = [name, rng.choice(SIGMAS)], [(text(c), text(r / 3)) for c, r in values]
    elif form == "ends":
        names, cells = rng.choice(ENDS), [(text(c - r), text(c + r)) for c, r in values]
    elif form == "sides":
        names, cells = [name, *rng.choice(SIDES)], [(text(c - r), "0", text(2 * r)) for c, r in values]
    else:
        spellings = [
            lambda c, r: f"{text(c)}{rng.choice(['±', ' ± ', ' +- ', '+/-'])}{text(r)}",
            lambda c, r: f"{c:f}({int(r * 100)})".replace(".", point),
            lambda c, r: f"[{text(c - r)}; {text(c + r)}]",
        ]
        names, cells = [name], [(rng.choice(spellings)(c, r),) for c, r in values]
    return [each.format(name) + unit for each in names], cells


def random_file(seed):
    rng = random.Random(seed)
    count, point = rng.randint(2, 30), rng.choice("..,")
    columns = [
        [(Decimal(rng.randint(-999, 999)).scaleb(-2), Decimal(3 * rng.randint(1, 30)).scaleb(-2)) for _ in range(count)]
        for _ in "xy"
    ]
    names = rng.choice([("x", "y"), ("t", "T"), ("Länge", "voltage")])
    parts = [written(rng, name, values, point) for name, values in zip(names, columns, strict=True)]
    extras = [("", [(str(i),) for i in range(count)]), ("label", [(f"no. {i}, a",) for i in range(count)])]
    parts = [([name], cells) for name, cells in extras if rng.random() < 0.3] + parts
    header = [name for names, _ in parts for name in names]
    rows = [[cell for _, cells in parts for cell in cells[index]] for index in range(count)]
    delimiter, stream = rng.choice(",;\t|"), io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n", quoting=rng.choice([0, 0, 0, csv.QUOTE_ALL]))
    stream.write(rng.choice(["", "", "Bench 7\n\n", "# made by hand\n", f"Rate{delimiter}4\nOperator{delimiter}A\n\n"]))
    writer.writerow(header)
    for row in rows:
        if rng.random() < 0.1:
            rng.choice(
                [lambda: writer.writerow(header), lambda: stream.write("\n"), lambda: stream.write("# note\n")]
            )()
        writer.writerow(row + [""] * (seed % 11 == 0))
    stream.write(rng.choice(["", "", "\nEnd of run\n", delimiter * 3 + "\n"]))
    text = stream.getvalue().replace("\n", rng.choice(["\n", "\r\n", "\r"]))
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    expected = [
        tuple(map(Fraction, (cx - rx, cx + rx, cy - ry, cy + ry))) for (cx, rx), (cy, ry) in zip(*columns, strict=True)
    ]
    return gzip.compress(data) if rng.random() < 0.1 else data, expected


def outcome(data, **options):
    """Everything that the reader tells, with each float checked against its exact end."""
    try:
        groups = read_groups(io.BytesIO(data), **options)
    except InputError as error:
        return str(error)
    for group, factor in ((each, size) for each in groups for size in (ZERO, each.factor)):
        for column in (group.x, group.y):
            floats = column.floats(group.positions, factor)
            grid = floats.on_grid()
            for index, position in enumerate(group.positions):
                for side, end in enumerate(column.interval(int(position), factor)):
                    rough = floats[side][index]
                    assert rough == end or abs(Fraction(rough) + floats.origin - end) <= floats.error[index]
                    assert not grid or rough == end or (end - floats.origin) * floats.denominator == grid[side][index]
    return [(each.group, list(each), [each.place(i) for i in range(len(each))], each.notes) for each in groups]


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 6])] = rng.choice(
            [
                b"",
                b",",
                b";",
                b'"',
                b"\n",
                b"#",
                b" ",
                b"e9",
                b"e999",
                b"-",
                b".",
                b"NaN",
                b"<",
                b"%",
                b"\xff",
                b"\x1b",
                b"[",
                b"9" * 30,
            ]
        )
    return bytes(data)


@pytest.mark.seeds(200)
def test_any_mixture_of_forms_reads_the_same_intervals(seed):
    data, expected = random_file(seed)
    assert ends_of(read_csv(io.BytesIO(data))) == expected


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


@pytest.mark.seeds(150)
def test_a_damaged_file_gets_an_answer_or_a_message(seed, cli):
    rng = random.Random(seed)
    data = damaged(rng, random_file(seed)[0] if seed % 2 else PAPER.read_bytes())
    ran = cli(rng.choice(["fit", "tangent", "predict"]), stdin=data)
    assert ran.code in (0, 1) or (ran.code == 2 and ran.err.count("Error: ") == 1)
    assert "\x1b" not in ran.out + ran.err
