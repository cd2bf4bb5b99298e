"""The combination of the members' forecasts, against SciPy's trimmed mean."""

import numpy as np
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.stats import trim_mean

from fuzzycast_kernels.ensemble import blending
from tests.support import generators

WHOLE = 20  # parts of the weight, so that whole ones are trimmed
STEPS = 5
TRIED = 3


@given(generators)
def test_a_blend_is_the_trimmed_mean_of_members_repeated_by_their_weights(rng):
    counts = np.array([1, 2, 7, WHOLE])
    copies = np.full((len(counts), WHOLE, TRIED), -1)
    for i, count in enumerate(counts):
        copies[i, :count] = rng.multinomial(WHOLE, np.full(count, 1 / count), TRIED).T
    series = rng.permutation(len(counts)).repeat(2)
    forecasts = rng.standard_t(1, (len(series), WHOLE, STEPS)).round()  # so that some tie
    shares = np.zeros((len(series), WHOLE))
    out = np.empty((len(series), STEPS))
    blending.blend(0, len(series), series, counts, forecasts, copies / WHOLE, shares, out)

    for run, i in enumerate(series):
        for step in range(STEPS):
            repeats = copies[i, : counts[i], min(step, TRIED - 1)]
            repeated = forecasts[run, : counts[i], step].repeat(repeats)
            assert_allclose(out[run, step], trim_mean(repeated, blending.TRIM), atol=1e-9)
    assert_allclose(shares.sum(axis=1), 1)
    assert_allclose((shares * forecasts[:, :, -1]).sum(axis=1), out[:, -1], atol=1e-9)
