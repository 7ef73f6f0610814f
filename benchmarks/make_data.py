"""Writes one seeded benchmark file: make_data.py SHAPE ROWS PATH. Numbers have about eight digits."""

import sys

import numpy as np

HEADER = "x,x_radius,y,y_radius"


def line(rng, rows):
    x = np.linspace(1, 1000, rows)
    x_radius, y_radius = rng.uniform(0.01, 0.02, rows), rng.uniform(0.5, 1, rows)
    y = 2 * x + 5 + 0.99 * rng.uniform(-1, 1, rows) * y_radius
    return [x + 0.9 * rng.uniform(-1, 1, rows) * x_radius, x_radius, y, y_radius]


def columns_of(shape, rng, rows):
    columns, count = line(rng, rows), np.arange(rows)
    x, _, y, y_radius = columns
    if shape == "planted":
        wild = rng.permutation(rows)[: rows // 5]
        y[wild] += rng.choice([-1, 1], len(wild)) * rng.uniform(5, 200, len(wild))
    elif shape == "spoilt":
        y[[rows // 7, rows // 2, rows - 9]] += 20
    elif shape == "bent":
        y += (np.maximum(200 - x, 0) ** 2 - np.maximum(x - 700, 0) ** 2) / 1000
    elif shape == "touching":
        return [count / 100, 0 * x, count / 50 + 5 + (-1.0) ** count * y_radius.round(5), y_radius.round(5)]
    elif shape == "edges":
        # The bars' ends lie on two parabolas, so that every row is an edge of the polygon.
        return [count / 1000, 0 * x, count / 500, 10_000 + (count - rows // 2) ** 2 / 10**6]
    elif shape == "cubic":
        x = np.linspace(-5, 5, rows).round(5)
        return [x, 0 * x, np.polyval([0.5, -1, 2, 3], x) + 0.99 * rng.uniform(-1, 1, rows) * y_radius, y_radius]
    elif shape == "arrhenius":
        x = 300 + x / 10
        return [x, columns[1], (rate := np.exp(14 - 3000 / x)) * (1 + rng.uniform(-0.0099, 0.0099, rows)), rate / 100]
    elif shape == "decay":
        return [x := np.linspace(0, 1, rows), 0 * x, np.exp(-x).round(3), 0 * x + 0.005]
    elif shape == "two_decays":
        x = np.linspace(0, 10, rows)
        return [x, 0 * x, (0.2 + np.exp(-x / 0.5) + 0.5 * np.exp(-x / 3)).round(3), 0 * x + 0.005]
    return columns


def write_many(shape, rows, path):
    """Many small data sets in one file: in groups of 100 rows, or side by side."""
    rng = np.random.default_rng(0)
    if shape == "groups":
        header = f"run,{HEADER}"
        table = np.vstack([np.column_stack([np.full(100, run), *line(rng, 100)]) for run in range(rows // 100)])
    else:
        header = ",".join(["x", *(f"w{well}" for well in range(1, 97))])
        x = np.arange(rows)
        table = np.column_stack([x, *(2 * x + rng.uniform(-0.9, 0.9, rows) for _ in range(96))])
    np.savetxt(path, table, ["%d"] + ["%.5f"] * (table.shape[1] - 1), ",", header=header, comments="")


def write(shape, rows, path):
    table = np.column_stack(columns_of(shape, np.random.default_rng(0), rows))
    pattern = "%.5f,%.7f,%.5f,%.7f\n"
    with open(path, "w") as file:
        file.write(HEADER.replace(",", ";" if shape == "semicolons" else ",") + "\n")
        for start in range(0, rows, 100_000):
            part = table[start : start + 100_000]
            text = pattern * len(part) % tuple(part.ravel())
            if shape == "semicolons":
                text = text.replace(",", ";").replace(".", ",")
            elif shape in ("iso", "nanoseconds"):
                micros = np.rint(part[:, 0] * 10**6).astype(np.int64) + 1_700_000_000 * 10**6
                stamps = (
                    np.datetime_as_string(micros.astype("M8[us]"), timezone="UTC") if shape == "iso" else micros * 1000
                )
                if shape == "nanoseconds":
                    part[:, 1] *= 10**9
                    text = "%.5f,%.0f,%.5f,%.7f\n" * len(part) % tuple(part.ravel())
                rests = (row.partition(",")[2] for row in text.splitlines())
                text = "".join(f"{stamp},{rest}\n" for stamp, rest in zip(stamps.tolist(), rests, strict=True))
            file.write(text)


if __name__ == "__main__":
    (write_many if sys.argv[1] in ("groups", "plate") else write)(sys.argv[1], int(sys.argv[2]), sys.argv[3])
