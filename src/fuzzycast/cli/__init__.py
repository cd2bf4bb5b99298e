"""The `fuzzycast` command. Its modules are private, and load nothing heavy until a command runs."""

import os
import sys
import warnings

from ._terminal import note


def main() -> None:
    """Run the command. An error is one line on standard error and a non-zero exit."""
    from ._app import run

    warnings.showwarning = lambda message, *where, **more: note(f"warning: {message}")
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 141
    except KeyboardInterrupt:
        code = 130
    except OSError as error:
        note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        code = 1
    except Exception as error:
        if os.environ.get("FUZZYCAST_TRACEBACK"):
            raise
        usage = getattr(error, "format_message", None)
        expected = usage or isinstance(error, ValueError | ImportError)
        cause = (
            usage()
            if usage
            else error
            if expected
            else f"{error!r}; FUZZYCAST_TRACEBACK=1 shows where"
        )
        note(f"error: {cause}")
        code = 2 if usage else 1
    sys.exit(code)
