"""Running the models that a call asks for over a panel, and noting where they fail."""

from typing import Any

import numpy as np

from .._checks import Floats, Ints
from ..core import Donors, History, Model, Spans, warn_if_short
from ..evaluation import Job, execute, plan
from ._grouping import expand
from ._options import Options
from ._panel import Panel
from ._reports import SeriesFailure, report

_Reasons = dict[int, str]  # why each case failed, of those that did


class Request:
    """The forecasts to make. Each is a case: `h` steps of one series from one origin.

    Attributes
    ----------
    series : the series of each case. A series' cases are together, in order of time.
    spans : what each case sees. One from before its series has a stop at or under its start.
    """

    def __init__(self, panel: Panel, series: Ints, options: Options, client: Any) -> None:
        self.panel = panel
        self.options = options
        self.series = np.repeat(series, options.cases_per_series)
        self.spans = _spans(panel, series, options)
        self._client = client

    def run(self) -> dict[str, Floats]:
        """Every model's columns, each (cases, h). What failed is reported, and is NaN."""
        panel = self.panel
        options = self.options
        failures = [
            SeriesFailure(panel.label(series), model=None, reason=reason)
            for series, reason in panel.broken.items()
        ]
        usable = np.flatnonzero(~np.isin(self.series, list(panel.broken)))

        columns: dict[str, Floats] = {}
        for model in options.models:
            if failures and options.on_error == "raise":
                break
            names = options.model_columns(model)
            out = np.full((len(names), len(self.spans), options.h), np.nan)
            reasons = self._run_with_fallback(model, usable, out)
            failures += self._failed_series(model, reasons)
            columns.update(zip(names, out, strict=True))

        fallback_name = None if options.fallback is None else options.fallback.name
        report(failures, len(panel.ids), options.on_error, fallback_name)
        return columns

    def _run_with_fallback(self, model: Model, cases: Ints, out: Floats) -> _Reasons:
        """Write the `cases` into `out`, which holds the model's columns."""
        reasons = self._run_by_frequency(model, cases, out)
        fallback = self.options.fallback
        if reasons and fallback is not None:
            failed = np.array(sorted(reasons))
            for case, reason in self._run_by_frequency(fallback, failed, out).items():
                reasons[case] += f"; the fallback failed too: {reason}"
        return reasons

    def _run_by_frequency(self, model: Model, cases: Ints, out: Floats) -> _Reasons:
        """Each frequency has its own likely seasons, and its own series to borrow from."""
        panel = self.panel
        model._admit(panel.outline())
        if panel.layout.holidays is not None:
            model._admit_holidays()

        reasons: _Reasons = {}
        for frequency, series in panel.by_frequency().items():
            own_cases = cases[np.isin(self.series[cases], series)]
            if not len(own_cases):
                continue
            suited = model._for_calendar(frequency, panel.clock.day)
            data = panel.history(series, with_dates=model._reads_dates())
            donors = _donors(panel, series, data) if model._reads_panel() else None
            reasons |= self._run_cases(suited, data._replace(donors=donors), own_cases, out)
        return reasons

    def _run_cases(self, model: Model, data: History, cases: Ints, out: Floats) -> _Reasons:
        options = self.options
        cases = cases[np.argsort(self.spans.start[cases], kind="stable")]  # as a job needs them
        reasons = self._refusals(model, data, cases)
        cases = cases[~np.isin(cases, list(reasons))]

        job = Job(
            model=model,
            data=data,
            spans=self.spans[cases],
            h=options.h,
            probabilities=options.wanted.probabilities,
            tolerant=True,
        )
        outcome = execute(job, self._client, options.progress)
        warn_if_short(model, np.delete(outcome.counts, list(outcome.failures)), job.probabilities)

        # In the order of `Options.model_columns`.
        by_probability = dict(zip(job.probabilities, outcome.quantiles, strict=True))
        values = [by_probability[each] for each in options.wanted.columns(model.name).values()]
        for column, own in zip(out, [outcome.forecasts, *values], strict=True):
            column[cases] = own
        for span, reason in outcome.failures.items():
            reasons[int(cases[span])] = reason
        return reasons

    def _refusals(self, model: Model, data: History, cases: Ints) -> _Reasons:
        """The cases whose length the model cannot be fitted on. Each length is asked about once."""
        sizes = np.maximum(self.spans.fitted[cases] - self.spans.start[cases], 0)
        reason_for_size = {}
        for size in np.unique(sizes).tolist():
            try:
                model._require(data.between(0, size), self.options.h)
            except ValueError as error:
                reason_for_size[size] = str(error)
        refused = np.flatnonzero(np.isin(sizes, list(reason_for_size)))
        return {int(cases[i]): reason_for_size[sizes[i]] for i in refused}

    def _failed_series(self, model: Model, reasons: _Reasons) -> list[SeriesFailure]:
        """One failure for each series that had any, with the reason of its earliest case."""
        first_reasons: dict[int, str] = {}
        for case in sorted(reasons):
            first_reasons.setdefault(int(self.series[case]), reasons[case])
        return [
            SeriesFailure(self.panel.label(series), model.name, reason)
            for series, reason in first_reasons.items()
        ]


def _spans(panel: Panel, series: Ints, options: Options) -> Spans:
    """The spans of each series in turn, as columns of the panel's buffer."""
    starts = panel.starts[series, None]
    sizes = panel.stops[series, None] - starts
    windows = options.windows
    if windows is None:
        spans = plan(sizes, refit_every=1, train_size=None)
    else:
        last_origins = sizes - options.h
        steps_back = windows.step * np.arange(windows.number)[::-1]
        spans = plan(last_origins - steps_back, windows.refit_every, windows.input_size)
    return spans.shifted(starts).flattened()


def _donors(panel: Panel, series: Ints, data: History) -> Donors:
    """The `series`, with the stamp of each value, for a model that borrows from them."""
    starts = panel.starts[series]
    stops = panel.stops[series]
    owners, places = expand(stops - starts)
    columns = starts[owners] + places

    stamps = np.zeros(panel.buffer.shape[1], np.int64)
    stamps[columns] = panel.stamps(series[owners], columns[:, None]).ravel()
    return Donors(data, stamps, starts, columns)
