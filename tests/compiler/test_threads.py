"""Threads and forks, in subprocesses, where an abort cannot take the test run with it."""

import ctypes.util
import os
import sys

import pytest

from tests.support import run_python

pytestmark = pytest.mark.compiled
SETUP = """
import numpy as np
import fuzzycast as fc

y = fc.datasets.mackey_glass(600)

def job(_=None):
    model = fc.LocalNeuroFuzzy(n_lags=3)
    return np.append(fc.backtest(model, y, start=500).forecasts, model.fit(y).predict(30))
"""


LAYER_MODULES = {"workqueue": "workqueue", "omp": "omppool", "tbb": "tbbpool"}


@pytest.fixture(params=LAYER_MODULES)
def layer(request):
    module = LAYER_MODULES[request.param]
    if run_python(f"import numba.np.ufunc.{module}", check=False).returncode:
        pytest.skip(f"numba's {request.param} layer is not installed")
    return {"NUMBA_THREADING_LAYER": request.param, "NUMBA_NUM_THREADS": "3"}


def test_thread_pool(layer):
    code = """
from concurrent.futures import ThreadPoolExecutor
import numba

fc.set_threads(1)
expected = job()
fc.set_threads(3)
with ThreadPoolExecutor(4) as pool:
    print(all(np.array_equal(result, expected) for result in pool.map(job, range(16))))
print(numba.threading_layer())
"""
    assert run_python(SETUP + code, **layer).stdout.split() == [
        "True",
        layer["NUMBA_THREADING_LAYER"],
    ]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_fit_fork_fit(layer):
    code = """
import multiprocessing

expected = job()
with multiprocessing.get_context("fork").Pool(2) as pool:
    results = pool.map_async(job, range(4)).get(120)
print(all(np.array_equal(result, expected) for result in [*results, job()]))
"""
    assert run_python(SETUP + code, **layer).stdout.strip() == "True"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_while_another_thread_chooses_the_route():
    code = """
import os, signal, threading, time
from fuzzycast_kernels.compiler import route, tuned
from fuzzycast_kernels.numerics.lstsq import new_summary

choosing = threading.Event()

def slow_check():
    choosing.set()
    time.sleep(0.5)

tuned.check = slow_check
threading.Thread(target=lambda: new_summary.dispatcher).start()
choosing.wait()
if os.fork() == 0:
    signal.alarm(120)
    os._exit(new_summary.dispatcher is None)
print(os.wait()[1])
"""
    assert run_python(code).stdout.strip() == "0"


OWN_LOOP = """
import numba

@numba.njit(parallel=True, nogil=True)
def own(x):
    return np.sin(x).sum()
"""
FORKED_JOB = """
import os, signal
if os.fork() == 0:
    signal.alarm(200)
    job()
    os._exit(0)
print(os.wait()[1])
"""
# As LightGBM does: a parallel region of the system's GNU OpenMP, without numba.
FOREIGN_OPENMP = """
import ctypes
nothing = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(nothing, None, 3, 0)
"""
LATE_IMPORT = """
import numpy as np

def job():
    import fuzzycast as fc
    fc.backtest(fc.LocalNeuroFuzzy(n_lags=3), fc.datasets.mackey_glass(600), start=500)
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


@on_linux
@pytest.mark.parametrize(
    "setup", [SETUP + "fc.get_threads()\n", LATE_IMPORT], ids=["early", "late"]
)
@pytest.mark.parametrize("parent", [FOREIGN_OPENMP, OWN_LOOP + "own(np.ones(9))"], ids=["c", "own"])
def test_a_fork_after_others_have_used_openmp(setup, parent):
    if not ctypes.util.find_library("gomp"):
        pytest.skip("GNU OpenMP is not installed")
    assert run_python(setup + parent + FORKED_JOB, NUMBA_NUM_THREADS="3").stdout.strip() == "0"


@on_linux
@pytest.mark.parametrize(
    ("first", "layer_name"), [("fc.set_threads(1)", "default"), ("", "forksafe")]
)
def test_the_ways_to_keep_ones_own_loop_alive_in_a_fork(first, layer_name):
    code = f"{SETUP}{OWN_LOOP}{first}\njob()\njob = lambda: own(np.ones(9)){FORKED_JOB}"
    assert run_python(code, NUMBA_THREADING_LAYER=layer_name).stdout.strip() == "0"


@pytest.mark.parametrize("method", [None, "spawn"])
def test_the_start_method_is_left_as_it_was(method):
    code = f"""
import multiprocessing, numba
multiprocessing.set_start_method({method!r}, force=True)
job()
numba.threading_layer()
print(multiprocessing.get_start_method(allow_none=True))
"""
    assert run_python(SETUP + code, NUMBA_NUM_THREADS="2").stdout.strip() == str(method)


def test_beside_the_users_own_loop_on_a_workqueue():
    code = """
import threading
expected = job()
x = np.ones(500_000)
own(x)
stop = threading.Event()

def keep_looping():
    while not stop.is_set():
        own(x)

threading.Thread(target=keep_looping).start()
print(all(np.array_equal(job(), expected) for _ in range(10)))
stop.set()
"""
    done = run_python(
        SETUP + OWN_LOOP + code, NUMBA_THREADING_LAYER="workqueue", NUMBA_NUM_THREADS="2"
    )
    assert done.stdout.strip() == "True"


def test_numbas_limit_binds_the_thread_that_set_it():
    code = """
import threading, time, numba
from concurrent.futures import ThreadPoolExecutor
from fuzzycast._runtime import finish, run_jobs

def slow(_):
    time.sleep(0.005)
    used.add(threading.get_ident())
    yield

used = set()
print(fc.get_threads())
numba.set_num_threads(1)
finish(run_jobs(range(9), slow))
print(fc.get_threads(), len(used), ThreadPoolExecutor().submit(fc.get_threads).result())
numba.set_num_threads(3)
fc.set_threads(2)
job()
print(fc.get_threads(), numba.get_num_threads())
"""
    done = run_python(SETUP + code, NUMBA_NUM_THREADS="3", OMP_NUM_THREADS="1")
    assert done.stdout.split() == ["3", "1", "1", "3", "2", "3"]


@on_linux
@pytest.mark.parametrize(
    "limit",
    [
        "os.environ['OMP_NUM_THREADS'] = '1,4'",
        "os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])",
        "cores._recent_quota = lambda _: 1",
    ],
)
def test_the_surroundings_limit_threads_unless_a_number_is_chosen(monkeypatch, limit):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    code = f"""
import os
from fuzzycast_kernels.compiler import cores, pool, threads
fc.get_threads()
{limit}
job()
print(fc.get_threads(), pool.layer())
fc.set_threads(1000)
print(fc.get_threads() == threads.available)
fc.set_threads(None)
print(fc.get_threads())
"""
    assert run_python(SETUP + code).stdout.split() == ["1", "None", "True", "1"]


def test_a_small_forecast_starts_no_pool():
    code = """
from fuzzycast_kernels.compiler import pool
fc.get_threads()
fc.LocalNeuroFuzzy(n_lags=3).fit(y[:60]).predict(1)
print(pool.layer())
"""
    assert run_python(SETUP + code).stdout.strip() == "None"
