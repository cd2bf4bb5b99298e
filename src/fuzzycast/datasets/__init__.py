"""Small example series."""

from pathlib import Path

import numpy as np

from .. import _checks
from .._checks import Floats
from ._sales import sales

__all__ = ["enrollments", "mackey_glass", "sales", "sunspots"]

FILES = {
    "sunspots": Path(__file__).with_name("sunspots_yearly.csv"),
    "enrollments": Path(__file__).with_name("enrollments.csv"),
}
_MAX_GENERATED = 100_000_000  # values; they are gathered in a list, at about 32 bytes each


def _read(name: str) -> Floats:
    """The values of a shipped file, whose columns are `ds` and `y`."""
    return np.loadtxt(FILES[name], delimiter=",", skiprows=1, usecols=1)


def sunspots() -> Floats:
    """Yearly sunspot numbers, 1700 to 2008, on the version 1 scale. NOAA NGDC; public domain.

    Returns
    -------
    (309,) array
        One value a year, the oldest first.

    Examples
    --------
    >>> fc.datasets.sunspots()[:3].tolist()
    [5.0, 11.0, 16.0]
    """
    return _read("sunspots")


def enrollments() -> Floats:
    """Enrollments at the University of Alabama, 1971 to 1992, as used by Song and Chissom.

    Returns
    -------
    (22,) array
        One value a year, the oldest first.

    Examples
    --------
    >>> fc.datasets.enrollments()[:3].tolist()
    [13055.0, 13563.0, 13867.0]
    """
    return _read("enrollments")


def mackey_glass(
    n: int = 1200, *, tau: int = 17, a: float = 0.1, b: float = 0.2, y0: float = 1.2
) -> Floats:
    """`n` values of the discrete Mackey-Glass map, which is chaotic from ``tau = 17``.

    ``y[t] = (1 - a) y[t-1] + b y[t-tau] / (1 + y[t-tau] ** 10)``, with ``y[0] = y0`` and zeros
    before it.

    Parameters
    ----------
    n : int
        The length of the series.
    tau : int
        The delay, in steps.
    a : float
        The share of the value that decays at each step.
    b : float
        The gain of the delayed term.
    y0 : float
        The first value.

    Returns
    -------
    (n,) array
        The series, from `y0` on.

    Examples
    --------
    >>> fc.datasets.mackey_glass(3).round(3).tolist()
    [1.2, 1.08, 0.972]
    """
    n = _checks.whole(1, _MAX_GENERATED)("n", n)
    tau = _checks.whole(1, _checks.MAX_WINDOW)("tau", tau)
    a = _checks.real(0, 1)("a", a)
    b = _checks.real(0, 100)("b", b)
    y0 = _checks.real(0, 100)("y0", y0)

    y = [0.0] * tau  # the time before the series
    y.append(y0)
    for _ in range(n - 1):
        previous = y[-1]
        delayed = y[-tau]
        y.append((1 - a) * previous + b * delayed / (1 + delayed**10))
    return np.array(y[tau:])
