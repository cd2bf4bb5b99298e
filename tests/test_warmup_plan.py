"""If one of these fails after a change to the kernels' calls, run: python -m tests.warmup_plan"""

import json

import numba
import pytest

from fuzzycast import _warmup
from fuzzycast.models import model_classes
from fuzzycast_kernels.compiler import deputy
from tests.warmup_plan import calls_of, first_run

pytestmark = pytest.mark.compiled

PLAN = json.loads(_warmup.PLAN.read_text())


@pytest.mark.parametrize("name", model_classes())
def test_the_plan_lists_the_calls_of_a_first_run(name):
    calls = calls_of(lambda: first_run(model_classes()[name]()))
    assert sorted(repr(task) for task, *_ in calls) == sorted(map(repr, PLAN[name]["first"]))
    for task, kernel, arguments in calls:
        assert deputy.read(task) == (kernel.dispatcher, tuple(map(numba.typeof, arguments)))


@pytest.mark.parametrize("name", model_classes())
def test_the_rest_of_the_plan_names_kernels_and_their_arguments(name):
    for task in PLAN[name]["rest"]:
        dispatcher, signature = deputy.read(task)
        assert len(signature) == dispatcher.py_func.__code__.co_argcount
