"""The calendar's effects, against their NumPy twins."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast.calendars import Dates, Frequency, Holidays, first_day_of, month_of
from fuzzycast.core import Gaps, History, periods_for
from fuzzycast.models.auto import _own_almanac
from fuzzycast.models.auto._batches import Series
from fuzzycast.models.auto._cleaning import cleaned
from fuzzycast_kernels.calendar import effects, off_season, profiles, regression
from tests.reference.calendar import almanac as slow_almanac
from tests.reference.calendar import cycles as slow_cycles
from tests.reference.calendar import holidays as slow_holidays
from tests.reference.calendar import off_season as slow_off_season
from tests.support import generators

DAY = 24  # ticks
H = 9
FEW = settings(max_examples=6)


def holidays_from(first_day):
    """Two that share a day every other year, one that wanders, and one that is seen once."""
    occasions = [(first_day + 50, "jubilee")]
    for year in range(-1, 9):
        start = first_day + 365 * year
        occasions += [(start + 10, "fair"), (start + 10 + year % 2, "feast")]
        occasions += [(start + 30 + 5 * (year % 3), "race")]
    return Holidays(own=tuple(sorted(occasions)))


def dated_history(rng, step, size, with_holidays, is_signed=False):
    """A series with a week, a month, a year and holidays, and perhaps closures and gaps."""
    first_day = int(rng.integers(-900, 20_000))
    wall = first_day * DAY + step * np.arange(size + H)
    days = wall[:size] // DAY
    holidays = holidays_from(first_day)
    y = 20 + 6 * np.sin(days / 58.13) + 4 * (days % 7 == 2) + rng.normal(size=size)
    y += 8 * (days - first_day_of(month_of(days)) < 5)
    is_holiday = np.isin(days, [day for day, _ in holidays.own])
    y[is_holiday] *= rng.choice([0, 0.5, 2]) * (1 + wall[:size][is_holiday] % DAY / DAY)
    if rng.random() < 0.4:
        y[(days - first_day - 200) % 365 < 70] = 0
    if is_signed:
        y -= 20

    dates = Dates(wall, DAY, Frequency("tick", step), holidays if with_holidays else None, False)
    buffer = np.append(y, np.full(H, np.nan))[None]
    gaps = None
    if rng.random() < 0.5:
        buffer[0, 1 : size - 1][rng.random(size - 2) < 0.05] = np.nan
        gaps = Gaps.of(buffer, periods_for(dates.frequency, DAY))
        gaps.estimate(buffer, np.array([0]), np.array([size]))
    return History(buffer, 0, size, gaps=gaps, dates=dates)


def assert_twins_agree(history, keys):
    """On what they learn, which must include the `keys`, and on what they take out."""
    dates = history.dates
    options = _own_almanac.Options(with_cycles=True, relative=bool(history.y.min() >= 0))
    learned = _own_almanac.learn(history, dates, options)
    expected = slow_almanac.learn(history, dates, options)
    assert learned.keys() == expected.keys() >= keys
    for key, value in expected.items():
        assert (learned[key].dtype, learned[key].shape) == (value.dtype, value.shape)
        if value.dtype == float:
            assert_allclose(learned[key], value, atol=1e-6, err_msg=key)
        else:
            assert_array_equal(learned[key], value, err_msg=key)

    plain, found = _own_almanac.adjusted(history, dates, learned, H)
    slow = slow_almanac.effects_on(dates, learned, 0, history.size + H)
    if slow is None:
        assert found is None
        return
    rows = [effects.HOLIDAYS, effects.YEAR, effects.MONTH]
    assert_allclose(found.table[rows], [slow.holidays, slow.year, slow.month], atol=1e-12)
    assert_allclose(found.put_into(3.0), slow.put_into(3.0), atol=1e-12)
    slow_plain = slow_almanac.adjusted(history, dates, slow.at(slice(history.size)), H)
    assert_allclose(plain.y, slow_plain.y, atol=1e-9)
    assert_array_equal(plain.observed, slow_plain.observed)


@FEW
@given(generators, st.booleans(), st.booleans())
def test_daily_effects(rng, with_holidays, is_signed):
    history = dated_history(rng, DAY, int(rng.integers(700, 800)), with_holidays, is_signed)
    assert_twins_agree(history, {"year_profile"})


@FEW
@given(generators, st.booleans())
def test_the_month_of_a_series_under_a_year(rng, is_signed):
    assert_twins_agree(dated_history(rng, DAY, 190, False, is_signed), {"month_profile"})


@given(generators, st.sampled_from([3, 7, 14]), st.integers(2, 240), st.booleans(), st.booleans())
def test_effects_on_longer_steps(rng, days, size, with_holidays, is_signed):
    assert_twins_agree(dated_history(rng, days * DAY, size, with_holidays, is_signed), set())


@FEW
@given(generators, st.sampled_from([20, 100, 1700]), st.booleans())
def test_effects_on_steps_within_a_day(rng, size, is_signed):
    assert_twins_agree(dated_history(rng, DAY // 4, size, True, is_signed), set())


@pytest.mark.parametrize("shift", [0, -20])
def test_a_holiday_reshapes_its_hours(shift):
    wall = np.arange(60 * DAY + H)
    mondays = [11, 25, 39]
    y = np.where(np.isin(wall // DAY, mondays) & (wall % DAY < 12), 5.0, 10.0) + shift
    holidays = Holidays(own=tuple((day, "fair") for day in mondays))
    dates = Dates(wall, DAY, Frequency("tick", 1), holidays, False)
    assert_twins_agree(History(y[None], 0, 60 * DAY, dates=dates), {"holiday_hours"})


@given(generators, st.integers(4, 33), st.floats(0.8, 5), st.booleans())
def test_profile(rng, width, cycles, relative):
    cells = np.sort(rng.integers(-40, -40 + width * cycles, int(2 * width * cycles)))
    values = 9 + rng.choice([0, 2]) * rng.normal(size=width)[cells % width] + cells / 50
    values += rng.normal(size=len(cells)) / 2
    cycle = profiles.Cycle(1.1, 4, 0.0)
    out = np.zeros(width)
    absorbed = profiles.fill_profile(cells, values, cycle, relative, out)
    expected = slow_cycles.profile(cells, values, width, cycle, relative)
    expected = expected or (np.zeros(width), profiles.NO_PROFILE)
    assert_allclose(out, expected[0], atol=1e-9)
    assert absorbed == pytest.approx(expected[1])


@given(generators, st.integers(1, 160), st.sampled_from([0.0, 0.1, 0.7]))
def test_off_season(rng, size, share_of_zeros):
    days = 7 * np.arange(size) - 300
    is_off = (np.arange(size) + rng.integers(52)) % 52 < rng.integers(20)
    y = np.where(is_off | (rng.random(size) < share_of_zeros), 0.0, 1.0)
    factors = np.where(is_off, rng.choice([0.1, 0.5]), 1.0) * rng.uniform(0.5, 1.5, size)
    assert_array_equal(off_season.closures(y, days), slow_off_season.closures(y, days))
    expected = slow_off_season.off_season(y, days, factors)
    assert_array_equal(off_season.off_season(y, days, factors), expected)


@given(generators, st.integers(1, 12), st.sampled_from([0.0, 0.3]))
def test_sparse_slopes(rng, count, noise):
    features = rng.normal(size=(40, count))
    target = features @ (rng.random(count) < 0.4) + noise * rng.normal(size=40)
    table = np.column_stack([features, features[:, 0], target])  # the first has a double
    gram = table.T @ table
    expected = slow_holidays._sparse_regression(gram, 40, 3.0)
    assert_allclose(regression.sparse_slopes(gram, 40, 3.0), expected, atol=1e-5)


@FEW
@given(generators)
def test_tidying_moves_the_usable_values_as_cleaning_did(rng):
    history = dated_history(rng, 7 * DAY, 150, with_holidays=True)
    history.y[120:] *= 3
    learned = _own_almanac.learn(history, history.dates, _own_almanac.Options(True, True))
    plain, found = _own_almanac.adjusted(history, history.dates, learned, h=0)
    clean = cleaned(Series(plain.y[10:]).batch(seasons=()))
    expected = found.put_into(np.append(plain.y[:10], clean.batch.values))
    if plain.observed is not None:
        expected = np.where(plain.observed, expected, history.y)
    assert_allclose(_own_almanac.tidied(history, plain, found, clean), expected, atol=1e-9)
