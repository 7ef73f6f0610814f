"""The command's entry point."""

import sys

INTERRUPTED = 130


def main() -> None:
    try:
        from .cli.main import run

        sys.exit(run())
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
