"""Explanations are short, add up, and speak of dates."""

import re

import numpy as np
import pandas as pd
import pytest

import fuzzycast as fc
from tests.support import seasonal

SUNSPOTS = np.asarray(fc.datasets.sunspots())
WORDS = ["very low", "low", "medium", "high", "very high"]
DAYS = pd.date_range("2021-01-01", "2024-12-23")
NEXT_TWO_DAYS = pd.DataFrame({"promo": [0.0, 1.0]})

EVERY_KIND = [
    fc.Auto(),
    fc.ConstructiveFuzzy(),
    fc.FuzzyTimeSeries(),
    fc.FuzzyTimeSeries(inference="max_min"),
    fc.GFNN(),
    fc.LocalNeuroFuzzy(),
    fc.MLPEnsemble(),
    fc.Naive(),
    fc.NeuralFTS(),
    fc.NeuroFuzzy(),
    fc.SeasonalNaive(),
]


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


@pytest.mark.parametrize("scale", [1e-9, 1e-4, 1, 1e6, 1e18])
def test_the_printed_parts_add_up(scale):
    text = str(fc.Auto().fit(scale * SUNSPOTS).explain(3))
    rows = text.split("How it adds up:\n")[1].split("\n\n")[0].splitlines()
    *parts, total = [int(re.sub("[,.]|e.*", "", row.split()[-1])) for row in rows]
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
    for when, outcome, _ in similar:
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
    shown = [amount for amount in explanation.parts.values() if abs(amount) >= 0.05]
    assert widths == pytest.approx([*shown, explanation.forecast], abs=0.2)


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


@pytest.mark.parametrize("model", EVERY_KIND, ids=repr)
def test_every_model_gives_its_band_in_few_digits(model):
    explanation = model.fit(SUNSPOTS).explain(2)
    lower, upper = model.predict_interval(2, 80)
    assert explanation.band == (lower[-1], upper[-1])
    assert "80% chance" in str(explanation)
    assert not re.search(r"[1-9]\d\.\d{3}|z\(", explanation.full())


def test_a_history_too_short_for_a_band_gives_none_and_no_warning(recwarn):
    explanation = fc.Naive().fit([3, 5, 4]).explain(2)
    assert explanation.band is None
    assert "chance" not in str(explanation)
    assert not recwarn.list


def test_the_rules_of_a_cycle_describe_the_present():
    explanation = fc.Auto().fit(SUNSPOTS).explain()
    found = re.fullmatch(
        r"IF y is low AND (falling|steady) THEN expect about (\S+) \(weight \d+%\)",
        explanation.reasons[0],
    )
    low, high = explanation.band
    assert low < float(found[2]) < high


def test_seasons_do_not_cancel():
    parts = fc.Auto((11, 20)).fit(SUNSPOTS).explain().parts
    assert parts["season of 11 steps"] < -10
    assert abs(parts.get("season of 20 steps", 0)) < 3


@pytest.mark.parametrize("h", [1, 4, 9, 30])
def test_a_trend_is_not_taken_for_a_season(h):
    times = np.arange(120 + h)
    season = 10 * np.sin(2 * np.pi * times / 12)
    trend = -50 + 3.0 * times
    explanation = fc.Auto(12).fit((trend + season)[:-h]).explain(h)
    assert explanation.parts.get("season of 12 steps", 0) == pytest.approx(season[-1], abs=1)


def test_members_that_ignore_a_season_give_it_no_part():
    y = [0.3]
    for _ in range(600):
        y.append(3.9 * y[-1] * (1 - y[-1]))
    parts = fc.Auto(7).fit(y).explain().parts
    assert list(parts) == ["level and trend", "pattern of the latest values"]


@pytest.mark.parametrize("shift", [0, -1000])
def test_a_holiday_on_a_fixed_date_gets_its_whole_effect(shift):
    harbor = fc.datasets.sales().to_pandas().query("unique_id == 'Harbor'").set_index("ds").y
    model = fc.Auto().fit(harbor + shift, holidays="US")
    christmas = model.explain(25)
    week_before = model.explain(18)
    assert christmas.parts["time of year"] == pytest.approx(-95, abs=20)  # as it was made
    assert "Christmas Day" in christmas.reasons[0]
    assert "kept within limits" not in christmas.parts
    assert "holidays" not in week_before.parts
    for period in christmas.similar:
        assert period.adjusted == pytest.approx(christmas.forecast, abs=70)
    assert "25 days later" in str(christmas)


@pytest.mark.parametrize(
    ("freq", "ending"),
    [
        ("YS", "2025, 2 years"),
        ("QS", "2006-04-01, 2 quarters"),
        ("ME", "2002-02, 2 months"),
        ("W", "2000-06-25, 2 weeks"),
        ("B", "2000-02-07, 2 working days"),
        ("2D", "2000-02-20, 4 days"),
        ("h", "2000-01-02 01:00, 2 hours"),
        ("15min", "2000-01-01 06:15, 30 minutes"),
    ],
)
def test_times_suit_the_frequency(freq, ending):
    y = pd.Series(SUNSPOTS[:24], pd.date_range("2000-01-01", periods=24, freq=freq))
    assert f"for {ending} ahead." in str(fc.Naive().fit(y).explain(2))


def test_midnight_is_a_time_by_the_local_clock():
    hours = pd.date_range("2024-06-01", periods=48, freq="h", tz="Asia/Tokyo")
    assert fc.Naive().fit(pd.Series(SUNSPOTS[:48], hours)).explain().when == "2024-06-03 00:00"


def test_coded_stamps_keep_their_code(tmp_path):
    weeks = pd.DataFrame({"unique_id": "a", "ds": np.arange(202401, 202453), "y": SUNSPOTS[:52]})
    fitted = fc.Forecaster([fc.Naive()]).fit(weeks)
    fitted.save(tmp_path / "weeks.fzc")
    assert fitted.explain("a").when == "202501"
    assert fc.load(tmp_path / "weeks.fzc").explain("a").when == "202501"


def test_mends_are_dated():
    y = pd.Series(seasonal(400), DAYS[:400])
    y["2021-05-03"] += 500
    y["2022-01-20":] += 100
    text = str(fc.Auto().fit(y).explain())
    assert "the last at 2021-05-03" in text
    assert "days ago, at 2022-01-20" in text


@pytest.mark.parametrize("differences", [0, 1])
def test_constructive_rules_are_in_the_users_units(differences):
    explanation = fc.ConstructiveFuzzy(lags=2, differences=differences).fit(SUNSPOTS).explain()
    np.testing.assert_allclose(explanation.query, np.diff(SUNSPOTS, differences)[:-3:-1])
    (output,) = explanation.rules.predict([explanation.query])
    assert output + differences * SUNSPOTS[-1] == pytest.approx(explanation.forecast)


@pytest.mark.parametrize("model", [fc.NeuroFuzzy(lags=1), fc.LocalNeuroFuzzy(window=2)], ids=repr)
def test_a_rule_base_gives_each_covariate_a_part(model, rng):
    wind = pd.Series(np.append(rng.normal(size=399), 1.5), name="wind")
    load = 1000 + 50 * np.roll(wind, 1) + rng.normal(size=400)
    parts = model.fit(load, wind).explain().parts
    usual = 50 * wind.median()
    assert parts == pytest.approx({"level and trend": 1000 + usual, "wind": 75 - usual}, abs=8)


def test_a_crowded_text_keeps_every_section():
    explanation = fc.Auto().fit(SUNSPOTS).explain()
    explanation.parts |= {f"covariate {i}": (-1.0) ** i for i in range(20)}
    explanation.mended += [f"Mend {i}." for i in range(10)]
    text = str(explanation)
    assert len(text.splitlines()) <= 30
    assert re.search(r"smaller parts.*IF.*later it was.*Mended \(\d of 10\)", text, re.DOTALL)


def test_inputs_are_listed_by_their_runs():
    text = str(fc.NeuroFuzzy(lags=[1, 2, 3, 4, 11, 12]).fit(SUNSPOTS).explain())
    assert "y at lags 1 to 4, 11, 12." in text


def test_pictures_of_frames_show_local_times_and_decode_stamps():
    pytest.importorskip("matplotlib")
    hours = pd.date_range("2024-06-01", periods=52, freq="h", tz="Asia/Tokyo")
    for stamps, last in [(hours, "2024-06-03T03"), (np.arange(202401, 202453), "2024-12-23")]:
        df = pd.DataFrame({"unique_id": "a", "ds": stamps, "y": SUNSPOTS[:52]})
        forecasts = fc.plot.forecasts(df, fc.forecast(df, [fc.Naive()], h=2))
        backtest = fc.plot.cross_validation(fc.cross_validation(df, [fc.Naive()], h=2))
        for figure in (forecasts, backtest):
            assert figure.axes[0].lines[0].get_xdata()[-1] == np.datetime64(last)


def test_the_picture_of_the_members_has_their_own_mean(christmas):
    pytest.importorskip("matplotlib")
    points, combined = fc.plot.members(christmas, 2, known=NEXT_TWO_DAYS).axes[1].lines
    assert min(points.get_xdata()) <= combined.get_xdata()[0] <= max(points.get_xdata())


def test_rounding_noise_is_not_printed():
    text = str(fc.Auto().fit(np.arange(500) % 12 == 0).explain(2))
    assert not re.search(r"\.\d{6}|e-\d", text)
