"""Auto: a pool of local models, sized and weighted from the series itself.

_model        the class, which puts the rest together
_timing       taking time out of a dated history, by way of the next two
_steps        even steps by the wall clock
_almanac      the calendar's effects: `_holidays`, and `_cycles` for the year and the month
_periods      the days that each stamp stands for
_preparation  a series' seasons and character
_outliers     finding and mending lone spikes
_features     the features of one covariate
_effects      which covariates help, and their effect
_members      the kinds of member, and the table that holds them
_selection    which members a series gets
_running      the members' forecasts
_weights      the members' weights
_borrowing    what the other series of a panel add
_forecasting  the pool's forecast
_spread       its quantiles, whose constants are in spread.json
_wording      the members in words

Constants marked "tuned" were set on the hold-outs that docs/auto.md lists under "How the defaults
were chosen". `python -m benchmarks.league --earlier` scores a change to one.
"""

from ._model import Auto

__all__ = ["Auto"]
