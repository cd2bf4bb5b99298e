"""The examples in public docstrings run, and print what they show. `fc` and `np` are imported."""

import doctest
import inspect

import numpy as np
import pytest

import fuzzycast as fc


def public_items():
    for module in (fc, fc.ops, fc.metrics, fc.datasets):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)
    for name, method in inspect.getmembers(fc.Model, inspect.isfunction):
        if not name.startswith("_"):
            yield f"Model.{name}", method


EXAMPLES = {name: item.__doc__ for name, item in public_items() if ">>>" in (item.__doc__ or "")}


def test_examples_are_found():
    assert {"fuzzycast.backtest", "fuzzycast.ops.fit_tsk", "Model.predict"} <= set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"fc": fc, "np": np}
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], names, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
