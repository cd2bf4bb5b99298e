"""Series and helpers that several test files share."""

import os
import subprocess
import sys
import textwrap

import numpy as np
from hypothesis import strategies as st

import fuzzycast as fc

generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def seasonal(n=150, seed=0, period=12):
    rng, t = np.random.default_rng(seed), np.arange(n)
    return 50 + 10 * np.sin(2 * np.pi * t / period) + 0.03 * t + rng.normal(size=n)


def covariates(n=150, seed=1):
    return np.random.default_rng(seed).normal(size=(n, 2)) * [1, 1000]


def with_threads(n, function):
    before = fc.get_threads()
    fc.set_threads(n)
    try:
        return function()
    finally:
        fc.set_threads(before)


def run_python(code, check=True, **environment):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def lag_matrix(y, lags):
    """Inputs at the given lags, and their targets."""
    first = max(lags)
    return np.column_stack([y[first - lag : len(y) - lag] for lag in lags]), y[first:]
