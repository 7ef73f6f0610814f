"""What `apply` does around the conversion: stream each file, and say what the bounds rest on and where they fail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..analysis.apply import Calibration, NothingFits
from ..analysis.apply_file import ConvertedFile
from ..errors import ANSWERED, BAD_INPUT, PROVED_NO, UNDECIDED, InputError
from ..reading.options import AxisName
from ..report.commands.apply import CsvRows, write_json_rows
from ..report.numbers import show_bar, show_exactly
from ..report.opening import counted
from ..results.converted import Converted
from ..results.saved import load
from .files import Input, inputs
from .options import Options
from .streams import Signals, Teller, data_stream, tell, until_pipe_closes


def convert_files(options: Options, saved: str, given: AxisName, search_x: str | None) -> int:
    """Convert each file by the saved fit, and return the exit code. A bad file does not stop the others."""
    [stored], files = inputs([saved]), inputs(options.files)
    if saved == "-" and any(file.source is stored.source for file in files):
        raise InputError("standard input cannot hold both the saved fit and the readings. Name a file for one.")
    try:
        calibration = Calibration(load(stored.source), given, search_x, options.time_limit)
    except NothingFits as proof:
        tell("Error", str(proof))
        return PROVED_NO
    conversion = _Run(calibration, options)
    with Signals(), until_pipe_closes():
        for file in files:
            conversion.convert(file)
    return conversion.code


class _Run:
    def __init__(self, calibration: Calibration, options: Options) -> None:
        self._calibration, self._options = calibration, options
        self._csv = CsvRows(data_stream(), options.digits)
        self._tell = Teller().tell_once
        self.code = ANSWERED

    def convert(self, file: Input) -> None:
        counts: Counter[str] = Counter()
        try:
            rows = ConvertedFile(self._calibration, file.source, self._options.reading, file.name)
            self._tell("Warning", *rows.notes)
            for block, converted in rows:
                self._tell("Warning", *block.notes)
                if not len(converted):
                    continue
                self._tell("Note", *self._premises(converted, rows.takes_fits_sigma))
                self._count(converted, counts)
                if self._options.format == "json":
                    write_json_rows(data_stream(), file.name, block.positions.start + 1, converted)
                else:
                    self._csv.write(file.name, rows.stream.header, block.csv_lines(), converted)
                data_stream().flush()
                counts["written"] += len(converted)
        except InputError as error:
            self.code = max(self.code, BAD_INPUT)
            self._tell("Error", str(error))
            if counts["written"]:
                self._tell("Error", f"{file.name}: the output stops after row {counts['written']}.")
            return
        self._tell("Warning", *(f"{file.name}: {remark}" for remark in self._remarks(counts)))

    def _count(self, converted: Converted, counts: Counter[str]) -> None:
        counts["not reached"] += int(converted.not_reached.sum())
        counts["open"] += int((np.isinf(converted.exact_lo.nearest) | np.isinf(converted.exact_hi.nearest)).sum())
        counts["undecided"] += not converted.finished
        self.code = max(
            self.code, UNDECIDED if counts["undecided"] else PROVED_NO if counts["not reached"] else ANSWERED
        )

    def _premises(self, converted: Converted, takes_fits_sigma: bool) -> Iterator[str]:
        """The assumptions behind the bounds. They go to standard error, as CSV has no place for them."""
        calibration, sought = self._calibration, converted.sought
        problem, data = calibration.saved.problem, calibration.saved.problem.data
        if takes_fits_sigma and (sigma := calibration.reading_sigma):
            # Beside a share, a size this small is only rounding.
            has_size = sigma.size > 1e-9 * sigma.share * float(calibration.saved.measured["y"].width)
            parts = [f"{sigma.size:.3g}"] if has_size or not sigma.share else []
            parts += [f"{100 * sigma.share:.3g}% of the value"] if sigma.share else []
            estimated = f", estimated with {sigma.freedom} degrees of freedom" if sigma.freedom else ""
            size = " + ".join(parts)
            yield f"the readings have no σ, so they take the fit's σ of {data.y.label.name}: {size}{estimated}."
        if converted.confidence:
            about = "about " if calibration.saved.is_approximate else ""
            yield (
                f"each row's bounds hold with {about}{show_exactly(100 * converted.confidence)}% confidence, "
                "if the noise is independent and normal. The risks of the fit and of the reading add."
            )
        elif "trials" in calibration.saved.reading and "range" in str(calibration.saved.reading.get("y_err", "range")):
            yield "the fit's bars are the spread of its trials. That is a convention and no limit, so bounds may miss."
        if chosen := [f"{name} in {show_bar(limit)}" for name, limit in problem.chosen.items()]:
            yield f"the fit chose its own limits, which are assumed: {', '.join([*chosen, *problem.chosen_orders])}."
        if sought in calibration.saved.formulas:
            yield f"the bounds are on {(data.x if sought == 'x' else data.y).label.name}, which is the fit's {sought}."
        if sought == "x" and data.x_origin:
            yield f"time is counted in seconds since {data.x_origin}."
        if self._is_searched:
            yield f"x is assumed to lie in {show_bar(calibration.searched)}. --search-x gives another range."

    def _remarks(self, counts: Counter[str]) -> Iterator[str]:
        if counts["not reached"]:
            why = "no solution reaches that y" if self._calibration.given == "y" else "the model has no value there"
            yield f"in {counted(counts['not reached'])} the bounds are empty, as {why}."
        causes = ["it touches the edge of the range of x"] if self._is_searched else []
        if self._calibration.saved.problem.chosen:
            causes.append("only a chosen limit would set it")
        if counts["open"] and causes:
            yield f"an end is left open in {counted(counts['open'])}, where {', or '.join(causes)}."
        if counts["undecided"]:
            yield "the search did not finish. The bounds hold, but may be wide."

    @property
    def _is_searched(self) -> bool:
        return self._calibration.sought == "x" and not self._calibration.saved.problem.has_polygons
