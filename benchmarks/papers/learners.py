"""G-FNN, the constructive model and the network ensemble. Out of sample unless marked."""

import numpy as np

import fuzzycast as fc
from fuzzycast.evaluation.metrics import mse, rmse

from ..common import series, table


def frozen(model, variables, first):
    """The fitted rules' one-step outputs from position `first` on, with no more learning."""
    inputs = [variables[name][first - lag : -lag] for name, lag in model.explain().lags]
    return model.rules.predict(np.column_stack(inputs))


def mackey_glass():
    y = fc.datasets.mackey_glass(1124)[100:]  # inputs from t = 118; 500 + 500 targets
    test, naive = y[524:], rmse(y[524:], y[518:-6])
    for rules, name, printed, unit in [(10, "RMSE", 0.0056, 1), (8, "NDEI", 0.0226, test.std())]:
        model = fc.GFNN(lags=[6, 12, 18, 24], max_rules=rules).fit(y[:524])
        error = rmse(test, frozen(model, {"y": y}, 524))
        yield f"Mackey-Glass {name}, at most {rules} rules", printed, error / unit, naive / unit


def gas_furnace():
    y, u = table("gas_furnace.csv").select("y", "u").to_numpy().T
    naive = mse(y[204:], y[203:-1])
    for inputs, printed, model in [
        (2, 0.0744, fc.GFNN(lags=1, x_lags=[4])),
        (8, None, fc.GFNN(lags=4)),
    ]:
        what = f"Gas furnace MSE, {inputs} inputs"
        model.fit(y[:204], u[:204])
        yield f"{what}, in-sample", None, mse(y[4:204], model.fitted()[4:]), mse(y[4:204], y[3:203])
        yield f"{what}, frozen", printed, mse(y[204:], frozen(model, {"y": y, "x1": u}, 204)), naive
        yield (
            f"{what}, online",
            None,
            fc.backtest(model, y, u, start=204, refit=False).metrics()["mse"],
            naive,
        )


def nn3():
    def smape(model, y, h):
        return fc.backtest(model, y, h=h, start=len(y) - 18, refit=False).metrics()["smape"]

    frame, scores = table("nn3.csv"), {1: [], 18: []}
    for name, lags, *printed in [
        ("NN3_102", [1, 3], 4.72, 11.40),
        ("NN3_104", [1, 2, 3], 6.75, 12.32),
    ]:
        y = frame.filter(frame["unique_id"].str.replace("-", "_") == name)["y"].to_numpy()
        chosen = fc.ConstructiveFuzzy(season_length=12).fit(y[:-18]).explain().lags
        yield f"{name} lags by FNN and PMI", lags, [lag for _, lag in chosen], None
        models = [
            fc.ConstructiveFuzzy(lags=lags, season_length=12, seed=seed) for seed in range(10)
        ]
        for h, figure in zip(scores, printed, strict=True):
            scores[h].append(
                (figure, np.median([smape(m, y, h) for m in models]), smape(fc.Naive(), y, h))
            )
            yield f"{name} sMAPE, {h} step{'s' * (h > 1)}", *scores[h][-1]
    for h, pair in scores.items():
        yield f"NN3 mean sMAPE, {h} step{'s' * (h > 1)}", *np.mean(pair, axis=0)


def monsoon():
    y = series("india_rainfall_monsoon.csv")[:140]  # 1871-2010
    ours, naive = (
        fc.backtest(m, y, start=90, refit=False).metrics()["rmse"]
        for m in (fc.MLPEnsemble(), fc.Naive())
    )
    yield "Monsoon RMSE", 26, ours, naive
    yield "Monsoon RMSE of the training mean", None, rmse(y[90:], np.full(50, y[:90].mean())), None


def rows():
    for part in (mackey_glass, gas_furnace, nn3, monsoon):
        yield from part()
