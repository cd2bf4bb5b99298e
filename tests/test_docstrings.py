"""Every public docstring gives its parameters, its result, and an example that prints what it shows.

The examples have `fc` and `np` imported.
"""

import doctest
import inspect
import re
from importlib import import_module

import numpy as np
import pytest

import fuzzycast as fc
from tests.public_api import MODULES, public_members

SECTION = re.compile(r"^(\w+)\n-{3,}\n(.*?)(?=^\w+\n-{3,}\n|\Z)", re.DOTALL | re.MULTILINE)
ENTRY = re.compile(
    r"^(\S.*?)(?: : .*)?\n {4}\S", re.MULTILINE
)  # names, and their description below


def public_items():
    """Our classes, functions, methods and properties, each once, by the place that defines it."""
    found = []
    for module in map(import_module, MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            found.append(item)
            if inspect.isclass(item):
                found += [getattr(item, member, None) for member in public_members(item)]

    items = {}
    for item in found:
        code = item.fget if isinstance(item, property) else item
        if callable(code) and code.__module__.startswith("fuzzycast"):
            items[f"{code.__module__}.{code.__qualname__}"] = item
    return items


ITEMS = public_items()


def docstring(item):
    """Its own, since one that is inherited describes something else."""
    return inspect.cleandoc(item.__doc__ or "") + "\n"


def sections(item):
    return dict(SECTION.findall(docstring(item)))


def parameters(item):
    is_warning = inspect.isclass(item) and issubclass(item, Warning)
    if isinstance(item, property) or is_warning:
        return []
    names = inspect.signature(item).parameters
    return [name for name in names if name != "self" and not name.startswith("_")]


def has_a_result(item):
    """A property's result is its first line."""
    return inspect.isroutine(item) and inspect.signature(item).return_annotation is not None


def lacks(item):
    """What the docstring should give, and does not."""
    given = sections(item)
    entries = ENTRY.findall(given.get("Parameters", "") + given.get("Attributes", ""))
    described = re.findall(r"\w+", " ".join(entries))
    lacking = [name for name in parameters(item) if name not in described]
    if has_a_result(item) and "Returns" not in given:
        lacking.append("Returns")
    if ">>>" not in given.get("Examples", ""):
        lacking.append("Examples")
    return lacking


def test_every_kind_of_item_is_found():
    names = {name.partition("._")[2].partition(".")[2] for name in ITEMS}
    assert {"backtest", "fit_tsk", "PSO", "GapWarning", "Model.predict", "Model.name"} <= names
    assert "fuzzycast.adapters.sktime.FuzzycastForecaster.get_test_params" in ITEMS


def test_what_a_docstring_lacks_is_found():
    def scaled(values, factor, *, shift=0):
        """Scale the values by `factor`.

        Parameters
        ----------
        values : array
            They are left as they are.
        shift : float
        """

    assert lacks(scaled) == ["factor", "shift", "Returns", "Examples"]


@pytest.mark.parametrize("name", ITEMS)
def test_docstring_is_complete(name):
    assert lacks(ITEMS[name]) == []


@pytest.mark.parametrize("name", ITEMS)
def test_a_result_is_a_type_with_any_sentence_indented_below(name):
    """The site shows each line that is not indented as the type of another result."""
    result = sections(ITEMS[name]).get("Returns", "")
    assert re.findall(r"^\S.*\.$", result, re.MULTILINE) == []


@pytest.mark.parametrize(
    ("learner", "model"), [(fc.ops.fit_tsk, fc.NeuroFuzzy), (fc.ops.fit_gfnn, fc.GFNN)]
)
def test_a_learner_lists_the_settings_of_its_model(learner, model):
    entry = sections(learner)["Parameters"].partition("**settings")[2]
    listed = set(re.findall(r"`([a-z]\w*)`", entry))
    assert listed == set(model().settings()) - {"alias", "lags", "x_lags"}


@pytest.mark.parametrize("name", ITEMS)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"fc": fc, "np": np}
    example = doctest.DocTestParser().get_doctest(docstring(ITEMS[name]), names, name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
