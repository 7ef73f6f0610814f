"""The command's entry point."""

import gc
import os
import sys

from .errors import INTERNAL_ERROR, INTERRUPTED


def main() -> None:
    # We make many small objects and few cycles, and have no use for BLAS threads: both only cost time.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .cli.main import run

        code = run()
        gc.freeze()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except Exception as error:  # a broken installation, or BOXSLICE_DEBUG. Python's own code would be 1.
        sys.excepthook(type(error), error, error.__traceback__)
        code = INTERNAL_ERROR
    sys.exit(code)


if __name__ == "__main__":
    main()
