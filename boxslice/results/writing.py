"""A file that boxslice writes is written whole or not at all, and never over its own input."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ..errors import InputError

FilePath = str | os.PathLike[str]


def is_same_file(path: FilePath, other: FilePath | int) -> bool:
    """Through links of either kind. `other` may be an open file's descriptor."""
    try:
        return os.path.samestat(os.stat(path), os.stat(other))
    except (OSError, ValueError):
        return not isinstance(other, int) and os.path.realpath(path) == os.path.realpath(other)


def check_writable(path: FilePath, option: str) -> None:
    """Refuse a path that cannot be written. Call this before the work, so that a bad path costs none of it."""
    with _draft(path, option):
        pass


@contextmanager
def written_whole(path: FilePath, option: str) -> Iterator[BinaryIO]:
    """A stream whose bytes replace the file only if the block ends without an error."""
    with _draft(path, option) as (stream, draft, target):
        yield stream
        stream.close()
        with suppress(OSError):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)


@contextmanager
def _draft(path: FilePath, option: str) -> Iterator[tuple[BinaryIO, str, str]]:
    """A new file beside the target, since only a rename within one folder is atomic."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".boxslice-{os.urandom(6).hex()}.tmp")
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # so that a name that is too long, say, fails now
        if (os.path.exists(path) and not os.path.isfile(target)) or not os.path.basename(path):
            raise InputError(f'{option} "{path}" is not a plain file. Give a file\'s name.')
        if os.path.exists(target) and not os.access(target, os.W_OK):
            raise InputError(f'{option} "{path}" is read-only. Choose another name.')
        with open(draft, "xb") as stream:
            yield stream, draft, target
    except OSError as error:
        raise InputError(f'{option} cannot write "{path}": {error.strerror or error}. Choose another place.') from None
    finally:
        with suppress(OSError):
            os.unlink(draft)
