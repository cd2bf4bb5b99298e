"""pytest benchmarks/test_kernels.py"""

import numpy as np
import pytest

from benchmarks.history.kernels import NAMES, jobs


@pytest.mark.parametrize("samples", [150, 100_000])
@pytest.mark.parametrize("name", NAMES)
def test_kernel(benchmark, name, samples):
    job = jobs(samples)[name]
    expected = job()
    np.testing.assert_equal(str(benchmark(job)), str(expected))
