"""Groups of a panel's series that move alike, and the forecast of each group's mean."""

from collections.abc import Callable

import numpy as np

from fuzzycast_kernels.traits.batch import TINY

from ..._checks import Floats, Ints
from ...calendars import Dates
from ...core import Block, History
from . import _rates

Forecaster = Callable[[History, int], Floats]  # fits a plain history, and forecasts so many steps

# These are tuned, on earlier windows.
_USUAL_SIZE = 16  # series in a group
_LEAST_SIZE = 3
_MOST_GROUPS = 96
_ROUNDS = 8  # of k-means
_FEWEST_STEPS = 16  # that show how a series moves

_CONSTANT = 1e-10  # changes that vary by less than this share of the values are rounding


class Groups:
    """The (groups, steps) `means` up to a cutoff. The `dates` go on over the horizon."""

    def __init__(self, means: Floats, stamps: Ints, dates: Dates, forecaster: Forecaster) -> None:
        self.means = means
        self._stamps = stamps
        self._dates = dates
        self._forecaster = forecaster
        self._forecasts: dict[int, Floats] = {}

    def reach(self, stamps: Ints) -> bool:
        """Whether a series with these stamps has enough steps, and the same as the groups."""
        steps = min(len(stamps), len(self._stamps))
        return steps >= _FEWEST_STEPS and np.array_equal(stamps[-steps:], self._stamps[-steps:])

    def forecast(self, group: int) -> Floats:
        """Made when first asked for, since a cutoff that few series have needs few groups."""
        if group not in self._forecasts:
            steps = len(self._stamps)
            history = History(self.means[group][None], 0, steps, dates=self._dates)
            self._forecasts[group] = self._forecaster(history, len(self._dates.wall) - steps)
        return self._forecasts[group]


def learn(ahead: Dates, forecaster: Forecaster, block: Block) -> Groups | None:
    """The groups of a block, whose horizon has the dates `ahead`; None if it has too few series."""
    if block.wall is None or len(block.stamps) < _FEWEST_STEPS:
        return None
    values = block.values[~_rates.are_intermittent(block.values)]
    deviations = np.diff(values).std(axis=1)
    moves = deviations > _CONSTANT * np.abs(values).max(axis=1)
    if moves.sum() < _LEAST_SIZE:
        return None
    scaled = _centered(values[moves]) / deviations[moves, None]
    means = _shares_in_groups(changes_of(scaled)) @ scaled
    dates = ahead._replace(wall=np.append(block.wall, ahead.wall))
    return Groups(means, block.stamps, dates, forecaster)


def changes_of(values: Floats) -> Floats:
    """From step to step, less their mean. Levels would make any two trends look alike."""
    return _centered(np.diff(values))


def likeness(changes: Floats, of_groups: Floats) -> Floats:
    """For each series and group, a number that rises with the correlation of their changes."""
    return changes @ of_groups.T / (np.linalg.norm(of_groups, axis=1) + TINY)


def _shares_in_groups(changes: Floats) -> Floats:
    """The (groups, series) weights of the groups' means, by k-means from evenly spaced series."""
    count = min(max(len(changes) // _USUAL_SIZE, 1), _MOST_GROUPS)
    centers = changes[np.arange(count) * len(changes) // count]
    for _ in range(_ROUNDS):
        members = likeness(changes, centers).argmax(axis=1) == np.arange(len(centers))[:, None]
        members = members[members.sum(axis=1) >= _LEAST_SIZE]
        shares = members / members.sum(axis=1, keepdims=True)
        centers = shares @ changes
    return shares


def _centered(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)
