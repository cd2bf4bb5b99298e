"""How demand carries on, learned from all the intermittent series of a panel.

One series has too few orders to tell how far its recent rate can be trusted, or whether articles
like it fade. The demand ahead is a weighted sum of its rates over several memories, and the weights
are fitted to what followed earlier origins in every series.
"""

import numpy as np

from ..._checks import Flags, Floats
from ...core import Block
from . import _preparation

_MEMORIES = np.array([4.0, 16.0, 64.0, 256.0])  # in steps, from a month of weeks to a year of days
_FEWEST_ORDERS = 200  # in a panel, to learn from
_MOST_ORIGINS = 24
_VAGUE_PART = 3  # origins leave out the first part of so many, in which rates are vague
_RIDGE = 1e-3  # of the rates' squares, which are nearly alike


def learn(h: int, block: Block) -> Floats | None:
    """The weights that give the mean demand of `h` steps; None if the block has too few orders."""
    values = block.values[are_intermittent(block.values)]
    steps = values.shape[1]
    first = steps // _VAGUE_PART
    if np.count_nonzero(values) < _FEWEST_ORDERS or not values[:, :first].any():
        return None
    reach = min(h, first)
    products = np.zeros((len(_MEMORIES), len(_MEMORIES)))
    with_demand = np.zeros(len(_MEMORIES))
    for origin in np.unique(np.linspace(first, steps - reach, _MOST_ORIGINS).astype(np.int64)):
        begun = values[values[:, :origin].any(axis=1)]
        past = begun[:, :origin]
        # In units of each series' orders, so that those of large articles do not decide.
        sizes = past.sum(axis=1) / np.count_nonzero(past, axis=1)
        rates = _rates(past) / sizes[:, None]
        products += rates.T @ rates
        with_demand += rates.T @ (begun[:, origin : origin + reach].mean(axis=1) / sizes)
    products += _RIDGE * np.diag(products.diagonal())
    return np.asarray(np.linalg.solve(products, with_demand), np.float64)


def ahead(y: Floats, weights: Floats) -> float:
    """The mean demand after `y`."""
    return max(float(_rates(y) @ weights), 0.0)


def are_intermittent(values: Floats) -> Flags:
    return np.array([_preparation.is_intermittent(y, periods=()) for y in values], bool)


def _rates(values: Floats) -> Floats:
    """The mean over each memory, with weights that fade with age."""
    ages = np.arange(values.shape[-1])[::-1]
    weights = np.exp(-ages[:, None] / _MEMORIES)
    return values @ (weights / weights.sum(axis=0))
