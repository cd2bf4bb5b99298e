"""Explanations name what was planted in a series, and nothing that was not."""

import re

import numpy as np
import pandas as pd
import pytest

import fuzzycast as fc

DAYS = pd.date_range("2023-01-02", periods=400)


def daily(values):
    return pd.Series(values, DAYS, name="units", dtype=float)


@pytest.fixture
def campaigns(rng):
    kinds = rng.choice(["none", "tv", "leaflet"], len(DAYS), p=[0.7, 0.15, 0.15])
    kinds[-1] = "none"
    y = 100 + 60 * (kinds == "tv") + 25 * (kinds == "leaflet") + rng.normal(0, 3, len(DAYS))
    return daily(y), pd.DataFrame({"promo": kinds}, DAYS)


@pytest.mark.parametrize("price", [2.5, 7.5])
def test_a_price_never_seen_has_one_rule_of_full_strength(price, rng):
    prices = rng.uniform(4, 6, len(DAYS))
    y = daily(30 - 30 * prices + rng.normal(0, 3, len(DAYS)))
    model = fc.Auto().fit(y, known=pd.DataFrame({"price": prices}, DAYS))
    why = model.explain(known=[price])
    (rule,) = [reason for reason in why.reasons if "strength" in reason]
    found = re.fullmatch(rf"IF price is very \w+ \({price}\) .* by (\S+) \(strength 100%\)", rule)
    assert float(found[1]) == pytest.approx(abs(why.parts["price"]), rel=1e-3)
    assert float(found[1]) == pytest.approx(75, rel=0.1)


def test_strengths_stay_in_range_past_both_premises(rng):
    known = pd.DataFrame(rng.uniform(0, 1, (len(DAYS), 2)), DAYS, ["sun", "heat"])
    y = daily(100 * known.sun * known.heat - 20 + rng.normal(size=len(DAYS)))
    text = fc.Auto().fit(y, known=known).explain(known=[[1.5, 1.5]]).full()
    assert re.search(r"\(1\.5\) AND .* \(1\.5\)", text)
    assert set(re.findall(r"strength (\S+)%", text)) == {"100"}


@pytest.mark.parametrize("model", [fc.Auto(), fc.LocalNeuroFuzzy(window=2)], ids=repr)
def test_a_text_covariate_is_one_part(model, campaigns):
    y, known = campaigns
    why = model.fit(y, known=known).explain(known=pd.DataFrame({"promo": ["leaflet"]}))
    assert [name for name in why.parts if "promo" in name] == ["promo"]
    assert why.parts["promo"] == pytest.approx(25, abs=5)


def test_rules_name_the_level_of_a_text_covariate(campaigns):
    y, known = campaigns
    text = fc.Auto().fit(y, known=known).explain(known=pd.DataFrame({"promo": ["tv"]})).full()
    assert re.search("IF promo is (tv|not none) THEN", text)
    assert "promo=" not in text
    assert "AND promo" not in text


@pytest.mark.parametrize("model", [fc.NeuroFuzzy(lags=1), fc.LocalNeuroFuzzy(window=2)], ids=repr)
def test_a_flag_in_a_rule_base_is_on_or_off(model, rng):
    flag = pd.Series(rng.random(400) < 0.1, name="promo", dtype=float)
    y = 100 + 50 * np.roll(flag, 1) + rng.normal(size=400)
    words = re.findall(r"promo\[lag \d\] is ([a-z ]+) \(", model.fit(y, flag).explain().full())
    assert words
    assert set(words) <= {"off", "on or off", "on"}


def test_a_past_only_covariate_is_named_and_has_the_first_rule(rng):
    leads = np.append(rng.normal(size=len(DAYS) - 1), 2)
    y = daily(100 + 20 * np.roll(leads, 1) + rng.normal(size=len(DAYS)))
    why = fc.Auto().fit(y, pd.DataFrame({"leads": leads}, DAYS)).explain()
    assert why.parts["past times with like leads"] == pytest.approx(40, abs=10)
    found = re.search(r"like leads THEN expect about (\S+)", why.reasons[0])
    assert float(found[1]) == pytest.approx(140, abs=3)
    assert sum(map(int, re.findall(r"weight (\d+)%", str(why)))) <= 101


def test_a_series_that_has_stopped_has_no_effects(rng):
    why = fc.Auto().fit(daily(np.append(rng.poisson(20, 350), np.zeros(50)))).explain()
    assert why.parts == {"level and trend": 0}
    assert not why.reasons
    assert "stopped 50 days ago" in str(why)


def test_a_part_that_rounds_to_zero_is_not_printed():
    why = fc.SeasonalNaive(2).fit([500.001, 500, 400, 400.001] * 5).explain()
    assert len(why.parts) == 2
    assert "adds up" not in str(why)


def test_a_tiny_factor_is_not_printed_as_no_percent(rng):
    flag = (rng.random(len(DAYS)) < 0.2) * 1.0
    y = daily(1e6 * (1 + 0.2 * (DAYS.dayofweek == 5)) * (1 + 2e-4 * flag) + rng.normal(size=400))
    text = fc.Auto().fit(y, known=flag).explain(known=[1]).full()
    assert "is on THEN" in text
    assert " 0.0%" not in text


def test_a_mended_value_is_not_what_followed_a_similar_period(rng):
    model = fc.Auto().fit(rng.poisson(20, 400) + 300 * (rng.random(400) < 0.06))
    outcomes = [period.outcome for h in range(1, 30) for period in model.explain(h).similar]
    assert max(outcomes) < 100


def test_a_gap_is_not_also_a_disturbance(rng):
    promo = (rng.random(len(DAYS)) < 0.1) * 1.0
    promo[300:310] = 1
    y = daily(200 + 20 * (DAYS.dayofweek == 5) + 100 * promo + rng.normal(0, 3, len(DAYS)))
    y.iloc[300:310] = np.nan
    with pytest.warns(fc.GapWarning):
        why = fc.Auto().fit(y, known=promo).explain(known=[0])
    assert why.mended[0] == "Missing values filled in: 10, the last at 2023-11-07."
    assert not re.search(r"disturbance of \d+ days", str(why))


@pytest.mark.parametrize("weights", ["chen", "recency", "index", "frequency"])
def test_a_rule_group_says_how_it_becomes_a_value(weights):
    text = str(fc.FuzzyTimeSeries(weights=weights).fit(fc.datasets.sunspots()).explain())
    assert "mean of those sets' centres" in text
    assert ("counted once" in text) == (weights == "chen")


def test_a_closure_names_its_flag(rng):
    known = pd.DataFrame({"open": (rng.random(len(DAYS)) > 0.1) * 1.0}, DAYS)
    y = daily(known.open * rng.poisson(80, len(DAYS)))
    why = fc.Auto().fit(y, known=known).explain(known=[0])
    assert why.reasons == ["IF open marks a closure THEN units is zero, as it always was"]
