"""Time: which steps a series has, when they fall, and which follow. Nothing here is public.

Stamps are integers: plain steps, or ticks since 1970. Throughout, `day` is the number of ticks in
a day, or None for plain steps. `utc` stamps are instants; `wall` stamps are what the local clock
shows at those instants.

A `LocalTime` turns one into the other. A grid numbers the stamps that a rhythm implies, and a
`Calendar` lays rows on a grid. A `Timeline` is one series' steps on its calendar, and `Dates` is
what a model sees of them.
"""

from ._calendar import Calendar
from ._codes import Code, find_code
from ._dates import Dates
from ._days import (
    DAYS_A_WEEK,
    MONTHS_A_YEAR,
    SATURDAY,
    SECONDS_A_DAY,
    first_day_of,
    last_day_of,
    month_of,
    weekday_of,
)
from ._frequencies import Frequency, is_step_count, parse_frequency, spell
from ._grids import Repeating
from ._holidays import Holidays, check_holidays
from ._index import DatedIndex, DatedValues, period_stamps, read_index
from ._inference import infer
from ._records import holidays_from, holidays_record, timeline_from, timeline_record
from ._seasons import likely_seasons
from ._timeline import GAP_POLICIES, Rules, Timeline
from ._zones import TICKS_A_DAY, LocalTime

__all__ = [
    "DAYS_A_WEEK",
    "GAP_POLICIES",
    "MONTHS_A_YEAR",
    "SATURDAY",
    "SECONDS_A_DAY",
    "TICKS_A_DAY",
    "Calendar",
    "Code",
    "DatedIndex",
    "DatedValues",
    "Dates",
    "Frequency",
    "Holidays",
    "LocalTime",
    "Repeating",
    "Rules",
    "Timeline",
    "check_holidays",
    "find_code",
    "first_day_of",
    "holidays_from",
    "holidays_record",
    "infer",
    "is_step_count",
    "last_day_of",
    "likely_seasons",
    "month_of",
    "parse_frequency",
    "period_stamps",
    "read_index",
    "spell",
    "timeline_from",
    "timeline_record",
    "weekday_of",
]
