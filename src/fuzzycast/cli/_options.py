"""The commands' options. Those that go together form groups, which typer sees flattened."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any

from typer import Argument, Option

MAX_WINDOWS = 100  # of a backtest, unless the user asks for more

Source = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="CSV, JSON, Parquet, a workbook, a zip and more; - for standard input; "
        "or sales, sunspots, enrollments or mackey-glass.",
    ),
]
Horizon = Annotated[int, Option("--horizon", "-H", help="How many steps ahead.")]
Level = Annotated[
    list[str] | None, Option(help="Add an interval of this percentage, such as 80 or 80,95.")
]
Quantiles = Annotated[list[str] | None, Option(help="Add these quantiles, such as 0.1,0.5,0.9.")]
Output = Annotated[
    str | None,
    Option("--output", "-o", help="Write the table to a .csv, .tsv, .parquet or .json file."),
]
Plot = Annotated[str | None, Option(help="Draw to a .png, .svg or .pdf file.")]
Threads = Annotated[int | None, Option(help="The most threads to use.")]
Fallback = Annotated[str | None, Option(help="A model to stand in where one fails, such as naive.")]

# Each of these belongs to one command.
Windows = Annotated[int | None, Option(help=f"How many origins; at most {MAX_WINDOWS} by default.")]
Step = Annotated[int | None, Option(help="Steps between origins.")]
Refit = Annotated[int, Option(min=0, help="Fit at every so-manyth origin; 0 for once.")]
Picture = Annotated[
    str | None,
    Option(help="What to plot: parts, neighbors, rules, partition, convergence or members."),
]
Full = Annotated[bool, Option("--full", help="Print all the workings, not just 30 lines.")]
ModelOutput = Annotated[str, Option("--output", "--save", "-o", help="The model file to write.")]
SavedModel = Annotated[str, Argument(metavar="MODEL", help="A file written by `fit`.")]
NewRows = Annotated[str | None, Argument(metavar="[FILE]", help="New rows to take in first.")]
Save = Annotated[str | None, Option(help="Write the updated model here; it may be MODEL.")]
ModelToDescribe = Annotated[str | None, Argument(help="A model to describe in full.")]
ModelsToWarm = Annotated[list[str] | None, Option("--model", "-m", help="Only this model.")]


@dataclass
class Data:
    """How to read the file, and which of its series and columns to use."""

    target: Annotated[str | None, Option(help="The column to forecast.")] = None
    time: Annotated[str | None, Option(help="The column of dates; several as year,month.")] = None
    no_time: Annotated[
        bool, Option("--no-time", help="Ignore any dates: the rows are consecutive.")
    ] = False
    id: Annotated[
        list[str] | None, Option(help="The column that names each series; several as store,item.")
    ] = None
    no_id: Annotated[bool, Option("--no-id", help="Take all rows for one series.")] = False
    series: Annotated[str | None, Option(help="Use only the series of this name.")] = None
    covariates: Annotated[list[str] | None, Option(help="Columns known only up to now.")] = None
    known: Annotated[
        list[str] | None,
        Option(help="Columns known in advance; their next values go in rows without a target."),
    ] = None
    dayfirst: Annotated[
        bool | None, Option("--dayfirst/--monthfirst", help="How to read 01/02/2024.")
    ] = None
    date_format: Annotated[str | None, Option(help="A strptime pattern, such as %d.%m.%y.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark: . or ,")] = None
    missing: Annotated[
        list[str] | None, Option(help="Values that mean missing, such as -200 or n.d.,x.")
    ] = None
    separator: Annotated[str | None, Option(help="One character, tab, space or none.")] = None
    encoding: Annotated[str | None, Option(help="Such as cp1250.")] = None
    sheet: Annotated[str | None, Option(help="The sheet, zipped file or JSON key.")] = None
    aggregate: Annotated[
        str | None,
        Option(
            help="Combine the rows of a stamp, or of a --freq period: sum, mean, last or count."
        ),
    ] = None
    timezone: Annotated[
        str | None, Option(help="The zone of the file's times, such as Europe/Berlin.")
    ] = None
    freq: Annotated[
        str | None, Option(help="The frequency, such as h, D, B or MS, if not inferred.")
    ] = None
    gaps: Annotated[
        str,
        Option(
            help="For absent rows: fill with estimates, zero (nothing happened), skip or raise."
        ),
    ] = "fill"
    holidays: Annotated[
        str | None, Option(help="A code such as US or GB-ENG, or a file of dates and names.")
    ] = None


@dataclass
class Choice:
    """Which models to run, and with what."""

    model: Annotated[
        list[str] | None,
        Option("--model", "-m", help="A name from `fuzzycast models`; auto by default."),
    ] = None
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="A model setting. --window 24 is short for --set window=24.",
        ),
    ] = None
    threads: Threads = None


@dataclass
class Running:
    """How to run over many series."""

    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None
    fallback: Fallback = None


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with each parameter that is a group replaced by that group's fields."""
    parameters = []
    groups: dict[str, Any] = {}
    for parameter in inspect.signature(command).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
        else:
            parameters.append(parameter)
    for group in groups.values():
        parameters.extend(inspect.signature(group).parameters.values())

    @functools.wraps(command)
    def run(**given: Any) -> None:
        grouped = {}
        for name, group in groups.items():
            values = {field.name: given.pop(field.name) for field in fields(group)}
            grouped[name] = group(**values)
        command(**grouped, **given)

    # Typer reads both of these. Only keyword parameters may have defaults in any order.
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(run)["__signature__"] = inspect.Signature(keywords)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
