"""The commands' arguments and help. Their work is imported when one runs, so help is quick."""

from typing import Any

from typer import Typer
from typer.main import get_command

from .._version import __version__
from . import _options
from ._options import Choice, Data, Horizon, Level, Output, Plot, Running, Source, flattened
from ._resources import held
from ._shorthand import with_settings
from ._terminal import note, say

_DEFAULT_HORIZON = 12

app = Typer(
    help="Fuzzy and neuro-fuzzy time series forecasting. Try: fuzzycast backtest sunspots",
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"]},
)


@app.command()
@flattened
def forecast(
    source: Source,
    data: Data,
    choice: Choice,
    running: Running,
    horizon: Horizon = _DEFAULT_HORIZON,
    level: Level = None,
    quantiles: _options.Quantiles = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Forecast the next values of every series in a file."""
    from . import _forecast

    _forecast.run(
        source,
        data,
        choice,
        running,
        h=horizon,
        level=level,
        quantiles=quantiles,
        output=output,
        plot_path=plot,
    )


@app.command()
@flattened
def backtest(
    source: Source,
    data: Data,
    choice: Choice,
    running: Running,
    horizon: Horizon = 1,
    windows: _options.Windows = None,
    step: _options.Step = None,
    refit: _options.Refit = 1,
    level: Level = None,
    quantiles: _options.Quantiles = None,
    output: Output = None,
    plot: Plot = None,
) -> None:
    """Score models out of sample, beside the naive forecast."""
    from . import _backtest

    _backtest.run(
        source,
        data,
        choice,
        running,
        h=horizon,
        windows=windows,
        step=step,
        refit=refit,
        level=level,
        quantiles=quantiles,
        output=output,
        plot_path=plot,
    )


@app.command()
@flattened
def explain(
    source: Source,
    data: Data,
    choice: Choice,
    horizon: Horizon = 1,
    plot: Plot = None,
    picture: _options.Picture = None,
    full: _options.Full = False,
) -> None:
    """Show the rules behind a forecast. FILE may also be a saved model."""
    from . import _explain

    _explain.run(source, data, choice, h=horizon, plot_path=plot, picture=picture, full=full)


@app.command()
@flattened
def fit(
    source: Source,
    data: Data,
    choice: Choice,
    output: _options.ModelOutput,
    fallback: _options.Fallback = None,
) -> None:
    """Fit models to every series in a file, and save them."""
    from . import _fit

    _fit.run(source, data, choice, fallback, output)


@app.command()
@flattened
def predict(
    saved: _options.SavedModel,
    data: Data,
    source: _options.NewRows = None,
    horizon: Horizon = _DEFAULT_HORIZON,
    level: Level = None,
    quantiles: _options.Quantiles = None,
    output: Output = None,
    plot: Plot = None,
    save: _options.Save = None,
    threads: _options.Threads = None,
) -> None:
    """Forecast every series of a saved file, after any new rows."""
    from .._runtime import set_threads
    from . import _predict

    set_threads(threads)
    _predict.run(
        saved,
        source,
        data,
        h=horizon,
        level=level,
        quantiles=quantiles,
        output=output,
        plot_path=plot,
        save_path=save,
    )


@app.command()
def models(name: _options.ModelToDescribe = None) -> None:
    """List the models."""
    from ._models import catalogue, describe

    say(catalogue() if name is None else describe(name))


@app.command()
def warmup(model: _options.ModelsToWarm = None) -> None:
    """Compile and cache the kernels now, such as when building an image."""
    from .. import _warmup
    from ._models import build

    _warmup.warmup(build(model) if model else None)
    note("The kernels are compiled.")


def run(words: list[str]) -> int:
    """Run the words of a command line, and return the exit code. Errors are left to the caller."""
    if words == ["--version"]:
        say(f"fuzzycast {__version__}")
        return 0
    if not words:
        words = ["--help"]
    group: Any = get_command(app)
    name, *arguments = words
    if name in group.commands:
        arguments = with_settings(arguments, group.commands[name])
    with held:
        code = group.main([name, *arguments], "fuzzycast", standalone_mode=False)
    return 0 if code is None else code
