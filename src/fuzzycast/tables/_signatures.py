"""A file's format by its first bytes, and the refusal of those that are not read."""

import re
from typing import NoReturn

ARROW = "Arrow"
JSON = "JSON"
OLE = "OLE"  # the container of old and of encrypted Office files
PARQUET = "Parquet"
TEXT = "text"
TSF = "tsf"
ZIP = "zip"

_UNPACK = "unpack it"
_EXPORT = "save its table as CSV or Parquet"

# Patterns for the start of a file. Any that a column's name could match goes on to a control byte.
_READ = {
    ARROW: rb"ARROW1\0",
    OLE: rb"\xd0\xcf\x11\xe0",
    PARQUET: rb"PAR1",
    ZIP: rb"PK(\x03\x04|\x05\x06)",
}
_ARCHIVES = {
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "a tar archive": rb".{257}ustar(\0|  \0)",
    "compressed with LZ4": rb"\x04\x22\x4d\x18",
    "compressed with Unix compress": rb"\x1f\x9d",
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
    "compressed more than once": rb"\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ",
}
_OTHER_BINARIES = {
    "a PDF document": rb"%PDF-",
    "an SQLite database": rb"SQLite format 3\0",
    "a DuckDB database": rb".{8}DUCK.\0",
    "an Access database": rb"\0\x01\0\0Standard (Jet|ACE)",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "an HDF5 or NetCDF-4 file": rb"\x89HDF",
    "a NetCDF file": rb"CDF[\x01\x02\x05]",
    "a GRIB file": rb"GRIB...[\x01\x02]",
    "a NumPy array": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an Arrow stream": rb"\xff\xff\xff\xff",
    "a Feather file of version 1": rb"FEA1\0",
    "an Avro file": rb"Obj\x01",
    "an ORC file": rb"ORC[\0-\x08\x11]",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "a Stata file": rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0",
    "an SPSS file": rb"\$FL[23]@",
    "an R data file": rb"RD[AX][23]\n|X\n\0\0\0",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0{4}",
}

_COMMENT_LINES = r"(?:\s*+(?:[#%]|//|--)[^\n]*+)*+\s*+"
# A bracket alone proves nothing: a header may be "[Date],[Value]", and R prints "[1] 3 4".
_JSON_OBJECT = r"""[\s\[]*+\{\s*+(["'}]|\w++\s*+:)"""
_JSON_ARRAY = r'\[\s*+([\["]|\]\s*+$|(null|NaN|[-+.\deE]++)\s*+,)'
_READ_TEXTS = {
    JSON: _COMMENT_LINES + f"({_JSON_OBJECT}|{_JSON_ARRAY})",
    TSF: _COMMENT_LINES + r"@(relation|attribute)\s.*?\n@data\s++[^\n,]*:",
}
_OTHER_TEXTS = {
    "an HTML page": r"\s*+(?=<).{0,2000}?<(!doctype html|html|table)[\s>]",
    # A closing tag tells it from a header such as "<DATE>,<CLOSE>".
    "an XML document": r"\s*+<(\?xml|[\w!].*(</\w|/>))",
    "JavaScript": r"\s*+([\w.$]++\(|(var|let|const) ++\w++ *+=)\s*+(\[\s*+[\[{]|\{)",
    "a YAML document": _COMMENT_LINES + r"(\w++:\s++)?- ++\w++: [^\n]*+\n ++\w++: ",
    "an SQL script": _COMMENT_LINES + r"(/\*!|begin transaction;|(create table|insert into) )",
    "an RTF document": r"\{\\rtf",
    "an ARFF or sktime .ts file": _COMMENT_LINES + r"@(relation|problemname)\s",
}
_LATE_JSON = {
    "JSON below other text": r'([^\n]*+\n){1,30}?[\s\[]*+\{\s*+"[^"\n]++"\s*+:',
}
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xfe\xff"


def _match_bytes(patterns: dict[str, bytes], head: bytes) -> str | None:
    for name, pattern in patterns.items():
        if re.match(pattern, head, re.DOTALL):
            return name
    return None


def _match_text(patterns: dict[str, str], head: bytes) -> str | None:
    # Without its zeros, ASCII looks the same in UTF-16 and UTF-32.
    text = head.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).decode("latin-1")
    for name, pattern in patterns.items():
        if re.match(pattern, text, re.DOTALL | re.IGNORECASE):
            return name
    return None


def refuse(what: str, way_out: str = _EXPORT) -> NoReturn:
    raise ValueError(f"it is {what}, which is not read; {way_out}")


def format_of(head: bytes) -> str:
    """One of this module's formats. A known format that is not read raises a ValueError."""
    if name := _match_bytes(_READ, head):
        return name
    if name := _match_bytes(_ARCHIVES, head):
        refuse(name, _UNPACK)
    if name := _match_bytes(_OTHER_BINARIES, head):
        refuse(name)
    if name := _match_text(_READ_TEXTS, head):
        return name
    if name := _match_text(_OTHER_TEXTS, head):
        refuse(name)
    if name := _match_text(_LATE_JSON, head):
        refuse(name, "remove the lines around the JSON")
    return TEXT
