"""How often the intervals hold the truth, out of sample: python -m benchmarks.coverage"""

import fuzzycast as fc

from .common import collection, print_table, series

LEVELS = (80, 95)


def m4_hourly(model):
    train, test = collection("m4_hourly")
    out = fc.forecast(train, model, 48, LEVELS).join(test, ["unique_id", "ds"])
    return [
        fc.metrics.coverage(out["y"], out[f"{model.name}-lo-{n}"], out[f"{model.name}-hi-{n}"])
        for n in LEVELS
    ]


def vic_elec(model):
    """A day ahead, over the last year."""
    y = series("vic_elec.csv.gz")
    scores = fc.backtest(model, y, h=48, start=len(y) - 365 * 48, step=48, level=LEVELS).metrics()
    return [scores[f"coverage_{n}"] for n in LEVELS]


def rows():
    for name, run, day in [("M4 Hourly", m4_hourly, 24), ("vic_elec", vic_elec, 48)]:
        for model in (
            fc.SeasonalNaive(day),
            fc.LocalNeuroFuzzy(window=day, max_rules=1, center=True),
        ):
            yield name, model.name, *run(model)


if __name__ == "__main__":
    print_table(["Data", "Model", "80% covers", "95% covers"], rows())
