"""What can go wrong, sorted by who can mend it."""


class BoxsliceError(Exception):
    """The base of every error that boxslice raises on purpose."""


class InputError(BoxsliceError, ValueError):
    """Bad data or a bad option. The message says where, what, and what to do."""


class DomainError(InputError):
    """A formula is undefined somewhere on its arguments."""


class InternalError(BoxsliceError):
    """Two independent computations disagree, so neither is printed."""


class ReadingWarning(UserWarning):
    """The reader skipped a line, or made a choice that the caller should know of."""
