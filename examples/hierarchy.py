"""Forecast three stores, their two districts and the whole chain, so that the forecasts add up.

    pip install hierarchicalforecast
    python examples/hierarchy.py

The last four weeks are held out, and scored beside the naive forecasts.
"""

from datetime import timedelta

import polars as pl
from hierarchicalforecast.core import HierarchicalReconciliation
from hierarchicalforecast.methods import MinTrace
from hierarchicalforecast.utils import aggregate

import fuzzycast as fc

DISTRICTS = {"Harbor": "Coast", "Market": "Centre", "Station": "Centre"}
TIERS = [["chain"], ["chain", "district"], ["chain", "district", "store"]]
DAYS_AHEAD = 28
RECONCILED = "Auto/MinTrace_method-mint_shrink"  # as hierarchicalforecast names the column

sales = fc.datasets.sales().rename({"unique_id": "store"})
sales = sales.with_columns(chain=pl.lit("All"), district=pl.col("store").replace(DISTRICTS))
series, sums, tiers = aggregate(sales, TIERS)
past = series.filter(pl.col("ds") <= pl.col("ds").max() - timedelta(days=DAYS_AHEAD))

forecaster = fc.Forecaster(fc.Auto(), holidays="US").fit(past)
reconciler = HierarchicalReconciliation([MinTrace("mint_shrink")])
forecasts = reconciler.reconcile(
    Y_hat_df=forecaster.predict(DAYS_AHEAD, level=[80]),
    Y_df=forecaster.fitted(),  # its errors tell MinTrace how far to trust each series
    S_df=sums,
    tags=tiers,
    level=[80],
).rename(lambda column: column.replace(RECONCILED, "Reconciled"))

naive = fc.forecast(past, [fc.SeasonalNaive(), fc.Naive()], h=DAYS_AHEAD)
scored = forecasts.join(naive, on=["unique_id", "ds"]).join(series, on=["unique_id", "ds"])
by_tier = {
    name.split("/")[-1]: scored.filter(pl.col("unique_id").is_in(ids.tolist()))
    for name, ids in tiers.items()
}

print("The largest gap between a day's forecast for the chain and the sum over a tier")
for column in ("Auto", "Reconciled"):
    totals = {
        tier: rows.group_by("ds").agg(pl.sum(column)).sort("ds")[column]
        for tier, rows in by_tier.items()
    }
    gap = max((total - totals["chain"]).abs().max() for total in totals.values())
    print(f"{column:<14}{gap:>9.3f}")

print(f"\nThe mean absolute error over the last {DAYS_AHEAD} days")
print(" " * 14 + "".join(f"{tier:>9}" for tier in by_tier))
for column in ("Reconciled", "Auto", "SeasonalNaive", "Naive"):
    errors = [fc.metrics.mae(rows["y"], rows[column]) for rows in by_tier.values()]
    print(f"{column:<14}" + "".join(f"{error:>9.1f}" for error in errors))

print("\nThe share of those days within the 80% band")
for column in ("Reconciled", "Auto"):
    covered = fc.metrics.coverage(scored["y"], scored[f"{column}-lo-80"], scored[f"{column}-hi-80"])
    print(f"{column:<14}{covered:>8.0f}%")
