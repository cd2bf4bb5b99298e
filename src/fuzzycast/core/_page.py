"""Sections of text, fitted to a page."""

import re
from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

_LONGEST_LINE = 120  # characters
_INDENT = "  "
_HANGING = " " * 5  # which lines up what follows "IF   "
_BRACKETED = re.compile(r"(\S+ )?\([^()]*\)( x\d+)?")  # such as "A1 (0 to 14) x3", kept whole
_TIE = "\N{NO-BREAK SPACE}"


class Section(NamedTuple):
    """Entries of one or more lines, the most important first."""

    heading: str  # may be empty
    entries: Sequence[str]
    is_whole: bool = False  # whether it makes sense only with all its entries

    def lines(self, shown: int) -> list[str]:
        """Those of the first entries, and a blank one after them."""
        if not self.entries:
            return []
        heading = []
        if self.heading:
            count = f" ({shown} of {len(self.entries)})" if shown < len(self.entries) else ""
            heading = [f"{self.heading}{count}:"]
        indent = _INDENT if self.heading else ""
        lines = [indent + line for entry in self.entries[:shown] for line in entry.split("\n")]
        if not self.heading and shown < len(self.entries):
            lines.append(f"{_INDENT}...")
        return [*heading, *lines, ""]


def whole(sections: Sequence[Section]) -> str:
    """Everything, with no line broken."""
    lines = [line for section in sections for line in section.lines(len(section.entries))]
    return "\n".join(lines[:-1])


def fitted(sections: Sequence[Section], closing: str, most_lines: int) -> str:
    """Drop the last entries of the longest sections until the text fits."""
    room = most_lines - 1
    shown = [
        len(each.entries) if each.is_whole else min(len(each.entries), room) for each in sections
    ]
    while True:
        blocks = [_wrapped(each.lines(count)) for each, count in zip(sections, shown, strict=True)]
        lines = [line for block in blocks for line in block]
        if len(lines) <= room:
            return "\n".join([*lines, closing])
        spare = [i for i, each in enumerate(sections) if shown[i] > 1 and not each.is_whole]
        if not spare:  # as with very long names
            return "\n".join([*lines[: room - 1], f"{_INDENT}...", closing])
        shown[max(spare, key=lambda i: len(blocks[i]))] -= 1


def _wrapped(lines: list[str]) -> list[str]:
    wrapped = []
    for line in lines:
        margin = " " * (len(line) - len(line.lstrip())) + _HANGING
        tied = _BRACKETED.sub(lambda found: found[0].replace(" ", _TIE), line)
        pieces = wrap(tied, _LONGEST_LINE, subsequent_indent=margin, break_on_hyphens=False)
        wrapped += [piece.replace(_TIE, " ") for piece in pieces] or [""]
    return wrapped
