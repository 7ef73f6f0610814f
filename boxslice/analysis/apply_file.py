"""A file of readings, converted block by block, so that memory does not grow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ..arithmetic.floats import as_array
from ..errors import InputError
from ..measurements.columns import leaves
from ..measurements.noisy_column import DEFAULT_CONFIDENCE, exact_confidence
from ..measurements.ordering import extent
from ..measurements.rows import Measurements
from ..measurements.times import check_day_is_clear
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
        self._expected = default if options.x is None and not options.y else None
        self.stream = Stream(source, _as_in_fit(calibration, options), name, only=calibration.given, default=default)

    def __iter__(self) -> Iterator[tuple[RowBlock, Converted]]:
        for block in self.stream:
            count = len(block.positions)
            if not block.groups:
                yield block, self._calibration.nothing(count, self._confidence)
                continue
            [data] = block.groups
            self._check(data)
            if self._expected and len(self._calibration.inputs) == 1 and data.y.label.name != self._expected:
                other = (
                    f'{data.source}: "{data.y.label.name}" is taken for the fit\'s "{self._expected}". Check its unit.'
                )
                block = block._replace(notes=(*block.notes, other))
            yield block, self._calibration.convert(data).spread(as_array(data.positions) - block.positions.start, count)

    def _check(self, data: Measurements) -> None:
        fitted = self._calibration.saved.problem.data
        if data.x_origin is not None and fitted.x_origin is not None:
            try:
                check_day_is_clear(fitted.x_origin, self._calibration.saved.measured["x"], extent(data, data.y))
            except InputError as error:
                raise InputError(f"{data.source}: {error}.") from None
        if self._confidence and data.confidence is None:
            option = f"--{self._calibration.given}-sd"
            raise InputError(f"--confidence needs the σ of the readings, and {data.source} has none. Give {option}.")
        if data.x_origin is not None and fitted.x_origin is None:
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
