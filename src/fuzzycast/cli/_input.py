"""From a command's arguments to a long frame, models and quantiles."""

import io
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import polars as pl

from .. import _checks, datasets
from .._runtime import set_threads
from .._warmup import first_run
from ..calendars import GAP_POLICIES, Holidays, check_holidays
from ..core import Model, Wanted, check_wanted
from ..panel import Layout
from ..tables import (
    ADDING,
    LEADING_COLUMNS,
    Options,
    Reading,
    check_options,
    key,
    listing,
    matching,
    read,
    read_holidays,
)
from ._models import build
from ._options import Choice, Data
from ._resources import held
from ._terminal import note

_WEEKLY = re.compile(r"\d*w(-\w+)?", re.IGNORECASE)  # as --freq, such as W or W-MON
_HOLIDAY_CODE = re.compile(r"[\w -]*")  # with a dot or a slash, it is a file


class Loaded(NamedTuple):
    """A file's series, as far as the command is to use them."""

    frame: pl.DataFrame
    future: pl.DataFrame | None  # the rows after each series' last target, if covariates are known
    layout: Layout
    reading: Reading

    @property
    def series_count(self) -> int:
        return self.frame["unique_id"].n_unique()


def series_names(frame: pl.DataFrame) -> list[str]:
    return frame["unique_id"].unique(maintain_order=True).to_list()


def _example(name: str) -> io.StringIO | None:
    """The text of the example series of that name, unless a file has the name too."""
    if os.path.exists(name):
        return None
    if name == "mackey-glass":
        lines = [name, *map(str, datasets.mackey_glass())]
        return io.StringIO("\n".join(lines))
    if name == "sales":
        columns = {"unique_id": "store", "ds": "date", "y": name}
        return io.StringIO(datasets.sales().rename(columns).write_csv())
    if name in datasets.FILES:
        text = datasets.FILES[name].read_text()
        return io.StringIO(text.replace("ds,y", f"year,{name}"))
    return None


def reader_options(data: Data) -> Options:
    items = [*(data.covariates or ()), *(data.known or ())]
    parts = [part for item in items for part in item.split(",")]
    options = Options(
        target=data.target,
        time=False if data.no_time else data.time,
        id=False if data.no_id else data.id or None,
        dayfirst=data.dayfirst,
        date_format=data.date_format,
        decimal=data.decimal,
        missing=tuple(data.missing or ()),
        separator=data.separator,
        encoding=data.encoding,
        sheet=data.sheet,
        aggregate=data.aggregate,
        freq=data.freq if data.aggregate else None,
        timezone=data.timezone,
        covariates=(*items, *parts),
        keep_codes=_WEEKLY.fullmatch(data.freq or "") is not None,
    )
    return check_options(options)


def read_source(source: str, options: Options) -> Reading:
    """Read a file, standard input or an example, and say what was understood."""
    example = _example(source)
    reading = read(source, options) if example is None else read(example, options, name=source)
    note(reading.summary)
    return reading


def _only_series(frame: pl.DataFrame, wanted: str) -> pl.DataFrame:
    names = series_names(frame)
    found = matching(wanted, names)
    if len(found) != 1:
        raise ValueError(f"there is no single series {wanted!r}; the file has {listing(names)}")
    return frame.filter(pl.col("unique_id") == found[0])


def _covariate_columns(frame: pl.DataFrame, given: Sequence[str] | None, flag: str) -> list[str]:
    """The columns that `flag` names. Commas separate names, unless they are part of one."""
    others = frame.columns[len(LEADING_COLUMNS) :]
    offered = {key(name): name for name in others}
    names = []
    for item in given or ():
        names += [item] if key(item) in offered else item.split(",")
    for name in names:
        if key(name) not in offered:
            raise ValueError(
                f"{flag} {name!r} is no other column of numbers or of text; the file offers "
                f"{listing(others) or 'none'}"
            )
    return [offered[key(name)] for name in names]


def _split_at_last_values(frame: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame | None]:
    """The past, and any rows after each series' last value: those are the future, not a gap."""
    if not frame["y"].null_count():
        return frame, None
    last_stamp = pl.col("ds").filter(pl.col("y").is_not_null()).max()
    is_later = (pl.col("ds") > last_stamp).over("unique_id").fill_null(False)
    later = frame.filter(is_later)
    if not later.height:
        return frame, None
    note(f"{later.height:,} rows come after the last value of their series; forecasts start there.")
    return frame.filter(~is_later), later


def closing_zero(name: str, whole: pl.DataFrame) -> pl.DataFrame:
    """A row of the series with a zero, at the stamp of the file's last value."""
    last = whole.drop_nulls("y").select(pl.col("ds").max())
    return last.with_columns(unique_id=pl.lit(name), y=0.0)


def _with_closing_zero(series: pl.DataFrame, whole: pl.DataFrame) -> pl.DataFrame:
    """One series, up to the file's last value. With --gaps zero, nothing happened to it since."""
    row = closing_zero(series["unique_id"][0], whole)
    if row["ds"].item() is None or series["ds"][-1] >= row["ds"].item():
        return series
    return pl.concat([series, row], how="diagonal")


def load(source: str, data: Data) -> Loaded:
    return chosen_from(read_source(source, reader_options(data)), data)


def chosen_from(reading: Reading, data: Data) -> Loaded:
    """The series and the columns that the command asks for."""
    frame = reading.frame
    if data.series is not None:
        frame = _only_series(frame, data.series)
    covariates = _covariate_columns(frame, data.covariates, "--covariates")
    known = _covariate_columns(frame, data.known, "--known")
    past, later = _split_at_last_values(frame)
    if data.series is not None and data.gaps == "zero":
        past = _with_closing_zero(past, reading.frame)
    return Loaded(
        frame=past,
        future=later if known else None,
        layout=layout_of(data, covariates, known),
        reading=reading,
    )


def _holidays(data: Data) -> Holidays | None:
    """Those of a code, or of a file. Its dates may be written as the data's are, or plainly."""
    given = data.holidays
    if given is None or (_HOLIDAY_CODE.fullmatch(given) and not os.path.isfile(given)):
        return check_holidays(given)
    options = Options(dayfirst=data.dayfirst)
    if data.date_format:
        with suppress(ValueError):
            with_format = options._replace(date_format=data.date_format)
            return check_holidays(read_holidays(given, with_format))
    return check_holidays(read_holidays(given, options))


def layout_of(data: Data, covariates: list[str], known: list[str]) -> Layout:
    """The layout of a frame from the reader, with what the user says about time."""
    gaps = _checks.one_of(*GAP_POLICIES)("--gaps", data.gaps)
    if gaps == "fill" and data.aggregate in ADDING and data.freq:
        gaps = "zero"  # as in the file, so too between a saved model and its new rows
    return Layout(
        *LEADING_COLUMNS,
        covariates=covariates,
        known=known,
        freq=int(data.freq) if data.freq and data.freq.isdecimal() else data.freq,
        gaps=gaps,
        holidays=_holidays(data),
    )


def check_future(layout: Layout, future: pl.DataFrame | None) -> None:
    if layout.known and future is None:
        raise ValueError(
            "--known needs the columns' next values: add rows for those dates, with the target empty"
        )


def models_of(choice: Choice) -> list[Model]:
    """The chosen models. This also sets the number of threads, which a first run compiles on."""
    set_threads(choice.threads)
    models = build(choice.model, choice.settings)
    held.enter_context(first_run(models))
    return models


def _number(word: str) -> float | str:
    """The number in a word. Any other word is left for the check to refuse."""
    try:
        return float(word)
    except ValueError:
        return word


def _words(given: Sequence[str] | None) -> list[str]:
    """Those in any number of options, each of which may list several."""
    return [word for item in given or () for word in item.split(",")]


def wanted_of(level: Sequence[str] | None, quantiles: Sequence[str] | None) -> Wanted:
    """What --level and --quantiles ask for. A level may be written as 97.5%."""
    levels = [_number(word.strip("% ")) for word in _words(level)]
    return check_wanted(levels, [_number(word) for word in _words(quantiles)] or None)
