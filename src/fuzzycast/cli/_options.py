"""The options that several commands share, as groups that typer sees flattened."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from typing import Annotated, Any

from typer import Argument, Option

Source = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="CSV, TSV, gzip, Parquet or xlsx; - for standard input; "
        "or sunspots, enrollments or mackey-glass.",
    ),
]
Horizon = Annotated[int, Option("--horizon", "-H", help="How many steps ahead.")]
Level = Annotated[
    list[str] | None, Option(help="Add an interval of this percentage, such as 80 or 80,95.")
]
Output = Annotated[
    str | None,
    Option("--output", "-o", help="Write the table to a .csv, .tsv, .parquet or .json file."),
]
Plot = Annotated[str | None, Option(help="Draw to a .png, .svg or .pdf file.")]


@dataclass
class Data:
    target: Annotated[str | None, Option(help="The column to forecast.")] = None
    time: Annotated[str | None, Option(help="The column of dates; several as year,month.")] = None
    no_time: Annotated[
        bool, Option("--no-time", help="Ignore any dates: the rows are consecutive.")
    ] = False
    id: Annotated[list[str] | None, Option(help="The column that names each series.")] = None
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
        list[str] | None, Option(help="A value that means missing, such as -200.")
    ] = None
    separator: Annotated[str | None, Option(help="One character, tab, space or none.")] = None
    encoding: Annotated[str | None, Option(help="Such as cp1250.")] = None
    sheet: Annotated[str | None, Option(help="The workbook's sheet.")] = None
    freq: Annotated[
        str | None, Option(help="The frequency, such as h, D, B or MS, if not inferred.")
    ] = None
    gaps: Annotated[str, Option(help="fill from the value before, skip, or raise.")] = "fill"


@dataclass
class Choice:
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
    threads: Annotated[int | None, Option(help="The most threads to use.")] = None


@dataclass
class Running:
    scheduler: Annotated[str | None, Option(help="The address of a Dask scheduler.")] = None
    fallback: Annotated[
        str | None, Option(help="A model to stand in where one fails, such as naive.")
    ] = None


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with each parameter that is a group replaced by that group's fields."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        each.name: each.annotation for each in own if is_dataclass(each.annotation)
    }

    @functools.wraps(command)
    def run(**given: Any) -> None:
        grouped = {
            name: kind(**{field.name: given.pop(field.name) for field in fields(kind)})
            for name, kind in groups.items()
        }
        command(**grouped, **given)

    parameters = [each for each in own if each.name not in groups]
    parameters += [
        each for kind in groups.values() for each in inspect.signature(kind).parameters.values()
    ]
    vars(run)["__signature__"] = inspect.Signature(
        [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    )
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
