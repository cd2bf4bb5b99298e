"""Explanations are short, add up, and speak of dates."""

import re

import numpy as np
import pandas as pd
import pytest

import fuzzycast as fc

SUNSPOTS = np.asarray(fc.datasets.sunspots())
WORDS = ["very low", "low", "medium", "high", "very high"]
DAYS = pd.date_range("2021-01-01", "2024-12-23")
NEXT_TWO_DAYS = pd.DataFrame({"promo": [0.0, 1.0]})


@pytest.fixture(scope="module")
def christmas():
    """A Wednesday with a promotion, on which sales are 30% of the usual."""
    rng = np.random.default_rng(0)
    promo = (rng.random(len(DAYS)) < 0.2).astype(float)
    holiday = np.where((DAYS.month == 12) & (DAYS.day == 25), 0.3, 1)
    sales = (1000 + 210 * (DAYS.dayofweek == 2)) * (1 + 0.3 * promo) * holiday
    y = pd.Series(sales + rng.normal(0, 10, len(DAYS)), DAYS, name="sales")
    y["2022-05-16"] = np.nan
    with pytest.warns(fc.GapWarning):
        return fc.Auto(7).fit(y, known=pd.DataFrame({"promo": promo}, DAYS), holidays="US")


@pytest.mark.parametrize(
    "model",
    [fc.Auto(), fc.LocalNeuroFuzzy(window=12), fc.GFNN(), fc.FuzzyTimeSeries(order=3), fc.Naive()],
    ids=repr,
)
def test_printing_is_brief(model):
    text = str(model.fit(SUNSPOTS).explain(2))
    assert len(text.splitlines()) <= 30
    assert not re.search(r"\b0%", text)


def test_the_full_text_has_every_rule():
    explanation = fc.GFNN().fit(SUNSPOTS).explain()
    assert explanation.full().count("THEN") == len(explanation.rules)


def test_the_parts_are_the_true_ones(christmas):
    explanation = christmas.explain(2, known=NEXT_TWO_DAYS)
    truth = {"level and trend": 1030, "day of the week": 180, "promo": 363, "holidays": -1101}
    large = {name: amount for name, amount in explanation.parts.items() if abs(amount) > 20}
    assert large == pytest.approx(truth, rel=0.1)
    assert sum(explanation.parts.values()) == pytest.approx(explanation.forecast, rel=1e-14)
    assert "Christmas Day" in explanation.reasons[0]
    assert "promo is on" in explanation.reasons[1]


@pytest.mark.parametrize("scale", [1e-4, 1, 1e6])
def test_the_printed_parts_add_up(scale):
    text = str(fc.Auto().fit(scale * SUNSPOTS).explain(3))
    rows = text.split("How it adds up:\n")[1].split("\n\n")[0].splitlines()
    *parts, total = [int(re.sub("[,.]", "", row.split()[-1])) for row in rows]
    assert sum(parts) == total


def test_a_bound_is_a_part():
    explanation = fc.Auto(bounds=(0, 100)).fit(np.arange(100.0)).explain(20)
    assert explanation.parts["kept within limits"] < 0
    assert sum(explanation.parts.values()) == pytest.approx(100)


def test_the_band_the_date_and_the_gaps_are_given(christmas):
    explanation = christmas.explain(2, known=NEXT_TWO_DAYS)
    lower, upper = christmas.predict_interval(2, 80, known=NEXT_TWO_DAYS)
    assert explanation.band == (lower[-1], upper[-1])
    assert explanation.when == "2024-12-25"
    assert "Missing values filled in: 1, the last at 2022-05-16." in str(explanation)


@pytest.mark.parametrize("model", [fc.Auto(), fc.LocalNeuroFuzzy(window=12)], ids=repr)
@pytest.mark.parametrize("freq", ["D", "B"])
def test_similar_periods_are_dated(model, freq):
    y = pd.Series(SUNSPOTS, pd.date_range("2020-01-01", periods=len(SUNSPOTS), freq=freq))
    similar = model.fit(y).explain(2).similar
    assert len(similar) == 3
    for when, outcome in similar:
        assert outcome == y[when.split(" to ")[-1] :].iloc[2]


@pytest.mark.parametrize("model", [fc.LocalNeuroFuzzy(window=12), fc.GFNN()], ids=repr)
def test_words_refer_to_the_whole_series(model):
    text = model.fit(SUNSPOTS).explain().full()
    premises = re.findall(r"is ([a-z ]+) \(about (\S+) ", text)
    assert premises
    for word, center in premises:
        score = (float(center) - SUNSPOTS.mean()) / SUNSPOTS.std()
        assert word == WORDS[np.digitize(score, [-1.5, -0.5, 0.5, 1.5])]


def test_the_picture_of_the_parts_has_their_amounts(christmas):
    pytest.importorskip("matplotlib")
    explanation = christmas.explain(2, known=NEXT_TWO_DAYS)
    (axes,) = fc.plot.parts(christmas, 2, known=NEXT_TWO_DAYS).axes
    widths = [bar.get_width() for bar in axes.patches]
    assert widths == pytest.approx([*explanation.parts.values(), explanation.forecast])


@pytest.mark.parametrize(
    ("picture", "model"),
    [
        ("forecast", fc.Naive()),
        ("neighbors", fc.LocalNeuroFuzzy()),
        ("partition", fc.FuzzyTimeSeries(difference=True)),
    ],
)
def test_pictures_of_dated_data_have_dates(picture, model):
    pytest.importorskip("matplotlib")
    model.fit(pd.Series(SUNSPOTS, DAYS[-len(SUNSPOTS) :]))
    history = getattr(fc.plot, picture)(model).axes[0].lines[0]
    assert history.get_xdata()[-1] == DAYS[-1]


def test_the_picture_of_a_dated_backtest_has_dates():
    pytest.importorskip("matplotlib")
    result = fc.backtest(fc.Naive(), pd.Series(SUNSPOTS, DAYS[-len(SUNSPOTS) :]), h=3)
    actuals = fc.plot.backtest(result).axes[0].lines[0]
    assert actuals.get_xdata()[-1] == DAYS[-1]


@pytest.mark.parametrize(
    "y", [[1, 2, 3], [0] * 30, [5] * 30, [0, 0, 7] * 9 + [0] * 60, [-1, 1] * 4]
)
@pytest.mark.parametrize("seasons", [None, 3, (2, 7)])
def test_odd_series_have_parts_too(y, seasons):
    explanation = fc.Auto(seasons).fit(y).explain(4)
    assert sum(explanation.parts.values()) == pytest.approx(explanation.forecast)
    assert "nan" not in explanation.full().split()
