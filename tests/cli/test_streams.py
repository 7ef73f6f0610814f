"""What only a real process shows: terminals, pipes, signals and encodings."""

import errno
import io
import os
import signal
import struct
import subprocess
import sys
import threading

import pytest
from samples import PAPER, ROOT

from boxslice.cli.main import run

pty = pytest.importorskip("pty")
fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
COMMAND = [sys.executable, "-m", "boxslice"]
SPECIMEN = ROOT / "tests" / "specimens" / "format_1.json"


def on_terminal(*arguments, columns=80, stdout=None, **environment):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "", "COLUMNS": ""} | environment
    with subprocess.Popen(
        [*COMMAND, *arguments], stdin=theirs, stdout=stdout or theirs, stderr=theirs, env=environment
    ) as child:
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


def test_an_unknown_terminal_cuts_no_bound():
    output = on_terminal("fit", PAPER, "--digits", "30", columns=200, TERM="unknown")[1]
    assert "[1.02272727272727272727272727272, 1.13157894736842105263157894737]" in output and "…" not in output


def test_a_report_on_standard_error_takes_that_terminals_width():
    output = on_terminal("fit", PAPER, "--emit", "binding", columns=50, stdout=subprocess.DEVNULL, NO_COLOR="1")[1]
    assert "1.077 ± 0.055" in output and max(len(line) for line in output.splitlines() if str(PAPER) not in line) <= 50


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


@pytest.mark.parametrize("arguments", [["fit", PAPER, "--trace"], ["--help"]])
def test_a_closed_pipe_on_both_streams_proves_nothing(arguments):
    ours, theirs = os.pipe()
    os.close(ours)
    assert subprocess.run([*COMMAND, *arguments], stdout=theirs, stderr=theirs).returncode == 0
    os.close(theirs)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize(
    ("rest", "code", "has_result"),
    [
        ("--no-such-option 2>/dev/full", 2, False),
        ("--no-such-option 2>&-", 2, False),
        ("--trace 2>/dev/full", 0, True),
        ("--trace 2>&-", 0, True),
        (">&-", 2, False),
        (">/dev/full 2>/dev/full", 2, False),
    ],
)
def test_a_broken_stream_never_gives_exit_1(rest, code, has_result):
    done = subprocess.run(["sh", "-c", f'"$@" {rest}', "sh", *COMMAND, "fit", PAPER], capture_output=True)
    assert (done.returncode, b"1.0227" in done.stdout) == (code, has_result) and b"Traceback" not in done.stderr


def test_a_picture_needs_no_backend(tmp_path):
    environment = os.environ | {"MPLBACKEND": "not_installed"}
    done = subprocess.run(
        [*COMMAND, "fit", PAPER, "--plot", tmp_path / "fit.svg"], env=environment, capture_output=True
    )
    assert done.returncode == 0 and (tmp_path / "fit.svg").stat().st_size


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


def test_apply_answers_each_row_of_a_pipe_that_stays_open():
    with subprocess.Popen(
        [*COMMAND, "apply", SPECIMEN, "--y-err", "0.1", "--digits", "3"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        (timer := threading.Timer(60, child.kill)).start()
        child.stdin.write(b"sample,y\nA,5\n")
        lines = [child.stdout.readline(), child.stdout.readline()]
        child.stdin.write(b"B,5\n")
        lines.append(child.stdout.readline())
        child.send_signal(signal.SIGINT)
        code = child.wait()
        timer.cancel()
    assert (lines[1:], code) == ([b"A,5,1.88,2.71,false\n", b"B,5,1.88,2.71,false\n"], 130)


class ClosedOnWindows(io.StringIO):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["fit", PAPER], 0),
        (["fit", ROOT / "sample_data" / "no_line.csv", "--format", "json"], 1),
        (["monitor", PAPER, "--every", "1"], 0),
        (["apply", SPECIMEN, PAPER, "--y", "y"], 0),
        (["verify", SPECIMEN], 0),
        (["--help"], 0),
    ],
)
def test_a_closed_pipe_as_windows_tells_it_is_quiet_too(words, code, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", ClosedOnWindows())
    assert run(list(map(str, words))) == code and "Error" not in capsys.readouterr().err


def test_shell_completion():
    environment = os.environ | {
        "_BOXSLICE_COMPLETE": "bash_complete",
        "COMP_WORDS": "boxslice fit --ki",
        "COMP_CWORD": "2",
    }
    assert b"--kind" in subprocess.run(COMMAND, env=environment, capture_output=True).stdout
