"""From a path or a stream to a file of bytes, within limits."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from typing import Any, BinaryIO

MIB = 2**20
GIB = 2**30
MAX_FILE_BYTES = 8 * GIB
MAX_UNPACKED_BYTES = 2 * GIB  # also for a stream, which must be held in memory
MAX_JSON_BYTES = GIB // 2  # Python's objects take some ten times the text's size
MAX_COLUMNS = 20_000
HEAD_BYTES = MIB  # how much of a file is looked at to tell its format and dialect
_CHUNK_BYTES = 16 * MIB
_BYTES_A_VALUE = 8
_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {  # the signature, and the module that opens it
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh\d1AY&SY", bz2),
    "xz": (rb"\xfd7zXZ", lzma),
}
DECOMPRESSION_ERRORS = (EOFError, OSError, zlib.error, lzma.LZMAError)


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise ValueError(f"{what} is past the limit of {limit // MIB:,} MiB; split it")


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise ValueError(
            f"it has {count:,} columns, past the limit of {MAX_COLUMNS:,}; use one row a value"
        )


def check_shape(rows: int, columns: int) -> None:
    """Check a table before it is built, since a small file can stand for a vast one."""
    check_columns(columns)
    check_size(rows * columns * _BYTES_A_VALUE, MAX_FILE_BYTES, "its decompressed size")


def head_of(file: BinaryIO) -> bytes:
    """The first bytes of a file, which is left at its start."""
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    return head


def _in_memory(stream: Any, what: str) -> BinaryIO:
    """A seekable copy of a stream of bytes or text. `what` names it if it is too large."""
    held = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        held.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(held.tell(), MAX_UNPACKED_BYTES, what)
    held.seek(0)
    return held


def unpacked(stream: Any) -> BinaryIO:
    """The contents of a decompressing stream. They are measured first, so a bomb takes no memory."""
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        check_size(size, MAX_UNPACKED_BYTES, "its decompressed size")
    stream.seek(0)
    return _in_memory(stream, "its decompressed size")


def decompressed(file: BinaryIO) -> BinaryIO:
    """The file itself; or, if it is compressed, its contents, and then the file is closed."""
    head = head_of(file)
    for name, (signature, module) in _COMPRESSIONS.items():
        if not re.match(signature, head):
            continue
        try:
            with file, module.open(file) as stream:
                return unpacked(stream)
        except DECOMPRESSION_ERRORS as error:
            raise ValueError(f"its {name} data is truncated or damaged ({error})") from None
    return file


def _seekable(source: Any) -> BinaryIO:
    if hasattr(source, "read"):
        return _in_memory(source, "the stream")
    if source == "-":
        return _in_memory(sys.stdin.buffer, "the stream")
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"path must be a file's name or an open file, got {source!r:.60}")
    if os.path.isfile(source):
        check_size(os.path.getsize(source), MAX_FILE_BYTES, "its size")
        return open(source, "rb")
    with open(source, "rb") as pipe:
        return _in_memory(pipe, "the stream")


def open_source(source: Any) -> BinaryIO:
    """A seekable binary file of the contents, decompressed. `source` is a path, "-" or a stream."""
    return decompressed(_seekable(source))
