"""A numba whose private names have changed, played by a copy of the kernels that asks for others."""

import numpy as np
import pytest

import fuzzycast as fc
from fuzzycast_kernels.compiler import route
from tests.support import run_python

pytestmark = pytest.mark.compiled

ADVICE = "pip install 'numba>="
PARALLEL_JOB = """
import numpy as np
from fuzzycast_kernels.compiler import Parallel, inner
from fuzzycast_kernels.compiler.simd import load, total

@inner
def row_total(rows, row):
    return total(load(rows, row, 0))

@Parallel
def add_up(part, parts, rows, out):
    for row in range(part, len(rows), parts):
        out[row] = row_total(rows, row)

out = np.zeros(2)
add_up(1e9, 2, np.arange(16.0).reshape(2, 8), out)
print(*out)
"""
HOOKS = [
    ("driver", "import compute_fingerprint", "import gone as compute_fingerprint"),
    ("driver", "get_pointer_to_function", "gone"),
    ("driver", "llvm_func_name", "gone"),
    ("driver", "call_conv.call_function", "call_conv.gone"),
    ("driver", "parallel=True", "parallel={'gone': True}"),
    ("pipeline", "import JITCodeLibrary", "import Gone as JITCodeLibrary"),
    ("pipeline", '"_optimize_functions"', '"_gone"'),
    ("pipeline", "_codegen._tm", "_codegen._gone"),
    ("pipeline", "add_refprune_pass", "add_gone"),
    ("pipeline", "_linking_libraries", "_gone"),
    ("pipeline", "typed_passes.NativeLowering", "typed_passes.Gone"),
    ("inference", "context.resolve_function_type", "context.gone"),
    ("translation", "_blk_local_varmap", "_gone"),
    ("translation", "contains_nrt_meminfo", "gone"),
    ("shortcuts", "meminfo_alloc_aligned", "gone"),
    ("tuned", "insert_user_function", "gone"),
    ("tuned", "add_overload", "gone"),
    ("tuned", "dispatcher.get_call_template", "dispatcher.gone"),
    ("tuned", "_nrt=", "_gone="),
    ("cache", "dispatcher._cache", "dispatcher._gone"),
    ("cache", "._reduce()", "._gone()"),
    ("cache", "._rebuild", "._gone"),
]


def run_with_rename(package, module, old, new):
    file = package / "compiler" / f"{module}.py"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))
    variables = {
        "PYTHONPATH": str(package.parent),
        "NUMBA_CACHE_DIR": str(package.parent),
        "NUMBA_NUM_THREADS": "2",
        "PYTHONWARNINGS": "always",
    }
    return run_python(PARALLEL_JOB, check=False, **variables)


def test_the_installed_numba_has_every_hook():
    assert route.chosen().__name__ == "fuzzycast_kernels.compiler.tuned"


@pytest.mark.parametrize(("module", "old", "new"), HOOKS, ids=[old for _, old, _ in HOOKS])
def test_a_missing_hook_costs_one_warning(package, module, old, new):
    done = run_with_rename(package, module, old, new)
    assert done.stdout.split() == ["28.0", "92.0"], done.stderr
    assert done.stderr.count(ADVICE) == 1


@pytest.mark.parametrize("old", ["infer_global", "context.make_array", "enable_boundscheck"])
def test_without_vectors_one_line_says_which_numba_to_install(package, old):
    done = run_with_rename(package, "lowering", old, f"{old}_gone")
    assert done.returncode
    last_line = done.stderr.splitlines()[-1]
    assert "no kernel can be compiled" in last_line
    assert ADVICE in last_line
    assert done.stderr.count("Traceback") == 1


def test_the_plain_route_gives_the_same_forecasts():
    code = """
import fuzzycast as fc
y = fc.datasets.sunspots()
print(*fc.backtest(fc.LocalNeuroFuzzy(n_lags=3), y, start=250).forecasts[:, 0])
"""
    plain = run_python(code, FUZZYCAST_PLAIN_JIT="1")
    tuned = fc.backtest(fc.LocalNeuroFuzzy(n_lags=3), fc.datasets.sunspots(), start=250)
    forecasts = np.array(plain.stdout.split(), float)
    np.testing.assert_allclose(forecasts, tuned.forecasts[:, 0], rtol=1e-9)
    assert not plain.stderr
