"""`get_params` and `set_params`, as scikit-learn and sktime use them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone

import fuzzycast as fc
from fuzzycast.adapters.sktime import FuzzycastForecaster
from tests.models.cases import every_model
from tests.support import seasonal

Y = seasonal()


@every_model
def test_other_libraries_clone_every_model(model):
    for copy in clone(model), FuzzycastForecaster(model).clone().model:
        assert copy is not model
        assert repr(copy) == repr(model)


@pytest.mark.parametrize(
    "model",
    [
        fc.NeuroFuzzy(lags=[1, 12]),
        fc.Auto(bounds=(0, None), season_hints=[7]),
        fc.FuzzyTimeSeries(n_intervals=[5, 3], bounds=[0, 900], tuner=fc.PSO(particles=3)),
    ],
    ids=repr,
)
def test_sktime_clones_settings_that_checks_rebuild(model):
    assert repr(FuzzycastForecaster(model).clone().model) == repr(model)


def test_numpy_numbers_in_a_tuple_still_become_plain():
    assert type(fc.NeuroFuzzy(lags=(np.int64(1), 2)).lags[0]) is int


def test_a_change_forgets_the_fit_and_all_that_was_derived():
    model = fc.NeuroFuzzy(lags=2).fit(Y)
    assert model.set_params(lags=[1, 3], max_rules=1) is model
    with pytest.raises(ValueError, match="not fitted"):
        model.predict()
    expected = fc.NeuroFuzzy(lags=[1, 3], max_rules=1).fit(Y).predict(2)
    assert_array_equal(model.fit(Y).predict(2), expected)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"order": 2, "n_intervals": -1}, "n_intervals"),
        ({"oder": 2}, "no setting 'oder'; it has .*order"),
        ({"tuner__seed": 1}, "tuner=None has no setting 'seed'"),
        ({"tuner": fc.PSO(), "tuner__particles": 0}, "particles"),
        ({"tuner": fc.PSO(), "inference": "max_min"}, "tuner"),
    ],
)
def test_a_refused_change_leaves_the_model_as_it_was(params, message):
    model = fc.FuzzyTimeSeries().fit(Y)
    before = model.predict(2)
    with pytest.raises(ValueError, match=message):
        model.set_params(**params)
    assert model.get_params() == fc.FuzzyTimeSeries().get_params()
    assert_array_equal(model.predict(2), before)


def test_a_nested_change_spares_a_shared_tuner():
    tuner = fc.PSO(particles=3)
    model = fc.FuzzyTimeSeries(tuner=tuner).set_params(tuner__particles=5)
    assert model.get_params()["tuner__particles"] == 5
    assert model.get_params(deep=False) == model.settings()
    assert tuner.particles == 3
