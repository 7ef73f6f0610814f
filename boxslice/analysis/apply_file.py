"""A file of readings, converted block by block, so that memory does not grow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ..arithmetic.floats import as_array
from ..errors import InputError
from ..formulas.formula import parse
from ..measurements.columns import leaves
from ..measurements.computed import check_domain
from ..measurements.rows import Measurements, extent
from ..measurements.times import check_day_is_clear
from ..reading.cells.bar_specs import TimeField
from ..reading.cells.values import ELAPSED
from ..reading.options import ReadOptions
from ..reading.sources.source import Source
from ..reading.stream import RowBlock, Stream
from ..results.converted import Converted
from .apply import Calibration


class ConvertedFile:
    """A file of readings, which is opened and planned when this is made. Iterate once."""

    def __init__(self, calibration: Calibration, source: Source, options: ReadOptions, name: str) -> None:
        self._calibration, self._confidence = calibration, options.noise_confidence
        # A formula of one column is applied later, so that the readings may stand under another name.
        default = calibration.label.name if len(calibration.inputs) > 1 else next(iter(calibration.inputs))
        self.stream = Stream(source, _as_in_fit(calibration, options), name, only=calibration.given, default=default)
        plan = self.stream.plan
        self._axis = plan.x or plan.ys[0]
        self.takes_fits_sigma = bool(self._confidence and calibration.reading_sigma and not self._axis.is_noisy)
        # --x may name any variable of a model. The fit's own x is then read by its name, as the others are.
        named = [] if self._axis.formula else self._axis.measured
        self._x_is_by_name = any(plan.variables.get(other) in named for other in calibration.others)
        self._by_name = [*(calibration.inputs if self._x_is_by_name else ()), *calibration.others]
        if self._by_name:
            self._check_variables()
        if plan.x and plan.time is None and options.time_format not in (None, ELAPSED):
            raise InputError(
                f"{self.stream.name}: the cells of \"{plan.x.text}\" do not fit --time-format '{options.time_format}'. "
                "Correct the pattern, or choose the times with --x."
            )
        notes = self._doubts(is_chosen=options.x is not None or bool(options.y))
        self.notes = (*self.stream.notes, *(f"{self.stream.name}: {note}" for note in notes))

    def __iter__(self) -> Iterator[tuple[RowBlock, Converted]]:
        calibration = self._calibration
        for block in self.stream:
            count = len(block.positions)
            if not block.groups:
                yield block, calibration.nothing(count, self._confidence)
                continue
            [data] = block.groups
            self._check(data)
            if self._x_is_by_name:
                column = calibration.column_of(data.variables)
                data = replace(data, x=column, y=column)
                check_domain(data, column, finite=True)
            converted = calibration.convert(data, self._confidence)
            yield block, converted.spread(as_array(data.positions) - block.positions.start, count)

    def _check_variables(self) -> None:
        variables, source = self.stream.plan.variables, self.stream.name
        model = self._calibration.saved.problem.curve.text
        if missing := [f'"{name}"' for name in self._by_name if name not in variables]:
            raise InputError(
                f"{source} has no column of numbers named {' or '.join(missing)}, which the model {model} needs. "
                "Add it, or name the columns with --columns."
            )
        is_variable = not self._axis.formula and self._axis.measured[0] in variables.values()
        if not is_variable and "x" not in parse(model).names:
            names = " or ".join(f'"{name}"' for name in [*self._calibration.inputs, *self._calibration.others])
            raise InputError(f'the model {model} does not use --x "{self._axis.text}". Name one of its own: {names}.')
        for name in self._by_name:
            field = variables[name].spec.stating[0]
            if isinstance(field, TimeField) and (field.origin.dated or name not in self._calibration.others):
                raise InputError(
                    f'{source}: "{name}" holds times, and only the fit\'s own x is counted from a saved origin. '
                    "If it is that, name it with --x. Otherwise give it in seconds."
                )

    def _doubts(self, is_chosen: bool) -> Iterator[str]:
        """Warnings about the columns that are read. `is_chosen` says that an option names that of the readings."""
        plan, axis, (own, *more) = self.stream.plan, self._axis, self._calibration.inputs
        is_sure = more or axis.formula or self._x_is_by_name or (is_chosen and own not in plan.variables)
        if not is_sure and (taken := axis.measured[0].label.name) != own:
            yield f'"{taken}" is taken for the fit\'s "{own}". Check its unit.'
        used = {each.label.name: each for each in (*axis.measured, *(plan.variables[name] for name in self._by_name))}
        if any(each.has_bars for each in used.values()):
            for name in (name for name, each in used.items() if not each.has_bars):
                yield f'"{name}" has no error bar, and is taken as exact. If it is not, give it an error column.'
        if plan.confidence_place is not None:
            yield "the readings are confidence bounds, so each row's own risk adds to that of its result."

    def _check(self, data: Measurements) -> None:
        fitted = self._calibration.saved.problem.data
        if data.x_origin is not None and fitted.x_origin is not None:
            try:
                check_day_is_clear(fitted.x_origin, self._calibration.saved.measured["x"], extent(data, data.y))
            except InputError as error:
                raise InputError(f"{data.source}: {error}.") from None
        if self._confidence and data.confidence is None and not self.takes_fits_sigma:
            option = f"--{self._calibration.given}-sd"
            raise InputError(f"--confidence needs the σ of the readings, and {data.source} has none. Give {option}.")
        if data.x_origin is not None and fitted.x_origin is None:
            raise InputError(
                f'{data.source}, column "{next(leaves(data.y)).label.name}" holds times, but the fit did not.'
            )


def _as_in_fit(calibration: Calibration, options: ReadOptions) -> ReadOptions:
    if calibration.given == "y":
        return replace(options, bars_optional=bool(options.noise_confidence and calibration.reading_sigma))
    saved = calibration.saved
    # The reader is told only the model's columns, since a file may have others that are named like its parameters.
    return replace(
        options,
        x_origin=saved.problem.data.x_origin,
        time_format=options.time_format or saved.reading.get("time_format"),
        model=" + ".join(map(_quoted, [*calibration.inputs, *calibration.others])) if calibration.others else None,
    )


def _quoted(name: str) -> str:
    """A column's name as a formula writes it."""
    quote = next((mark for mark in "`\"'" if mark not in name), "`")
    return f"{quote}{name}{quote}"
