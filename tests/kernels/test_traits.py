"""What Auto reads in a batch of series, and takes out of them, against the slow twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast.models.auto import _batches, _cleaning, _preparation
from fuzzycast_kernels.numerics.filling import OBSERVED
from fuzzycast_kernels.traits import batch as batches
from fuzzycast_kernels.traits import character
from tests.kernels import series
from tests.kernels.batches import batch_of
from tests.reference.auto import character as character_twin
from tests.reference.auto import cleaning, delay, detection, lifetime, spikiness

CASES = series.draw(*series.KINDS)


def test_limits_are_the_least_and_the_greatest():
    out = np.empty((len(CASES), 2))
    _batches.for_each(batches.fill_limits, batch_of(CASES), out)
    assert_array_equal(out[:, batches.LOW], [case.y.min() for case in CASES])
    assert_array_equal(out[:, batches.HIGH], [case.y.max() for case in CASES])


@pytest.mark.parametrize("count", [100, 1000])
def test_the_latest_values_lack_the_zeros_from_before_a_series_began(count):
    batch = _batches.latest(batch_of(CASES), count)
    unborn = [lifetime.start(case.y[-count:]) for case in CASES]
    assert any(unborn)
    for i, case in enumerate(CASES):
        assert_array_equal(batches.values_of(batch, i), case.y[-count:][unborn[i] :])


def test_characters_equal_their_twin():
    found = _preparation.traits(batch_of(CASES))
    expected = [character_twin.character(y, seasons) for y, seasons, _ in CASES]
    assert set(expected) == set(character_twin.Character)
    assert_array_equal(found.characters, [getattr(character, each.name) for each in expected])
    assert_array_equal(found.logs, [character_twin.allows_logs(case.y) for case in CASES])


def test_delays_equal_their_twin():
    flows = [series.case(np.sin(np.arange(7 * pace + 200) / pace)) for pace in (3, 20, 45, 90)]
    cases = [*series.draw(series.plain, series.short, series.walk, series.wave), *flows]
    found = _preparation.traits(batch_of(cases))
    expected = np.array([delay.delay_of(case.y) for case in cases])
    assert_array_equal(found.delays, expected * (found.characters == character.OTHER))
    assert found.delays.max() > 1


@pytest.mark.parametrize("hints", [(), (7,), (4, 12, 28, 60)])
def test_seasons_equal_their_twin(hints):
    found = _preparation.detected_seasons(batch_of(CASES), hints)
    expected = [detection.detect_seasons(y[lifetime.start(y) :], hints) for y, *_ in CASES]
    assert {len(seasons) for seasons in expected} == {0, 1, 2}
    assert [tuple(row[row > 0].tolist()) for row in found] == expected


def test_squeezes_equal_their_twin():
    cases = series.draw(series.priced, series.plain)
    expected = np.array([spikiness.squeeze(y, seasons) for y, seasons, _ in cases])
    assert expected.any()
    assert_allclose(_preparation.squeezes(batch_of(cases)), expected)


def assert_cleaned_alike(clean, i, expected):
    batch, unrepaired, _, _, removed = clean
    own = slice(batch.starts[i], batch.stops[i])
    assert_allclose(batch.values[own], expected.y, atol=1e-9)
    assert_array_equal(batch.status[own] == OBSERVED, expected.observed)
    assert_allclose(unrepaired[own], expected.unrepaired, atol=1e-9)
    assert removed.outliers[i] == expected.outliers

    breaks = removed.breaks[i, : removed.break_counts[i]]
    assert_allclose(breaks.ravel(), np.ravel(expected.breaks), atol=1e-9)
    orders = expected.orders
    assert_allclose(
        removed.order_sizes[i, : removed.order_counts[i]], orders.sizes if orders else []
    )
    assert_allclose(removed.order_chances[i], orders.chance if orders else 0)


def test_cleaning_equals_its_twin():
    clean = _cleaning.cleaned(batch_of(CASES))
    limits = [cleaning.spike_limit(y, seasons) for y, seasons, _ in CASES]
    assert_allclose(clean.limits, limits)
    expected = [
        cleaning.cleaned(y, observed, limit, seasons)
        for (y, seasons, observed), limit in zip(CASES, limits, strict=True)
    ]
    for i, each in enumerate(expected):
        assert_cleaned_alike(clean, i, each)

    # The cases hold all that can be taken out.
    breaks = [found for each in expected for found in each.breaks]
    sorts = {(found.end > found.start, found.shift != 0) for found in breaks}
    assert sorts >= {(True, False), (False, True), (True, True)}
    assert any(each.orders for each in expected)
    assert any(
        each.outliers and each.unrepaired[-1] != case.y[-1]
        for each, case in zip(expected, CASES, strict=True)
    )


@pytest.mark.parametrize("limit", [3.5, np.inf])
def test_cleaning_keeps_to_the_limit_of_an_earlier_fit(limit):
    cases = series.draw(series.short, series.spiked, series.shifted)
    clean = _cleaning.cleaned(batch_of(cases), np.full(len(cases), limit))
    for i, (y, seasons, observed) in enumerate(cases):
        assert_cleaned_alike(clean, i, cleaning.cleaned(y, observed, limit, seasons))


def test_rounding_does_not_choose_between_adding_a_shift_and_scaling_by_it():
    y = np.repeat([2.0, 5.0], [60, 20])  # no season shows, so both explain the shift
    y[17] = 3
    units = np.linspace(0.1, 9, 40)
    clean = _cleaning.cleaned(batch_of([series.case(unit * y, 7) for unit in units]))
    assert_allclose(clean.batch.values[clean.batch.starts + 17], 3 * 5 / 2 * units)


def test_rounding_does_not_make_a_break_of_the_last_two_values():
    y = np.repeat([6.0, 9.0], [18, 2])
    cases = [series.case(unit * y) for unit in np.linspace(0.1, 9, 40)]
    assert not _cleaning.cleaned(batch_of(cases)).removed.break_counts.any()


@pytest.mark.compiled
def test_long_series_are_read_by_their_latest_values(rng):
    n = 21_000
    t = np.arange(n)
    seasonal = 50 + np.resize(rng.normal(0, 3, 24), n) + 15 * (t > n - 300) + rng.normal(size=n)
    seasonal[rng.choice(n, 40)] += 100
    walk = np.append(np.sin(t[:3000]), rng.normal(size=2100).cumsum())
    cases = [series.case(seasonal, 24), series.case(walk)]
    batch = batch_of(cases)

    clean = _cleaning.cleaned(batch)
    found = _preparation.detected_seasons(batch, hints=())
    assert clean.removed.break_counts[0] == 1
    assert _preparation.traits(batch).characters[1] == character.WALK
    for i, (y, seasons, observed) in enumerate(cases):
        assert_cleaned_alike(clean, i, cleaning.cleaned(y, observed, clean.limits[i], seasons))
        assert tuple(found[i, found[i] > 0]) == detection.detect_seasons(y[-_batches.MEMORY :], ())
        assert_allclose(_preparation.squeezes(batch)[i], spikiness.squeeze(y, seasons))
