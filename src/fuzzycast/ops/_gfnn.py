"""Learning TSK rules one sample at a time.

A network's state is a dict of arrays:

raw_centers, ...  the fields of `Rules` as the kernel holds them: standardised, with spare room
centers, ...      the rules in use, in the data's units
factor, tally, ranges, schedule
                  the other fields of the kernel's `Network`
scales            those of the training data, by which later samples are standardised too
recent            the latest patterns, on which the conclusions are refitted when the rules change
changes           a row for each change of the rule count: the samples seen before, the new count
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzycast_kernels.compiler.simd import padded
from fuzzycast_kernels.neurofuzzy import gfnn
from fuzzycast_kernels.neurofuzzy.rules import Rules, new_rules
from fuzzycast_kernels.numerics import lstsq
from fuzzycast_kernels.numerics.columns import FACTOR, MEAN

from .. import _checks
from .._checks import Floats, Ints
from ._rules import RuleBase, in_units, stored_rule_base
from ._tsk import CHECKS as TSK_CHECKS
from ._tsk import check_size, standardised

Arrays = dict[str, NDArray[Any]]

DEFAULTS = gfnn.Growth(
    max_rules=10,
    memory=2000,
    e_max=0.1,
    e_min=0.02,
    d_max=math.sqrt(math.log(1 / 0.5)),  # where a rule's strength has fallen to 0.5
    d_min=math.sqrt(math.log(1 / 0.8)),  # and to 0.8
    prune=1e-4,
    merge=0.15,
    shrink=0.9,
    ridge=1e-4,
    noise=1.0,
    penalty=1.0,
)
_positive = _checks.real(1e-12, 1e12)
_share = _checks.real(0, 1)
CHECKS = {
    "max_rules": TSK_CHECKS["max_rules"],
    "memory": _checks.whole(1, 1_000_000),
    "e_max": _positive,
    "e_min": _positive,
    "d_max": _positive,
    "d_min": _positive,
    "prune": _share,
    "merge": _share,
    "shrink": _share,
    "ridge": _checks.real(1e-8, 1e12),
    "noise": _checks.real(0, 1e12),
    "penalty": _checks.real(0, 100),
}
_REACH = 1e3  # standard deviations; a wilder sample is learned as if it were this far out
_MAX_SEEN = 2**53  # the tally is of floats, which count exactly only this far


def growth(**settings: object) -> gfnn.Growth:
    """The kernel's settings: the given ones, checked, and the defaults for the rest."""
    given = DEFAULTS._replace(**_checks.settings(settings, CHECKS))
    check_order(given)
    return given


def check_order(given: gfnn.Growth) -> None:
    """Refuse a threshold that would rise over the training data."""
    if given.e_min > given.e_max:
        raise ValueError(f"e_min={given.e_min:g} must not be above e_max={given.e_max:g}")
    if given.d_min > given.d_max:
        raise ValueError(f"d_min={given.d_min:g} must not be above d_max={given.d_max:g}")


def start(X: Floats, y: Floats, settings: gfnn.Growth) -> Arrays:
    """Learn from training samples, which also fix the scales, the ranges and the schedule."""
    patterns, count, scales = standardised(X, y)
    inputs = len(patterns) - 1
    check_size(settings.max_rules, inputs)

    # A column that is constant so far may yet move, so its own size serves as its unit.
    magnitudes = np.where(scales[MEAN] != 0, np.abs(scales[MEAN]), 1)
    scales[FACTOR] = np.where(scales[FACTOR] > 0, scales[FACTOR], 1 / magnitudes)

    seen = patterns[:inputs, :count]
    blank = {
        **_raw_arrays(new_rules(settings.max_rules, inputs)),
        "factor": lstsq.new_summary(settings.max_rules * (inputs + 1)),
        "tally": np.zeros(gfnn.TALLY_LENGTH),
        "ranges": np.array([seen.min(axis=1), seen.max(axis=1)]),
        "schedule": np.array(count),
        "scales": scales,
        "recent": np.empty((inputs + 1, 0)),
        "changes": np.empty((0, 2), np.int64),
    }
    return absorb(blank, X, y, settings)


def absorb(state: Arrays, X: Floats, y: Floats, settings: gfnn.Growth) -> Arrays:
    """A new state that has also learned these samples."""
    first = state["recent"].shape[1]
    stop = first + len(y)
    patterns = _recent_and_new(state, X, y)
    network = _copied_network(state)
    sizes = np.empty(len(y) + 1, np.int64)  # the rule count so far, and after each sample
    sizes[0] = state["tally"][gfnn.SIZE]
    gfnn.absorb(patterns, first, settings, network, sizes[1:])
    return {
        **state,
        **_raw_arrays(network.rules),
        **in_units(network.rules, sizes[-1], state["scales"])._asdict(),
        "factor": network.factor,
        "tally": network.tally,
        "recent": patterns[:, max(0, stop - settings.memory) : stop],
        "changes": _changes_with(state, sizes),
    }


def _raw_arrays(rules: Rules) -> Arrays:
    """The kernel's rules, under their names in a state."""
    return {f"raw_{name}": array for name, array in rules._asdict().items()}


def _copied_network(state: Arrays) -> gfnn.Network:
    """The state's network, with copies of the arrays that the kernel changes."""
    rules = Rules(
        centers=state["raw_centers"].copy(),
        widths=state["raw_widths"].copy(),
        priors=state["raw_priors"].copy(),
        coefficients=state["raw_coefficients"].copy(),
    )
    return gfnn.Network(
        rules=rules,
        factor=state["factor"].copy(),
        tally=state["tally"].copy(),
        ranges=state["ranges"],
        schedule=int(state["schedule"]),
    )


def _recent_and_new(state: Arrays, X: Floats, y: Floats) -> Floats:
    """Padded patterns: the state's recent ones, and then these samples, standardised."""
    rows, first = state["recent"].shape
    stop = first + len(y)
    scales = state["scales"]
    new = (np.column_stack([X, y]) - scales[MEAN]) * scales[FACTOR]
    patterns = np.empty((rows, padded(stop)))
    patterns[:, :first] = state["recent"]
    patterns[:, first:stop] = new.clip(-_REACH, _REACH).T
    patterns[:, stop:] = 0
    return patterns


def _changes_with(state: Arrays, sizes: Ints) -> Ints:
    """The state's changes, and then those among `sizes`, which begins with its own rule count."""
    after = sizes[1:]
    moments = np.flatnonzero(after != sizes[:-1])
    if len(moments) == 0:
        return state["changes"]
    seen = int(state["tally"][gfnn.SEEN])
    new = np.column_stack([seen + moments, after[moments]])
    return np.vstack([state["changes"], new])


def verify(state: Arrays, inputs: int, settings: gfnn.Growth) -> None:
    """Check a loaded state."""
    check_size(settings.max_rules, inputs)
    blank = _raw_arrays(new_rules(settings.max_rules, inputs))
    rule_shapes = {name: array.shape for name, array in blank.items()}
    unknowns = settings.max_rules * (inputs + 1)
    _checks.layout(
        state,
        np.float64,
        **rule_shapes,
        factor=(unknowns + 1, padded(unknowns + 1)),
        tally=(gfnn.TALLY_LENGTH,),
        ranges=(2, inputs),
        recent=(inputs + 1, state["recent"].shape[-1]),
    )
    _checks.layout(state, np.int64, schedule=(), changes=(len(state["changes"]), 2))
    _checks.indices("tally", state["tally"][gfnn.SIZE], 1, settings.max_rules + 1)
    _checks.indices("tally", state["tally"][gfnn.SEEN], 1, _MAX_SEEN)


def fit_gfnn(X: ArrayLike, y: ArrayLike, **settings: object) -> RuleBase:
    """Learn rules for y = f(X) in one pass, with the learner and the settings of `GFNN`.

    Parameters
    ----------
    X : (n, m) array
        The inputs, with a row for each sample.
    y : (n,) array
        The target of each sample.
    **settings
        `max_rules`, `e_max`, `e_min`, `noise`, `d_max`, `d_min`, `penalty`, `prune`, `merge`,
        `shrink`, `ridge` and `memory`. `GFNN` describes each, and has the same defaults.

    Returns
    -------
    RuleBase
        The rules, in the data's units.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(300, 3))
    >>> y = np.sin(X[:, 1])
    >>> fc.ops.fit_gfnn(X, y, max_rules=3).predict(X).shape
    (300,)
    """
    y = _checks.vector("y", y)
    X = _checks.matrix("X", X, len(y))
    state = start(X, y, growth(**settings))
    return stored_rule_base(state)
