"""What the containers share: choosing one of several tables, and typed values as cells."""

import datetime as dt
from collections.abc import Callable
from typing import Any

from ._delimited import clean
from ._messages import AmbiguousError, option
from ._names import matching

_SHOWN_NAMES = 30


class SeveralTablesError(AmbiguousError):
    """The user must say which table is meant."""


def choose(names: list[str], wanted: str | None, what: str, has_data: Callable[[str], bool]) -> str:
    """The name that the user gives, or else the only one with data. `what` is a plural noun."""
    fitting = matching(wanted, names) if wanted else names
    if len(fitting) > 1:
        fitting = list(filter(has_data, fitting))
    if len(fitting) == 1:
        return fitting[0]
    shown = ", ".join(map(repr, (fitting or names)[:_SHOWN_NAMES]))  # whole, to be typed back
    if len(fitting or names) > _SHOWN_NAMES:
        shown += ", ..."
    raise SeveralTablesError(f"its {what} are {shown}; choose one with {option('sheet')}")


def cell_text(value: Any) -> str:
    """A value as text that reads back exactly, whatever the cells around it."""
    if value is None:
        return ""
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    if isinstance(value, float):  # an exponent shows that the point is a decimal one
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return clean(str(value))
