"""Finding seasonal periods."""

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.numerics.spectra import turns_for
from fuzzycast_kernels.traits import seasons

from .. import _checks


def find_seasons(y: ArrayLike) -> tuple[int, ...]:
    """The seasonal periods of `y`, shortest first: none, one or two. Each needs over two cycles.

    A period is taken if means for its phases explain more of the whitened series than chance would.

    Parameters
    ----------
    y : (n,) array
        The series.

    Returns
    -------
    tuple of int
        The periods, in steps.

    Examples
    --------
    >>> fc.ops.find_seasons([1, 5, 2, 8] * 10)
    (4,)
    """
    y = _checks.series("y", y)[-seasons.MAX_SAMPLES :].copy()
    found = np.empty(seasons.MAX_SEASONS, np.int64)
    count = seasons.search(y, found, seasons.new_work(len(y), turns_for(len(y))))
    return tuple(found[:count].tolist())
