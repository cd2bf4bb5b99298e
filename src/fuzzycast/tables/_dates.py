"""One date or time as people write it, with every day that it could mean."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# The orders in which a date's parts may stand.
DAY_FIRST = "dmy"
MONTH_FIRST = "mdy"
YEAR_FIRST = "ymd"
MONTH_YEAR = "my"  # such as Jan-24, where the 24 could also be a day
ANY_ORDER = ""  # the date has one meaning, whatever the order of the others in its column

_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari janner",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mars marzo marco maart mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # it begins both juin and juillet
}
_CLOCK = re.compile(
    r"(?:^|[\sT_,]+|(?<=\d)T)(?:at\s+)?"
    r"(?P<hour>\d{1,2})"
    # Only an hour with am or pm may go without minutes.
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?|(?=\s*[ap]\.?m))"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?:(?P<utc>Z|UTC|GMT)"
    r"|(?:UTC|GMT)?(?P<sign>[-+\N{MINUS SIGN}])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
    r"(?:\s*\([A-Z/]{3,9}\))?$",  # such as (CET), which only labels the local time
    re.IGNORECASE,
)
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b"
    r"|\b(?:of|de)\b"
    r"|[年月日]"
)
_DIGITS_OR_WORD = re.compile(r"[0-9]+|[^\W\d_]+")
_MAX_DATE_LENGTH = 49  # longer text is not worth taking apart
_MAX_YEARS_AHEAD = 10

# A date's shape has one letter for each of its parts, so "3 March 2024" is "nMY":
#   n        one or two digits
#   Y        four digits
#   6, 8     that many digits, as in 202403 and 20240303
#   M        a month's name
#   a letter that of a period, as in 2024Q1, 2024M03, 2024-W09, 2024-S2, 2024H2 and 2024 A01
#   ?        anything else
_LETTER_BY_DIGITS = {1: "n", 2: "n", 4: "Y", 6: "6", 8: "8"}
_MONTHS_BY_LETTER = {"m": 1, "q": 3, "s": 6, "h": 6, "a": 12}
_ORDERS_BY_SHAPE = {
    "Ynn": [YEAR_FIRST],
    "YMn": [YEAR_FIRST],
    "MnY": [MONTH_FIRST],
    "Mnn": [MONTH_FIRST],
    "nMY": [DAY_FIRST],
    "nMn": [DAY_FIRST],
    "nnY": [DAY_FIRST, MONTH_FIRST],
    "nnn": [DAY_FIRST, MONTH_FIRST],
}


class Stamp(NamedTuple):
    """What a cell may mean. A cell that is no date has no days."""

    days: dict[str, dt.date]  # under each order of its parts that it could have
    time: dt.timedelta
    offset: dt.timedelta | None  # from UTC


class Clocked(NamedTuple):
    """A cell, split at its time of day."""

    before: str
    time: dt.timedelta
    offset: dt.timedelta | None  # from UTC


def month_number(word: str) -> int | None:
    """The month, from 1, that a word names or abbreviates in a Western European language."""
    decomposed = unicodedata.normalize("NFKD", word.lower().rstrip("."))
    without_accents = decomposed.encode("ascii", "ignore").decode()
    return _MONTHS.get(without_accents)


def _utc_offset(clock: re.Match[str]) -> dt.timedelta | None:
    if not clock["utc"] and not clock["sign"]:
        return None
    hours = int(clock["zone_hours"] or 0)
    minutes = int(clock["zone_minutes"] or 0)
    offset = dt.timedelta(hours=hours, minutes=minutes)
    return offset if clock["sign"] == "+" else -offset


def split_clock(cell: str) -> Clocked | None:
    """The cell's time of day and what comes before it, or None if it has no valid time."""
    clock = _CLOCK.search(cell)
    if not clock:
        return None
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    second = int(clock["second"] or 0)
    half = clock["half"]
    last_hour = 12 if half else 24
    if hour > last_hour or minute > 59 or second > 60:  # 60 is a leap second
        return None
    if half:
        hour %= 12
        if half.lower() == "p":
            hour += 12
    fraction = float(f"0.{clock['fraction'] or 0}")
    time = dt.timedelta(hours=hour, minutes=minute, seconds=second + fraction)
    return Clocked(cell[: clock.start()], time, _utc_offset(clock))


def _year(digits: str) -> int:
    """Two digits are the latest such year that is no more than ten years ahead."""
    if len(digits) == 4:
        return int(digits)
    latest = dt.date.today().year + _MAX_YEARS_AHEAD
    return latest - (latest - int(digits)) % 100


def _number(part: str) -> int:
    """The value of digits or of a month's name. Any other word is 0, which no date has."""
    if part.isdecimal():
        return int(part)
    return month_number(part) or 0


def _shape_letter(part: str) -> str:
    if part.isdecimal():
        return _LETTER_BY_DIGITS.get(len(part), "?")
    if month_number(part):
        return "M"
    return part if part in (*_MONTHS_BY_LETTER, "w") else "?"


def _fixed_day(shape: str, parts: list[str]) -> dt.date | None:
    """The day, for shapes that leave no choice of order. A longer period is its first day."""
    if shape in ("6", "8"):
        (digits,) = parts
        return dt.date(year=int(digits[:4]), month=int(digits[4:6]), day=int(digits[6:] or 1))
    if shape in ("Ymn", "Yqn", "qnY", "nqY", "Ysn", "Yhn", "hnY", "Yan"):
        year = int(parts[shape.index("Y")])
        earlier_periods = int(parts[shape.index("n")]) - 1
        months = _MONTHS_BY_LETTER[shape.strip("Yn")]
        return dt.date(year, month=months * earlier_periods + 1, day=1)
    if shape in ("Ywn", "Ywnn"):
        year, _, week, *rest = map(_number, parts)
        weekday = rest[0] if rest else 1
        return dt.date.fromisocalendar(year, week, weekday)
    if shape in ("Yn", "YM"):
        return dt.date(year=int(parts[0]), month=_number(parts[-1]), day=1)
    if shape in ("nY", "MY"):
        return dt.date(year=int(parts[-1]), month=_number(parts[0]), day=1)
    return None


def _possible_orders(text: str, shape: str, parts: list[str]) -> list[str]:
    is_dotted = len(shape) == 3 and shape.startswith("nn") and text.count(".") >= 2
    if is_dotted:  # 01.02.2024 is the custom only where the day comes first
        return [DAY_FIRST]
    orders = _ORDERS_BY_SHAPE.get(shape, [])
    if shape == "nnn" and len(parts[0]) == 2 and len(parts[-1]) == 2:
        return [*orders, YEAR_FIRST]
    return orders


def _day_in_order(parts: list[str], order: str) -> dt.date | None:
    """The day that three parts name if they stand in this order, or None if there is none."""
    year = parts[order.index("y")]
    month = parts[order.index("m")]
    day = parts[order.index("d")]
    if len(year) == 1:
        return None
    try:
        return dt.date(_year(year), _number(month), _number(day))
    except ValueError:
        return None


def _days(text: str) -> dict[str, dt.date]:
    """The day that the text names under each order that its shape allows."""
    if len(text) > _MAX_DATE_LENGTH:
        return {}
    parts = _DIGITS_OR_WORD.findall(_FILLER.sub(" ", text.lower()))
    shape = "".join(map(_shape_letter, parts))
    try:
        fixed = _fixed_day(shape, parts)
    except ValueError:  # the calendar has no such day
        return {}
    if fixed:
        return {ANY_ORDER: fixed}

    if shape in ("Mn", "nM"):
        year = parts[shape.index("n")]
        month = parts[shape.index("M")]
        if len(year) == 1:
            return {}
        return {MONTH_YEAR: dt.date(_year(year), _number(month), day=1)}

    depends_on_order = shape.startswith("nn")
    days = {}
    for order in _possible_orders(text, shape, parts):
        if day := _day_in_order(parts, order):
            days[order if depends_on_order else ANY_ORDER] = day
    return days


def stamps(cells: Sequence[str]) -> list[Stamp]:
    """What each cell may mean."""
    days_of: dict[str, dict[str, dt.date]] = {}  # the times of one day share the work on its date
    found = []
    for cell in cells:
        clocked = split_clock(cell)
        if clocked is None:
            clocked = Clocked(before=cell, time=dt.timedelta(), offset=None)
        text, time, offset = clocked
        if text not in days_of:
            days_of[text] = _days(text)
        found.append(Stamp(days_of[text], time, offset))
    return found


def are_dates(cells: Sequence[str]) -> bool:
    """Whether each cell names a day under some order."""
    return all(stamp.days for stamp in stamps(cells))
