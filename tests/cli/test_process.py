"""What only a real process shows: terminals, pipes, signals and encodings."""

import os
import signal
import subprocess
import sys

import pytest
from samples import PAPER

pty = pytest.importorskip("pty")
COMMAND = [sys.executable, "-m", "boxslice"]


def on_terminal(*arguments, **environment):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment
    with subprocess.Popen([*COMMAND, *arguments], stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as child:
        os.close(theirs)
        output = b""
        try:
            while chunk := os.read(ours, 4096):
                output += chunk
        except OSError:  # how a terminal ends on Linux
            pass
    os.close(ours)
    return child.returncode, output.decode()


def test_colour_on_a_terminal_unless_no_color_is_set():
    assert "\x1b[1m" in on_terminal("fit", PAPER)[1]
    assert "\x1b" not in on_terminal("fit", PAPER, NO_COLOR="1")[1]


def test_it_does_not_wait_for_data_from_a_terminal():
    code, output = on_terminal("fit")
    assert code == 2 and "no data" in output


def test_slow_work_shows_progress_on_a_terminal():
    code, output = on_terminal(
        "fit", PAPER, "--x", "x + 1e9", "--method", "paper", "--epsilon", "1e-30", "--time-limit", "2"
    )
    assert code == 3 and "Searching" in output


def test_an_ascii_terminal_gets_signs_spelt_out():
    done = subprocess.run(
        [*COMMAND, "fit", PAPER, "--lsq"], env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert done.returncode == 0 and b"1.077 +/- 0.055" in done.stdout


@pytest.mark.parametrize("form", ["table", "json"])
def test_a_closed_pipe_is_quiet(form):
    ours, theirs = os.pipe()
    os.close(ours)
    done = subprocess.run([*COMMAND, "fit", PAPER, "--format", form], stdout=theirs, stderr=subprocess.PIPE)
    os.close(theirs)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_gives_130_and_no_traceback():
    with subprocess.Popen(
        [*COMMAND, "fit", "missing.csv", "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        assert b"missing.csv" in child.stderr.readline()
        child.send_signal(signal.SIGINT)
        assert b"Traceback" not in child.communicate()[1] and child.returncode == 130


def test_shell_completion():
    environment = os.environ | {
        "_BOXSLICE_COMPLETE": "bash_complete",
        "COMP_WORDS": "boxslice fit --ki",
        "COMP_CWORD": "2",
    }
    assert b"--kind" in subprocess.run(COMMAND, env=environment, capture_output=True).stdout
