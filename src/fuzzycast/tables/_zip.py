"""The one table in a zip archive."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import BinaryIO

from . import _source
from ._names import matching
from ._parts import choose
from ._signatures import refuse

_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.[^./]|~\$|Thumbs\.db$|desktop\.ini$)")
_PAPERWORK = re.compile(
    r"(.*[\W_])?(read[ _-]?me|licen[cs]e|metadata|codebook|citation)([\W_].*)?\.\w+"
    r"|(read[ _-]?me|licen[cs]e|copying|notice|notes|changelog|manifest|datapackage)(\.\w+)?"
    r"|.*\.(md|rst|pdf|docx?|rtf|html?|xml|png|jpe?g|names|py|r|ipynb)",
    re.IGNORECASE,
)
_DOCUMENTS = {  # zips that are not archives to their users, by a file that they hold
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}
_ENCRYPTED_FLAG = 1


@contextmanager
def opened(file: BinaryIO) -> Iterator[zipfile.ZipFile]:
    """The archive. Damage that shows here or in the block raises a ValueError."""
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except NotImplementedError:
        refuse("a zip with an unusual compression", "unpack it")
    except (zipfile.BadZipFile, *_source.DECOMPRESSION_ERRORS) as error:
        raise ValueError(f"it is a truncated or damaged zip or xlsx file ({error})") from None


def is_named(name: str, wanted: str | None) -> bool:
    return wanted is not None and bool(matching(wanted, [name]))


def _may_be_table(name: str) -> bool:
    return not _PAPERWORK.fullmatch(PurePosixPath(name).name)


def _choose_file(names: list[str], wanted: str | None) -> str:
    if not names:
        raise ValueError("it is an empty zip")
    for name in _DOCUMENTS.keys() & names:
        refuse(_DOCUMENTS[name])
    names_a_file = any(is_named(name, wanted) for name in names)
    if not names_a_file and sum(map(_may_be_table, names)) == 1:
        wanted = None  # it is for the file inside, which may have sheets
    return choose(names, wanted, "zipped files", _may_be_table)


def only_table(file: BinaryIO, wanted: str | None) -> tuple[str, BinaryIO]:
    """The name and contents of the file that is wanted, or else of the only one that is data."""
    with opened(file) as archive:
        files = [member.filename for member in archive.infolist() if not member.is_dir()]
        name = _choose_file([name for name in files if not _HIDDEN.search(name)], wanted)
        if archive.getinfo(name).flag_bits & _ENCRYPTED_FLAG:
            refuse("a zip with a password", "unpack it")
        with archive.open(name) as stream:
            return name, _source.unpacked(stream)
