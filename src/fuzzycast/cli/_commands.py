"""The commands."""

import json
from typing import Annotated, Any

import typer

import fuzzycast as fc

app = typer.Typer(
    help="Fuzzy time series forecasting.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[
    str, typer.Argument(help="A CSV file, or sunspots, enrollments or mackey-glass.")
]
Target = Annotated[str, typer.Option(help="The column to forecast.")]
Horizon = Annotated[int, typer.Option(help="Steps ahead.")]
Name = Annotated[str, typer.Option("--model", help="A model's class name.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", help="A model setting, as NAME=VALUE.")
]


def _series(source: str, target: str) -> Any:
    import polars as pl

    if source in ("sunspots", "enrollments", "mackey-glass"):
        return getattr(fc.datasets, source.replace("-", "_"))()
    try:
        return pl.read_csv(source, infer_schema_length=None)[target].to_numpy()
    except pl.exceptions.PolarsError as error:
        raise ValueError(f"cannot read column {target!r} of {source}: {error}") from None


def _model(name: str, settings: list[str] | None) -> Any:
    from ..models._base import model_classes

    if name not in model_classes():
        raise ValueError(f"unknown model {name!r}; choose from {', '.join(model_classes())}")
    pairs = (setting.partition("=") for setting in settings or [])
    return model_classes()[name](
        **{key: v if v.isalpha() else json.loads(v) for key, _, v in pairs}
    )


@app.command()
def forecast(
    source: Source,
    horizon: Horizon = 1,
    target: Target = "y",
    model: Name = "LocalNeuroFuzzy",
    settings: Settings = None,
) -> None:
    """Forecast the next values."""
    values = _model(model, settings).fit(_series(source, target)).predict(horizon)
    print("step,forecast", *(f"{i},{value}" for i, value in enumerate(values, 1)), sep="\n")


@app.command()
def backtest(
    source: Source,
    horizon: Horizon = 1,
    target: Target = "y",
    model: Name = "LocalNeuroFuzzy",
    settings: Settings = None,
) -> None:
    """Score rolling forecasts of the last fifth, beside the naive forecast."""
    y = _series(source, target)
    ours = fc.backtest(_model(model, settings), y, h=horizon)
    print("model,mae,rmse,smape,mase")
    for result in (ours, fc.backtest(fc.Naive(), y, h=horizon, start=ours.origins[0])):
        scores = result.metrics()
        print(
            result.model,
            *(f"{scores[name]:.4g}" for name in ("mae", "rmse", "smape", "mase")),
            sep=",",
        )
