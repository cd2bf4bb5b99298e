"""The files of the disk cache.

An entry is one file, written atomically, that starts with a digest of its contents and of every
kernel source. Its name holds the sources' digest too, so releases that share a folder keep out of
each other's way. An entry is code, so it is read only from where nobody else could have put it.
"""

import contextlib
import functools
import hashlib
import os
import stat
import warnings
from pathlib import Path

import numba

_PACKAGE = Path(__file__).parents[1]
_BESIDE_THE_PACKAGE = _PACKAGE / "__pycache__"
_DIGEST_BYTES = hashlib.sha256().digest_size
_ROOT_USER = 0
_WRITABLE_BY_OTHERS = stat.S_IWGRP | stat.S_IWOTH
_FOLDER_MODE = 0o755
_FILE_MODE = 0o644


def _digest_sources() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


# Taken at import, so that an upgrade under a running process cannot mislabel its older code.
_SOURCES = _digest_sources()
_SUFFIX = f".{_SOURCES.hex()[:12]}.nbc"


def read(name: str) -> bytes | None:
    """The payload of the entry `name`, if a trusted, whole and current one exists."""
    for folder in _folders():
        try:
            path = folder / (name + _SUFFIX)
            if not (_is_trusted(folder.stat()) and path.is_file()):  # opening a pipe would wait
                continue
            with open(path, "rb") as file:
                if not _is_trusted(os.fstat(file.fileno())):
                    continue
                digest = file.read(_DIGEST_BYTES)
                payload = file.read()
        except OSError:
            continue
        if digest == _digest(payload):
            return payload
    return None


def write(name: str, payload: bytes) -> bool:
    """Keep an entry in the first folder that is trusted and allows it. Says if there was one."""
    untrusted = None
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            if not _is_trusted(folder.stat()):
                untrusted = folder
                continue
            _write_atomically(folder / (name + _SUFFIX), _digest(payload) + payload)
            if folder == _BESIDE_THE_PACKAGE:
                _remove_outdated_entries()
            return True
    if untrusted is not None:
        _warn_of(untrusted)
    return False


def is_writable() -> bool:
    return write("writable", b"")


def _folders() -> list[Path]:
    """Where entries are looked for, in order."""
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, "fuzzycast")]
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if not user_cache.is_absolute():  # the user has no home
        return [_BESIDE_THE_PACKAGE]
    return [_BESIDE_THE_PACKAGE, user_cache / "fuzzycast"]


def _is_trusted(status: os.stat_result) -> bool:
    """Whether only this user, or root, can write to a file or folder."""
    if not hasattr(os, "geteuid"):  # Windows keeps its permissions elsewhere
        return True
    owned = status.st_uid in (os.geteuid(), _ROOT_USER)
    return owned and not status.st_mode & _WRITABLE_BY_OTHERS


def _digest(payload: bytes) -> bytes:
    return hashlib.sha256(_SOURCES + payload).digest()


def _write_atomically(path: Path, contents: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb", opener=functools.partial(os.open, mode=_FILE_MODE)) as file:
            file.write(contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@functools.cache
def _remove_outdated_entries() -> None:
    """The folder beside the package serves these sources alone, so edits need not fill it."""
    for path in _BESIDE_THE_PACKAGE.glob("*.nbc"):
        if not path.name.endswith(_SUFFIX):
            path.unlink(missing_ok=True)


@functools.cache
def _warn_of(folder: Path) -> None:
    warnings.warn(
        f"fuzzycast does not use the kernel cache {folder}, because another user owns it or can "
        "write to it, so every process compiles afresh. Set NUMBA_CACHE_DIR to a folder of your "
        "own, or take that access away (chown, chmod -R go-w).",
        RuntimeWarning,
        stacklevel=1,
    )
