"""What a command does around its one library call: read each file, print the results, and choose the exit code."""

from __future__ import annotations

import shlex
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, TextIO, TypeVar

import click

from ..errors import ANSWERED, BAD_INPUT, PROVED_NO, UNDECIDED, InputError, NoBarsError
from ..measurements.rows import Measurements
from ..reading.sources.source import STANDARD_INPUT
from ..report.opening import failed_checks, failure, listed
from ..results.result import Result
from .files import Input, inputs, missing_file_hint
from .main import all_commands
from .options import Options, Typed
from .streams import Teller, Update, data_stream, progress, tell, until_pipe_closes

if TYPE_CHECKING:
    from ..report.page import Page

# These mean something else in each command that has them.
_NOT_CARRIED = ("--emit", "--max-outliers")


_MANY_ROWS = 50_000

R = TypeVar("R", bound=Result)
Messages = list[tuple[str, str]]

_NOT_IN_ROWS = (
    *("--x", "--y", "--x-err", "--y-err", "--x-sd", "--y-sd", "--confidence", "--trials", "--sigmas", "--scale"),
    *("--autocorrelated", "--xy-correlation", "--by", "--time-format", "--model", "--curve", "--param", "--require"),
)


def _code_by_status(results: Sequence[Result]) -> int:
    """The exit code for one data set. With several kinds, only the first, the united set, can give a proved no."""
    if any(result.status == "undecided" for result in results):
        return UNDECIDED
    is_empty = any(result.status == "empty" and result.kind == results[0].kind for result in results)
    return PROVED_NO if is_empty else ANSWERED


class Runner(Generic[R]):
    def __init__(self, options: Options, code_of: Callable[[Sequence[R]], int] = _code_by_status) -> None:
        """`code_of` gives the exit code for the results of one data set."""
        self._options, self._code_of = options, code_of
        self._teller = Teller()
        self._answered: dict[str, None] = {}  # the files that gave results
        self._emit: Callable[[TextIO], None] | None = None
        self.code = ANSWERED
        self.sets: list[Sequence[R]] = []  # the results of each data set

    @property
    def results(self) -> list[R]:
        return [result for own in self.sets for result in own]

    def analyse(self, question: Callable[[Measurements], Sequence[R]]) -> None:
        """Read each file, and ask the question of each data set. A bad file or group does not stop the others."""
        files: list[tuple[Input, list[Measurements]]] = []
        for file in inputs(self._options.files):
            messages: Messages = []
            with progress() as update:
                groups = self._read(file, update, messages)
            for title, message in messages:  # at once, since the next file may be a pipe that is slow to end
                self.tell_once(title, message)
            files.append((file, groups))
        sets = [data for _, groups in files for data in groups]
        if (self._options.reading.model or self._options.curve) and any(len(data) > _MANY_ROWS for data in sets):
            _keep_freed_memory()
        with _answering(question, sets, self._options.jobs) as answer:
            for file, groups in files:
                messages = []
                with progress() as update:
                    update(stage := f"Searching {file.name}", None)
                    self._ask(partial(answer, show_share=partial(update, stage)), file, groups, messages)
                for title, message in messages:
                    self.tell_once(title, message)
        self.code = max([self.code, *map(self._code_of, self.sets)])

    def analyse_together(self, question: Callable[[Sequence[Measurements]], Sequence[R]]) -> None:
        """Ask one question of all data sets. It would mislead if any were missing, so a bad file stops it."""
        messages: Messages = []
        files, sets = list(inputs(self._options.files)), list[Measurements]()
        with progress() as update:
            for file in files:
                sets += self._read(file, update, messages)
            for data in sets:
                messages += [("Warning", note) for note in data.notes] + [("Error", error) for error in data.errors]
            if all(title != "Error" for title, _ in messages):
                update("Searching", None)
                names = tuple(file.name for file in files)
                try:
                    self.sets.append(results := question(sets))
                except InputError as error:
                    messages.append(("Error", _with_commands(error, Suggester(names, self._options))))
                else:
                    self._answered = dict.fromkeys(names)
                    messages += [("Warning", note) for result in results for note in result.notes]
        for title, message in messages:
            self.tell_once(title, message)
        self.code = max([self.code, *map(self._code_of, self.sets)])

    def tell_once(self, title: str, message: str) -> None:
        self.code = max(self.code, BAD_INPUT if title == "Error" else ANSWERED)
        self._teller.tell_once(title, message)

    def warn_of_idle_epsilon(self) -> None:
        if "--epsilon" in self._options.typed and self.sets and self.sets[0][0].has_polygons:
            tell("Warning", "--epsilon has no effect, as a line's hull is exact. It serves --method paper and models.")

    def warn_of_idle_each(self) -> None:
        bounded = [result.problem for result in self.results if result.hull]
        if "--each" in self._options.typed and bounded and not any(problem.is_least_squares for problem in bounded):
            tell(
                "Warning",
                "--each has no effect, as these bounds hold all at once. It serves least squares under noise.",
            )

    def trace_page(self) -> Page:
        from ..report.page import TerminalPage

        return TerminalPage(sys.stderr, self._options.digits)

    def emit(self, results: Sequence[R], write_rows: Callable[[Sequence[R], TextIO], None]) -> None:
        """Arrange for `finish` to write these results' rows to standard output, and the report to standard error."""
        if self._options.reading.trials is not None:
            raise InputError("--emit writes the file's own rows, and --trials merges them. Drop one of the two.")
        self._emit = partial(write_rows, results)
        lost = {flag: values for flag, values in self._options.typed.items() if flag in _NOT_IN_ROWS}
        for origin in dict.fromkeys(result.data.x_origin for result in results):
            if words := _as_words(lost | ({"--x-origin": (origin,)} if origin else {})):
                self.tell_once("Warning", f"the rows do not carry these options, so pass them on: {shlex.join(words)}")

    def finish(self) -> int:
        """Print the results, draw them, and return the exit code."""
        if not self.sets:
            return self.code
        for name in dict.fromkeys(result.hull_name for result in self.results if result.fragile):
            tell(
                "Warning",
                f"with under 5% to spare on the bars, {name} is fragile: it is narrow because it is nearly empty.",
            )
        if self._options.format != "table":  # a document leaves out the commands that mend a failed check
            self._tell_cautions()
        with until_pipe_closes():
            self._print()
        if self._options.plot is not None:
            from ..report.plot.figure import plot

            with progress() as update:
                update("Drawing", None)
                plot(self.sets, self._options.plot, self._options.labels, self._options.time_limit)
        return self.code

    def _tell_cautions(self) -> None:
        from ..report.emptiness import remedies_for
        from ..report.report import report_for

        for result in self.results:
            group = "" if result.data.group is None else f", group {result.data.group}"
            for caution in report_for(result).cautions(result):
                self.tell_once("Warning", f"{result.data.source}{group}: {caution}")
            for check in failed_checks(result):
                remedies = remedies_for(result, check, Suggester(tuple(self._answered), self._options))
                lines = [f"{result.data.source}{group}: {failure(result, check)}", *map("\n    ".join, remedies)]
                self.tell_once("Warning", "\n".join(lines))

    def _read(self, file: Input, update: Update, messages: Messages) -> list[Measurements]:
        from ..reading.data_sets import read

        stage = f"Reading {file.name}"
        options = replace(self._options.reading, bars_optional=True, on_progress=lambda share: update(stage, share))
        update(stage, None)
        try:
            return read(file.source, options, file.name)
        except InputError as error:
            messages.append(("Error", f"{error}{missing_file_hint(self._options.files, file.name)}"))
            return []

    def _ask(
        self,
        question: Callable[[Measurements], Sequence[R]],
        file: Input,
        groups: Sequence[Measurements],
        messages: Messages,
    ) -> None:
        without_bars: list[str] = []
        for data in groups:
            messages += [("Warning", note) for note in data.notes] + [("Error", error) for error in data.errors]
            if without_bars and data.lacks_bars:  # one refusal in full is enough
                without_bars.append(data.y.label.name)
                continue
            try:
                self.sets.append(results := question(data))
            except InputError as error:
                messages.append(("Error", _with_commands(error, Suggester((file.name,), self._options))))
                without_bars += [data.y.label.name] if isinstance(error, NoBarsError) else []
            else:
                self._answered[file.name] = None
                messages += [("Warning", f"{data.source}: {note}") for result in results for note in result.notes]
        if others := list(dict.fromkeys(without_bars))[1:]:
            messages.append(("Error", f"{groups[0].source} gives none for {listed(others, 8)} either."))

    def _print(self) -> None:
        if self._emit:
            self._emit(data_stream())
            sys.stdout.flush()
            self._report(sys.stderr)
        else:
            self._report(sys.stdout if self._options.format == "table" else data_stream())

    def _report(self, stream: TextIO) -> None:
        options = self._options
        if options.format == "json":
            from ..report.records import write_json

            for result in self.results:
                write_json(result.to_dict(), stream)
        elif options.format == "csv":
            from ..report.records import write_csv

            write_csv(self.results, stream, options.digits)
        else:
            from ..report.document import open_page, show_results

            suggest = Suggester(tuple(self._answered), options)
            show_results(open_page(options.format, stream, options.digits), self.sets, suggest)
        stream.flush()


class Suggester(NamedTuple):
    """Builds command lines to suggest, from the files and options of this run."""

    files: tuple[str, ...]
    options: Options

    def __call__(self, command: str, *more: str, without: Collection[str] = (), exclude: Sequence[int] = ()) -> str:
        """A command line with the typed options that `command` takes, less those in `without`, and then `more`."""
        dropped = (*without, *more, "--jobs")  # a report is the same on any number of cores
        kept = {flag: values for flag, values in self.options.typed.items() if flag not in dropped}
        if command != self.options.command:
            takes = all_commands(click.get_current_context())[command].takes
            kept = {flag: values for flag, values in kept.items() if flag not in _NOT_CARRIED and takes(flag)}
        if exclude:
            kept["--exclude"] = (",".join([*kept.get("--exclude", ()), *map(str, exclude)]),)
        files = ["-" if name == STANDARD_INPUT else f"./{name}" if name[:1] == "-" else name for name in self.files]
        return shlex.join(["boxslice", command, *([] if files == ["-"] else files), *_as_words(kept), *more])

    def given(self, flag: str) -> tuple[str, ...]:
        return self.options.typed.get(flag, ())


@contextmanager
def _answering(
    question: Callable[[Measurements], Sequence[R]], sets: Sequence[Measurements], most_jobs: int | None
) -> Iterator[Callable[..., Sequence[R]]]:
    """Yield a function like `Jobs.answer`. One data set needs no pool, and does not load its code."""
    if len(sets) < 2:
        yield lambda data, show_share: question(data)
        return
    from .jobs import Jobs

    with closing(Jobs(question, sets, most_jobs)) as jobs:
        yield jobs.answer


def _keep_freed_memory() -> None:
    """Have glibc reuse the arrays of one box for the next, or page faults would take half of a search's time."""
    import ctypes

    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        trim_threshold, mmap_threshold = -1, -3  # as in malloc.h
        mallopt(trim_threshold, 256 << 20)
        mallopt(mmap_threshold, 32 << 20)


def _as_words(typed: Typed) -> list[str]:
    words = []
    for flag, values in typed.items():
        words += [word for value in values for word in (flag, value)] or [flag]
    return words


def _with_commands(error: InputError, suggest: Suggester) -> str:
    advice = _for_no_bars(error, suggest) if isinstance(error, NoBarsError) else []
    return "\n".join([str(error), *(f"{sentence}\n    {command}" for sentence, command in advice)])


def _for_no_bars(error: NoBarsError, suggest: Suggester) -> list[tuple[str, str]]:
    """Commands that work without bars. None gives a tolerance or a σ, which only the user knows."""
    command, advice = suggest.options.command, []
    if error.scatter_tells_sigma:
        noisy = suggest(command, "--confidence", "95%", without=["--emit", "--kind", "--sigmas"])
        advice.append(("If the errors are random noise, this estimates their size:", noisy))
    if command == "fit" and not suggest.given("--model") and not suggest.given("--curve"):
        advice.append(("To measure how far the rows are from straight, which needs no bars:", suggest("linearity")))
    return advice
