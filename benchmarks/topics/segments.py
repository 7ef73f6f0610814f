"""Straight segments, and watching a stream."""

import shlex

from timing import BOXSLICE, FOLDER, agree, boxslice, data, expect, ratio, report, side_by_side


def zigzag(rows, count):
    """The shape of `data` that is the line plus a triangular wave of so many pieces."""
    shape, length = f"zigzag{count}", rows // count
    if not (path := FOLDER / f"{shape}_{rows}.csv").exists():
        with open(data("line", rows)) as straight, open(path, "w") as bent:
            bent.write(next(straight))
            for index, line in enumerate(straight):
                x, x_radius, y, y_radius = line.split(",")
                bent.write(f"{x},{x_radius},{float(y) + 40 * abs(index / length % 2 - 1):.5f},{y_radius}")
    return shape


def segments():
    for rows, count, words, target in ((10**6, 10, "10⁶ rows in ten", 3), (10**5, 1000, "10⁵ rows in 1,000", 20)):
        ours, straight, same = side_by_side(
            boxslice("segments", zigzag(rows, count), rows),
            boxslice("fit", "line", rows),
            boxslice("fit", zigzag(rows, count), rows),
            rounds=3,
        )
        expect(ours, segment=count, segments=count, status="bounded")
        ratio(f"`segments`, {words} / the quicker `fit`, of those or of a line", ours, min(straight, same), target)


def monitor():
    def piped(command, rows):
        return ["sh", "-c", f"cat {shlex.quote(data('line', rows))} | {shlex.quote(BOXSLICE)} {command} --format json"]

    large, small, fitted = side_by_side(piped("monitor", 10**7), piped("monitor", 10**6), piped("fit", 10**7), rounds=3)
    expect(large, event="end", row=10**7, breaks=0)
    agree(large, fitted, share=0)
    ratio("`monitor`, 10⁷ piped rows / `fit`", large, fitted, 2)
    detail = f"{large.memory / 1e6:.0f} MB / {small.memory / 1e6:.0f} MB"
    report("`monitor`: peak memory, 10⁷ piped rows / 10⁶", large.memory / small.memory, 1.3, detail=detail)


def noisy_monitor():
    noise = "--y-sd", "0.45", "--y-err", "0", "--x-err", "0"
    watched, fitted = side_by_side(*(boxslice(command, "line", 10**6, *noise) for command in ("monitor", "fit")))
    expect(watched, event="end", row=10**6, breaks=0)
    ratio("`monitor` under noise, 10⁶ rows / `fit`", watched, fitted)


TOPICS = (segments, monitor, noisy_monitor)
