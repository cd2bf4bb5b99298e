"""hierarchicalforecast reconciles a Forecaster's frames as they are."""

import re
from pathlib import Path

import narwhals as nw
import numpy as np
import polars as pl
import pytest
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import MinTrace
from hierarchicalforecast.utils import aggregate

import fuzzycast as fc
from tests.support import run_python

EXAMPLE = Path(__file__).parents[1] / "examples" / "hierarchy.py"
RECONCILED = "Auto/MinTrace_method-mint_shrink"
DAYS = 7


def figures_by_row(table):
    rows = [line.split() for line in table.splitlines() if re.match(r"\w+ +\d", line)]
    return {name: [float(cell.rstrip("%")) for cell in cells] for name, *cells in rows}


def test_the_example_adds_up_and_beats_the_naive_forecasts():
    tables = run_python(EXAMPLE.read_text()).stdout.split("\n\n")
    gaps, errors, coverage = map(figures_by_row, tables)
    assert gaps["Auto"][0] > 1
    assert gaps["Reconciled"] == [0]
    assert np.less(errors["Reconciled"], errors["SeasonalNaive"]).all()
    assert 70 < coverage["Reconciled"][0] < 95


@pytest.mark.filterwarnings("ignore:Calibration set reduced")  # by the first rows of `fitted`
@pytest.mark.parametrize("intervals", ["normality", "bootstrap", "permbu", "conformal"])
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_forecasts_add_up_and_lie_within_their_bounds(library, intervals):
    sales = fc.datasets.sales().rename({"unique_id": "store"}).with_columns(chain=pl.lit("All"))
    if library == "pandas":
        sales = sales.to_pandas()
    series, sums, tiers = aggregate(sales, [["chain"], ["chain", "store"]])
    forecaster = fc.Forecaster(fc.Auto()).fit(series)

    reconciled = HierarchicalReconciliation([MinTrace("mint_shrink")]).reconcile(
        Y_hat_df=forecaster.predict(DAYS, level=[80]),
        Y_df=forecaster.fitted(),
        S_df=sums,
        tags=tiers,
        level=[80],
        intervals_method=intervals,
    )

    ordered = nw.from_native(reconciled).sort("unique_id", "ds")
    forecasts = ordered[RECONCILED].to_numpy()
    total, *stores = forecasts.reshape(-1, DAYS)
    np.testing.assert_allclose(total, np.sum(stores, axis=0))
    assert (ordered[f"{RECONCILED}-lo-80"].to_numpy() < forecasts).all()
    assert (ordered[f"{RECONCILED}-hi-80"].to_numpy() > forecasts).all()
