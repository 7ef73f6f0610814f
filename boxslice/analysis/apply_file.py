"""A file of readings, converted block by block, so that memory does not grow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.floats import as_array
from ..errors import InputError
from ..measurements.columns import leaves
from ..measurements.noisy_column import DEFAULT_CONFIDENCE, exact_confidence
from ..measurements.rows import Measurements
from ..reading.options import ReadOptions
from ..reading.sources.source import Source
from ..reading.stream import RowBlock, Stream
from ..results.converted import Converted
from .calibration import Calibration


class ConvertedFile:
    """Making one opens the file and finds its columns. Iterate once."""

    def __init__(self, calibration: Calibration, source: Source, options: ReadOptions, name: str) -> None:
        self._calibration, self._confidence = calibration, _confidence_of(options)
        # A formula of one column is applied later, so that the readings may stand under another name.
        default = calibration.label.name if len(calibration.inputs) > 1 else next(iter(calibration.inputs))
        self.stream = Stream(source, _as_in_fit(calibration, options), name, only=calibration.given, default=default)

    def __iter__(self) -> Iterator[tuple[RowBlock, Converted]]:
        for block in self.stream:
            count = len(block.positions)
            if not block.groups:
                yield block, self._calibration.nothing(count, self._confidence)
                continue
            [data] = block.groups
            self._check(data)
            yield block, self._calibration.convert(data).spread(as_array(data.positions) - block.positions.start, count)

    def _check(self, data: Measurements) -> None:
        if self._confidence and data.confidence is None:
            option = f"--{self._calibration.given}-sd"
            raise InputError(f"--confidence needs the σ of the readings, and {data.source} has none. Give {option}.")
        if data.x_origin is not None and self._calibration.saved.problem.data.x_origin is None:
            raise InputError(
                f'{data.source}, column "{next(leaves(data.y)).label.name}" holds times, but the fit did not.'
            )


def _confidence_of(options: ReadOptions) -> Fraction | None:
    if options.confidence is not None:
        return exact_confidence(options.confidence)
    return None if options.x_sd is None and options.y_sd is None else DEFAULT_CONFIDENCE


def _as_in_fit(calibration: Calibration, options: ReadOptions) -> ReadOptions:
    if calibration.given == "y":
        return options
    saved = calibration.saved
    return replace(
        options,
        x_origin=saved.problem.data.x_origin,
        time_format=options.time_format or saved.reading.get("time_format"),
        model=saved.problem.model.text if calibration.others else None,
    )
