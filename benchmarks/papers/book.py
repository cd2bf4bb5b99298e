"""Singh's fuzzy time series. The backtest refits at each of the last third's days, a step ahead."""

import numpy as np
import polars as pl

import fuzzycast as fc

from ..common import table

HEADER = [
    "Case",
    "Printed, in-sample",
    "Ours, in-sample",
    "Backtest",
    "Naive",
    "Backtest without a rule",
]
MONTHS = {6: "June", 7: "July", 8: "August", 9: "September"}


def days(name, first, last, *covariates):
    rows = table(name).filter(pl.col("ds").is_between(pl.lit(first), pl.lit(last)))
    return rows["y"].to_numpy(), rows.select(covariates).to_numpy() if covariates else None


def taipei(month):
    return days("taipei_1996.csv", f"1996-0{month}-01", f"1996-0{month}-31", "cloud_density")


def google():
    return days("goog.csv", "2012-06-01", "2012-07-27", "open", "high", "low")


def same_day_afer(model, y, X):
    """The book's figure: a day's value against that same day's mean price."""
    return fc.metrics.afer(np.column_stack([y, X]).mean(axis=1), model.fit(y, X).same_day())


def without_rule(model, y, X, origins):
    def before(t):
        return y[:t], None if X is None else X[:t]

    used = [
        model.fit(*before(t)).update(y[t], None if X is None else X[t]).fallbacks()[-1]
        for t in origins
    ]
    return f"{np.mean(used):.0%}"


def case(what, printed, model, y, X=None, metric="afer"):
    if isinstance(model, fc.Type2FTS):
        in_sample = same_day_afer(model, y, X)
    else:
        first = model.order + model.difference
        in_sample = getattr(fc.metrics, metric)(y[first:], model.fit(y, X).fitted()[first:])
    # The book's bounds come from the whole series, so the backtest finds its own.
    model, start = model.clone(bounds=None), len(y) * 2 // 3
    ours, naive = (fc.backtest(m, y, X, start=start) for m in (model, fc.Naive()))
    share = (
        without_rule(model, y, X, ours.origins) if isinstance(model, fc.FuzzyTimeSeries) else None
    )
    return what, printed, in_sample, ours.metrics()[metric], naive.metrics()[metric], share


def rows():
    enrollments = fc.datasets.enrollments()
    chen = fc.FuzzyTimeSeries(n_intervals=7, bounds=(13000, 20000))
    mean_based = fc.FuzzyTimeSeries(partition="mean", weights="index")
    yield case("Enrollments AFER, Chen", 3.11, chen, enrollments)
    yield case("Enrollments AFER, Yu", None, chen.clone(weights="recency"), enrollments)
    yield case(
        "Enrollments AFER, Chen on differences",
        None,
        fc.FuzzyTimeSeries(difference=True),
        enrollments,
    )
    for order, printed in enumerate([1.19, 0.66, 0.19, 0.20, 0.20], 1):
        yield case(
            f"Enrollments AFER, ch. 3, order {order}",
            printed,
            mean_based.clone(order=order),
            enrollments,
        )

    for month, rmse, afer, count in zip(
        MONTHS, [1.23, 1.33, 1.05, 1.35], [0.27, 0.23, 0.12, 0.28], [13, 12, 16, 15], strict=True
    ):
        (y, clouds), name = taipei(month), f"Taipei {MONTHS[month]}"
        two_factors = fc.FuzzyTimeSeries(
            partition="som", n_intervals=count, order=3, weights="frequency"
        )
        yield case(f"{name} AFER, ch. 3", None, mean_based, y)
        yield case(f"{name} RMSE, ch. 4", rmse, fc.NeuralFTS(), y, metric="rmse")
        yield case(f"{name} AFER, ch. 5, order 3", afer, two_factors, y, clouds)

    sensex = days("sensex.csv", "2012-07-30", "2012-09-11")
    yield case("Sensex RMSE, ch. 4", 203.1, fc.NeuralFTS(), *sensex, metric="rmse")

    sbi = days("sbin.csv", "2012-06-04", "2012-07-29", "open", "high", "low")
    for name, data, bounds, printed in [
        ("SBI", sbi, None, {"union": (0.68, 0.63), "intersection": (0.66, 0.64)}),
        ("Google", google(), (555, 637), {"union": (None, 0.6733), "intersection": (None, 0.4549)}),
    ]:
        for operator, (plain, tuned) in printed.items():
            model = fc.Type2FTS(operator=operator, bounds=bounds, tune_on="same_day")
            what = f"{name} AFER (in-sample is same-day), {operator}"
            yield case(what, plain, model, *data)
            yield case(f"{what}, PSO", tuned, model.clone(tuner=fc.PSO(metric="afer")), *data)
