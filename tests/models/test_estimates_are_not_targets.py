"""A value that was estimated may be an input, but no model learns to forecast it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc
from fuzzycast.core import Gaps
from tests.models.cases import MODELS, ignoring_x
from tests.reference import fts as reference
from tests.support import seasonal

pytestmark = [ignoring_x, pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")]

LEARNERS = [
    *(model for model in MODELS if not isinstance(model, fc.Auto | fc.Naive | fc.SeasonalNaive)),
    fc.ConstructiveFuzzy(season_length=7, max_lag=4),
    fc.FuzzyTimeSeries(order=2, difference=True, tuner=fc.PSO(iterations=5, metric="afer")),
    fc.Type2FTS(tune_on="same_day", tuner=fc.PSO(iterations=5, holdout=0.3, metric="afer")),
]
every_learner = pytest.mark.parametrize("model", LEARNERS, ids=repr)

H = 3
HOLES = [range(50, 80), range(150, 180), range(230, 260)]
# So far before a hole's end, an estimate is an input only to forecasts of other estimates.
ONLY_TARGETS = [t for hole in HOLES for t in hole[:12]]
FITTED = 200  # the last hole comes in an update


def dated(values, missing=()):
    y = pd.Series(values, pd.date_range("2023-01-01", periods=len(values)), float)
    y.iloc[list(missing)] = np.nan
    return y


Y = dated(seasonal(300, period=7), [t for hole in HOLES for t in hole])


def spoil_estimates(monkeypatch, columns):
    """From now on, the target's estimates in these columns are wild."""

    def spoiling(estimate):
        def spoiled(gaps, buffer, *args, **kwargs):
            estimate(gaps, buffer, *args, **kwargs)
            reached = np.array([t for t in columns if t < gaps.status.shape[1]])
            buffer[0, reached] = 300 * np.cos(reached)

        return spoiled

    for name in ("estimate", "estimate_again"):
        monkeypatch.setattr(Gaps, name, spoiling(getattr(Gaps, name)))


@every_learner
def test_spoiled_estimates_change_nothing_that_is_learned(model, monkeypatch):
    def results():
        fitted = model.clone().fit(Y[:FITTED])
        first = fitted.predict(H)
        fitted.update(Y[FITTED:])
        backtest = fc.backtest(model, Y, h=H, start=290, step=5)
        ranges = {
            name: array
            for name, array in fitted._fitted_state().learned.items()
            if name in ("limits", "range", "sets", "seasons", "convergence")
        }
        forecasts = np.vstack([first, fitted.predict(H), backtest.forecasts])
        return forecasts, ranges, fitted.explain(H).full()

    forecasts, ranges, explanation = results()
    spoil_estimates(monkeypatch, ONLY_TARGETS)
    assert fc.Naive().fit(Y).fitted()[ONLY_TARGETS[1]] == 300 * np.cos(ONLY_TARGETS[0])
    spoiled_forecasts, spoiled_ranges, spoiled_explanation = results()
    assert_allclose(spoiled_forecasts, forecasts, rtol=1e-9)
    np.testing.assert_equal(spoiled_ranges, ranges)
    if not isinstance(model, fc.FuzzyTimeSeries):  # which may list a state that follows a hole
        assert spoiled_explanation == explanation


@every_learner
@pytest.mark.parametrize("kept", [1, 2])
def test_too_few_observed_targets_are_refused(model, kept):
    y = dated(seasonal(60), range(kept, 60))
    with pytest.raises(ValueError, match=r"too short: .* observed values"):
        model.clone().fit(y)


@every_learner
def test_any_gaps_give_finite_forecasts_or_a_refusal(model, rng):
    forecasts = 0
    for share in np.linspace(0.1, 0.9, 12):
        y = dated(seasonal(40), 1 + np.flatnonzero(rng.random(39) < share))
        refusal = ""
        try:
            fitted = model.clone().fit(y)
            assert np.isfinite(fitted.predict(H)).all()
            assert len(fitted.fitted()) == len(y)
            assert "nan" not in str(fitted.explain(H)).lower().split()
            forecasts += 1
        except ValueError as error:
            refusal = str(error)
        assert not refusal or refusal.startswith("the series is too short")
    assert forecasts


@pytest.mark.parametrize("weights", ["chen", "recency", "index", "frequency"])
def test_rule_groups_hold_observed_followers_only(weights):
    # The hole is bridged by 20, the only value in that interval to follow a 10.
    y = dated([10, 30, 10, 0, 30, 40, 10, 40, 10], missing=[3])
    model = fc.FuzzyTimeSeries(n_intervals=3, bounds=(5, 50), weights=weights).fit(y)
    assert model.intervals().counts.tolist() == [4, 2, 2]
    assert model.rule_groups()[(0,),] == [1, 1, 2]
    shares = {"chen": [1, 1], "recency": [1 + 2, 3], "index": [2 + 2, 3], "frequency": [2, 2]}
    assert model.predict(1) == pytest.approx(np.average([27.5, 42.5], weights=shares[weights]))


def test_a_state_that_only_estimates_followed_has_no_rule():
    y = dated([10, 20, 10, 50, 0, 10, 20, 50], missing=[4])
    model = fc.FuzzyTimeSeries(n_intervals=5, bounds=(5, 55)).fit(y.dropna())
    assert ((2,),) not in model.rule_groups()
    assert model.predict(1) == 50
    assert len(model.fallbacks()) == len(model.fitted()) == 7
    assert np.flatnonzero(model.fit(y).fallbacks()).tolist() == [4]


@pytest.mark.parametrize("holdout", [0, 0.25])
@pytest.mark.parametrize("kind", [fc.FuzzyTimeSeries, fc.Type2FTS])
def test_a_tuner_scores_observations_only(kind, holdout):
    y = dated(seasonal(100), [20, 21, 50, *range(70, 100)])
    model = kind(n_intervals=9, tuner=fc.PSO(particles=1, iterations=0, holdout=holdout)).fit(y)
    scored = y.notna().to_numpy()
    if holdout:  # the share is of the observations, or this one would hold none
        known = np.flatnonzero(scored)[-17]
        scored = scored & (np.arange(100) >= known)
        cuts = reference.equal_cuts(y.dropna().to_numpy(), 9)
        untuned = kind(n_intervals=9, bounds=(cuts[0], cuts[-1]))
        values = untuned.fit(y[:known]).update(y[known:]).fitted()
    else:
        values = model.fitted()
    assert model.convergence()[-1] == pytest.approx(np.nanmean(np.abs(values - y)[scored]))


def test_seasonal_statistics_are_those_of_the_observations():
    never_on_this_day = range(3, 70, 7)
    y = dated(seasonal(70, period=7), [8, 15, 40, *never_on_this_day])
    model = fc.ConstructiveFuzzy(lags=1, season_length=7).fit(y)
    means, deviations = model._fitted_state().learned["seasons"]
    phases = y.groupby(np.arange(70) % 7)
    assert_allclose(means, phases.mean().fillna(y.mean()))
    assert_allclose(deviations, phases.std(ddof=0).fillna(phases.std(ddof=0).mean()))


def test_gfnn_counts_rules_by_row():
    rows = Y.dropna()
    model = fc.GFNN(penalty=0).fit(rows)
    assert len(model.rule_counts()) == len(rows)
    by_step = model.clone().fit(Y).rule_counts()
    assert_array_equal(by_step[Y.notna()], model.rule_counts())
    changes = 1 + np.flatnonzero(np.diff(by_step))
    assert changes.max() > HOLES[0].stop
    assert Y.iloc[changes].notna().all()


def test_type2_is_not_swayed_by_a_reading_that_has_not_started():
    y = dated(np.arange(40.0))
    forecasts = fc.Type2FTS().fit(y, y * np.nan).predict(H)
    assert_array_equal(forecasts, fc.Type2FTS().fit(y).predict(H))


@pytest.mark.parametrize(("strategy", "targets"), [("direct", [H]), ("iterative", [1, 2, H])])
@pytest.mark.parametrize("size", [80, pytest.param(70_000, marks=pytest.mark.compiled)])
def test_the_neighbours_are_the_windows_with_observed_targets(strategy, targets, size):
    y = dated(seasonal(size), [20, 21, 40, size - 8])
    y.index = pd.date_range("2023-01-01", periods=size, freq="h")
    model = fc.LocalNeuroFuzzy(window=4, neighbors=size, strategy=strategy, max_rules=1).fit(y)
    starts = np.arange(size - 4 - H + 1)
    is_observed = y.notna().to_numpy()[starts[:, None] + 3 + targets].all(axis=1)
    assert_array_equal(np.sort(model.explain(H).neighbors), starts[is_observed])


def test_a_hole_that_no_neighbour_touches_changes_no_local_forecast():
    whole = dated(np.append(seasonal(60) + 500, seasonal(200)))
    model = fc.LocalNeuroFuzzy(window=1, neighbors=30)
    expected = model.clone().fit(whole).predict(10)
    assert_allclose(
        model.fit(whole.mask(whole.index.isin(whole.index[20:25]))).predict(10), expected
    )


def test_a_horizon_that_gaps_leave_no_neighbour_is_refused():
    y = dated(seasonal(100), range(5, 100, 5))
    model = fc.LocalNeuroFuzzy(strategy="iterative").fit(y)
    assert np.isfinite(model.predict(4)).all()
    for call in (model.predict, lambda h: fc.backtest(model, y, h=h)):
        with pytest.raises(ValueError, match=r"too short: .* strategy='direct'"):
            call(5)
