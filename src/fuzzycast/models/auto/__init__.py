"""Auto: a pool of local models, sized and weighted from the series itself.

_model        the class, which puts the rest together
_batched      many series or origins at once; `_kept` has what it learns of them

The calendar
_timing       taking time out of a dated history, by way of the next two
_steps        even steps by the wall clock
_almanac      the calendar's effects on a batch, with tables from `_holidays` and `_cycles`
_own_almanac  the same for one history, as a model keeps it
_periods      the days that each stamp stands for
_calendar_words  the effects as rules in words

Covariates
_effects      the rules of the known ones: `_terms`, chosen from `_candidates` by `_stepwise`
_links        whether rules add or multiply, and the squeezing of a spiky series
_matching     a second opinion from past times with like covariates, past-only ones included
_closures     flags under which the series was always zero
_rule_words   all that in words

The series, a batch at a time; one alone is a batch of one
_batches      putting series into batches
_preparation  their seasons and character
_cleaning     what the members model, without bulk orders, outliers and breaks
_first_year   a late surge that may be a season

The pool
_members      the kinds of member, and the table that holds them
_selection    which members a series gets; `_orbits` has those for nonlinear series
_running      the members' forecasts
_trials       when they are tried on the recent past
_pools        the members with their weights, and the forecasts that they make together
_spread       the quantiles, whose constants are in spread.json
_forecasting  one series' forecast, with what its covariates add
_borrowing    what the other series of a panel add, through `_groups` and `_rates`

Explanations
_explaining   puts one together, with `_calendar_words` and `_rule_words`
_precedents   the past times from which a member's forecast is made
_wording      each member in words; `_pool_rules` sums them up in a few rules
_parts        the forecast as a sum, which `_seasonal_parts` begins
_mend_words   what was cleaned, in words

Constants marked "tuned" were set on the hold-outs that docs/auto.md lists under "How the defaults
were chosen". `python -m benchmarks.league --earlier` scores a change to one.
"""

from ._model import Auto

__all__ = ["Auto"]
