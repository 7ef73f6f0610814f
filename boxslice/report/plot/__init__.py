"""Results as pictures. Only these files import matplotlib."""

import contextlib
import os
import sys


def _load_matplotlib() -> None:
    """Import matplotlib with MPLBACKEND hidden. A backend that it lacks would stop it, though a file needs none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", None)):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = backend  # for the host's own pictures


_load_matplotlib()  # before any module of this package imports it
