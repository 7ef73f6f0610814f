"""What `monitor` does around its library calls: read a live stream, and print each event at once."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from math import inf

from ..analysis.monitor import Sensors
from ..errors import ANSWERED, INTERRUPTED, PROVED_NO, InputError
from ..reading.stream import RowBlock, Stream
from ..report.commands.monitor import event_line, live_line, show_start
from ..report.document import open_page
from ..report.records import CsvWriter, csv_row, write_json
from ..results.commands import Event
from .files import Input
from .options import Options
from .streams import Redraw, Signals, data_stream, live_lines, tell, until_pipe_closes


class Watcher:
    def __init__(self, options: Options, sensors: Sensors) -> None:
        self._options, self._sensors = options, sensors
        self._stream = sys.stdout if options.format == "table" else data_stream()
        self._csv: CsvWriter | None = None
        self._redraw: Redraw = lambda lines: None
        self._started = False
        self._unreadable = 0
        self._noted: set[str] = set()

    def watch(self, file: Input) -> int:
        """Follow the stream, and return the exit code. However it ends, what was found is printed."""
        with Signals() as signals:
            try:
                with until_pipe_closes(), live_lines() as self._redraw:
                    self._follow(Stream(file.source, self._options.reading, file.name, live=True))
                signals.hold()  # the signal that has ended the writer may be about to arrive here too
            except KeyboardInterrupt:
                self._end()
                return INTERRUPTED
            except InputError:
                signals.hold()
                if self._started:
                    self._end()
                raise
            if not self._started:
                raise InputError(f"{file.name} ended with no row to watch.")
            self._end()
        return PROVED_NO if any(monitor.breaks for monitor in self._sensors.monitors) else ANSWERED

    def _follow(self, stream: Stream) -> None:
        self._warn(stream.notes)
        for block in stream:
            self._take(block)
            if self._sensors.stopped_at:
                return
            monitors = self._sensors.monitors if self._started else []
            self._redraw(live_line(self._counted(each.status()), self._options.digits) for each in monitors)

    def _take(self, block: RowBlock) -> None:
        self._warn(block.notes)
        groups, undefined = self._sensors.defined(block.groups)
        lost = [*block.unreadable, *((number - 1, error) for number, error in undefined.items())]
        unreadable = deque(sorted(lost, key=lambda line: line[0]))
        for event in self._sensors.events(groups):
            self._start()
            self._count_unreadable(unreadable, before=event.row)
            self._print(event)
        if groups:
            self._start()
        self._count_unreadable(unreadable, before=self._sensors.stopped_at or inf)

    def _start(self) -> None:
        if not self._started and self._options.format == "table":
            self._redraw([])
            page = open_page("table", sys.stderr, self._options.digits)
            show_start(page, self._sensors.monitors[0].status())
        self._started = True

    def _count_unreadable(self, lines: deque[tuple[int, str]], before: float) -> None:
        while lines and lines[0][0] < before:
            self._unreadable += 1
            self._warn([lines.popleft()[1]])

    def _warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            self._redraw([])
            tell("Warning", message)

    def _end(self) -> None:
        self._redraw = lambda lines: None
        with until_pipe_closes():
            for event in (event for monitor in self._sensors.monitors for event in monitor.close()):
                self._print(event)

    def _counted(self, event: Event) -> Event:
        return replace(event, unreadable=self._unreadable) if self._unreadable else event

    def _print(self, event: Event) -> None:
        event, digits = self._counted(event), self._options.digits
        self._warn(note for note in event.notes if note not in self._noted)
        self._noted.update(event.notes)
        self._redraw([])
        if self._options.format == "json":
            write_json(event.to_dict(), self._stream)
        elif self._options.format == "csv":
            row = csv_row(event, digits)
            self._csv = self._csv or CsvWriter(self._stream, row)
            self._csv.write(row)
        else:
            self._stream.write(event_line(event, digits) + "\n")
        self._stream.flush()
