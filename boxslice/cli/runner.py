"""What every command does around its one library call: read each file, print the results, and choose the exit code."""

from __future__ import annotations

import contextlib
import io
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..errors import InputError
from ..measurements.rows import Measurements
from ..reading.options import ReadOptions
from ..reading.read import read
from ..reading.sources.source import STANDARD_INPUT
from ..report.records import write_csv, write_json
from ..report.safety import printable
from ..results.result import Result
from .options import assignments
from .progress import progress
from .suggest import Suggester, as_options

if TYPE_CHECKING:
    from ..report.page import Page

R = TypeVar("R", bound=Result)

ANSWERED, EMPTY, BAD_INPUT, UNDECIDED, INTERNAL_ERROR = range(5)
_NOT_IN_ROWS = ("x", "y", "x_err", "y_err", "sigmas", "scale", "by", "model", "param")


def tell(title: str, message: str) -> None:
    with contextlib.suppress(OSError):
        print(f"{title}: {printable(message if message.endswith(('.', '^')) else message + '.')}", file=sys.stderr)


class Runner(Generic[R]):
    def __init__(self, options: Mapping[str, Any], emit: str | None = None) -> None:
        self._options, self._emit = options, emit
        self._told: set[str] = set()
        self.code = ANSWERED
        # The arguments that every library call takes.
        self.shared = {key: options[key] for key in ("model", "lsq", "time_limit")}
        self.shared["params"] = assignments("--param", options["param"])
        self.sets: list[list[R]] = []  # the results of each data set
        if options["digits"] and options["format"] == "json":
            tell("Warning", "--digits has no effect on JSON, which always has full precision.")
        if options["plot"] is not None:
            from ..report.plot.saving import check_path

            check_path(options["plot"])

    def analyse(self, question: Callable[[Measurements], list[R]]) -> None:
        """One bad file, or one bad group, does not lose the results of the others."""
        files = self._options["files"] or ("-",)
        if "-" in files and (sys.stdin is None or (not self._options["files"] and sys.stdin.isatty())):
            raise InputError("no data. Name a FILE, or pipe one in. See --help for examples.")
        if files.count("-") > 1:
            raise InputError('standard input ("-") can be read only once.')
        for file in files:
            messages: list[tuple[str, str]] = []
            with progress() as update:
                for data in self._read(file, update, messages):
                    messages += [("Warning", note) for note in data.notes]
                    update(f"Searching {data.source}", None)
                    try:
                        self.sets.append(question(data))
                    except InputError as error:
                        messages.append(("Error", str(error)))
                    else:
                        messages += [("Warning", f"{data.source}: {note}") for note in self.sets[-1][0].notes]
            for title, message in messages:
                self.tell_once(title, message)
        self.code = max([self.code, *map(_code, self.sets)])

    def tell_once(self, title: str, message: str) -> None:
        self.code = max(self.code, BAD_INPUT if title == "Error" else ANSWERED)
        if message not in self._told:
            self._told.add(message)
            tell(title, message)

    def trace_page(self) -> Page:
        from ..report.page import Page

        return Page(sys.stderr, self._options["digits"])

    def finish(self, show: Callable[[Page, list[R], Suggester], None], emitted: Sequence[R] = ()) -> int:
        """`show` prints the results of a single data set as tables."""
        if not self.sets:
            return self.code
        tolerant = self._options.get("derive") or self._options.get("method") == "paper"
        if self._options.get("epsilon") and not tolerant and self.sets[0][0].variables is None:
            tell("Warning", "--epsilon has no effect, as a line's hull is exact. It serves --method paper and models.")
        for result in emitted if self._emit else ():
            lost = {name: self._options[name] for name in _NOT_IN_ROWS} | {"x_origin": result.data.x_origin}
            if words := as_options(lost):
                self.tell_once("Warning", f"the rows do not carry these options, so pass them on: {shlex.join(words)}")
        if any(result.fragile for results in self.sets for result in results):
            tell(
                "Warning",
                "with under 5% to spare on the bars, a hull is fragile: it is narrow because it is nearly empty.",
            )
        with contextlib.suppress(BrokenPipeError):
            self._print(show, emitted)
        if self._options["plot"] is not None:
            from ..report.plot.saving import save_plot

            with progress() as update:
                update("Drawing", None)
                save_plot(self.sets, self._options["plot"], self._options["time_limit"])
        return self.code

    def _read(
        self, file: str, update: Callable[[str, float | None], None], messages: list[tuple[str, str]]
    ) -> list[Measurements]:
        name = STANDARD_INPUT if file == "-" else file
        given = {field.name: self._options[field.name] for field in fields(ReadOptions) if field.name in self._options}
        options = ReadOptions(**given, on_progress=lambda share: update(f"Reading {name}", share))
        update(f"Reading {name}", None)
        try:
            return read(sys.stdin.buffer if file == "-" else file, options, name)
        except InputError as error:
            messages.append(("Error", str(error)))
            return []

    def _print(self, show: Callable[[Page, list[R], Suggester], None], emitted: Sequence[R]) -> None:
        form, digits = self._options["format"], self._options["digits"]
        results = [result for own in self.sets for result in own]
        if (form == "csv" or self._emit) and isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")  # data must keep its signs, whatever the locale
        if self._emit and emitted:
            from ..report.emit import write_rows

            write_rows(emitted, self._emit, sys.stdout)
            sys.stdout.flush()
        stream = sys.stderr if self._emit else sys.stdout
        if form == "json":
            for result in results:
                write_json(result, stream)
        elif form == "csv":
            write_csv(results, stream, digits)
        else:
            from ..report.page import Page

            if len(self.sets) == 1:
                show(Page(stream, digits), results, Suggester(results[0].data.source, self._options))
            else:
                from ..report.summary import show_summary

                show_summary(Page(stream, digits), results)
        stream.flush()


def _code(results: Sequence[Result]) -> int:
    """Of the kinds side by side, only the united set's being empty counts."""
    if any(result.status == "undecided" for result in results):
        return UNDECIDED
    return EMPTY if any(result.status == "empty" and result.kind == results[0].kind for result in results) else ANSWERED
