"""Partitions of a universe of discourse."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.fts import partitions

from .. import _checks, _notices
from .._checks import Floats, Ints
from .._digits import number
from . import _cuts
from ._cuts import Som

Bounds = tuple[float, float] | None

_MOST_INTERVALS = 100_000
_FEWEST_BY_DEFAULT = 7  # as many as Chen's model of the enrollments has
_LEAST_WITH_COMMAS = 1e6  # smaller intervals read better without, in lists that have commas too
_MOST_SOM_EPOCHS = 1000  # the rate halves in each, so by then the units have long stopped

DEFAULT_SOM = Som()
SOM_CHECKS = {
    "som_epochs": _checks.whole(1, _MOST_SOM_EPOCHS),
    "som_rate": _checks.real(0, 1),
    "som_radius": _checks.whole(0, _MOST_INTERVALS),
    "som_start": _checks.optional(_checks.real(0, 1)),
}

# The settings that each method reads.
_SETTINGS = {
    "equal": ("n_intervals", "bounds"),
    "mean": (),
    "repartition": (),
    "som": ("n_intervals", *SOM_CHECKS),
}

check_method = _checks.one_of(*_SETTINGS)
check_given_count = _checks.whole(1, _MOST_INTERVALS)
check_count = _checks.optional(check_given_count)


def check_bounds(name: str, value: Any) -> Bounds:
    if value is None:
        return None
    if not _checks.is_list(value) or len(value) != 2:
        raise ValueError(f"{name} must be a pair (low, high), got {value!r}")
    check_end = _checks.real()
    low, high = (check_end(name, end) for end in value)
    if low >= high:
        raise ValueError(f"{name} must have low < high, got {value!r}")
    return low, high


def unread_settings(method: str) -> list[str]:
    """The settings that only other methods read."""
    every_setting = ["n_intervals", "bounds", *SOM_CHECKS]
    return [name for name in every_setting if name not in _SETTINGS[method]]


class Scheme(NamedTuple):
    """How to partition some values."""

    method: str
    n_intervals: int | None
    bounds: Bounds
    som: Som
    keeps_empty: bool = False  # whether "equal" keeps the intervals that hold no value


def set_name(i: int) -> str:
    """The name of set i, counted from one as in the literature."""
    return f"A{i + 1}"


@dataclass(frozen=True, eq=False)
class Partition:
    """The intervals of the fuzzy sets, in rising order. Set i is printed as A(i + 1).

    Attributes
    ----------
    lows, highs : (sets,) arrays
        The intervals' ends. An interval is closed on the right.
    centers : (sets,) array
        The value that stands for each set.
    counts : (sets,) array
        How many training values each set holds.

    Examples
    --------
    >>> sets = fc.ops.partition([1, 2, 9], n_intervals=2)
    >>> len(sets), sets.centers.tolist(), sets.counts.tolist()
    (2, [3.0, 7.0], [2.0, 1.0])
    """

    lows: Floats
    highs: Floats
    centers: Floats
    counts: Floats
    _edges: Floats

    def __len__(self) -> int:
        return len(self.lows)

    def fuzzify(self, y: ArrayLike) -> Ints:
        """Each value's set. A value in a gap or out of range goes to the nearest.

        Parameters
        ----------
        y : (n,) array
            The values.

        Returns
        -------
        (n,) array of int
            The sets, counted from 0.

        Examples
        --------
        >>> sets = fc.ops.partition([1, 2, 9], n_intervals=2)
        >>> sets.fuzzify([0, 5, 6]).tolist()
        [0, 0, 1]
        """
        sets = np.array([self.lows, self.highs, self.centers, self.counts, self._edges], np.float64)
        return labels_of(_checks.vector("y", y), sets)

    def describe(self, i: int) -> str:
        """A set in words.

        Parameters
        ----------
        i : int
            The set, counted from 0.

        Returns
        -------
        str
            Its name and its interval.

        Examples
        --------
        >>> sets = fc.ops.partition([1, 2, 9], n_intervals=2)
        >>> sets.describe(0)
        'A1 (1 to 5)'
        """
        width = self.highs[i] - self.lows[i]
        ends = f"{number(self.lows[i], width)} to {number(self.highs[i], width)}"
        if max(abs(self.lows[i]), abs(self.highs[i])) < _LEAST_WITH_COMMAS:
            ends = ends.replace(",", "")
        return f"{set_name(i)} ({ends})"


def labels_of(values: Floats, sets: Floats) -> Ints:
    """The sets of a contiguous array of any shape."""
    out = np.empty(values.shape, np.int64)
    partitions.fuzzify(values.ravel(), sets, out.ravel())
    return out


class Sample(NamedTuple):
    """Sorted values, and the running totals of their excess over the first."""

    ordered: Floats
    totals: Floats

    @classmethod
    def of(cls, values: Floats) -> "Sample":
        ordered = np.sort(values, axis=None)
        if ordered[-1] - ordered[0] <= _cuts.NOISE * abs(ordered[0]):
            ordered[:] = ordered[0]
        totals = np.zeros(values.size + 1)
        excess = np.subtract(ordered, ordered[0], out=totals[1:])
        np.cumsum(excess, out=excess)  # in place, to spare a long series two more copies
        return cls(ordered, totals)

    def sets(self, cuts: Floats, by_members: bool) -> Floats:
        """The partition matrix of the intervals between `cuts` that hold any of the values."""
        sets = np.empty((partitions.ROWS, len(cuts)))
        size = partitions.occupied(self.ordered, self.totals, cuts, by_members, sets)
        return sets[:, :size].copy()


def centred_on_members(method: str) -> bool:
    """Whether a set's centre is the mean of its values, rather than its interval's middle."""
    return method in ("mean", "som")


def cut_points(values: Floats, sample: Sample, scheme: Scheme) -> Floats:
    """Rising cut points, with both ends. For "equal" the sample needs only the extremes."""
    ordered = sample.ordered
    least, most = ordered[0], ordered[-1]
    count = scheme.n_intervals
    if count is None:
        rice_rule = round(2 * values.size ** (1 / 3))  # for the bins of a histogram
        count = max(_FEWEST_BY_DEFAULT, rice_rule)

    if scheme.method == "equal":
        low, high = scheme.bounds or (least, most)
        if low > most or high < least:
            raise ValueError(
                f"bounds={scheme.bounds} hold none of the values modelled ({least:g} to {most:g})"
            )
        return np.linspace(low, high, count + 1)
    if least == most:
        return np.array([least, most])
    if scheme.method == "som":
        return _cuts.self_organised(values, ordered, count, scheme.som)
    if scheme.method == "mean":
        return _cuts.mean_based(ordered)
    return _cuts.repartitioned(ordered)


def fit_sets(values: Floats, scheme: Scheme) -> Floats:
    """The partition matrix of a contiguous array."""
    if scheme.method == "equal":
        return _equal_sets(values, scheme)
    sample = Sample.of(values)
    cuts = cut_points(values, sample, scheme)
    return sample.sets(cuts, centred_on_members(scheme.method))


def _equal_sets(values: Floats, scheme: Scheme) -> Floats:
    """The partition matrix of equal intervals, found without sorting the values."""
    extremes = Sample.of(np.array([values.min(), values.max()]))
    cuts = cut_points(values, extremes, scheme)
    if cuts[0] == cuts[-1]:
        return Sample.of(values).sets(cuts, by_members=False)

    # Count the values in every interval, then let each occupied one's middle stand for them.
    middles = (cuts[1:] + cuts[:-1]) / 2
    every_set = Sample.of(middles).sets(cuts, by_members=False)
    counts = np.bincount(labels_of(values, every_set).ravel(), minlength=every_set.shape[1])
    if scheme.keeps_empty:
        every_set[partitions.COUNT] = counts
        return every_set
    occupied = np.flatnonzero(counts)
    sets = Sample.of(every_set[partitions.CENTER, occupied]).sets(cuts, by_members=False)
    sets[partitions.COUNT] = counts[occupied]
    return sets


def partition(
    y: ArrayLike,
    method: str = "equal",
    n_intervals: int | None = None,
    bounds: tuple[float, float] | None = None,
    *,
    som_epochs: int = DEFAULT_SOM.som_epochs,
    som_rate: float = DEFAULT_SOM.som_rate,
    som_radius: int = DEFAULT_SOM.som_radius,
    som_start: float | None = DEFAULT_SOM.som_start,
) -> Partition:
    """Cut the range of `y` into intervals, and discard the empty ones.

    A setting that the method does not read brings a warning.

    Parameters
    ----------
    y : array_like
        The values whose range is cut.
    method : str
        "equal": `n_intervals` of one length within `bounds` (by default, the range of `y`).
        "mean": each side of the mean is cut in steps of its range over its count less one; for
        whole numbers, the mean and the steps are rounded.
        "repartition": each side of the mid-range is cut into as many steps as it has values.
        "som": at most `n_intervals`, around the units of a self-organising map.
        The centres of "mean" and "som" are their members' means.
    n_intervals : int, optional
        By default twice the cube root of the length, and at least 7.
    bounds : (low, high), optional
        The range that "equal" cuts up.
    som_epochs : int
        How often the map sees the values.
    som_rate : float
        The share of the way to a value that the nearest unit moves. It halves after each epoch.
    som_radius : int
        So many units on either side follow, at a quarter of the rate. It falls by one an epoch.
    som_start : float, optional
        The book's initial weight: all units start at this share of the range. By default they
        start spread over the values.

    Returns
    -------
    Partition
        The intervals, in rising order.

    References
    ----------
    Singh, "Applications of Soft Computing in Time Series Forecasting", chapters 2 to 5.

    Examples
    --------
    >>> len(fc.ops.partition(fc.datasets.enrollments(), n_intervals=5).centers)
    5
    """
    y = _checks.series("y", y)
    method = check_method("method", method)
    n_intervals = check_count("n_intervals", n_intervals)
    bounds = check_bounds("bounds", bounds)
    som = Som(som_epochs, som_rate, som_radius, som_start)
    som = Som(**_checks.settings(som._asdict(), SOM_CHECKS))

    given = {"n_intervals": n_intervals, "bounds": bounds, **som._asdict()}
    for name in unread_settings(method):
        if given[name] != DEFAULT_SOM._asdict().get(name):
            _notices.warn_ignored(name, given[name], f"with method={method!r}")
    return Partition(*fit_sets(y, Scheme(method, n_intervals, bounds, som)))
