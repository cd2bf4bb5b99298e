"""The short forms of calls, loops and indexing mean what Python's do."""

import gc
import itertools
import sys

import numpy as np
import pytest

from fuzzycast_kernels.compiler import kernel, uncached
from fuzzycast_kernels.compiler.simd import VECTOR_BYTES
from tests.support import run_python

pytestmark = pytest.mark.compiled


@uncached
def walk(start, stop, step):
    count = 0
    total = 0
    last = -99
    for last in range(start, stop, step):
        count += 1
        total += last
    return count, total, last


def test_ranges():
    for bounds in itertools.product(range(-4, 5), range(-4, 5), [-3, -2, -1, 1, 2, 3]):
        assert walk(*bounds) == walk.__wrapped__(*bounds)
    with pytest.raises(ValueError, match="must not be zero"):
        walk(0, 1, 0)


@uncached
def views(cube, low, high):
    return cube[1], cube[1, 2], cube[low:high], cube[1, low:], cube[1, 2, :high], cube[:, 1]


def test_views():
    cube = np.arange(60).reshape(3, 4, 5)
    for bounds in itertools.product(range(-7, 8), repeat=2):
        for ours, theirs in zip(
            views(cube, *bounds), views.__wrapped__(cube, *bounds), strict=True
        ):
            np.testing.assert_array_equal(ours, theirs, strict=True)


@uncached
def copy_over(source, target):
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row][column]


@pytest.mark.parametrize(
    ("source", "target"), [(bool, float), (float, bool), (float, np.int16), (np.int8, np.int64)]
)
def test_elements_are_converted(source, target):
    values = np.array([[-2.5, 0, 1], [3, 0, -7]]).astype(source)
    out = np.zeros((2, 3), target)
    copy_over(values, out)
    np.testing.assert_array_equal(out, values.astype(target))


@uncached
def extremes(a, b, whole):
    return min(a, b), max(a, b), min(whole, a, 1), max(whole, 2), int(whole / 2)


def test_extremes_treat_nan_as_python_does():
    for a, b, whole in itertools.product([np.nan, -1.5, np.inf], [np.nan, 0.5], [-3, 5]):
        np.testing.assert_equal(extremes(a, b, whole), extremes.__wrapped__(a, b, whole))


@uncached
def allocate(rows, columns):
    return np.zeros((rows, columns)), np.zeros(rows, np.int16), np.zeros(2, dtype=np.int64)


@pytest.mark.parametrize("shape", [(3, 5), (0, 2), (2, 0)])
def test_new_arrays(shape):
    for ours, theirs in zip(allocate(*shape), allocate.__wrapped__(*shape), strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)


def test_new_arrays_start_on_a_whole_vector():
    kept = [allocate(rows, 3)[0] for rows in range(1, 20)]
    assert not any(array.ctypes.data % VECTOR_BYTES for array in kept)


@pytest.mark.parametrize("shape", [(-1, 2), (-1, -1), (2**31, 2**31), (2**61, 8)])
def test_an_impossible_size_raises(shape):
    with pytest.raises(MemoryError):
        allocate(*shape)


@kernel
def tail_of_either(given, own):
    chosen = given
    if own:
        chosen = np.zeros(4)
        chosen[3] = 7.0
    return chosen[1:]


@uncached
def churn(given):
    kept = given[1:]
    total = 0.0
    for turn in range(6):
        total += kept[2]
        kept = tail_of_either(given, turn % 3 == 0)
    return total, kept


def test_references_are_neither_lost_nor_leaked():
    code = """
import numpy as np
from numba.core.runtime import rtsys
from tests.compiler.test_translation import churn
print(churn(np.arange(4.0))[0])
stats = rtsys.get_allocation_stats()
print(stats.alloc > 0, stats.alloc - stats.free)
"""
    assert run_python(code, NUMBA_NRT_STATS="1").stdout.split() == ["26.0", "True", "0"]
    given = np.arange(4.0)
    before = sys.getrefcount(given)
    _, kept = churn(given)
    assert sys.getrefcount(given) == before + 1
    np.testing.assert_array_equal(kept, [1, 2, 3])


@pytest.mark.parametrize("setting", ["NUMBA_DEBUGINFO", "NUMBA_EXTEND_VARIABLE_LIFETIMES"])
def test_debugging_changes_no_result(setting, tmp_path):
    code = """
import numpy as np
from fuzzycast_kernels.compiler import route
from tests.compiler.test_translation import churn, walk
print(route.chosen().__name__.endswith("tuned"), churn(np.arange(4.0))[0], *walk(1, 8, 3))
"""
    done = run_python(code, NUMBA_CACHE_DIR=str(tmp_path), **{setting: "1"})
    assert done.stdout.split() == ["True", "26.0", "3", "12", "7"]


@pytest.mark.parametrize("collecting", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        assert uncached(lambda value: value)(1) == 1
        with pytest.raises(Exception, match="missing"):
            uncached(lambda value: value.missing)(1)
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
