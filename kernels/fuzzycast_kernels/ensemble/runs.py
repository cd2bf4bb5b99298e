"""What to forecast in a batch of series, and by which members.

The forecasts are (runs, members, steps), as large as the largest run needs. The rest is not written.
"""

from typing import NamedTuple

from ..compiler import Floats, Ints


class Runs(NamedTuple):
    """Each run forecasts some steps from the first values of one series."""

    series: Ints
    origins: Ints  # how many values it sees
    steps: Ints


class Tables(NamedTuple):
    """A table of members for each series. Series may share theirs."""

    rows: Floats  # all the tables, one below the other
    firsts: Ints  # each series' first row
    counts: Ints
    places: Ints  # where its members begin among the forecasts
