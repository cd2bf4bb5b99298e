"""The kinds of one-rule member, and the table in which kernels and saved files hold them.

The members are dataclasses because they serve as keys: as tuples, two of different kinds with the
same numbers would be equal.
"""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble import table

from ... import _checks
from ..._checks import Floats

LONGEST_PERIOD = 1_000_000
LONGEST_WINDOW = 400  # bounds the cost of a member on a long season
_LOADED_LIMIT = 10_000  # on a loaded window or number of neighbours; Auto's are far smaller
_WHOLE_COLUMNS = np.delete(np.arange(table.COLUMNS), [table.INTERCEPT, table.PARAMETER])


class View(NamedTuple):
    """How a member sees the series: as logs or not, and how a season of `period` is taken out."""

    log: bool
    treatment: int = table.PLAIN
    period: int = 1


class _Row(NamedTuple):
    """A member as numbers. The fields are the columns of `table`, in order."""

    window: int = 0
    center: int = 0
    neighbors: int = 0
    intercept: float = 0.0
    parameter: float = 0.0
    kind: int = 0
    log: bool = False
    treatment: int = 0
    period: int = 0


@dataclass(frozen=True)
class Analogue:
    """A ridge regression on the windows that are nearest to the latest one."""

    view: View
    _: KW_ONLY
    window: int
    center: int  # what is subtracted from each window: NONE, MEAN or LAST
    neighbors: int
    ridge: float  # in units of the windows' mean square
    intercept: float = 1.0  # the share of it that is kept; one half keeps half the drift

    def row(self) -> _Row:
        return _Row(
            kind=table.ANALOGUE,
            window=min(max(self.window, 1), LONGEST_WINDOW),
            center=self.center,
            neighbors=self.neighbors,
            intercept=self.intercept,
            parameter=self.ridge,
            **self.view._asdict(),
        )


@dataclass(frozen=True)
class Drifting:
    """A smoothed level, which moves by the share `drift` of the series' slope each step."""

    view: View
    drift: float

    def row(self) -> _Row:
        return _Row(kind=table.DRIFTING, parameter=self.drift, **self.view._asdict())


@dataclass(frozen=True)
class Fading:
    """A smoothed level that forgets at a set pace, one part in `memory` each step."""

    view: View
    memory: int

    def row(self) -> _Row:
        return _Row(kind=table.DRIFTING, window=self.memory, **self.view._asdict())


@dataclass(frozen=True)
class Damped:
    """A smoothed level and trend. The trend shrinks by the factor `damping` each step."""

    view: View
    damping: float

    def row(self) -> _Row:
        return _Row(kind=table.DAMPED, parameter=self.damping, **self.view._asdict())


@dataclass(frozen=True)
class Repeating:
    """The last `period` values again: the naive forecast, or the seasonal one."""

    period: int

    def row(self) -> _Row:
        return _Row(kind=table.REPEATING, log=False, treatment=table.PLAIN, period=self.period)


# Each member of a pool, with its prior weight.
Priors = dict[Analogue | Drifting | Fading | Damped | Repeating, float]


def tabulate(priors: Priors) -> tuple[Floats, Floats]:
    """The table of the members, and the prior weight of each row.

    Members that differ only in windows over the limit become one row.
    """
    prior_of_row = {member.row(): prior for member, prior in priors.items()}
    rows = sorted(prior_of_row, key=_running_order)
    return np.array(rows, np.float64), np.array([prior_of_row[row] for row in rows])


def _running_order(row: _Row) -> tuple[int, int, bool, int, _Row]:
    """Sort by view, kind and then window, since the kernel shares work between adjacent rows."""
    return row.period, row.treatment, row.log, row.kind, row


def verify(members: Floats, length: int) -> None:
    """Check a loaded table, for a series of `length` values."""
    _checks.indices("members", members, 0, _checks.MAX_LENGTH)
    if (members[:, _WHOLE_COLUMNS] % 1).any():  # a kernel would round to a code that is not checked
        raise ValueError("array members should have whole numbers for its codes and sizes")
    _checks.indices("members", members[:, table.PERIOD], 1, length + 1)
    _checks.indices("members", members[:, table.KIND], 0, table.KINDS)
    # The treatments are shifted to end where the kinds do, so that a bad code has one message.
    treatments = members[:, table.TREATMENT] + (table.KINDS - table.TREATMENTS)
    _checks.indices("members", treatments, 0, table.KINDS)

    analogues = members[members[:, table.KIND] == table.ANALOGUE]
    if len(analogues):
        sizes = analogues[:, [table.WINDOW, table.NEIGHBORS]]
        _checks.indices("members", sizes, 1, _LOADED_LIMIT)
        if not analogues[:, table.PARAMETER].all():
            raise ValueError("array members should have no ridge of zero")
