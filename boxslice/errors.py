"""The errors and warnings that boxslice raises, and the command's exit codes."""


class BoxsliceError(Exception):
    """The base of every error that boxslice raises on purpose."""


class InputError(BoxsliceError, ValueError):
    """Bad data or a bad option. The message says where, what, and what to do."""


class DomainError(InputError):
    """A formula is undefined somewhere on its arguments."""


class NoBarsError(InputError):
    """The data give no uncertainty for y. None is ever assumed for the user."""

    scatter_tells_sigma = False  # True if, given `confidence`, σ could be estimated from the rows


class InternalError(BoxsliceError):
    """Two independent computations disagree, so neither is printed."""


class ReadingWarning(UserWarning):
    """The reader skipped a line, or made a choice that the caller should know of."""


ANSWERED = 0
PROVED_NO = 1  # only a proof gives this code, never a failure
BAD_INPUT = 2
UNDECIDED = 3
INTERNAL_ERROR = 4
INTERRUPTED = 130
