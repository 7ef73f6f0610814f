"""Does each new row still agree with the line of the rows before it?"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from heapq import merge
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from ..arithmetic.error_state import with_own_error_state
from ..arithmetic.values import Number, Value, exact_interval
from ..errors import DomainError, InputError, InternalError
from ..measurements.rows import Measurements, Row
from ..measurements.stream_rows import kept_rows, single_row
from ..results.bounds import Conflict, hull_of_bounds
from ..results.commands import ON_BREAK, Event, EventName
from ..results.problem import Noise
from ..solvers.line.live_run import Feed, LiveRun, Miss
from ..solvers.solution_set import SolutionSet
from ..solvers.solve import solve
from .pose import pose

if TYPE_CHECKING:
    from ..measurements.noise.blocks import NoisyRows


# After so many breaks, patience is suggested.
_MANY_BREAKS = 3
_KEEPS_BREAKING = (
    "the stream keeps breaking. If single rows are glitches, say --on-break restart --patience 3: "
    "a break then needs 3 rows in succession that miss."
)
_KEEPS_SKIPPING = "the stream keeps breaking. If it has moved to another line, say --on-break restart."
_BROKEN_FORECAST = "do not trust the forecast of a run that has broken: its last rows may have left the line already."
_EARLY_FORECAST = "a forecast rests on a run of only a few rows, which cannot show yet that they follow a line."


class _State(NamedTuple):
    """A monitor's state. It is replaced whole, so that Ctrl-C finds it sound at any moment."""

    run: LiveRun
    seen: int = 0
    newest: Row | None = None
    breaks: int = 0
    glitches: int = 0
    held: tuple[tuple[Feed, int], ...] = ()  # the newest rows, which miss but are too few for a break

    @property
    def row(self) -> int:
        return self.newest.number if self.newest else 0


class Monitor:
    """Watches rows as they arrive, and keeps only those that bind.

    A break is a row that no line meets together with the rows before it. After one, `on_break` says
    whether to "stop", to "restart" at that row, or to "skip" it. `every` asks for a status event
    after every so many rows, and `at_y` for bounds on the x at which the line gets to that y.

    With `patience`, a break needs so many such rows in succession. Fewer are glitches, which are left out. Under
    noise the means of blocks of rows must meet the line too, and one that misses is always a break.
    """

    def __init__(
        self,
        *,
        on_break: str = "stop",
        every: int | None = None,
        at_y: Value | None = None,
        params: Mapping[str, Value] | None = None,
        patience: int = 1,
    ) -> None:
        if on_break not in ON_BREAK:
            raise InputError(f'--on-break cannot be "{on_break}". Choose from {", ".join(ON_BREAK)}.')
        if every is not None and (not isinstance(every, Integral) or every < 1):
            raise InputError("--every must be a whole number of rows, one or more.")
        if not hasattr(patience, "__index__") or patience < 1:
            raise InputError("--patience must be a whole number of rows, one or more.")
        self._patience = int(patience)
        self.on_break, self._every = on_break, None if every is None else int(every)
        self._at_y = None if at_y is None else exact_interval(at_y)
        self._problem = replace(pose(kept_rows([], single_row(0, 0, y_radius=0)), params), start="outermost")
        self._state = _State(LiveRun.empty(self._problem.limits))
        self._oversized = False
        self._tried: tuple[Measurements, _State, Feed] | None = None
        self._solved: tuple[Mapping[int, Row], SolutionSet] | None = None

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

    def extend(self, data: Any, **reading: Any) -> list[Event]:
        """Many rows, at the speed of `fit`. They keep their numbers if those go on rising, else are numbered on.

        `data` are Measurements, or a frame, a dictionary of columns or a path with the options of `read_csv`.
        """
        if reading or not isinstance(data, Measurements):
            from ..reading.data_sets import data_sets_of

            data, *others = data_sets_of(data, reading)
            if others:
                raise InputError("a Monitor watches one sensor. Make one for each data set of read_groups.")
        return list(self.events(data))

    def events(self, data: Measurements) -> Iterator[Event]:
        """Take rows as `extend` does, but only as the events are asked for."""
        tried, self._tried = self._tried, None
        feed = tried[2] if tried and tried[0] is data and tried[1] is self._state else self._feed(data)
        index, expected = 0, len(data)
        while index < len(data) and not self.stopped:
            seen = self._state.seen
            ahead = range(index, len(data))[: self._every and self._every - seen % self._every]
            self._state, events = self._step(self._state, feed, ahead, expected)
            if self._state.seen - seen < len(ahead):
                expected = 1
            yield from events
            index += self._state.seen - seen
            if self._every and not self._state.seen % self._every and not self.stopped:
                yield self.status()

    @with_own_error_state
    def first_break(self, data: Measurements) -> int | None:
        """The number of the first of these rows that would be a break. It takes none of them."""
        feed, state, index = self._feed(data), self._state, 0
        self._tried = data, state, feed  # so that taking them next costs nothing more
        while index < len(data) and state.breaks == self.breaks:
            state = self._step(state, feed, range(index, len(data)), 1 if index else len(data))[0]
            index = state.seen - self._state.seen
        return state.row if state.breaks > self.breaks else None

    @with_own_error_state
    def undefined_rows(self, data: Measurements) -> dict[int, str]:
        """By number, the rows whose noise may reach where a formula has no value, each with its error."""
        if not data.confidence or not (data.x.widened or data.y.widened):
            return {}
        from ..measurements.noise.blocks import NoisyRows

        found, suspects = {}, [range(len(data))]
        while suspects:
            rows = suspects.pop()
            try:
                NoisyRows(data.take(rows), self._state.seen + rows.start)
            except DomainError as error:
                if len(rows) == 1:
                    found[data.number(rows.start)] = str(error)
                else:
                    suspects += [rows[len(rows) // 2 :], rows[: len(rows) // 2]]
        return found

    def status(self) -> Event:
        return self._event("status", self._state)

    def end(self) -> Event:
        """The last event of `close`."""
        return self.close()[-1]

    def close(self) -> list[Event]:
        """The events that end a stream: a glitch for each of its last rows that missed, and the end."""
        state, glitches = self._released(self._state)
        return [*glitches, self._event("end", state)]

    @with_own_error_state
    def _feed(self, data: Measurements) -> Feed:
        state = self._state
        if self.stopped:
            raise InputError(f'the monitor stopped at row {state.row}. To go on, give on_break="restart" or "skip".')
        noisy = self._noisy(data, data.confidence) if isinstance(data, Measurements) and data.confidence else None
        block = pose(noisy.widened if noisy else data).data
        if not state.seen:
            self._problem, self._solved = replace(self._problem, data=kept_rows([], block)), None
        elif block.bar_risk:
            kept = replace(self._problem.data, bar_risk=self._problem.data.bar_risk + block.bar_risk)
            self._problem, self._solved = replace(self._problem, data=kept), None
        if not self._oversized and block.oversized:
            self._oversized, self._solved = True, None
        return Feed(block, noisy, self._problem.limits, state.seen, state.row)

    def _noisy(self, data: Measurements, confidence: Fraction) -> NoisyRows | None:
        from ..measurements.noise.blocks import NoisyRows

        noisy, noise = NoisyRows(data, self._state.seen) if len(data) else None, self._problem.noise
        if noise is None or confidence < noise.confidence:
            self._problem, self._solved = replace(self._problem, noise=Noise(confidence)), None
        return noisy

    @with_own_error_state
    def _step(self, state: _State, feed: Feed, ahead: range, expected: int) -> tuple[_State, list[Event]]:
        """Take the rows ahead, up to the first that misses and with it."""
        run, events = feed.extend(state.run, ahead, expected), list[Event]()
        if count := run.taken - state.run.taken:
            state, events = self._released(state)
            state = state._replace(run=run, seen=state.seen + count, newest=feed.row(ahead[count - 1]))
        if count == len(ahead):
            return state, events
        if (miss := feed.miss(run, ahead[count])).block:
            state, glitches = self._released(state)
            events += glitches
        held = (*state.held, (feed, ahead[count]))
        state = state._replace(seen=state.seen + 1, newest=feed.row(ahead[count]), held=held)
        if not miss.block and len(held) < self._patience:
            return state, events
        state = state._replace(breaks=state.breaks + 1, held=())
        first_miss, block_rows = miss.block or (held[0][0].number(held[0][1]), None)
        event = replace(self._missed("break", state, miss), first_miss=first_miss, block_rows=block_rows)
        if state.breaks >= _MANY_BREAKS and not miss.block and (self._patience == 1 or self.on_break == "skip"):
            event = replace(event, notes=(*event.notes, _KEEPS_BREAKING if self._patience == 1 else _KEEPS_SKIPPING))
        events.append(event)
        # The rows of a block cannot be taken back, and a run that is shorter than its misses is the likelier culprit.
        cannot_skip = miss.block or (self._patience > 1 and run.taken < self._patience)
        if self.on_break == "stop" or (self.on_break == "skip" and not cannot_skip):
            return state, events
        state, glitches = self._restarted(state._replace(run=LiveRun.empty(self._problem.limits, miss.means)), held)
        return state, events + glitches

    def _restarted(self, state: _State, rows: Sequence[tuple[Feed, int]]) -> tuple[_State, list[Event]]:
        """Begin a run with the rows of a break. Some of them may be glitches in the new run, too."""
        events = list[Event]()
        for feed, index in rows:
            run = feed.extend(state.run, range(index, index + 1), 1)
            if run is not state.run:
                state, glitches = self._released(state)
                state, events = state._replace(run=run), events + glitches
            elif run.taken:
                state = state._replace(held=(*state.held, (feed, index)))
        return state, events

    def _released(self, state: _State) -> tuple[_State, list[Event]]:
        """Count the rows that are held as glitches."""
        events = []
        for glitches, (feed, index) in enumerate(state.held, state.glitches + 1):
            then = state._replace(newest=feed.row(index), glitches=glitches)
            events.append(self._missed("glitch", then, feed.miss(state.run, index)))
        return state._replace(held=(), glitches=state.glitches + len(events)), events

    @with_own_error_state
    def _missed(self, name: EventName, state: _State, miss: Miss) -> Event:
        if (conflict := self._solve(miss.rows, miss.blocks).conflict) is None:
            raise InternalError("a row that broke a run has no conflict.")
        return self._event(name, state, conflict)

    @with_own_error_state
    def _event(self, name: EventName, state: _State, conflict: Conflict | None = None) -> Event:
        run = state.run
        if self._solved is None or self._solved[0] != run.binding:
            self._solved = run.binding, self._solve(run.rows, run.blocks)
        solutions = self._solved[1]
        reached = self._at_y and solutions.x_at(self._at_y).bounds
        event = solutions.as_result(
            Event,
            with_scale=False,
            event=name,
            row=state.row,
            x=state.newest and state.newest.x,
            first_row=run.first_row,
            taken=run.taken,
            breaks=state.breaks,
            glitches=state.glitches,
            at_y=self._at_y,
            reaches=hull_of_bounds(reached)["x"] if reached else None,
            conflict=conflict,
        )
        notes = [_EARLY_FORECAST] if event.is_early_forecast else []
        notes += [_BROKEN_FORECAST] if self._at_y and name == "break" else []
        return replace(event, notes=(*event.notes, *notes)) if notes else event

    def _solve(self, rows: list[Row], blocks: list[Row]) -> SolutionSet:
        return solve(replace(self._problem, data=kept_rows(rows, self._problem.data, self._oversized, blocks)))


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
