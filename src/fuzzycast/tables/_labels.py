"""Names of series, spelled alike wherever they look alike."""

import re
import unicodedata

import polars as pl

# The joiners U+200C and U+200D are not among these, since they change how some scripts are drawn.
_WITHOUT_WIDTH = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_MAY_BE_UNTIDY = r"[^ -~]|  |^ | $|^$"


def distinct(column: pl.Series) -> pl.Series:
    """The column's values, once each. Names come in runs, which are quicker to find than to hash."""
    return column.rle().struct.field("value").unique().drop_nulls()


def _tidy(label: str) -> str | None:
    visible = _WITHOUT_WIDTH.sub("", unicodedata.normalize("NFC", label))
    return " ".join(visible.split()) or None


def tidied(labels: pl.Series) -> pl.Series:
    """The labels with single, plain spaces and no invisible characters. A blank one is null."""
    spellings = distinct(labels)
    suspects = spellings.filter(spellings.str.contains(_MAY_BE_UNTIDY))
    changes = {label: tidy for label in suspects if (tidy := _tidy(label)) != label}
    return labels.replace(changes) if changes else labels
