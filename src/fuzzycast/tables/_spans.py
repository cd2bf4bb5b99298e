"""Periods that are not spelled as one date: fiscal years, ranges, and totals among months."""

import re

import polars as pl

from . import _dates

_FISCAL_YEAR = re.compile(r"(?:FY ?)?(?P<first>[12]\d{3}) ?[-/\N{EN DASH}] ?(?P<next>\d\d|\d{4})")
_NAMED_FISCAL_YEAR = re.compile(r"FY ?([12]\d{3})")
_RANGE_MARK = re.compile(r" (?:-|to|bis) | ?\N{EN DASH} ?|/(?=\d{4}-)")
_TIGHT_CLOCKS = r"(\d\d):(\d\d)-(\d\d):(\d\d)$"  # a range, or else a time and its UTC offset
_MINUTES_A_DAY = 24 * 60

# Provisional, revised, estimated and the like. Other words, as in "2012 (Jan)", are part of a period.
_FLAG_WORD = (
    r"[aefpr]|[bqr]e|prov(?:isional)?|prel(?:iminary)?|est(?:imated?)?|rev(?:ised)?|note \d+"
)
_FLAGGED = rf"(?i)^([^:]*\d)\s*(?:\*+|[efpr]|[(\[](?:{_FLAG_WORD})\.?[)\]])\s*$"

# Coarsest first. Labour statistics give a year's mean as its period M13, Q05, S03 or A01.
_GRAINS = {
    "yearly": r"\d{4}(?: (?:M13|Q05|S03|A01|Annual))?",
    "half-yearly": r"\d{4}\W?[SH]0?[12]",
    "quarterly": r"\d{4}\W?Q0?[1-4]|Q[1-4]\W?\d{4}",
    "monthly": r"\d{4}(?:\W?M|\W)(?:0?[1-9]|1[0-2])|\d{4}\W\pL{3,}|\pL{3,}\W\d{4}",
}


def unflagged(cell: str) -> str:
    """A period without its flag, such as 2012-13 for 2012-13 (P)."""
    return re.sub(_FLAGGED, r"\1", cell)


def unflagged_column(column: pl.Series) -> pl.Series | None:
    """The periods without their flags, or None if none has one. Times of day never do."""
    if column.dtype != pl.String or ":" in (column[0] or ""):
        return None
    if not column.unique().str.contains(_FLAGGED).any():
        return None
    return column.str.replace(_FLAGGED, "${1}")


def fiscal_year(cell: str) -> int | None:
    """The year in which a period such as 2001-02 begins, or None for other text."""
    if named := _NAMED_FISCAL_YEAR.fullmatch(cell):
        return int(named[1])
    found = _FISCAL_YEAR.fullmatch(cell)
    if not found:
        return None
    year = int(found["first"])
    return year if str(year + 1).endswith(found["next"]) else None


def fiscal_years(column: pl.Series) -> pl.Series | None:
    """The first years, if all cells are fiscal years. One alone may as well be a month."""
    if fiscal_year(column[0]) is None:
        return None
    years = {cell: fiscal_year(cell) for cell in column.unique()}
    if len(years) == 1 or None in years.values():
        return None
    return column.replace_strict(years, return_dtype=pl.Int64)


def range_mark(cell: str) -> str | None:
    """What stands between the two ends, if the cell is a range of dates or of times."""
    mark = _RANGE_MARK.search(cell)
    if not mark:
        return None
    ends = [cell[: mark.start()], cell[mark.end() :]]
    clocks = [_dates.split_clock(end) is not None for end in ends]
    is_range = all(clocks) or (not any(clocks) and _dates.are_dates(ends))
    return mark[0] if is_range else None


def _are_tight_ranges(column: pl.Series) -> bool:
    """Whether cells such as 07:00-08:00 all last equally long, which offsets would not."""
    if not re.search(_TIGHT_CLOCKS, column[0]):
        return False
    clocks = column.str.extract_groups(_TIGHT_CLOCKS).struct.unnest().cast(pl.Int32).unique()
    hour, minute, end_hour, end_minute = clocks
    lengths = (60 * (end_hour - hour) + end_minute - minute) % _MINUTES_A_DAY
    return clocks.height > 1 and lengths.n_unique() == 1


def range_starts(column: pl.Series) -> pl.Series | None:
    """The start of each range, or None if the column does not hold ranges."""
    if mark := range_mark(column[0]):
        return column.str.splitn(mark, 2).struct[0]
    if _are_tight_ranges(column):
        return column.str.replace(r"-\d\d:\d\d$", "")
    return None


def begins_with_a_period(column: pl.Series) -> bool:
    return column.head(1).str.contains(f"(?i)^(?:{'|'.join(_GRAINS.values())})$").all()


def coarser_periods(column: pl.Series) -> dict[str, pl.Series]:
    """In a column of periods of several lengths, the cells of each length but the shortest."""
    if not begins_with_a_period(column):
        return {}
    rest = column.unique()
    found = {}
    for grain, pattern in _GRAINS.items():
        fits = rest.str.contains(f"(?i)^(?:{pattern})$")
        if fits.any():
            found[grain] = rest.filter(fits)
        rest = rest.filter(~fits)
    if len(rest) or not found:
        return {}
    _, finest = found.popitem()
    # Totals are fewer than what they sum up. Otherwise the finer cell is the stray one.
    return found if all(len(cells) < len(finest) for cells in found.values()) else {}
