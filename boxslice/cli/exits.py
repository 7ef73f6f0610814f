"""The exit codes. With several results, the highest wins."""

ANSWERED = 0
PROVED_NO = 1  # and nothing else may give it
BAD_INPUT = 2
UNDECIDED = 3
INTERNAL_ERROR = 4
INTERRUPTED = 130
