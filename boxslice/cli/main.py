"""The boxslice command, and how each way of ending maps to an exit code."""

from __future__ import annotations

import contextlib
import io
import os
import sys

import click

from .. import __version__
from ..errors import InputError
from ..report.safety import SPELL_OUT
from .fit import fit_command
from .outliers import outliers_command
from .predict import predict_command
from .runner import BAD_INPUT, INTERNAL_ERROR, tell
from .tangent import tangent_command


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="boxslice")
def boxslice() -> None:
    """Guaranteed bounds on every line that agrees with measurements and their error bars.

    \b
    Examples:
      boxslice fit data.csv
      boxslice fit log.csv --x time --y volts --y-err 1%+2digit --plot fit.png
      boxslice outliers data.csv --emit inliers | boxslice fit

    Exit codes: 0 an answer, 1 proved empty, 2 bad input, 3 undecided, 4 internal error.
    """


for command in (fit_command, outliers_command, tangent_command, predict_command):
    boxslice.add_command(command)


def run(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
    code = _invoke(arguments)
    try:
        sys.stdout.flush()
    except OSError:
        # Or Python would report the closed pipe once more on its way out.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code


def _invoke(arguments: list[str] | None) -> int:
    try:
        return int(boxslice.main(arguments, prog_name="boxslice", standalone_mode=False) or 0)
    except click.Abort:
        raise KeyboardInterrupt from None
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        tell("Error", str(error))
        return BAD_INPUT
    except MemoryError:
        tell("Error", "out of memory. Split the file, and fit the rows that --emit binding keeps of each part.")
        return BAD_INPUT
    except OSError as error:
        tell("Error", f"cannot write the result: {error.strerror or error}.")
        return BAD_INPUT
    except Exception as error:
        if os.environ.get("BOXSLICE_DEBUG"):
            raise
        tell("Internal error", f"{error!r}. Please report it, with the output of a run with BOXSLICE_DEBUG=1.")
        return INTERNAL_ERROR
