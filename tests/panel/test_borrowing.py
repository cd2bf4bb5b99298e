"""What the series of a frame learn from each other with borrow=True."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import fuzzycast as fc
from fuzzycast.models.auto import _groups, _rates
from tests.support import with_threads

pytestmark = pytest.mark.filterwarnings("ignore::fuzzycast.GapWarning")
MODELS = [fc.Auto(alias="own"), fc.Auto(borrow=True, alias="lent")]
WEEKS = pd.date_range("2021-01-01", periods=130, freq="W-FRI")
H = 20


def frame_of(values, stamps=WEEKS):
    """From a (series, steps) array, in which NaN is a row that is absent."""
    table = pd.DataFrame(values.T, stamps[: values.shape[1]])
    return table.rename_axis(index="ds", columns="unique_id").stack().dropna().reset_index(name="y")


def shops(count=32):
    """The truth and the noisy sales of two kinds of shop, each with a rough season of its own."""
    rng = np.random.default_rng(0)
    seasons = rng.normal(0, 0.06, (2, 52))[:, np.arange(len(WEEKS)) % 52]
    sizes = rng.uniform(50, 5000, (count, 1))
    truth = sizes * (1 + seasons[np.arange(count) * 2 // count])
    return truth, truth + sizes * rng.normal(0, 0.08, truth.shape)


def parts(fading):
    """The rates and the orders of spare parts, whose demand shrinks by `fading` a step."""
    rng = np.random.default_rng(0)
    rates = rng.uniform(0.2, 0.8, (120, 1)) * (1 - fading) ** np.arange(40 + H)
    return rates, rng.poisson(rates).astype(float)


def misses(truth, values):
    """Each series' mean error without and with borrowing, in units of its mean."""
    out = fc.forecast(frame_of(values[:, :-H]), MODELS, H)
    return [
        np.abs(out[name].to_numpy().reshape(-1, H) - truth[:, -H:]).mean(axis=1)
        / truth.mean(axis=1)
        for name in ("own", "lent")
    ]


def test_like_series_show_a_season_that_noise_hides_in_each():
    own, lent = misses(*shops())
    assert lent.mean() < 0.85 * own.mean()


def test_a_young_series_takes_the_year_of_its_elders():
    truth, values = shops(48)
    values[::8, :70] = np.nan
    own, lent = misses(truth, values)
    assert lent[::8].mean() < 0.85 * own[::8].mean()


def test_unrelated_series_do_no_harm():
    walks = 200 + np.random.default_rng(0).normal(size=(48, len(WEEKS))).cumsum(axis=1)
    own, lent = misses(walks, walks)
    assert lent.mean() < 1.03 * own.mean()


@pytest.mark.parametrize(("fading", "bound"), [(0.03, 0.7), (0.0, 1.0)])
def test_intermittent_series_learn_together_how_demand_carries_on(fading, bound):
    own, lent = misses(*parts(fading))
    assert lent.mean() < bound * own.mean()


def test_a_promotion_that_all_series_share_is_kept():
    truth, values = shops(8)
    promoted = np.random.default_rng(1).random(len(WEEKS)) < 0.2
    df = frame_of(values + truth.mean(axis=1, keepdims=True) * promoted)
    df["promoted"] = df.ds.isin(WEEKS[promoted]).astype(float)
    out = fc.cross_validation(df, MODELS, H, known=["promoted"])
    assert (out.lent - out.y).abs().mean() < 1.05 * (out.own - out.y).abs().mean()


@pytest.mark.parametrize("panel", [shops(8), parts(0.03)], ids=["shops", "parts"])
def test_nothing_stamped_after_the_cutoff_is_seen(panel):
    def first_series(values):
        out = fc.cross_validation(frame_of(values), MODELS, h=4, level=80)
        return out[out.unique_id == 0].drop(columns="y")

    values = panel[1].copy()
    values[0, -10:] = np.nan  # the others go on after this series' end
    unseen = values.shape[1] - 14
    values[1, unseen - 2 : unseen + 1] = np.nan  # an estimate here leans on a later value
    before = first_series(values)
    assert not np.allclose(before.lent, before.own)

    values[:, unseen:] = 1e6 * (1 + values[:, unseen:])
    assert_frame_equal(first_series(values), before, check_exact=True)


def test_a_window_is_the_forecast_of_the_frame_that_ends_there():
    df = frame_of(shops(8)[1])
    window = fc.cross_validation(df, MODELS[1], h=5)
    assert_allclose(fc.forecast(df[df.ds < WEEKS[-5]], MODELS[1], h=5).lent, window.lent)


def test_threads_the_order_of_rows_and_the_unit_change_nothing():
    def windows(frame):
        return fc.cross_validation(frame, MODELS[1], h=3, n_windows=2).lent

    df = frame_of(shops()[1])
    expected = with_threads(2, lambda: windows(df))
    shuffled = df.sample(frac=1, random_state=0)
    assert_array_equal(with_threads(1, lambda: windows(shuffled)), expected)
    assert_allclose(1e9 * windows(df.assign(y=1e-9 * df.y)), expected, rtol=1e-6)


@pytest.mark.parametrize(("module", "panel"), [(_groups, shops()), (_rates, parts(0.0))])
def test_the_panel_is_studied_once_for_each_cutoff(monkeypatch, module, panel):
    cutoffs = []
    learn = module.learn

    def counted(*arguments):
        cutoffs.append(arguments[-1].stamps[-1])
        return learn(*arguments)

    monkeypatch.setattr(module, "learn", counted)
    with_threads(1, lambda: fc.cross_validation(frame_of(panel[1]), MODELS[1], h=2, n_windows=3))
    assert len(cutoffs) == len(set(cutoffs)) == 3


def test_odd_series_get_ordered_quantiles_within_their_bounds():
    values = shops(12)[1]
    values[0] = 7.0
    values[1, -40:] = 0.0
    values[2, :-5] = np.nan
    values[3, 50:60] = np.nan
    model = fc.Auto(borrow=True, bounds=(0, values[4:].max() + 1e4))
    out = fc.forecast(frame_of(values), model, H, quantiles=[0.01, 0.5, 0.99], on_error="raise")
    quantiles = out.filter(like="-q-").to_numpy()
    assert (np.diff(quantiles, prepend=0) >= 0).all()
    assert_allclose(out.Auto[out.unique_id == 0], 7.0)
    assert out.Auto[out.unique_id == 1].max() < 0.01 * np.nanmax(values[1])


def test_a_running_total_keeps_its_own_forecast():
    values = shops(8)[1]
    values[0] = values[0].cumsum()
    values[1] = np.where(np.arange(len(WEEKS)) < 120, 0, 3)
    out = fc.forecast(frame_of(values), MODELS, H)
    totals = out[out.unique_id < 2]
    assert_array_equal(totals.lent, totals.own)


def test_plain_steps_are_not_taken_to_be_simultaneous():
    out = fc.forecast(frame_of(shops(8)[1], np.arange(len(WEEKS))), MODELS, h=3)
    assert_array_equal(out.lent, out.own)
