"""Small example series."""

from pathlib import Path

import numpy as np

from .. import _checks
from .._checks import Floats

__all__ = ["enrollments", "mackey_glass", "sunspots"]

_FILES = {
    "sunspots": Path(__file__).with_name("sunspots_yearly.csv"),
    "enrollments": Path(__file__).with_name("enrollments.csv"),
}


def _read(name: str) -> Floats:
    return np.loadtxt(_FILES[name], delimiter=",", skiprows=1, usecols=1)


def sunspots() -> Floats:
    """Yearly sunspot numbers, 1700 to 2008, on the version 1 scale. NOAA NGDC; public domain."""
    return _read("sunspots")


def enrollments() -> Floats:
    """Enrollments at the University of Alabama, 1971 to 1992, as used by Song and Chissom."""
    return _read("enrollments")


def mackey_glass(
    n: int = 1200, *, tau: int = 17, a: float = 0.1, b: float = 0.2, y0: float = 1.2
) -> Floats:
    """`n` values of the discrete Mackey-Glass map, which is chaotic from ``tau = 17``.

    ``y[t] = (1 - a) y[t-1] + b y[t-tau] / (1 + y[t-tau] ** 10)``, with ``y[0] = y0`` and zeros
    before it.
    """
    n, tau = _checks.whole(1, 100_000_000)("n", n), _checks.whole(1, _checks.MAX_WINDOW)("tau", tau)
    a, b = _checks.real(0, 1)("a", a), _checks.real(0, 100)("b", b)
    y = [0.0] * tau + [_checks.real(0, 100)("y0", y0)]
    for _ in range(n - 1):
        y.append((1 - a) * y[-1] + b * y[-tau] / (1 + y[-tau] ** 10))
    return np.array(y[tau:])
