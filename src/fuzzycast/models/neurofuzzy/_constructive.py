"""The constructive fuzzy model.

Its rules work on z, the series made stationary, so their `limits` are those of z. It also learns:

seasons      the mean and the deviation of the series at each phase of the season
differences  how many times the standardised series is differenced to give z
range        the limits of the series itself
span         with lags="auto", the furthest lag that was offered
"""

from typing import Any

import numpy as np

from fuzzycast_kernels.neurofuzzy.layout import LAG
from fuzzycast_kernels.neurofuzzy.recurrence import guard_all
from fuzzycast_kernels.numerics.columns import FACTOR, MEAN

from ... import _checks, ops
from ..._checks import Flags, Floats
from ...core import (
    Explanation,
    History,
    LaggedModel,
    Lags,
    Learned,
    RuleModel,
    Stamps,
    State,
    expand,
    input_table,
    labels,
    observed_changes,
    observed_y,
    only,
    require_targets,
    samples,
    setting,
    span_of,
    widened,
)
from ...ops.internal import AutocorrelationTest, em

_MAX_DIFFERENCES = 2
_MIN_PATTERNS = 7  # left to learn from, once lags and differences have taken their values
_FEWEST_CYCLES = 2  # a deviation needs two values

_UNIT_ROOT_LEVEL = 0.05  # of the ADF test
_UNIT_ROOT_SAMPLES = 100_000  # the latest, which bounds the cost of the test
_SELECTION_SAMPLES = 1000  # the latest; choosing lags compares all pairs
_SAMPLES_PER_LAG = 4  # "auto" looks back no further than this many samples a lag allow

# A phase whose values hardly vary must not blow up their noise. Its deviation is at least
# these shares of the whole series' deviation, and of its magnitude.
_MIN_SHARE_OF_DEVIATION = 1e-3
_MIN_SHARE_OF_MAGNITUDE = 1e-9

_MAX_STANDARD = 1e90  # so that even the differences stay within what the checks of `ops` accept
_ROUNDING_NOISE = 1e-9  # a stationary series with no more range than this is constant


def _auto_or_lags(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return _checks.one_of("auto")(name, value)
    return _checks.lag_list(name, value)


def _season_table(history: History, period: int) -> Floats:
    """Two rows: the mean and the deviation of the observations at each phase of the season."""
    rest_of_last_cycle = np.full(-history.size % period, np.nan)
    padded = np.append(history.y, rest_of_last_cycle)
    if history.observed is not None:
        padded[np.flatnonzero(~history.observed)] = np.nan
    cycles = padded.reshape(-1, period)

    # Gaps may leave a phase too few values. It then takes what is usual in the whole series.
    y = observed_y(history)
    counts = np.count_nonzero(~np.isnan(cycles), axis=0)
    cycles[0, counts == 0] = y.mean()
    means = np.nanmean(cycles, axis=0)
    deviations = np.nanstd(cycles, axis=0)
    has_deviation = counts >= _FEWEST_CYCLES
    deviations[~has_deviation] = (
        deviations[has_deviation].mean() if has_deviation.any() else y.std()
    )

    magnitude = np.abs(y).max()
    if magnitude == 0:
        magnitude = 1.0
    floor = max(_MIN_SHARE_OF_DEVIATION * y.std(), _MIN_SHARE_OF_MAGNITUDE * magnitude)
    return np.array([means, np.maximum(deviations, floor)])


def _seasons_at(learned: Learned, first: int, last: int) -> Floats:
    """The means and the deviations at positions first..last-1."""
    period = learned["seasons"].shape[1]
    phases = np.arange(first, last) % period
    return learned["seasons"][:, phases]


def _standardised(history: History, learned: Learned, first: int) -> Floats:
    """The series from position `first` on, standardised season by season."""
    means, deviations = _seasons_at(learned, first, history.size)
    standard = (history.y[first:] - means) / deviations
    return standard.clip(-_MAX_STANDARD, _MAX_STANDARD)


def _stationary(history: History, learned: Learned, first: int = 0) -> Floats:
    """The series from position `first` on, standardised and differenced."""
    standard = _standardised(history, learned, first)
    z = np.diff(standard, int(learned["differences"]))
    if np.ptp(z) > _ROUNDING_NOISE:
        return z
    return np.full(len(z), z[-1])


class ConstructiveFuzzy(RuleModel):
    """A mixture of linear rules, fitted by EM to the series made stationary.

    The series is standardised season by season, and differenced while an ADF test leaves a unit
    root standing at 5%. Forecasts are fed back for more steps. `update` leaves the rules alone.

    Parameters
    ----------
    lags : "auto", int or list of int
        "auto" finds how far back to look by false nearest neighbours, and keeps the lags up to
        there that pass a test of their partial mutual information.
    max_lag : int
        The furthest that "auto" looks.
    season_length : int, optional
        The steps in a season. Without it, the whole series has one mean and one deviation.
    differences : int, optional
        How many times to difference, in place of the test.
    min_weight : float
        The share of the data under which a rule is pruned.
    max_rules : int
        Growth ends at this many rules.
    seed : int
        Picks the patterns on which rules start, and the shuffles that test a lag.
    growth : "bic" or "coverage"
        "bic" keeps another rule only if the BIC improves, and so often ends with one. "coverage"
        is the paper's way: it starts with two rules, and adds one while any pattern is far from
        them all. It finds more rules, but forecasts the NN3 series worse.
    alias : str, optional
        The model's name in tables; by default its class name.

    References
    ----------
    Luna, Soares and Ballini, "A Constructive-Fuzzy System Modeling for Time Series Forecasting".

    Examples
    --------
    >>> fc.ConstructiveFuzzy().fit(fc.datasets.sunspots()).predict(3).shape
    (3,)
    """

    lags: Lags | str = setting(_auto_or_lags, default="auto")
    max_lag: int = setting(_checks.whole(1, 250), default=12)
    season_length: int | None = setting(
        _checks.optional(_checks.whole(1, _checks.MAX_LENGTH)), default=None
    )
    differences: int | None = setting(
        _checks.optional(_checks.whole(0, _MAX_DIFFERENCES)), default=None
    )
    min_weight: float = setting(em.check_weight, default=em.MIN_WEIGHT)
    max_rules: int = setting(em.check_max_rules, default=em.MAX_RULES)
    seed: int = setting(_checks.seed, default=0)
    growth: str = setting(em.check_growth, default=em.GROWTH)

    def residual_check(self, lags: int = 20) -> AutocorrelationTest:
        """`ops.ljung_box` on the in-sample errors of the stationary series.

        Parameters
        ----------
        lags : int
            How many autocorrelations to test; at most one less than there are errors.

        Returns
        -------
        AutocorrelationTest
            As from `ops.ljung_box`. A small `pvalue` says that the errors still hold a pattern.

        Examples
        --------
        >>> model = fc.ConstructiveFuzzy().fit(fc.datasets.sunspots())
        >>> 0 <= model.residual_check(lags=10).pvalue <= 1
        True
        """
        history, learned, _ = self._fitted_state()
        errors = self._errors(history, learned)
        observed = observed_changes(history.observed, int(learned["differences"]))
        if observed is not None:
            errors = errors[observed[-len(errors) :]]
        lags = _checks.whole(1)("lags", lags)
        return ops.ljung_box(errors, min(lags, len(errors) - 1))

    def _ignored(self) -> dict[str, str]:
        ignored = {}
        lags_are_given = not isinstance(self.lags, str)
        if lags_are_given:
            ignored["max_lag"] = 'unless lags="auto"'
        if self.max_rules == 1:
            ignored |= dict.fromkeys(["min_weight", "growth"], "with max_rules=1")
            if lags_are_given:
                ignored["seed"] = 'with max_rules=1, unless lags="auto"'
        return ignored

    @property
    def _period(self) -> int:
        return 1 if self.season_length is None else self.season_length

    @property
    def _least_reach(self) -> int:
        return 1 if isinstance(self.lags, str) else max(expand(self.lags))

    def _min_length(self, h: int) -> int:
        for_rules = self._least_reach + _MAX_DIFFERENCES + _MIN_PATTERNS
        for_seasons = _FEWEST_CYCLES * self._period
        return max(for_rules, for_seasons)

    def _learn(self, history: History) -> Learned:
        require_targets(self, history.observed, self._least_reach, _MIN_PATTERNS)
        seasons = _season_table(history, self._period)
        differences = self.differences
        if differences is None:
            differences = self._count_differences(history, seasons)
        observed = observed_changes(history.observed, differences)
        require_targets(self, observed, self._least_reach, _MIN_PATTERNS, differences)
        learned = {
            "seasons": seasons,
            "differences": np.array(differences),
            "range": span_of(observed_y(history)),
        }
        z = _stationary(history, learned)

        lags = self.lags
        if isinstance(lags, str):
            lags, span = self._choose_lags(z, observed)
            learned["span"] = np.array(span)
        inputs = input_table(lags)
        X, y = samples(z[None], inputs, observed=observed)
        rules, _ = ops.fit_em(
            X,
            y,
            min_weight=self.min_weight,
            max_rules=self.max_rules,
            seed=self.seed,
            growth=self.growth,
        )
        return {
            **learned,
            **rules._arrays()._asdict(),
            "inputs": inputs,
            "scales": np.asarray(rules._scales),
            "limits": span_of(only(z, observed)),
        }

    def _count_differences(self, history: History, seasons: Floats) -> int:
        """The fewest differences after which the ADF test rejects a unit root, up to the limit.

        Each one widens the gaps, so they also end before too few targets would be left.
        """
        for differences in range(_MAX_DIFFERENCES):
            after_another = observed_changes(history.observed, differences + 1)
            if (
                after_another is not None
                and after_another[self._least_reach :].sum() < _MIN_PATTERNS
            ):
                return differences
            z = _stationary(history, {"seasons": seasons, "differences": np.array(differences)})
            z = only(z, observed_changes(history.observed, differences))
            test = ops.adf(z[-_UNIT_ROOT_SAMPLES:], criterion="bic")
            if test.pvalue <= _UNIT_ROOT_LEVEL:
                return differences
        return _MAX_DIFFERENCES

    def _choose_lags(self, z: Floats, observed: Flags | None) -> tuple[list[int], int]:
        """The lags that tell something about `z`, and the furthest that was offered."""
        recent = only(z, observed)[-_SELECTION_SAMPLES:]
        furthest = min(self.max_lag, len(recent) // _SAMPLES_PER_LAG)
        span = ops.embedding_dimension(recent, furthest)
        if observed is None:
            X, y = samples(recent[None], input_table(span))
        else:  # `recent` has closed up the gaps, which would put values at the wrong lags
            count = len(z) - max(np.flatnonzero(observed)[-len(recent)], span)
            X, y = samples(z[None], input_table(span), count, observed)
        columns = ops.select_by_pmi(X, y, seed=self.seed)
        if len(columns) == 0:
            return [1], span
        return sorted(columns + 1), span

    def _absorb(self, history: History, learned: Learned, count: int) -> Learned:
        limits = widened(learned["range"], observed_y(history, count))
        return {**learned, "range": limits}

    def _verify(self, history: History, learned: Learned) -> None:
        _checks.layout(learned, np.int64, differences=())
        _checks.indices("differences", learned["differences"], 0, _MAX_DIFFERENCES + 1)
        _checks.layout(learned, seasons=(2, self._period), range=(2,))
        # The lags must fit in z, which has one row and loses a value to each difference.
        differences = int(learned["differences"])
        shaped_like_z = History(history.buffer[:1], start=differences, stop=history.size)
        super()._verify(shaped_like_z, learned)

    def _stationary_path(
        self, history: History, learned: Learned, h: int
    ) -> tuple[History, Floats]:
        """The end of the stationary series, and its forecasts."""
        reach = learned["inputs"][:, LAG].max()
        z = _stationary(history, learned, first=history.size - reach - learned["differences"])
        tail = History(z[None], start=0, stop=len(z))
        # The guard's margin depends on the history's length. The kernel reads only the lags, so a
        # start before the buffer can tell it that length safely.
        full_length = tail._replace(start=tail.stop - history.size)
        return tail, super()._forecast(full_length, learned, h)

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        _, path = self._stationary_path(history, learned, h)

        # Undo the differences, the last one first, and then the standardising.
        differences = int(learned["differences"])
        newest = _standardised(history, learned, first=history.size - differences)
        for order in reversed(range(differences)):
            path = np.diff(newest, order)[-1] + np.cumsum(path)
        means, deviations = _seasons_at(learned, history.size, history.size + h)
        forecasts = means + deviations * path
        guard_all(forecasts, learned["range"], history.size)
        return forecasts

    def _errors(self, history: History, learned: Learned) -> Floats:
        """The in-sample one-step errors of the stationary series."""
        z = _stationary(history, learned)
        X, targets = samples(z[None], learned["inputs"])
        return targets - self._outputs(X, learned)

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        errors = self._errors(history, learned)
        undefined = np.full(history.size - len(errors), np.nan)
        _, deviations = _seasons_at(learned, 0, history.size)
        return history.y - np.append(undefined, errors) * deviations

    def _word_scales(self, state: State) -> list[tuple[float, float]]:
        """Every input is a lag of one transformed series, so the first one's scale serves all."""
        mean, factor = state.learned["scales"][[MEAN, FACTOR], 0]
        return [(mean, 1 / factor if factor else 0.0)] * len(state.learned["inputs"])

    def _rule_names(self, state: State) -> tuple[str, ...]:
        name = f"z({state.names[0]})"
        for _ in range(int(state.learned["differences"])):
            name = f"change in {name}"
        return (name,)

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        history, learned, names = state
        h = len(forecasts)
        tail, path = self._stationary_path(history, learned, h)
        LaggedModel._explain(self, state._replace(history=tail), path, explanation)

        # z is `(value - shift) / scale`, where the value is in the series' units.
        means, deviations = learned["seasons"]
        scale = float(deviations.mean())
        shift = 0.0 if learned["differences"] else float(means.mean())
        assert explanation.query is not None
        query = shift + scale * explanation.query
        rules = self._rules_in_units(state, shift, scale)
        explanation._note_rules(rules, query, used=shift + scale * path[-1])

        if self._period > 1:
            explanation.notes.append(
                f"Adjusted {names[0]} has the same mean and deviation at every point of the season."
            )
            mean, deviation = learned["seasons"][:, (history.size + h - 1) % self._period]
            adjusted = means.mean() + scale * (forecasts[-1] - mean) / deviation
            season = Stamps(history).season(self._period)
            explanation._note_parts({season: float(forecasts[-1] - adjusted)})
        if "span" in learned:
            offered = f"False nearest neighbours offered lags 1 to {learned['span']}."
            explanation._add_details([offered])
        pvalue = self.residual_check().pvalue
        explanation._add_details([f"Ljung-Box test of the residuals: p = {pvalue:.3g}."])

    def _rules_in_units(self, state: State, shift: float, scale: float) -> ops.RuleBase:
        """The rules on `shift + scale * z`, with words that refer to the whole of that series."""
        history, learned, names = state
        differences = int(learned["differences"])
        name = "change in " * differences + ("adjusted " if self._period > 1 else "") + names[0]
        inputs = labels([(name, lag) for lag in learned["inputs"][:, LAG].tolist()])

        coefficients = learned["coefficients"].copy()
        slopes = coefficients[:, 1:].sum(axis=1)
        coefficients[:, 0] = scale * coefficients[:, 0] + shift * (1 - slopes)
        rules = ops.RuleBase(
            centers=shift + scale * learned["centers"],
            widths=scale * learned["widths"],
            coefficients=coefficients,
            priors=learned["priors"].copy(),
        )
        z = only(_stationary(history, learned), observed_changes(history.observed, differences))
        whole = (shift + scale * z.mean(), scale * z.std())
        return rules._named(inputs, name)._worded([whole] * len(inputs))
