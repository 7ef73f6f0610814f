"""Asks one question of many data sets on several cores, with the answers of a serial run.

The workers are forked, so they inherit the question and the data sets, which cannot be pickled. An answer comes back
with references to whatever was inherited. Whatever goes wrong in a worker, the main process asks that question again,
so every error is raised there, in its turn.
"""

from __future__ import annotations

import gc
import io
import math
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, NoReturn, TypeVar

from ..measurements.rows import Measurements

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

A = TypeVar("A")

# Windows has no fork, and on macOS the system's libraries, which NumPy uses, may crash after one.
_CAN_FORK = sys.platform == "linux"
_IMPORT_SECONDS = 0.3  # the first answer also pays for loading NumPy and the solvers
_LEAST_SECONDS_EACH = 0.02  # a quicker answer needed no search, and would cost about as much to send
_LEAST_SECONDS_LEFT = 0.5


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0))
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/cpu.max", encoding="ascii") as file:
        quota, period = map(int, file.read().split())  # with no quota, it says "max"
        return min(cores, math.ceil(quota / period))
    return cores


class Jobs(Generic[A]):
    """Gives the answers for data sets that are asked for in their order. It starts a pool once that will pay."""

    def __init__(self, question: Callable[[Measurements], A], sets: Sequence[Measurements], most: int | None) -> None:
        self._question, self._sets = question, sets
        self._places = {data: place for place, data in enumerate(sets)}
        # More workers than cores would only bring each search nearer to its time limit.
        self._workers = min(most or len(sets), usable_cores()) if _CAN_FORK else 1
        self._pool: _Pool[A] | None = None
        self._asked, self._seconds = 0, 0.0

    def answer(self, data: Measurements, show_share: Callable[[float], None]) -> A:
        place = self._places[data]
        if self._pool is None and self._pool_pays(left := len(self._sets) - place):
            self._pool = _Pool(self._question, self._sets, place)
            self._pool.start(min(self._workers, left))
        show_share(place / len(self._sets))
        if self._pool and (answer := self._pool.answer(place)) is not None:
            return answer
        start = time.monotonic()
        try:
            return self._question(data)
        finally:
            seconds = time.monotonic() - start
            self._seconds += seconds if self._asked else max(seconds - _IMPORT_SECONDS, 0)
            self._asked += 1

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _pool_pays(self, left: int) -> bool:
        if min(self._workers, left) < 2 or not self._asked:
            return False
        each = self._seconds / self._asked
        return each >= _LEAST_SECONDS_EACH and each * left >= _LEAST_SECONDS_LEFT


class _Pool(Generic[A]):
    def __init__(self, question: Callable[[Measurements], A], sets: Sequence[Measurements], first: int) -> None:
        self._question, self._sets = question, sets
        self._waiting = deque(range(first, len(sets)))
        self._workers: dict[Connection, int] = {}  # each one's process id
        self._busy: dict[Connection, int] = {}  # the place of the data set that each one has
        self._done: dict[int, bytes] = {}  # empty if the worker failed
        # Held here, these keep their ids in every process. Constants such as LINE thus stay the same objects.
        self._inherited: dict[int, object] = {id(each): each for each in gc.get_objects()}
        self._lifeline: tuple[int, ...] = ()  # a pipe that closes when the main process ends, however it does

    def start(self, count: int) -> None:
        from multiprocessing.connection import Pipe

        if highspy := sys.modules.get("highspy"):  # a worker would inherit its scheduler, but not its threads
            highspy.Highs.resetGlobalScheduler(True)
        # Ctrl-C waits until each worker ignores it, and is known here so that it can be ended.
        usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            # If the system refuses a process, fewer will do. Python warns of the progress bar's thread, but a
            # worker uses nothing of that thread's.
            with suppress(OSError), warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
                self._lifeline = os.pipe()
                for _ in range(count):
                    ours, theirs = Pipe()
                    if not (process := os.fork()):
                        self._work(theirs)
                    self._workers[ours] = process
                    theirs.close()
                    self._give_next(ours)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, usual)

    def answer(self, place: int) -> A | None:
        """Wait for the answer for one data set. None if no worker could give it."""
        from multiprocessing.connection import wait

        while place not in self._done and self._busy:
            ready = wait(list(self._busy))
            for worker in [each for each in self._busy if each in ready]:
                own = self._busy.pop(worker)
                self._done[own] = b""
                with suppress(EOFError, OSError):  # the worker has died
                    self._done[own] = worker.recv_bytes()
                    self._give_next(worker)
        try:
            answer: A = _Unpickler(self._done.pop(place), self._inherited).load()
        except Exception:  # nothing came, or an object cannot be built again
            return None
        return answer

    def close(self) -> None:
        # If our caller ignores SIGCHLD, a worker that has ended is gone already.
        for process in self._workers.values():
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        for worker, process in self._workers.items():
            worker.close()
            with suppress(ChildProcessError):
                os.waitpid(process, 0)
        for end in self._lifeline:
            os.close(end)
        self._inherited.clear()

    def _give_next(self, worker: Connection) -> None:
        if self._waiting:
            worker.send(self._waiting[0])
            self._busy[worker] = self._waiting.popleft()

    def _work(self, main: Connection) -> NoReturn:
        """A worker's whole life. It prints nothing, and never returns into the code that forked it."""
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            gc.freeze()  # a collection would write to every inherited page, and so copy it
            os.close(self._lifeline[1])
            threading.Thread(target=_exit_on_close, args=(self._lifeline[0],), daemon=True).start()
            while True:
                main.send_bytes(self._pickled_answer(self._sets[main.recv()]))
        finally:
            os._exit(0)

    def _pickled_answer(self, data: Measurements) -> bytes:
        """Empty if the question raises or prints something, or if its answer cannot be pickled."""
        sys.stdout = sys.stderr = printed = io.StringIO()
        pickled = io.BytesIO()
        try:
            _Pickler(pickled, self._inherited).dump(self._question(data))
        except Exception:
            return b""
        return b"" if printed.tell() else pickled.getvalue()


def _exit_on_close(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, inherited: Mapping[int, object]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._inherited = inherited

    def persistent_id(self, value: object) -> int | None:
        return id(value) if id(value) in self._inherited else None


class _Unpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, inherited: Mapping[int, object]) -> None:
        super().__init__(io.BytesIO(pickled))
        self._inherited = inherited

    def persistent_load(self, key: int) -> object:
        return self._inherited[key]
