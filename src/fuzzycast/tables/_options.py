"""What the user may say about a file."""

from typing import Any, NamedTuple

import polars as pl

from .. import _checks
from ._names import matching
from ._numbers import written

ADDING = ("sum", "count")  # the aggregates under which a period without rows is zero
AGGREGATES = ("sum", "mean", "last", "count")
ONE_COLUMN = "\x1f"  # as a separator, this control character leaves each line whole
_SEPARATOR_WORDS = {"\\t": "\t", "tab": "\t", "space": " ", "none": ONE_COLUMN}


class Earlier(NamedTuple):
    """What is known of the rows that a file continues. A few more may not show it themselves."""

    is_zoned: bool = False  # and so a midnight is a time like any other
    has_ids: bool = False  # and so a single period may be a column
    texts: tuple[str, ...] = ()  # the covariates that are text
    numbers: tuple[str, ...] = ()  # and the others
    has_known: bool = False  # and so rows may bring nothing but covariates


class Options(NamedTuple):
    """The arguments of `read_table`, and then those that only the command line has."""

    target: str | None = None
    time: Any = None
    id: Any = None
    dayfirst: bool | None = None
    date_format: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    separator: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    aggregate: str | None = None
    freq: Any = None
    timezone: str | None = None
    covariates: tuple[str, ...] = ()  # columns that are asked for, and so may be text
    keep_codes: bool = False  # whether numbers such as 202401 stay numbers, since they may be weeks
    earlier: Earlier = Earlier()


def _as_list(value: Any) -> Any:
    return value if _checks.is_list(value) else [value]


def _separator_character(given: str | None) -> str | None:
    if given is None:
        return None
    separator = _SEPARATOR_WORDS.get(given, given)
    if len(separator) != 1 or separator in '"\r\n':
        raise ValueError(
            f"separator must be one character, 'tab', 'space' or 'none'; got {separator!r}"
        )
    return separator


def _check_zone(zone: Any) -> None:
    try:
        pl.Series([0], dtype=pl.Datetime("us")).dt.replace_time_zone(_checks.text("timezone", zone))
    except pl.exceptions.PolarsError:
        raise ValueError(
            f"timezone must be a name such as 'Europe/Berlin' or 'UTC', got {zone!r}"
        ) from None


def _with_parts(words: list[str]) -> tuple[str, ...]:
    """The words, and the parts of each that is a list. One such as -99,9 is a number instead."""
    lists = [word for word in words if "," in word and written(word) is None]
    return (*words, *(part.strip() for word in lists for part in word.split(",") if part.strip()))


def with_ids_split(options: Options, names: list[str]) -> Options:
    """With `id` as a list, in which commas separate columns unless they are part of a name."""
    if not options.id:
        return options
    ids = []
    for item in _as_list(options.id):
        ids += [item] if matching(item, names) else [part.strip() for part in item.split(",")]
    return options._replace(id=list(dict.fromkeys(ids)))


def check_options(options: Options) -> Options:
    """The options, with the separator as one character and `missing` as a tuple of words."""
    check_text = _checks.optional(_checks.text)
    for name in ("target", "date_format", "separator", "encoding", "sheet"):
        check_text(name, getattr(options, name))
    if options.time:  # False stands for an undated table
        for column in _as_list(options.time):
            check_text("time", column)
    if options.id is not False:  # which stands for one series
        for column in _as_list(options.id):
            check_text("id", column)
    _checks.optional(_checks.one_of(*AGGREGATES))("aggregate", options.aggregate)
    if options.freq is not None and options.aggregate is None:
        raise ValueError(
            "freq gives the periods for aggregate; pass aggregate too, or pass freq to fc.forecast"
        )
    if options.timezone is not None:
        _check_zone(options.timezone)
    _checks.optional(_checks.flag)("dayfirst", options.dayfirst)
    _checks.optional(_checks.one_of(".", ","))("decimal", options.decimal)
    return options._replace(
        separator=_separator_character(options.separator),
        missing=_with_parts([str(word) for word in _as_list(options.missing) if word is not None]),
    )
