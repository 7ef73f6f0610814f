"""A picture's path is checked before the work, and written whole or not at all."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...results.result import Result

SUFFIXES = (".png", ".svg", ".pdf")


def check_path(text: str) -> None:
    path = Path(text)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f'--plot "{text}" must end in {", ".join(SUFFIXES[:-1])} or {SUFFIXES[-1]}.')
    try:
        if path.exists() and not path.is_file():
            raise InputError(f'--plot "{text}" is not a plain file. Give a file\'s name.')
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f'--plot cannot write "{text}": {error.strerror}. Choose another folder.') from None


def save_plot(sets: Sequence[Sequence[Result]], text: str, time_limit: float) -> None:
    import matplotlib

    from .figure import LONGEST_SEARCH, draw
    from .style import SETTINGS

    path = Path(text).resolve()
    draft = path.with_name(f".boxslice-{os.getpid()}.tmp")
    try:
        with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # such as a sign that the font lacks
            draw(sets, min(time_limit, LONGEST_SEARCH)).savefig(draft, format=Path(text).suffix[1:].lower())
        draft.replace(path)
    except OSError as error:
        raise InputError(f'--plot cannot write "{text}": {error.strerror or error}.') from None
    finally:
        draft.unlink(missing_ok=True)
