"""What `fit`, `predict` and `explain` share: a fitted panel, and how its file was read."""

from typing import Any, NamedTuple

import polars as pl

from ..core import Model
from ..panel import FittedPanel, Layout, Options, SeriesFailure, fitting_options
from ..tables import LEADING_COLUMNS, listing, matching
from ._input import Loaded
from ._many_series import data_arguments
from ._options import Data


class Table(NamedTuple):
    """How a file was read, so that new rows are read likewise. It is saved with the panel."""

    options: dict[str, Any]  # the fields of `Data` that are remembered
    dated: bool  # whether it had time stamps, rather than rows that were merely counted
    has_ids: bool  # whether it named its series


class Fitted(NamedTuple):
    """A panel from Python may have other names and types than the commands' frames have."""

    state: FittedPanel
    table: Table
    began_as_model: bool  # as one model of one series, and not as a panel

    @property
    def layout(self) -> Layout:
        return self.state.options.layout

    @property
    def model_names(self) -> list[str]:
        return [model.name for model in self.state.options.models]

    @property
    def ids(self) -> list[Any]:
        return self.state.panel.ids.to_list()

    def rows(self) -> pl.DataFrame:
        """The ids, stamps and values that the panel has seen, with the commands' column names."""
        names = [*self.layout.key_columns, self.layout.target_col]
        rows = self.state.rows[names].to_polars()
        return rows.rename(dict(zip(names, LEADING_COLUMNS, strict=True))).fill_nan(None)

    def find_series(self, wanted: str | None) -> Any:
        """The id that --series names. Without it, there must be just one."""
        by_name = {str(label): label for label in self.ids}
        if len(by_name) == 1 and (wanted is None or not self.table.has_ids):
            return next(iter(by_name.values()))
        if wanted is None:
            raise ValueError(several_series(list(by_name)))
        found = matching(wanted, list(by_name))
        if len(found) != 1:
            raise ValueError(
                f"there is no single series {wanted!r}; the model has {listing(list(by_name))}"
            )
        return by_name[found[0]]


def options_of(
    models: list[Model], layout: Layout, fallback: str | None, failures: list[SeriesFailure]
) -> Options:
    """A fit with them adds the series that fail to `failures`."""
    arguments = layout._asdict() | data_arguments(layout, fallback, failures)
    return fitting_options(models=models, progress=None, **arguments)


def several_series(names: list[str]) -> str:
    return f"this command takes one series; choose among {listing(names)} with --series"


def table_of(data: Data, loaded: Loaded) -> Table:
    reading = loaded.reading
    options = {
        "time": data.time,
        "no_time": data.no_time,
        "id": data.id,
        "series": data.series,
        "date_format": data.date_format,
        "decimal": reading.decimal,
        "missing": data.missing,
        "freq": data.freq,
        "gaps": data.gaps,
        "target": reading.target or data.target,
        "dayfirst": reading.dayfirst,
    }
    if_given: dict[str, Any] = {
        "no_id": data.no_id,
        "aggregate": data.aggregate,
        "timezone": data.timezone,
    }
    if reading.frame["unique_id"].n_unique() > 1:  # a few new rows will not show which is which
        if_given["id"] = data.id or reading.id_columns
        if_given["time"] = data.time or ",".join(reading.time_columns)
    options |= {name: value for name, value in if_given.items() if value}
    return Table(options, reading.dated, reading.has_ids)
