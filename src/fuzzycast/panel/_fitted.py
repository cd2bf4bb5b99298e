"""A panel with its fits, on which `fc.Forecaster` and the command line both work."""

import os
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from .. import _checks
from .._checks import Ints
from .._notices import silenced
from ..core import Model, Slot, Wanted
from . import _inspection, _saving
from ._answer import answer_panel, make_ready
from ._fits import Fit, Fits, FittedRequest, stamps_at, still_fitting, without_replaced_zeros
from ._future import Future
from ._growth import grown
from ._options import Options, require_distinct_columns, require_future
from ._panel import Panel
from ._reports import OnError
from ._rows import own_rows, with_every_step, with_new_rows


class FittedPanel(NamedTuple):
    """A change gives another one, so that a call that fails leaves this one as it was."""

    options: Options
    rows: Any  # a narwhals frame, as from `own_rows`
    panel: Panel  # of those rows. Work is done on a copy.
    fits: Fits

    @classmethod
    def fit(cls, options: Options, df: Any) -> Self:
        rows = own_rows("df", df, options.layout)
        panel = Panel(rows, options.layout)
        return cls(options, rows, panel, _with_missing_fits(panel, panel.dated(), options, {}))

    @classmethod
    def restored(cls, options: Options, rows: Any, fits: Fits) -> Self:
        """That of rows whose gaps have been reported, with those of the fits that suit them."""
        with silenced():
            panel = Panel(rows, options.layout)
        return cls(options, rows, panel, still_fitting(fits, panel))

    @classmethod
    def of_model(cls, options: Options, df: Any, model: Model) -> Self | None:
        """That of one series' rows and its fitted model, if the two have the same steps."""
        history, learned, _ = model._fitted_state()
        unfitted = cls.restored(options, own_rows("df", df, options.layout), {})
        panel = unfitted.panel
        if panel.broken or panel.stops[0] - panel.starts[0] != history.size:
            return None
        (last,) = stamps_at(panel, panel.usable(), panel.stops - 1)
        fit = Fit(history.size, last, Slot((learned, None)))
        return unfitted._replace(fits={model.name: {panel.label(0): fit}})

    def updated(self, new_rows: Any) -> Self:
        before = self.panel
        rows = with_new_rows(self.rows, before, new_rows)
        if rows is self.rows:
            return self
        panel = grown(before, rows)
        fits = without_replaced_zeros(still_fitting(self.fits, panel), before, panel)
        series = panel.usable()
        labels = panel.ids[series].to_list()
        fitted_by_all = set(labels).intersection(*fits.values())
        lacks_a_fit = [label not in fitted_by_all for label in labels]
        if any(lacks_a_fit):
            # A series that is still too short is reported by `predict`.
            patient = self.options._replace(on_error=lambda failures: None)
            fits = _with_missing_fits(panel, series[lacks_a_fit], patient, fits)
        return self._replace(rows=rows, panel=panel, fits=fits)

    def with_layout(self, **changes: Any) -> Self:
        """With these fields of the layout changed. Earlier gaps stay what they were."""
        layout = self.options.layout._replace(**changes)
        rows = self.rows
        if layout.gaps != self.options.layout.gaps:
            rows = with_every_step(rows, self.panel)
        return self.restored(self.options._replace(layout=layout), rows, self.fits)

    def reporting_to(self, on_error: OnError) -> Self:
        return self._replace(options=self.options._replace(on_error=on_error))

    def predict(self, h: Any, wanted: Wanted, future: Any) -> Any:
        """The forecasts, as a narwhals frame."""
        options, ahead = self._asking(h, future)
        options = options._replace(wanted=wanted)
        require_distinct_columns(options)
        request = partial(FittedRequest, fits=self.fits)
        return answer_panel(self.panel.copy(), options, ahead, request)

    def in_sample(self) -> Any:
        """The one-step values, as a narwhals frame."""
        return _inspection.in_sample(self.panel.copy(), self.options, self.fits)

    def model_for(self, series: Any, name: str | None) -> Model:
        """The series' model of that name, or else its first."""
        return self._model_in(self.panel.copy(), series, name)

    def ready_to_explain(
        self, series: Any, h: Any, name: str | None, future: Any
    ) -> tuple[Model, Any]:
        """The series' model, and the `known` that it needs for `h` steps."""
        options, ahead = self._asking(h, future)
        panel = self.panel.copy()
        number = _number_of(series, panel)
        make_ready(panel, np.array([number]), options, ahead)
        alone = self._model_in(panel, series, name)
        return alone, _inspection.known_ahead(panel, number, options.h)

    def save(self, path: str | os.PathLike[str], extra: dict[str, Any]) -> None:
        """`extra` has more entries for the file's header."""
        _saving.write(path, self.options, self.rows, self.fits, extra)

    def _asking(self, h: Any, future: Any) -> tuple[Options, Future | None]:
        layout = self.options.layout
        require_future(layout, future)
        options = self.options._replace(h=_checks.horizon("h", h))
        return options, None if future is None else Future(future, layout)

    def _model_in(self, panel: Panel, series: Any, name: str | None) -> Model:
        by_name = {each.name: each for each in self.options.models}
        name = _checks.one_of(*by_name)("model", next(iter(by_name)) if name is None else name)
        if by_name[name]._reads_panel() and len(panel.ids) > 1:
            raise ValueError(
                "a model that borrows cannot be explained or used apart from its panel; "
                "use borrow=False"
            )
        number = _number_of(series, panel)
        if series not in self.fits[name]:
            raise ValueError(f"{name} has no fit for series {series!r}; `predict` reports why")
        return _inspection.model_of(panel, number, by_name[name], self.fits[name][series])


def _number_of(series: Any, panel: Panel) -> int:
    labels = panel.ids.to_list()
    if series not in labels:
        raise ValueError(f"there is no series {series!r}; the ids are such as {labels[0]!r}")
    return labels.index(series)


def _with_missing_fits(panel: Panel, series: Ints, options: Options, fits: Fits) -> Fits:
    """Fit by forecasting one step, on which the covariates known in advance stay as they are."""
    panel = panel.copy()
    panel.make_room(1)
    known = slice(panel.outline().variables, None)
    panel.buffer[known, panel.stops] = panel.buffer[known, panel.stops - 1]
    request = FittedRequest(panel, series, options, fits)
    request.run()
    return {name: fits.get(name, {}) | new for name, new in request.new_fits.items()}
