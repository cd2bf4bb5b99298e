"""Text columns given to a model's own methods, and to a backtest."""

import pickle
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzycast as fc

RNG = np.random.default_rng(0)
SIZE = 160
TABLE = pd.DataFrame(
    {
        "sky": RNG.choice(["sun", "rain", "snow"], SIZE),
        "heat": RNG.normal(size=SIZE),
        "price": RNG.normal(size=SIZE),
        "promo": RNG.choice(["no", "yes"], SIZE),
    },
    index=pd.date_range("2021-01-01", periods=SIZE),
)
X = TABLE[["sky", "heat"]]
KNOWN = TABLE[["price", "promo"]]
Y = (100 + 50 * (TABLE.promo == "yes") + RNG.normal(size=SIZE)).rename("sales")
X_FLAGS = np.column_stack([X.sky == "rain", X.sky == "snow", X.sky == "sun", X.heat])
KNOWN_FLAGS = np.column_stack([KNOWN.price, KNOWN.promo == "no", KNOWN.promo == "yes"])


def categorical(df):
    return df.astype({name: "category" for name in ("sky", "promo") if name in df})


KINDS = {
    "pandas": lambda df: df,
    "pandas categorical": categorical,
    "polars": pl.from_pandas,
    "polars categorical": lambda df: pl.from_pandas(categorical(df)),
}


def fitted(y=Y, **options):
    return fc.Auto().fit(y[:140], X[:140], known=KNOWN[:140], **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("y", [Y, Y.to_numpy()], ids=["dated", "undated"])
def test_text_equals_indicators_through_a_model_s_life(kind, y, tmp_path):
    def life(X, known):
        fc.Auto().fit(y[:140], X[:140], known=known[:140]).save(tmp_path / "model.fzc")
        model = fc.load(tmp_path / "model.fzc")
        model.update(y[140:150], X[140:150], known_new=known[140:150])
        return pickle.loads(pickle.dumps(model)).predict(10, known=known[150:])

    forecasts = life(KINDS[kind](X), KINDS[kind](KNOWN))
    assert_array_equal(forecasts, life(X_FLAGS, KNOWN_FLAGS))
    assert_allclose(forecasts, 100 + 50 * KNOWN_FLAGS[150:, 2], atol=2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_backtest(kind):
    result = fc.backtest(fc.Auto(), Y, X_FLAGS, h=2, step=9, known=KINDS[kind](KNOWN)["promo"])
    expected = fc.backtest(fc.Auto(), Y, X_FLAGS, h=2, step=9, known=KNOWN_FLAGS[:, 1:])
    assert_array_equal(result.forecasts, expected.forecasts)


def test_a_later_level_changes_no_earlier_forecast():
    changed = KNOWN.assign(promo=KNOWN.promo.mask(np.arange(SIZE) >= 150, "half"))
    before = fc.backtest(fc.Auto(), Y, start=130, step=5, known=KNOWN)
    after = fc.backtest(fc.Auto(), Y, start=130, step=5, known=changed)
    assert_array_equal(after.forecasts[:4], before.forecasts[:4])


def test_new_values_may_be_plain():
    model = fitted().update(150.0, ["sun", 0.5], known_new=(1, "yes"))
    expected = fc.Auto().fit(Y[:140], X_FLAGS[:140], known=KNOWN_FLAGS[:140])
    expected.update(150.0, [0, 0, 1, 0.5], known_new=[1, 0, 1])
    assert_array_equal(
        model.predict(2, known=[[0, "no"], [1, "yes"]]),
        expected.predict(2, known=[[0, 1, 0], [1, 0, 1]]),
    )
    alone = fc.Auto().fit(Y, known=TABLE.promo).update(150.0, known_new="yes")
    assert_allclose(alone.predict(2, known=["no", "yes"]), [100, 150], atol=2)


def test_explanations_name_the_levels():
    unusual = KNOWN[140:141].assign(promo="no")  # the usual level has no rule
    assert re.search("IF promo is (no|not yes) ", fitted().explain(known=unusual).full())
    renamed = fitted(names=["units", "a", "b", "c", "offer"])
    assert "IF offer is " in renamed.explain(known=unusual.to_numpy()).full()
    lags = fc.NeuroFuzzy().fit(Y, X).explain().lags
    assert {name for name, _ in lags} == {"sales", "sky=rain", "sky=snow", "sky=sun", "heat"}


def test_a_null_is_one_missing_value():
    holed = X.assign(sky=X.sky.mask(np.isin(np.arange(SIZE), [30, 155])))
    with pytest.warns(fc.GapWarning, match="and 1 missing values in y"):
        model = fc.Auto().fit(Y[:150], holed[:150])
    with pytest.warns(fc.GapWarning, match="and 1 missing values in y_new"):
        model.update(Y[150:], holed[150:])
    assert np.isfinite(model.update(100.0, ["sun", 0]).predict(2)).all()
    with pytest.raises(ValueError, match=r"X\[30, 0\] is NaN"):
        fc.Auto().fit(Y.to_numpy(), holed)


@pytest.mark.parametrize(
    ("known", "cause"),
    [
        ([1, "maybe"], "'promo' of known.* level 'maybe'.* one of 'no', 'yes'"),
        ([1, 1], "level '1'"),
        (["no", "no"], "'price' of known.* must be numeric"),
        ([1, 0, 1], "fitted with 2 columns"),
        (KNOWN[140:141][["promo", "price"]], r"fitted with \['price', 'promo'\]"),
        (KNOWN[140:142], "2 rows"),
        (None, "is missing: the model was fitted with price, promo$"),
    ],
)
def test_bad_new_values(known, cause):
    model = fitted()
    with pytest.raises(ValueError, match=cause):
        model.predict(known=known)
    with pytest.raises(ValueError, match=cause):
        model.update(100.0, X[140:141], known_new=known)
    assert len(model.fitted()) == 140


@pytest.mark.parametrize(
    ("column", "cause"),
    [(X.heat.round().astype(str), "must be numeric"), ("id" + X.heat.astype(str), "free text")],
)
def test_columns_that_are_not_categories(column, cause):
    with pytest.raises(ValueError, match=f"'heat' of X.*{cause}"):
        fc.Auto().fit(Y, column)


def test_categories_may_be_intervals():
    band = pd.cut(Y, [0, 125, 200]).rename("band")
    explanation = fc.Auto().fit(Y, known=band).explain(known=[band.min()])
    assert re.search(r"IF band is (not )?\(", explanation.full())


def test_categories_that_are_numbers_stay_numbers():
    codes = X.assign(heat=X.heat.round())
    model = fc.NeuroFuzzy().fit(Y, codes.astype({"heat": "category"}))
    assert_array_equal(model.predict(2), fc.NeuroFuzzy().fit(Y, codes).predict(2))


@pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
def test_decimals_equal_floats():
    def as_decimals(column):
        return column.map(lambda value: None if np.isnan(value) else Decimal(value))

    y = Y.mask(np.arange(SIZE) == 50)
    heat = X.heat.mask(np.arange(SIZE) == 70)
    model = fc.NeuroFuzzy().fit(as_decimals(y), as_decimals(heat))
    assert_array_equal(model.predict(2), fc.NeuroFuzzy().fit(y, heat).predict(2))
