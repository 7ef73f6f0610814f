"""Cells that take more than splitting: bars, dates and units."""

from datetime import datetime, timedelta

from timing import BOXSLICE, FOLDER, agree, ratio, side_by_side

ROWS = 10**5
START = datetime(2022, 3, 14)


def fit_of(name, header, row, *options):
    """The same rows in every form: one a minute, on y = x/600 + 2 within 0.1."""
    path = FOLDER / f"cells_{name}.csv"
    if not path.exists():
        rows = (row(60 * index, f"{index / 10 + 2 + index * 7919 % 19 / 100 - 0.09:.2f}") for index in range(ROWS))
        path.write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return [BOXSLICE, "fit", str(path), "--format", "json", *options]


def us_date(seconds):
    return f"{START + timedelta(seconds=seconds):%m/%d/%y %I:%M:%S %p}"


def cell_forms():
    plain, *others = side_by_side(
        fit_of("plain", "t,y,dy", lambda t, y: f"{t},{y},0.1"),
        fit_of("bars", "t,y", lambda t, y: f"{t},{y}±0.1"),
        fit_of("dates", "t,y,dy", lambda t, y: f"{us_date(t)},{y},0.1"),
        fit_of("concise", "t,y", lambda t, y: f"{t},{y}(10)"),
        fit_of("units", "t,y,dy", lambda t, y: f"{t} s,{y} V,0.1 V"),
    )
    forms = (("`2.8±0.1` cells", 3), ("US dates", 3), ("`2.8(10)` cells", None), ("a unit in each cell", None))
    for run, (form, target) in zip(others, forms, strict=True):
        agree(run, plain, share=0)
        ratio(f"`fit`, 10⁵ rows with {form} / plain cells", run, plain, target)


TOPICS = (cell_forms,)
