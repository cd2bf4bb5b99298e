from tests.support import run_python


def loaded_after(code):
    return set(run_python(f"{code}\nimport sys; print(*sys.modules)").stdout.split())


def test_import_loads_nothing():
    assert not loaded_after("import fuzzycast") & {"numba", "numpy"}


def test_arrays_load_no_frame_file_cli_or_plotting_library():
    code = "import fuzzycast as fc; fc.backtest(fc.LocalNeuroFuzzy(), fc.datasets.sunspots()).metrics()"
    unwanted = {"pandas", "polars", "narwhals", "typer", "rich", "matplotlib"}
    assert not loaded_after(code) & unwanted


def test_help_loads_no_numba():
    code = """
import sys, contextlib
from fuzzycast.cli import main
sys.argv[1:] = ["forecast", "--help"]
with contextlib.suppress(SystemExit):
    main()"""
    loaded = loaded_after(code)
    assert "--horizon" in loaded
    assert "numba" not in loaded
