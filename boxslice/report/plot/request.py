"""What is asked of a picture. It is checked before the work, so this file loads no matplotlib."""

from __future__ import annotations

import os
from typing import NamedTuple

from ...errors import InputError
from ...results.writing import FilePath

_FORMATS = ("png", "svg", "pdf")


class Labels(NamedTuple):
    """The user's own words, in place of the picture's."""

    title: str | None = None
    x_label: str | None = None
    y_label: str | None = None


def check_suffix(path: FilePath) -> str:
    """Returns the format."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f'--plot "{path}" must end in .png, .svg or .pdf.')
    return suffix
