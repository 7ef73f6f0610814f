"""Does each new row still agree with the line of the rows before it?"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from heapq import merge
from numbers import Integral
from typing import NamedTuple

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import DomainError, InputError, InternalError
from ..measurements.rows import Measurements, Row
from ..measurements.stream_rows import kept_rows, single_row
from ..results.bounds import hull_of_bounds
from ..results.commands import ON_BREAK, Event, EventName
from ..results.problem import Noise
from ..solvers.line.runs import Feed, LiveRun
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve
from .pose import pose


class _State(NamedTuple):
    """A monitor's state. It is replaced whole, so that Ctrl-C finds it sound at any moment."""

    run: LiveRun
    seen: int = 0
    newest: Row | None = None
    breaks: int = 0

    @property
    def row(self) -> int:
        return self.newest.number if self.newest else 0


class Monitor:
    """Watches rows as they arrive, and keeps only those that bind.

    A break is a row that no line meets together with the rows before it. After one, `on_break` says
    whether to "stop", to "restart" at that row, or to "skip" it. `every` asks for a status event
    after every so many rows, and `at_y` for bounds on the x at which the line gets to that y.
    """

    def __init__(
        self,
        *,
        on_break: str = "stop",
        every: int | None = None,
        at_y: Value | None = None,
        params: Mapping[str, Value] | None = None,
    ) -> None:
        if on_break not in ON_BREAK:
            raise InputError(f'--on-break cannot be "{on_break}". Choose from {", ".join(ON_BREAK)}.')
        if every is not None and (not isinstance(every, Integral) or every < 1):
            raise InputError("--every must be a whole number of rows, one or more.")
        self.on_break, self._every = on_break, None if every is None else int(every)
        self._at_y = None if at_y is None else exact_interval(at_y)
        self._problem = replace(
            pose(kept_rows([], single_row(0, 0, y_radius=0)), None, params, None), start="outermost"
        )
        self._state = _State(LiveRun.empty(self._problem.limits))
        self._oversized = False
        self._tried: tuple[Measurements, _State, Feed] | None = None
        self._solved: tuple[list[Row], SolutionSet] | None = None

    @property
    def row(self) -> int:
        """The newest row's number."""
        return self._state.row

    @property
    def breaks(self) -> int:
        return self._state.breaks

    @property
    def stopped(self) -> bool:
        return self.on_break == "stop" and self.breaks > 0

    def add(
        self,
        x: Value,
        y: Value,
        *,
        y_radius: Number | None = None,
        x_radius: Number = 0,
        y_sd: Number | None = None,
        x_sd: Number | None = None,
        confidence: Number | None = None,
    ) -> list[Event]:
        """Take one row. A value is a number, "5+-0.1" or (lo, hi). The rest is as for `Measurements.from_values`."""
        return self.extend(single_row(x, y, y_radius, x_radius, y_sd, x_sd, confidence))

    def extend(self, data: Measurements) -> list[Event]:
        """Many rows, at the speed of `fit`. They keep their numbers if those go on rising, else are numbered on."""
        return list(self.events(data))

    def events(self, data: Measurements) -> Iterator[Event]:
        """Take rows as `extend` does, but only as the events are asked for."""
        tried, self._tried = self._tried, None
        feed = tried[2] if tried and tried[0] is data and tried[1] is self._state else self._feed(data)
        index, expected = 0, len(data)
        while index < len(data) and not self.stopped:
            seen = self._state.seen
            ahead = range(index, len(data))[: self._every and self._every - seen % self._every]
            if broken := self._take(feed, ahead, expected):
                expected = 1
                yield broken
            index += self._state.seen - seen
            if self._every and not self._state.seen % self._every and not self.stopped:
                yield self.status()

    @with_own_error_state
    def first_break(self, data: Measurements) -> int | None:
        """The number of the first of these rows that would be a break. It takes none of them."""
        feed, run = self._feed(data), self._state.run
        self._tried = data, self._state, feed  # so that taking them next costs nothing more
        count = feed.extend(run, range(len(data)), len(data)).taken - run.taken
        return feed.number(count) if count < len(data) else None

    @with_own_error_state
    def undefined_rows(self, data: Measurements) -> dict[int, str]:
        """By number, the rows whose noise may reach where a formula has no value, each with its error."""
        if not data.confidence or not (data.x.widened or data.y.widened):
            return {}
        from ..measurements.noise.widening import widened_in_stream

        found, suspects = {}, [range(len(data))]
        while suspects:
            rows = suspects.pop()
            try:
                widened_in_stream(data.take(rows), self._state.seen + rows.start)
            except DomainError as error:
                if len(rows) == 1:
                    found[data.number(rows.start)] = str(error)
                else:
                    suspects += [rows[len(rows) // 2 :], rows[: len(rows) // 2]]
        return found

    def status(self) -> Event:
        return self._event("status", self._state)

    def end(self) -> Event:
        return self._event("end", self._state)

    @with_own_error_state
    def _feed(self, data: Measurements) -> Feed:
        state = self._state
        if self.stopped:
            raise InputError(f'the monitor stopped at row {state.row}. To go on, give on_break="restart" or "skip".')
        if isinstance(data, Measurements) and data.confidence:
            data = self._widened(data, data.confidence)
        block = pose(data, None, None, None).data
        if not state.seen:
            self._problem, self._solved = replace(self._problem, data=kept_rows([], block)), None
        elif block.bar_risk:
            kept = replace(self._problem.data, bar_risk=self._problem.data.bar_risk + block.bar_risk)
            self._problem, self._solved = replace(self._problem, data=kept), None
        if not self._oversized and block.oversized:
            self._oversized, self._solved = True, None
        return Feed(block, self._problem.limits, state.seen, state.row)

    def _widened(self, data: Measurements, confidence: Fraction) -> Measurements:
        from ..measurements.noise.widening import widened_in_stream

        block, noise = widened_in_stream(data, self._state.seen), self._problem.noise
        if noise is None or confidence < noise.confidence:
            self._problem, self._solved = replace(self._problem, noise=Noise(confidence)), None
        return block

    @with_own_error_state
    def _take(self, feed: Feed, ahead: range, expected: int) -> Event | None:
        """The rows ahead, up to the first break and with it."""
        before = self._state
        run = feed.extend(before.run, ahead, expected)
        if count := run.taken - before.run.taken:
            self._state = _State(run, before.seen + count, feed.row(ahead[count - 1]), before.breaks)
        return self._break(feed, ahead[count]) if count < len(ahead) else None

    def _break(self, feed: Feed, index: int) -> Event:
        run, seen, _, breaks = self._state
        row = feed.row(index)
        state = _State(run, seen + 1, row, breaks + 1)
        event = replace(self._event("break", state), conflict=self._solve([*run.rows, row]).conflict)
        if event.conflict is None:
            raise InternalError("a row that broke a run has no conflict.")
        if self.on_break == "restart":
            state = state._replace(run=feed.extend(LiveRun.empty(self._problem.limits), range(index, index + 1), 1))
        self._state = state
        return event

    @with_own_error_state
    def _event(self, name: EventName, state: _State) -> Event:
        run = state.run
        if self._solved is None or self._solved[0] != run.rows:
            self._solved = run.rows, self._solve(run.rows)
        solutions = self._solved[1]
        reached = self._at_y and solutions.x_at(self._at_y).bounds
        return solutions.as_result(
            Event,
            with_scale=False,
            event=name,
            row=state.row,
            x=state.newest and state.newest.x,
            first_row=run.first_row,
            taken=run.taken,
            breaks=state.breaks,
            at_y=self._at_y,
            reaches=hull_of_bounds(reached)["x"] if reached else None,
        )

    def _solve(self, rows: list[Row]) -> SolutionSet:
        return solve(replace(self._problem, data=kept_rows(rows, self._problem.data, self._oversized)))


class Sensors:
    """A break that stops one of them stops all, after that row."""

    def __init__(self, new_monitor: Callable[[], Monitor]) -> None:
        self._new_monitor, self._unused = new_monitor, new_monitor()
        self._monitors: dict[tuple[str | None, str], Monitor] = {}

    @property
    def monitors(self) -> list[Monitor]:
        """Before the first row, one that has seen none."""
        return list(self._monitors.values()) or [self._unused]

    @property
    def stopped_at(self) -> int | None:
        """The number of the row."""
        return next((monitor.row for monitor in self.monitors if monitor.stopped), None)

    def defined(self, block: Sequence[Measurements]) -> tuple[list[Measurements], dict[int, str]]:
        """The block less the rows for which a formula may have no value, and those rows' numbers and errors."""
        undefined = [self._known(data).undefined_rows(data) for data in block]
        rest = [data.without(list(own)) if own else data for data, own in zip(block, undefined, strict=True)]
        return [data for data in rest if len(data)], {number: own[number] for own in undefined for number in own}

    def events(self, block: Sequence[Measurements]) -> Iterator[Event]:
        """Yield a block's events in row order. `block` holds each sensor's part of some consecutive rows."""
        if len(block) > 1 and self._unused.on_break == "stop":
            breaks = (self._known(data).first_break(data) for data in block)
            if last := min(filter(None, breaks), default=None):
                block = [data.take(range(bisect_right(range(len(data)), last, key=data.number))) for data in block]
        parts = [self._monitor_of(data).events(data) for data in block if len(data)]
        return merge(*parts, key=lambda event: event.row)

    def _known(self, data: Measurements) -> Monitor:
        """The sensor's monitor, or a fresh one that is not kept: a sensor is not counted until it has a row."""
        return self._monitors.get(_key(data)) or self._new_monitor()

    def _monitor_of(self, data: Measurements) -> Monitor:
        if _key(data) not in self._monitors:
            self._monitors[_key(data)] = self._new_monitor()
        return self._monitors[_key(data)]


def _key(data: Measurements) -> tuple[str | None, str]:
    return data.group, data.y.label.name
