"""What the name of a column says about it."""

import re

_TIME_NAME = re.compile(
    r"ds|t|x|index|step|period"
    r"|year|yr|jahr|ann[eé]e|a[ñn]o|quarter|month|monat|mois|mes|week|day|tag|hour"
    r"|(year|iso|fiscal) ?(week|month)|yyyy(ww|mm)"
    r"|(week|month|quarter|period) (start|end|(start|end|beginn|commenc)ing)"
    r"|.*\b(date|time|timestamp|datetime|datum|fecha|zeit)\b.*"
)
_WEEK_NAME = re.compile(r".*(week|woche|yyyyww|\b(wk|kw)\b).*")
_DATE_NAME = re.compile(r".*\b(date|datetime|timestamp|datum|fecha)\b.*")

# The parts of a stamp that may have a column of their own, coarsest first, and their spellings.
STAMP_PARTS = {
    "year": "year|yr|yyyy|jahr|ann[eé]e|a[ñn]o",
    "quarter": "quarter|qtr|quartal",
    "month": "month|mon|mo|mm|monat|mois|mes",
    "week": "week|wk|kw",
    "day": "day|dy|dd|tag|jour|d[ií]a",
    "hour": "hour|hr|hh|stunde",
    "minute": "minute",
    "second": "second",
}
TARGET_NAMES = ("y", "target")  # as `key` spells them


def key(name: str) -> str:
    """A column's name without its letter case, spacing or underscores."""
    return " ".join(name.casefold().replace("_", " ").split())


def matching(name: str, names: list[str]) -> list[str]:
    """Those of `names` that are exactly `name`; failing that, those with the same `key`."""
    exact = [own for own in names if own == name]
    if exact:
        return exact
    return [own for own in names if key(own) == key(name)]


def suggests_time(name: str) -> bool:
    """Whether the name is one that people give to time stamps or to step numbers."""
    return _TIME_NAME.fullmatch(key(name)) is not None


def suggests_date(name: str) -> bool:
    """Whether the name promises whole dates, even if the cells look like numbers."""
    return _DATE_NAME.fullmatch(key(name)) is not None


def suggests_weeks(name: str) -> bool:
    """Whether 202401 in a column of this name is a week, rather than a month."""
    return _WEEK_NAME.fullmatch(key(name)) is not None


def part_of(name: str) -> str | None:
    """The part of a stamp that the name stands for, such as "year" for Jahr."""
    for part, spellings in STAMP_PARTS.items():
        if re.fullmatch(spellings, key(name)):
            return part
    return None
