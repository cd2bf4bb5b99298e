"""The vote on a panel's usual calendar, which its very short series follow."""

from collections.abc import Iterable
from typing import NamedTuple

from ..calendars import Calendar, Frequency


class Vote(NamedTuple):
    """Series that share a frequency. Votes rank by their fields, in this order."""

    stands_alone: bool  # whether they are long enough to be sure of it
    series: int
    example: tuple[int, int]  # the longest one's length, and its fingerprint negated to break ties
    calendar: Calendar  # that of the example


def tally(votes: Iterable[Vote]) -> list[Vote]:
    """One vote for each frequency. Neither the order of votes nor tallying them in parts matters."""
    totals: dict[tuple[bool, Frequency], Vote] = {}
    for vote in votes:
        key = (vote.stands_alone, vote.calendar.frequency)
        earlier = totals.get(key)
        if earlier is None:
            totals[key] = vote
            continue
        longer = vote if vote.example > earlier.example else earlier
        totals[key] = longer._replace(series=earlier.series + vote.series)
    return list(totals.values())


def winner(votes: Iterable[Vote]) -> Calendar | None:
    """The calendar of the commonest frequency."""
    totals = tally(votes)
    if not totals:
        return None
    return max(totals, key=lambda vote: (vote.stands_alone, vote.series, vote.example)).calendar
