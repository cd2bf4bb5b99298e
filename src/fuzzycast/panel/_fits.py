"""Running models over a panel from the fits that earlier runs left."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._checks import Flags, Floats, Ints
from ..core import Model, Slot, Spans
from ._options import Options
from ._panel import Panel
from ._request import Request


class Fit(NamedTuple):
    """One model's fit to the first steps of one series."""

    size: int  # of those steps
    stamp: int  # of the last of them
    slot: Slot


Fits = dict[str, dict[Any, Fit]]  # by the model's name, and then by the series' id


def stamps_at(panel: Panel, series: Ints, columns: Ints) -> list[int]:
    return panel.stamps(series, columns[:, None]).ravel().tolist()


def still_fitting(fits: Fits, panel: Panel) -> Fits:
    """Those of the fits whose steps the panel still has. More rows can show another calendar."""
    series = panel.usable()
    labels = panel.ids[series].to_list()
    lengths = (panel.stops - panel.starts)[series]
    kept: Fits = {}
    for name, own in fits.items():
        found = [own.get(label) for label in labels]
        sizes = np.array([1 if fit is None else fit.size for fit in found], np.int64)
        stamps = stamps_at(panel, series, panel.starts[series] + sizes.clip(1, lengths) - 1)
        kept[name] = {
            label: fit
            for label, fit, stamp, length in zip(
                labels, found, stamps, lengths.tolist(), strict=True
            )
            if fit is not None and fit.stamp == stamp and 0 < fit.size <= length
        }
    return kept


def without_replaced_zeros(fits: Fits, before: Panel, after: Panel) -> Fits:
    """gaps="zero" runs a series on to the panel's end. Its fit lapses if rows replace those."""
    if before.layout.gaps != "zero":
        return fits
    had_row = _steps_with_rows(before)
    has_row = _steps_with_rows(after)
    return {
        name: {
            label: fit
            for label, fit in own.items()
            if np.array_equal(had_row[label][: fit.size], has_row[label][: fit.size])
        }
        for name, own in fits.items()
    }


def _steps_with_rows(panel: Panel) -> dict[Any, Flags]:
    series = panel.usable()
    flags = (panel.timeline(number).has_row for number in series.tolist())
    return dict(zip(panel.ids[series].to_list(), flags, strict=True))


def spans_of(panel: Panel, series: Ints, fits: list[Fit | None]) -> Spans:
    """Each series up to its end. One without a fit is fitted on all of it, into a new slot."""
    starts = panel.starts[series]
    stops = panel.stops[series]
    sizes = np.array([0 if fit is None else fit.size for fit in fits], np.int64)
    slots = np.array([Slot() if fit is None else fit.slot for fit in fits], object)
    return Spans(starts, np.where(sizes > 0, starts + sizes, stops), stops, slots)


class FittedRequest(Request):
    """Forecasts from the ends of series, which are fitted only where they have no fit yet.

    Attributes
    ----------
    new_fits : those that the run has made
    """

    def __init__(self, panel: Panel, series: Ints, options: Options, fits: Fits) -> None:
        super().__init__(panel, series, options, client=None)
        self._fits = fits
        self._labels = panel.ids[series].to_list()
        self.new_fits: Fits = {}

    def _run_by_frequency(self, model: Model, cases: Ints, out: Floats) -> dict[int, str]:
        if model is self.options.fallback:  # it keeps no fits
            self.spans = replace(self.spans, fitted=self.spans.stop, slots=None)
            return super()._run_by_frequency(model, cases, out)

        own = self._fits.get(model.name, {})
        needed = model._min_length(self.options.h)  # which may be more than a fit has seen
        fits = [fit if fit and fit.size >= needed else None for fit in map(own.get, self._labels)]
        self.spans = spans_of(self.panel, self.series, fits)
        reasons = super()._run_by_frequency(model, cases, out)
        new = [case for case in cases.tolist() if fits[case] is None and case not in reasons]
        self.new_fits[model.name] = self._fits_of(np.array(new, np.int64))
        return reasons

    def _fits_of(self, cases: Ints) -> dict[Any, Fit]:
        spans = self.spans[cases]
        assert spans.slots is not None
        stamps = stamps_at(self.panel, self.series[cases], spans.stop - 1)
        fits = map(Fit, spans.sizes.tolist(), stamps, spans.slots)
        return {self._labels[case]: fit for case, fit in zip(cases.tolist(), fits, strict=True)}
