"""The same measurements, written in random mixtures of the forms that people use."""

import csv
import gzip
import io
import random
from decimal import Decimal
from fractions import Fraction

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


SLIPS = [b"", b"e9", b"e999", b"NaN", b"9" * 30, *(bytes([sign]) for sign in b',;"\n# -.<%[\xff\x1b')]


def damaged(rng, data, start=0):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(start, len(data))
        data[at : at + rng.choice([0, 1, 1, 6])] = rng.choice(SLIPS)
    return bytes(data)
