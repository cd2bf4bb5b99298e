"""Compiling on the other cores, tried on a private copy of the kernels."""

import time

import pytest

from tests.support import run_python

pytestmark = pytest.mark.compiled

KERNELS = """
import os, time
from pathlib import Path

from ..compiler import Parallel, kernel

@kernel
def first(value):
    return value + 1

@Parallel
def last(part, parts, values, more):
    more[1][0] = values[0, 0] * more[0]

# A deputy that is slow, or that dies, while it holds the claim on `last`.
if "DEPUTY_WILL" in os.environ and os.getpid() != int(os.environ["PARENT"]):
    dispatcher = last.worker.dispatcher
    original = dispatcher.compile

    def compile(signature):
        Path(os.environ["CLAIMED"]).touch()
        if os.environ["DEPUTY_WILL"] == "die":
            os._exit(1)
        time.sleep(1 if os.environ["DEPUTY_WILL"] == "dawdle" else 500)
        return original(signature)

    dispatcher.compile = compile
"""
JOB = """
import multiprocessing, os, subprocess, sys, time
import numpy as np

os.environ["PARENT"] = str(os.getpid())
from fuzzycast_kernels.compiler import compiling_ahead
from fuzzycast_kernels.numerics.two import first, last

TASKS = [
    ["numerics.two.first", "int64"],
    ["numerics.two.last", "int64", "int64", "float64 2 readonly", ["", "float64", "float64 1"]],
    ["numerics.gone.kernel", "int64"],
]
deputies = []

class Noted(subprocess.Popen):
    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        deputies.append(self)

subprocess.Popen = Noted
values = np.full((1, 1), 3.0)
values.flags.writeable = False
out = np.zeros(1)
{before}
try:
    with compiling_ahead(lambda: TASKS):
        assert first(1) == 2
        while deputies and deputies[0].poll() is None and not os.path.exists(os.environ["CLAIMED"]):
            time.sleep(0.01)
        {during}
        last(0, 1, values, (2.0, out))
        assert out[0] == 6
except KeyboardInterrupt:
    print("interrupted")
assert all(deputy.returncode is not None for deputy in deputies)
assert multiprocessing.get_start_method(allow_none=True) is None
assert not os.listdir(os.environ["TMPDIR"])
print(len(deputies), "compiled" if last.worker.dispatcher.stats.cache_misses else "loaded")
"""


@pytest.fixture
def run(package, tmp_path):
    (package / "numerics" / "two.py").write_text(KERNELS)
    (tmp_path / "temporary").mkdir()
    usual = {
        "PYTHONPATH": str(package.parent),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
        "NUMBA_NUM_THREADS": "2",
        "CLAIMED": str(tmp_path / "claimed"),
        "TMPDIR": str(tmp_path / "temporary"),
    }

    def run(before="", during="", **variables):
        done = run_python(JOB.format(before=before, during=during), **usual | variables)
        assert not done.stderr
        return done.stdout.strip()

    return run


def test_a_deputy_compiles_ahead_and_a_warm_start_has_none(run):
    assert run() == "1 loaded"
    assert run() == "0 loaded"


def test_a_kernel_that_a_deputy_has_begun_is_waited_for(run):
    assert run(DEPUTY_WILL="dawdle") == "1 loaded"


def test_the_work_of_a_dead_deputy_is_done_here(run):
    assert run(DEPUTY_WILL="die") == "1 compiled"


def test_an_interrupt_leaves_no_process_or_folder(run):
    assert run(during="raise KeyboardInterrupt", DEPUTY_WILL="hang").startswith("interrupted\n1")


def test_a_killed_parent_leaves_no_deputy_or_folder(run, tmp_path):
    assert run(during="os._exit(0)", DEPUTY_WILL="hang") == ""
    for _ in range(600):  # removing the folder is the deputy's last act
        if not any((tmp_path / "temporary").iterdir()):
            return
        time.sleep(0.1)
    pytest.fail("the deputy goes on")


def test_one_thread_means_no_deputy(run):
    assert run(NUMBA_NUM_THREADS="1") == "0 compiled"


def test_without_a_cache_there_is_no_deputy(run, tmp_path):
    (tmp_path / "cache").touch()  # a file in the folder's place stops root too
    assert run() == "0 compiled"


def test_the_plain_route_has_no_deputy(run):
    assert run(FUZZYCAST_PLAIN_JIT="1") == "0 compiled"


@pytest.mark.parametrize(
    "before",
    ["sys.frozen = True", "sys.executable = '/no/such/python'", "sys.executable = None"],
)
def test_where_python_cannot_be_started_this_process_compiles(run, before):
    assert run(before) == "0 compiled"
