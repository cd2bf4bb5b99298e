"""The library's messages, with their advice spelled as the command line takes it."""

import re

_NOT_IN_A_NAME = r"""(?<![\w'"/.-])"""  # of a user's column or file
_SPELLINGS = {
    _NOT_IN_A_NAME + r"(freq|gaps|holidays)='?([^\s',;]+)'?": r"--\1 \2",
    r"(pass|as|longer) freq\b": r"\1 --freq",
    r"^(freq|holidays) (must|need|is|holds)\b": r"--\1 \2",
    r"\bfc\.Auto\(\)": "--model auto",
    r"\bcall fit again\b": "run `fit` again",
    r"\bnew_rows\b": "the file",
}


def with_flags(message: object) -> str:
    text = str(message)
    for pattern, spelling in _SPELLINGS.items():
        text = re.sub(pattern, spelling, text)
    return text
