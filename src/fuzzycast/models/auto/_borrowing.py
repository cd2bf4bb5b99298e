"""What a series learns from the others of its panel.

The mean of a group of like series is far less noisy than any one of them, so it shows a season or a
holiday that no single series could. A series is forecast a second time, as its parts of the two
nearest groups plus what they leave of it. Intermittent series share their rates instead.
"""

from functools import partial

import numpy as np

from ..._checks import Floats
from ...core import History
from . import _groups, _preparation, _rates
from ._forecasting import Pooled
from ._groups import Forecaster, Groups, changes_of
from ._timing import Undated

# These are tuned, on earlier windows.
_SHARE = 0.5  # of the second forecast
_NEAREST = 2  # groups
_MOST_SHIFT = 0.5  # of the forecast, if the series is never negative; so a zero stays one


def applied(
    history: History, undated: Undated, pooled: Pooled, forecaster: Forecaster
) -> tuple[Undated, Pooled]:
    """A series' own forecast and the way back to its dates, with what its panel adds."""
    y = undated.history.y
    # A running total must not fall, and bulk orders are no movement that others share.
    is_total = _preparation.is_cumulative(history.y) or np.diff(history.y).min() >= 0
    if is_total or pooled.clean.has_orders or pooled.is_closed.any():
        return undated, pooled
    if not _preparation.is_intermittent_lately(y[-len(pooled.y) :], pooled.seasons):
        return undated._replace(borrowed=_shift(history, undated, pooled, forecaster)), pooled

    # One rate for all steps would wipe out a season or a promotion, and revive what has stopped.
    if pooled.seasons or pooled.amounts.any() or not pooled.forecasts.any():
        return undated, pooled
    h = undated.h
    weights = history.donors.lesson(history, ("rates", h), partial(_rates.learn, h))
    if weights is None:
        return undated, pooled
    return undated, pooled.with_forecasts(np.full(h, _rates.ahead(y, weights)))


def _shift(
    history: History, undated: Undated, pooled: Pooled, forecaster: Forecaster
) -> Floats | None:
    """How far the like series move the series' own forecasts, if at all."""
    dates = history.dates
    if dates is None:  # plain steps do not say that two series were observed at the same time
        return None
    own = undated.dated_forecasts(pooled.forecasts)
    ahead = dates._replace(wall=dates.wall[history.stop : history.stop + len(own)])
    learn = partial(_groups.learn, ahead, forecaster)
    groups = history.donors.lesson(history, ("groups", ahead.wall.tobytes()), learn)
    if groups is None or not groups.reach(history.donors.stamps_of(history)):
        return None

    # The groups know nothing of the covariates, so the series keeps its own effects of those.
    past_effect, effect_ahead = _dated_effects(undated, pooled)
    second = effect_ahead + _second_forecast(history, history.y - past_effect, groups, forecaster)
    limit = _MOST_SHIFT * own if history.y.min() >= 0 else np.inf
    return np.clip(_SHARE * (second - own), -limit, limit)


def _dated_effects(undated: Undated, pooled: Pooled) -> tuple[Floats, Floats]:
    """What the covariates add to the series as it was given, and to its forecasts."""
    size = undated.history.size
    amounts = pooled.amounts
    effect = np.pad(amounts, (size + undated.h - len(amounts), 0))
    past = undated.dated_values(effect[:size]) - undated.dated_values(np.zeros(size))
    ahead = undated.dated_forecasts(effect[size:]) - undated.dated_forecasts(np.zeros(undated.h))
    return np.nan_to_num(past), ahead


def _second_forecast(history: History, y: Floats, groups: Groups, forecaster: Forecaster) -> Floats:
    """Of the values `y` on the history's steps: their parts of the nearest groups, and the rest."""
    steps = min(len(y), groups.means.shape[1])
    y = y[-steps:]
    means = groups.means[:, -steps:]
    nearest = np.argsort(-_groups.likeness(changes_of(y), changes_of(means)), kind="stable")
    nearest = nearest[:_NEAREST]
    parts = np.linalg.lstsq(changes_of(means[nearest]).T, changes_of(y), rcond=None)[0]
    shared = parts @ np.array([groups.forecast(group) for group in nearest.tolist()])

    rest = y - parts @ means[nearest]
    level = rest.mean()
    h = len(shared)
    own = history.columns(slice(history.stop - steps, history.stop + h))
    gaps = None if own.gaps is None else own.gaps._replace(status=own.gaps.status[:1])
    plain = History((rest - level)[None], 0, steps, gaps=gaps, dates=own.dates)
    return shared + level + forecaster(plain, h)
