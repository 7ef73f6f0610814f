"""The bulk path: the regular lines of a block go through NumPy at once, and the odd lines are read exactly."""

from __future__ import annotations

import numpy as np

from ..arithmetic.floats import Indices, Mask
from .cells.bar_specs import BarSpec
from .cells.block_cells import BlockCells
from .cells.float_columns import block_floats
from .exact_rows import LineParser, ParsedLine, ParsedRows
from .job import Job
from .layout.bulk_cells import PADDING, CellSpans


def read_in_bulk(
    rows: ParsedRows, job: Job, reader: LineParser, group_codes: dict[str, int], timed: BarSpec | None
) -> None:
    """Parse `rows.lines`, and fill in the rest of `rows`."""
    block, by = reader.body.split(rows.lines), job.plan.by
    cells = BlockCells(block, reader.notation)
    with np.errstate(all="ignore"):
        parsed = {spec: spec.in_bulk(cells) for spec in reader.specs}
    valid = cells.regular
    for bars in parsed.values():
        valid &= bars.valid
    codes = None if by is None else _codes(block.column(by), valid, group_codes)

    first, moves, odd = rows.positions.start, None, dict[int, ParsedLine]()
    if len(valid) == len(rows.lines) and valid.all():
        count = len(valid)
    else:
        regular = block.lines[valid]
        no_rows = block.empty & (len(job.table.layout.header) > 1)
        is_row, odd = _read_odd_lines(rows, reader, regular, no_rows, job.selection.stop)
        before = np.cumsum(is_row, dtype=np.intp) - is_row
        count, moves = int(is_row.sum()), (np.flatnonzero(valid), before[regular])
        rows.gaps = (before[~is_row] + first).tolist()
    rows.positions = range(first, first + count)
    for spec in reader.specs:
        exact = {index: line.bars[spec] for index, line in odd.items() if spec in line.bars}
        rows.bars[spec] = block_floats(spec, count, parsed[spec], moves, exact)

    source, target = moves or (slice(None), slice(None))
    if codes is not None and by is not None:
        rows.groups = np.zeros(count, np.int32)
        rows.groups[target] = codes[source]
        for index, line in odd.items():
            rows.groups[index] = group_codes.setdefault(line.cells[by], len(group_codes)) if line.bars else 0
    if timed:
        rows.times = np.full(count, np.nan)
        rows.times[target] = np.broadcast_to(parsed[timed].centre, len(valid))[source]
        for index, line in odd.items():
            rows.times[index] = reader.time_of(line, timed)


def _read_odd_lines(
    rows: ParsedRows, reader: LineParser, regular: Indices, empty: Mask, stop: int
) -> tuple[Mask, dict[int, ParsedLine]]:
    """Which lines are rows, and the odd rows by their index among those."""
    is_row = ~empty
    is_odd = is_row.copy()
    is_odd[regular] = False
    before, dropped, read = np.cumsum(is_row, dtype=np.intp) - is_row, 0, {}
    for offset in np.flatnonzero(is_odd).tolist():
        index = int(before[offset]) - dropped
        if (position := rows.positions.start + index) >= stop:
            break
        rows.note(line := reader.read(rows.lines[offset], position), position)
        if line.is_row:
            read[index] = line
        else:
            is_row[offset], dropped = False, dropped + 1
    return is_row, read


def _codes(spans: CellSpans, valid: Mask, known: dict[str, int]) -> Indices:
    """A number for each line's group. Lines with a long name become odd."""
    lengths = spans.ends - spans.starts
    valid &= lengths <= PADDING
    width = int(lengths.max(initial=1, where=valid))
    width = 8 if width <= 8 else width  # such names sort faster as integers
    names = spans.characters(width, from_start=True) * (np.arange(width) < (lengths * valid)[:, None])
    distinct, which = np.unique(names.view(np.uint64 if width == 8 else f"S{width}").ravel(), return_inverse=True)
    texts = [name.decode().strip() for name in distinct.view(f"S{width}").tolist()]
    return np.array([known.setdefault(text, len(known)) for text in texts], dtype=np.intp)[which]
