"""What noise costs, beside a plain fit of the same file."""

from timing import boxslice, expect, ratio, side_by_side

# The files' scatter is uniform within bars of 0.5 to 1, so its σ is about 0.44.
_PROMISES = {
    "a known σ": ("--y-sd", "0.45", "--y-err", "0", "--x-err", "0"),
    "a σ column": ("--y-sd", "y_radius", "--y-err", "0", "--x-err", "0"),
    "noise and tolerances": ("--y-sd", "0.45"),
    "noise in x and y": ("--confidence", "95%"),
}


def noise():
    for rows, size in ((10, "10"), (10**6, "10⁶")):
        commands = (boxslice("fit", "line", rows, *options) for options in _PROMISES.values())
        plain, *runs = side_by_side(boxslice("fit", "line", rows), *commands, rounds=10 if rows == 10 else 5)
        for words, run in zip(_PROMISES, runs, strict=True):
            expect(run, status="bounded", confidence=0.95)
            ratio(f"`fit`, {size} rows, {words} / plain", run, plain, 2)


TOPICS = (noise,)
