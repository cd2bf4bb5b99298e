"""From bytes to text, in the encoding that the user names or that the bytes suggest."""

import codecs
import re

from . import _code_pages
from ._messages import option
from ._source import HEAD_BYTES

BYTE_ORDER_MARK = "\ufeff"
UNDECODABLE = "\ufffd"  # what `errors="replace"` puts for a bad byte
_PADDING = "\x1a\0"  # DOS's end-of-file mark, and the zeros that fill a last block

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SNIFFED_BYTES = 4096
_NOT_IN_CP1252 = b"\x81\x8d\x8f\x90\x9d"


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits and Latin letters in UTF-16 have a zero byte each, always on the same side."""
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    quarter = len(head) / 4
    has_many = max(even_zeros, odd_zeros) > quarter
    is_one_sided = 10 * min(even_zeros, odd_zeros) < quarter
    if not (has_many and is_one_sided):
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether over three quarters of the characters beyond ASCII are valid UTF-8."""
    beyond_ascii = re.findall(r"[^\0-\x7f]", data.decode(errors="replace"))
    return beyond_ascii.count(UNDECODABLE) < len(beyond_ascii) / 4


def _is_western(sample: bytes) -> bool:
    """Western text has lone accents among plain letters; other scripts have runs of high bytes."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_long_runs = sum(length for length in runs if length > 2)
    return in_long_runs <= sum(runs) / 2


def _guess_code_page(data: bytes, first_bad: int) -> str:
    """The encoding of text that stops being UTF-8 at the byte `first_bad`."""
    # Whole lines, since a cut could split a character of two bytes.
    start = data.rfind(b"\n", 0, first_bad) + 1
    end = data.find(b"\n", first_bad + HEAD_BYTES)
    if end < 0:
        end = len(data)
    sample = data[start:end]
    if _is_mostly_utf8(data[: min(start, HEAD_BYTES)] + sample):
        line = data.count(b"\n", 0, first_bad) + 1
        raise ValueError(
            f"it is UTF-8 but for a byte in line {line}; correct that, or set {option('encoding')}"
        )
    if not _is_western(sample):
        return _code_pages.of_other_script(sample) or "latin-1"
    western = "latin-1" if any(byte in data for byte in _NOT_IN_CP1252) else "cp1252"
    return _code_pages.of_latin_script(sample) or western


def _guess_encoding(data: bytes) -> str:
    head = data[:_SNIFFED_BYTES]
    for mark, name in _MARKED_ENCODINGS.items():
        if head.startswith(mark):
            return name
    if utf16 := _unmarked_utf16(head):
        return utf16
    if b"\0" in head:
        raise ValueError("it is not text, nor in any format that is read; save it as CSV")
    try:
        data.decode()
    except UnicodeDecodeError as error:
        first_bad = error.start
    else:
        return "utf-8"
    return _guess_code_page(data, first_bad)


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and the encoding used."""
    name = encoding or _guess_encoding(data)
    try:
        text = data.decode(name)
    except (UnicodeError, LookupError) as error:
        raise ValueError(
            f"it cannot be read as {name} ({error}); set {option('encoding')}"
        ) from None
    return text.lstrip(BYTE_ORDER_MARK).rstrip(_PADDING), name
