import csv
import io
import json
import os
import signal
import subprocess
import sys
import threading

import pytest
from samples import PAPER

COMMAND = [sys.executable, "-m", "boxslice", "monitor"]
JUMP = "x,y,dy\n" + "".join(f"{x},{x + 5 * (x > 3)},0.1\n" for x in range(8))
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and terminals")


def events(ran, *keys):
    return [tuple(record[key] for key in keys) for record in ran.records]


@pytest.fixture
def watching():
    """Starts a monitor on a pipe that stays open. If it waits for more than it was given, it is killed."""
    started = []

    def start(*arguments, **settings):
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
        child = subprocess.Popen([*COMMAND, *arguments], stdin=subprocess.PIPE, bufsize=0, **settings)
        started.append((child, threading.Timer(60, child.kill)))
        started[-1][1].start()
        return child

    yield start
    for child, timer in started:
        timer.cancel()
        with child:
            child.kill()


@pytest.mark.parametrize(
    ("on_break", "expected"),
    [
        ("stop", [("break", 5, 4, 1), ("end", 5, 4, 1)]),
        ("restart", [("break", 5, 4, 1), ("end", 8, 4, 1)]),
        ("skip", [*(("break", row, 4, row - 4) for row in range(5, 9)), ("end", 8, 4, 4)]),
    ],
)
def test_what_follows_a_break(cli, on_break, expected):
    ran = cli("monitor", "--on-break", on_break, "--format", "json", stdin=JUMP)
    assert ran.code == 1 and events(ran, "event", "row", "rows", "breaks") == expected


def test_no_break_ends_with_the_hull_of_fit(cli):
    ran = cli("monitor", PAPER, "--format", "json", "--every", "4")
    assert ran.code == 0 and events(ran, "event", "row") == [("status", 4), ("status", 8), ("end", 10)]
    assert ran.records[-1]["hull"] == cli("fit", PAPER, "--format", "json").records[0]["hull"]


def test_a_table_has_one_line_an_event_and_blames_no_row_alone(cli):
    ran = cli("monitor", stdin=JUMP)
    broken, end = ran.out.splitlines()
    assert broken.startswith("break at row 5: no line meets rows ") and "not only the newest" in broken
    assert end.startswith("end at row 5: a in [0.93333, 1.0667]") and "Guaranteed if" in ran.err


def test_csv_has_one_header(cli):
    rows = list(csv.DictReader(io.StringIO(cli("monitor", "--format", "csv", "--at-y", "3", stdin=JUMP).out)))
    assert [(row["event"], row["row"], row["reaches_lo"]) for row in rows] == [
        ("break", "5", "2.9"),
        ("end", "5", "2.9"),
    ]
    assert rows[0]["conflict"].endswith(" 5") and not rows[1]["conflict"]


def test_a_time_is_reached_as_a_time(cli):
    rows = "time,level\n" + "".join(f"2026-01-01T0{hour}:00:00Z,{hour}\n" for hour in range(3))
    assert "reaches 36 at time in [2026-01-02 " in cli("monitor", "--y-err", "0.1", "--at-y", "36", stdin=rows).out
    in_hours = cli("monitor", "--x", "time/3600", "--y", "level", "--y-err", "0", "--at-y", "36", stdin=rows).out
    assert "in [36" in in_hours


def test_unreadable_lines_are_counted_as_they_come(cli):
    rows = "x,y,dy\n0,0,0.1\n1,1,0.1\n2,2,0.1\n3,3?,0.1\n4,4,0.1\n5,5,-1\n6,6,0.1\n"
    ran = cli("monitor", "--format", "json", "--every", "2", stdin=rows)
    assert ran.code == 0 and "line 5" in ran.err and "line 7" in ran.err
    assert events(ran, "event", "rows", "unreadable") == [("status", 2, 0), ("status", 4, 1), ("end", 5, 2)]


@pytest.mark.parametrize(("bar", "value"), [("--y-err", "-1"), ("--y-sd", "0.2")])
def test_a_row_that_a_formula_cannot_take_is_unreadable(cli, bar, value):
    rows = f"x,y\n1,1\n2,2\n3,{value}\n4,4\n"
    ran = cli("monitor", "--x", "ln(x)", "--y", "ln(y)", bar, "0.1", "--format", "json", stdin=rows)
    assert ran.code == 0 and "line 4" in ran.err and events(ran, "rows", "unreadable") == [(3, 1)]


def test_sensors_break_in_the_order_of_the_stream_and_one_stops_all(cli):
    rows = "s,x,y,dy\n" + "".join(f"p,{x},{9 * (x > 4)},0.1\nq,{x},{9 * (x > 2)},0.1\n" for x in range(7))
    stopped, restarted = (
        events(cli("monitor", "--by", "s", "--on-break", way, "--format", "json", stdin=rows), "event", "group", "row")
        for way in ("stop", "restart")
    )
    assert stopped == [("break", "q", 8), ("end", "p", 7), ("end", "q", 8)]
    assert restarted == [("break", "q", 8), ("break", "p", 11), ("end", "p", 13), ("end", "q", 14)]


def test_many_blocks_give_what_one_does(cli, force_large):
    rows = "x,y,dy\n" + "".join(f"{x},{abs(x - 70) + x * 7 % 5 / 10},0.5\n" for x in range(150))
    arguments = ("monitor", "--on-break", "restart", "--every", "60", "--format", "json")
    plain = events(cli(*arguments, stdin=rows), "event", "row", "hull")
    force_large()
    assert len(plain) == 4 and events(cli(*arguments, stdin=rows), "event", "row", "hull") == plain


@pytest.mark.parametrize(
    "words", [["--plot", "p.png"], ["--time-limit", "1"], ["--model", "a*x"], ["--lsq"], ["--format", "latex"]]
)
def test_what_it_cannot_do_is_refused_by_name(cli, words):
    ran = cli("monitor", PAPER, *words)
    assert (ran.code, ran.out) == (2, "") and words[0] in ran.err


@pytest.mark.parametrize("words", [[], ["--autocorrelated"]])
def test_the_noise_is_called_independent_only_if_that_is_assumed(cli, words):
    ran = cli("monitor", "--y-sd", "0.2", *words, stdin="x,y\n0,0\n1,1\n2,2\n")
    assert ran.code == 0 and ("independent" in ran.err) == (not words) and ("correlated" in ran.err) == bool(words)


@pytest.mark.parametrize("text", ["", "x,y,dy\n", "x,y\n0,0\n1,1\n"])
def test_nothing_to_watch_is_bad_input(cli, text):
    assert cli("monitor", stdin=text)[:2] == (2, "")


def test_a_break_at_the_third_row_is_printed_while_the_pipe_stays_silent(watching):
    child = watching("--format", "json", "--on-break", "skip", "--every", "2")
    child.stdin.write(b"x,y,dy\n0,0,0.1\n1,1,0.1\n2,")
    assert json.loads(child.stdout.readline())["event"] == "status"
    child.stdin.write(b"9,0.1\n")
    assert json.loads(child.stdout.readline())["conflict"] == {"rows": [1, 2, 3]}
    child.stdin.write(b"3,3,0.1\n")
    assert json.loads(child.stdout.readline())["rows"] == 3
    child.stdin.close()
    assert json.loads(child.stdout.readline())["event"] == "end" and child.wait() == 1


def test_a_break_stops_it_though_the_pipe_is_open(watching):
    child = watching()
    child.stdin.write(JUMP.encode())
    assert child.wait() == 1 and child.stdout.read().startswith(b"break at row 5")


@posix
def test_a_terminal_gets_a_live_line_and_ctrl_c_the_end(watching):
    ours, theirs = os.openpty()
    child = watching(
        *("--format", "json"),
        stderr=theirs,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "200"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    child.stdin.write(b"x,y,dy\n0,0,0.5\n2,2,0.5\n")
    shown = b""
    while b"row 2: a in [0.5, 1.5]" not in shown:
        shown += os.read(ours, 4096)
    child.send_signal(signal.SIGINT)
    child.stdin.close()  # as Ctrl-C ends the writer too
    [end] = map(json.loads, child.stdout)
    assert (end["event"], end["hull"]["a"], child.wait()) == ("end", [0.5, 1.5], 130)
    os.close(ours)


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("writer_ends_too", [False, True])
def test_a_request_to_stop_prints_the_end_first(name, writer_ends_too, watching):
    number = getattr(signal, name)
    child = watching("--format", "json", "--every", "2", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    child.stdin.write(b"x,y,dy\n0,0,0.5\n2,2,0.5\n")
    assert json.loads(child.stdout.readline())["event"] == "status"
    child.send_signal(number)
    child.send_signal(number)  # as `timeout` does
    if writer_ends_too:
        child.stdin.close()
    [end] = map(json.loads, child.stdout)
    assert (end["event"], end["hull"]["a"], child.wait()) == ("end", [0.5, 1.5], -number)
