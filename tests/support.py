"""Series and helpers that several test files share."""

import os
import subprocess
import sys
import textwrap

import numpy as np
from hypothesis import strategies as st

import fuzzycast as fc
from fuzzycast_kernels.compiler import threads

# A hypothesis strategy that draws seeded NumPy generators.
generators = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def seasonal(n=150, seed=0, period=12):
    """A noisy sine wave around a level of 50 that slowly rises."""
    t = np.arange(n)
    wave = 10 * np.sin(2 * np.pi * t / period)
    trend = 0.03 * t
    noise = np.random.default_rng(seed).normal(size=n)
    return 50 + wave + trend + noise


def covariates(n=150, seed=1):
    """Two columns of noise, on very different scales."""
    return np.random.default_rng(seed).normal(size=(n, 2)) * [1, 1000]


def with_threads(n, function):
    """The result of `function()` on `n` threads."""
    before = threads.chosen
    fc.set_threads(n)
    try:
        return function()
    finally:
        fc.set_threads(before)


def run_python(code, check=True, **environment):
    """Run `code` in a new process, with more environment variables. If `check`, it must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=600,
    )
    if check:
        assert done.returncode == 0, done.stderr
    return done


def lag_matrix(y, lags):
    """Inputs at the given lags, and their targets."""
    first = max(lags)
    columns = [y[first - lag : len(y) - lag] for lag in lags]
    return np.column_stack(columns), y[first:]
