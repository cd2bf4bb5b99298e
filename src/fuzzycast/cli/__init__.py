"""The `fuzzycast` command. Its modules are private."""

import os
import sys


def main() -> None:
    """Run the command; an error is a line on standard error and a non-zero exit."""
    from ._commands import app

    try:
        app(prog_name="fuzzycast")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (ValueError, OSError, MemoryError) as error:
        sys.exit(f"error: {error}")
