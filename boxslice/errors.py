"""What can go wrong, sorted by who can mend it, and the exit codes."""

from collections.abc import Mapping


class BoxsliceError(Exception):
    """The base of every error that boxslice raises on purpose."""


class InputError(BoxsliceError, ValueError):
    """Bad data or a bad option. The message says where, what, and what to do."""


class DomainError(InputError):
    """A formula is undefined somewhere on its arguments."""


class NoBarsError(InputError):
    """y has no uncertainty, and we never pick an assumption for the user."""

    scatter_tells_sigma = False  # whether `confidence` alone would serve


class LimitsNeeded(InputError):
    """A nonlinear model lacks limits on some parameters."""

    params: Mapping[str, str] = {}  # wide ones to try, as "LO:HI"


class InternalError(BoxsliceError):
    """Two independent computations disagree, so neither is printed."""


class ReadingWarning(UserWarning):
    """The reader skipped a line, or made a choice that the caller should know of."""


ANSWERED = 0
PROVED_NO = 1  # and nothing else may give it
BAD_INPUT = 2
UNDECIDED = 3
INTERNAL_ERROR = 4
INTERRUPTED = 130
