"""Text for a terminal, in which users' names stay text."""

import sys


def printable(text: str) -> str:
    """With control characters, such as escape codes, replaced."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def say(text: str) -> None:
    """Write lines to standard output, whatever its encoding can hold."""
    lines = "\n".join(map(printable, text.split("\n")))
    encoding = sys.stdout.encoding or "utf-8"
    print(lines.encode(encoding, "replace").decode(encoding))
