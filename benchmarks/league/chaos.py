"""Gilpin's 131 chaotic systems, which have a protocol and a score of their own.

Gilpin, "Chaos as an interpretable benchmark for forecasting and data-driven modelling".
"""

import time
from statistics import median
from typing import NamedTuple

import fuzzycast as fc

from .tasks import read_frame

CHAOS = "chaos"
HEADER = ["Task", "Auto", "Naive", "LocalNeuroFuzzy", "Best published", "Auto's time"]


class Systems(NamedTuple):
    name: str
    h: int
    published: float  # the median sMAPE of N-BEATS, the best of Gilpin's 16 models


TASKS = [Systems("dysts_15", h=30, published=50.6), Systems("dysts_100", h=200, published=67.7)]


def median_smape(model, series, h):
    """Over the series, of their last `h` values from one fit. The very last is not scored."""
    return median(
        fc.metrics.smape(y[-h:-1], model.clone().fit(y[:-h]).predict(h)[:-1]) for y in series
    )


def row(task, earlier, most_series):
    """The published score belongs to the test part of all the systems, and is shown only there."""
    frame = read_frame(task.name, earlier * task.h, most_series)
    series = [system["y"].to_numpy() for system in frame.partition_by("unique_id")]
    began = time.perf_counter()
    auto = median_smape(fc.Auto(), series, task.h)
    seconds = time.perf_counter() - began
    return [
        task.name,
        auto,
        median_smape(fc.Naive(), series, task.h),
        median_smape(fc.LocalNeuroFuzzy(window=12, neighbors=40), series, task.h),
        None if earlier or most_series else task.published,
        f"{seconds:.1f} s",
    ]
