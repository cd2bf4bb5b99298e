"""The kernels that each model calls. After changing those calls: python -m tests.warmup_plan

The plan lets other processes compile a kernel before it is called. For each model it lists what a
first run needs, and the rest of what a warm-up does, in the form that `compiler/deputy.py` reads.
"""

import inspect
import json
from unittest import mock

import numpy as np
import polars as pl

import fuzzycast as fc
from fuzzycast import _warmup
from fuzzycast_kernels.compiler import jit
from tests.support import with_threads


def _name(item):
    return f"{item.__module__.partition('.')[2]}.{item.__name__}"


def kind_of(value):
    if isinstance(value, tuple):
        name = "" if type(value) is tuple else _name(type(value))
        return [name, *map(kind_of, value)]
    if not isinstance(value, np.ndarray):
        return np.asarray(value).dtype.name
    return f"{value.dtype.name} {value.ndim}" + ("" if value.flags.writeable else " readonly")


def calls_of(job):
    """The first call of each signature that `job` makes: its task, kernel and arguments."""
    calls = {}
    call = jit._Kernel.__call__

    def record(kernel, *given, **keywords):
        arguments = inspect.signature(kernel.__wrapped__).bind(*given, **keywords).args
        task = [_name(kernel), *map(kind_of, arguments)]
        calls.setdefault(repr(task), (task, kernel, arguments))
        return call(kernel, *arguments)

    with mock.patch.object(jit._Kernel, "__call__", record):
        with_threads(1, job)  # threads reach a kernel by its address
    return list(calls.values())


def first_run(model):
    y = fc.datasets.sunspots()
    df = pl.DataFrame({"unique_id": 0, "ds": range(len(y)), "y": y})
    fc.cross_validation(df, model, 1, 3, progress=False)
    fc.forecast(df, model, 12, progress=False)


def _plan_of(models):
    first = [task for task, *_ in calls_of(lambda: first_run(models[0]))]
    every = [task for task, *_ in calls_of(lambda: fc.warmup(models))]
    return {"first": first, "rest": [task for task in every if task not in first]}


def current():
    families = {}
    for model in _warmup._every_kernel():
        families.setdefault(type(model).__name__, []).append(model)
    return {name: _plan_of(families[name]) for name in sorted(families)}


def _text(plan):
    """JSON with a task a line."""

    def listed(stage, tasks):
        lines = ",".join(f"\n   {json.dumps(task)}" for task in tasks)
        return f'  "{stage}": [{lines}]'

    def entry(name, stages):
        return f' "{name}": {{\n' + ",\n".join(listed(*item) for item in stages.items()) + "\n }"

    return "{\n" + ",\n".join(entry(*item) for item in plan.items()) + "\n}\n"


if __name__ == "__main__":
    _warmup.PLAN.write_text(_text(current()))
