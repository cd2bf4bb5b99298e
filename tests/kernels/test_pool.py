"""The kernels of Auto's members, against their plain twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzycast.models.auto._members import Analogue, Damped, Drifting, Fading, View, _Row, tabulate
from fuzzycast_kernels.ensemble import pool, table
from fuzzycast_kernels.ensemble.views import new_view
from tests.kernels.batches import forecasts_of
from tests.reference import pool as reference
from tests.reference.local import guard
from tests.support import generators, seasonal

views = st.builds(
    View,
    log=st.booleans(),
    treatment=st.sampled_from([table.PLAIN, table.INDICES, table.DIFFERENCES]),
    period=st.integers(2, 13),
)


def standardised_twin(member, z, h):
    """The reference forecast of a member, from a series that is in its view already."""
    if isinstance(member, Drifting):
        return reference.drifting(z, h, member.drift)
    if isinstance(member, Fading):
        return reference.fading(z, h, member.memory)
    if isinstance(member, Damped):
        return reference.damped(z, h, member.damping)
    return reference.analogues(
        z, h, member.window, member.center, member.neighbors, member.intercept, member.ridge
    )


def twin_on_differences(member, x, h):
    period = member.view.period
    changes = x[period:] - x[:-period]
    scale = np.sqrt(np.mean(changes**2))
    for change in standardised_twin(member, changes / scale, h) * scale:
        x = np.append(x, x[-period] + change)
    return x[-h:]


def twin_on_levels(member, x, h):
    season = np.zeros(len(x) + h)
    if member.view.treatment == table.INDICES:
        season = np.resize(reference.indices(x, member.view.period), len(x) + h)
    adjusted = x - season[:-h]
    z = (adjusted - adjusted.mean()) / adjusted.std()
    return standardised_twin(member, z, h) * adjusted.std() + adjusted.mean() + season[-h:]


def twin(member, y, h):
    """The reference forecast of a member, from the series itself."""
    x = np.log(y) if member.view.log else y
    if member.view.treatment == table.DIFFERENCES:
        forecasts = twin_on_differences(member, x, h)
    else:
        forecasts = twin_on_levels(member, x, h)
    if member.view.log:
        forecasts = np.exp(forecasts)
    return guard(forecasts, y, np.arange(1, h + 1))


def test_the_fields_of_a_row_are_the_columns_of_the_table():
    columns = [getattr(table, field.upper()) for field in _Row._fields]
    assert columns == list(range(table.COLUMNS))


@given(
    seed=st.integers(0, 1000),
    view=views,
    window=st.integers(2, 25),
    center=st.sampled_from([table.NONE, table.MEAN, table.LAST]),
    intercept=st.sampled_from([0.5, 1]),
)
def test_members_match_reference(seed, view, window, center, intercept):
    shared = {"window": window, "center": center, "intercept": intercept}
    members = [
        Analogue(view, neighbors=5, ridge=3.0, **shared),
        Analogue(view, neighbors=5, ridge=0.1, **shared),
        Analogue(view, neighbors=40, ridge=0.1, **shared),
        Analogue(view, neighbors=400, ridge=30.0, **shared),
        Drifting(view, drift=0.5),
        Fading(view, memory=window),
        Damped(view, damping=0.9),
    ]
    rows = np.array([member.row() for member in members], float)
    y = seasonal(100, seed)
    origins = np.array([95, 100])
    h = 15

    ours = forecasts_of(pool.forecast, rows, y, origins, h)
    for origin, forecasts in zip(origins, ours, strict=True):
        expected = [twin(member, y[:origin], h) for member in members]
        assert_allclose(forecasts, expected, rtol=1e-7)


def test_a_window_that_an_estimate_follows_is_no_neighbour():
    y = np.tile([1.0, 2, 3, 4, 5, 6], 6)[:-2]
    observed = np.arange(len(y)) != 28
    y[~observed] = 50  # after the newest window that matches the last
    member = Analogue(View(log=False), window=3, center=table.NONE, neighbors=1, ridge=1)
    rows, _ = tabulate({member: 1.0})
    end = np.array([len(y)])
    assert_allclose(forecasts_of(pool.forecast, rows, y, end, 1), 50)
    assert_allclose(forecasts_of(pool.forecast, rows, y, end, 1, observed), 5)


def members_of_many_windows(view):
    """Longer windows go on from shorter ones, and all the centred ones of a length share a search."""
    return [
        Analogue(view, window=window, center=center, neighbors=neighbors, ridge=1.0)
        for window in (1, 3, 12, 20)
        for center in (table.NONE, table.MEAN, table.LAST)
        for neighbors in (4, 30)
        if window > 1 or center == table.NONE
    ]


@pytest.mark.parametrize("treatment", [table.PLAIN, table.INDICES, table.DIFFERENCES])
@pytest.mark.parametrize("order", [1, -1])
def test_members_that_share_distances_match_the_reference(treatment, order):
    members = members_of_many_windows(View(True, treatment, period=5))[::order]
    rows = np.array([member.row() for member in members], float)
    y = seasonal(130)
    (ours,) = forecasts_of(pool.forecast, rows, y, np.array([len(y)]), 11)
    assert_allclose(ours, [twin(member, y, 11) for member in members], rtol=1e-7)


def test_with_estimates_a_member_forecasts_alike_alone_and_among_others(rng):
    rows = np.array([member.row() for member in members_of_many_windows(View(False))], float)
    y = seasonal(90)
    observed = rng.random(len(y)) > 0.2
    end = np.array([len(y)])
    (together,) = forecasts_of(pool.forecast, rows, y, end, 3, observed)
    alone = [forecasts_of(pool.forecast, row[None], y, end, 3, observed)[0, 0] for row in rows]
    assert_allclose(together, alone, rtol=1e-9)


@pytest.mark.parametrize("parts", [2, 3, 7])
def test_threads_that_share_one_run_give_the_same_bits(parts):
    some_views = [View(False), View(True), View(True, table.INDICES, 4)]
    members = [member for view in some_views for member in members_of_many_windows(view)[::5]]
    rows, _ = tabulate(dict.fromkeys(members, 1.0))
    y = seasonal(70)
    end = np.array([len(y)])

    def in_parts(work, pieces, *arguments):
        arguments[-1][:] = np.nan
        for part in range(parts):
            pool.forecast.worker(part, parts, *arguments)

    whole = forecasts_of(pool.forecast, rows, y, end, 4)
    assert_array_equal(forecasts_of(in_parts, rows, y, end, 4), whole)


@given(generators, st.integers(1, 40))
def test_logs_equal_numpys(rng, length):
    y = np.exp(rng.choice([1e-9, 1, 600]) * rng.uniform(-1, 1, length))
    logs = new_view(y, 1, 1).bases[1, :length]
    assert_allclose(logs, np.log(y), rtol=1e-15, atol=0)
