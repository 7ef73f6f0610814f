import math
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from boxslice import Measurements
from boxslice.cli import jobs
from boxslice.errors import InputError
from boxslice.measurements.model import LINE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the pool needs fork")

COLUMNS = ("--x", "x", "--y", "y")
DECAY = ("--model", "A*exp(-x/tau)")


@pytest.fixture
def forks(monkeypatch):
    """The ids of the processes that are forked, on a machine with two cores."""
    started, fork = [], os.fork

    def counted():
        started.append(fork())
        return started[-1]

    monkeypatch.setattr(jobs, "usable_cores", lambda: 2)
    monkeypatch.setattr(os, "fork", counted)
    yield started
    assert not any(map(is_running, started))


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(jobs, "_LEAST_SECONDS_EACH", 0)
    monkeypatch.setattr(jobs, "_LEAST_SECONDS_LEFT", 0)


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def decays(path, groups="dbca"):
    rng = random.Random(0)
    rows = (f"{g},{x},{5 * math.exp(-x / 4) + rng.uniform(-0.04, 0.04):.4f}\n" for g in groups for x in range(12))
    path.write_text("run,x,y\n" + "".join(rows))
    return path


def answers(question, count=6, most=None):
    """The question takes a data set's place."""
    sets = [Measurements.from_ends([0, 1], [0, 1], [0, 1], [1, 2]) for _ in range(count)]
    with closing(jobs.Jobs(lambda data: question(sets.index(data)), sets, most)) as pool:
        return [pool.answer(data, lambda share: None) for data in sets]


def test_answers_keep_their_order_though_a_later_one_comes_first(forks, eager):
    def question(place):
        time.sleep(0.2 if place == 1 else 0)
        return place, os.getpid(), LINE

    places, processes, models = zip(*answers(question), strict=True)
    assert places == (0, 1, 2, 3, 4, 5)
    assert processes[0] == os.getpid() and set(processes[1:]) == set(forks) and len(forks) == 2
    assert all(model is LINE for model in models)


def test_one_job_starts_no_pool(cli, tmp_path, forks, eager):
    assert cli("fit", decays(tmp_path / "a.csv"), *COLUMNS, "--by", "run", "--y-err", 2, "--jobs", 1).code == 0
    assert not forks


@pytest.mark.parametrize(("seconds", "count", "workers"), [(0.001, 1000, 0), (0.1, 4, 0), (0.1, 20, 2), (9, 2, 0)])
def test_only_a_long_job_starts_a_pool(monkeypatch, forks, seconds, count, workers):
    clock = [0]

    def question(place):
        clock[0] += seconds + (0.25 if place == 0 else 0)  # the first one imports
        return place

    monkeypatch.setattr(jobs.time, "monotonic", lambda: clock[0])
    assert answers(question, count) == list(range(count))
    assert len(forks) == workers


@pytest.mark.parametrize(
    "words",
    [
        ("fit", *DECAY, "--y-err", "0.05", "--derive", "half=tau*ln(2)"),
        ("fit", *DECAY, "--confidence", "95%", "--format", "json"),
        ("fit", "--model", "a*x^2 + b*x + c", "--y-err", "0.5", "--format", "csv"),
        ("fit", "--y-err", "0.01"),
        ("fit",),
        ("outliers", "--y-err", "0.3", "--emit", "inliers"),
    ],
)
def test_a_pool_prints_what_a_serial_run_does(cli, tmp_path, forks, eager, words):
    files = decays(tmp_path / "a.csv", "ba"), tmp_path / "missing.csv", decays(tmp_path / "b.csv", "dc")
    command = (*words, *files, *COLUMNS, "--by", "run")
    assert cli(*command) == cli(*command, "--jobs", 1)
    assert len(forks) == 2


@pytest.mark.parametrize("trouble", [lambda: os._exit(1), lambda: lambda: None, lambda: 1 / 0, lambda: print("note")])
def test_the_main_process_does_what_a_worker_cannot(forks, eager, capfd, trouble):
    main = os.getpid()
    assert answers(lambda place: place if os.getpid() == main else [trouble()]) == list(range(6))
    assert forks and capfd.readouterr() == ("", "")


def test_an_error_is_raised_in_the_main_process(forks, eager):
    def question(place):
        if place == 3:
            raise InputError("too few rows")
        return place

    with pytest.raises(InputError, match="too few rows"):
        answers(question)


def test_with_no_process_to_be_had_it_runs_serially(monkeypatch, forks, eager):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert answers(lambda place: place) == list(range(6))


ENDLESS = """
import os, signal, time
from boxslice.__main__ import main
from boxslice.cli import jobs
from boxslice.cli.commands import fit

def endless(*arguments, first=os.getpid(), real=fit.fit, **options):
    if os.getpid() != first:
        os.write(1, b"%d\\n" % os.getpid())
        time.sleep(60)
    return real(*arguments, **options)

signal.signal(signal.SIGINT, signal.default_int_handler)
fit.fit, jobs.usable_cores = endless, lambda: 2
jobs._LEAST_SECONDS_EACH = jobs._LEAST_SECONDS_LEFT = 0
main()
"""


@pytest.mark.parametrize(("send", "name", "code"), [("killpg", "SIGINT", 130), ("kill", "SIGKILL", -9)])
def test_an_interrupted_run_ends_at_once_and_leaves_no_worker(tmp_path, send, name, code):
    words = ["fit", decays(tmp_path / "a.csv"), *COLUMNS, "--by", "run", "--y-err", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", ENDLESS, *words], start_new_session=True, **pipes) as child:
        workers = [int(child.stdout.readline()) for _ in range(2)]
        getattr(os, send)(child.pid, getattr(signal, name))
        out, err = child.communicate(timeout=10)  # a worker that lived on would hold the pipes open
    assert (child.returncode, out, err.strip()) == (code, b"", b"")
    end = time.monotonic() + 5
    while any(map(is_running, workers)):
        assert time.monotonic() < end
        time.sleep(0.01)
