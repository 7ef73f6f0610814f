"""The command's entry point."""

import gc
import os
import sys

INTERRUPTED = 130


def main() -> None:
    # We make many small objects and few cycles, and have no use for BLAS threads: both only cost time.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from .cli.main import run

        code = run()
        gc.freeze()
        sys.exit(code)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
