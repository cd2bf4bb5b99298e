"""What one call gains from a second thread: python -m benchmarks.threads [name ...]

A gain is the best time on one thread over the best time on two. An ideal `prange` loop takes turns
with each call, since a shared machine does not always have two whole cores to give. Where that
loop gains little, the machine was busy and the row says nothing.
"""

import sys
from functools import partial

import numba
import numpy as np

import fuzzycast as fc
from fuzzycast import ops

from .auto import task_forecast
from .common import chosen, print_table
from .history.auto import backtest_of_one_fit
from .scaling import ideal
from .timing import best_times, duration

HEADER = ["Call", "One thread", "Two threads", "Gain", "Ideal loop's gain", "Share of ideal"]
TRIAL_STEPS = 1_000_000  # of the ideal loop, to find its pace
TSK_ROWS = 200_000
TSK_INPUTS = 8
POINTS = 1_000_000


def samples(rows, columns):
    """Inputs, and a noisy curved function of them."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(rows, columns))
    y = np.sin(2 * X[:, 0]) * X[:, 1] + 0.1 * rng.normal(size=rows)
    return X, y


def long_series():
    """Two cycles and noise."""
    steps = np.arange(POINTS)
    noise = np.random.default_rng(0).normal(size=POINTS)
    return np.sin(steps / 4) + 0.5 * np.sin(steps / 27) + 0.1 * noise


def least_squares(solver, ridge):
    A, b = samples(50_000, 80)
    call = partial(ops.least_squares, A, b, ridge=ridge, solver=solver)
    return f'`least_squares`, "{solver}", 50,000 x 80', call


def tsk_gradients():
    X, y = samples(TSK_ROWS, TSK_INPUTS)
    call = partial(ops.tsk_gradients, X, y, ops.cluster(X, y))
    return f"`tsk_gradients`, {TSK_ROWS:,} x {TSK_INPUTS}", call


def fit_tsk():
    X, y = samples(TSK_ROWS, TSK_INPUTS)
    return f"`fit_tsk`, {TSK_ROWS:,} x {TSK_INPUTS}", partial(ops.fit_tsk, X, y)


def global_fit():
    return f"`NeuroFuzzy.fit`, {POINTS:,} points", partial(fc.NeuroFuzzy().fit, long_series())


def feature_scores():
    X, y = samples(2_000, 48)
    return "`feature_scores`, 2,000 x 48", partial(ops.feature_scores, X, y)


def local_predict():
    model = fc.LocalNeuroFuzzy().fit(long_series())
    return f"`LocalNeuroFuzzy.predict(1)`, {POINTS:,} points", partial(model.predict, 1)


def auto_panel(task):
    return f"`fc.forecast` with `Auto`, {task}", task_forecast(task)


def auto_backtest():
    return "`backtest` of `Auto`, 500 origins of one fit", backtest_of_one_fit()


# Each entry makes its data, and returns a label and the call to time.
CALLS = {
    "svd": partial(least_squares, "svd", ridge=0.0),
    "cholesky": partial(least_squares, "cholesky", ridge=1.0),
    "tsk_gradients": tsk_gradients,
    "fit_tsk": fit_tsk,
    "fit": global_fit,
    "feature_scores": feature_scores,
    "predict": local_predict,
    "auto_yearly": partial(auto_panel, "m3_yearly"),
    "auto_monthly": partial(auto_panel, "m3_monthly"),
    "auto_daily": partial(auto_panel, "nn5_daily"),
    "auto_backtest": auto_backtest,
}


def on_threads(count, call):
    fc.set_threads(count)
    call()


def ideal_on_threads(count, steps):
    """Numba's own setting is put back, since it limits our kernels too."""
    before = numba.get_num_threads()
    numba.set_num_threads(count)
    ideal(steps)
    numba.set_num_threads(before)


def steps_as_long_as(call):
    """The ideal loop must last as long as the call, or it alone would fit into the quiet moments."""
    call_seconds, trial_seconds = best_times(
        partial(on_threads, 1, call),
        partial(ideal_on_threads, 1, TRIAL_STEPS),
        rounds=1,
        spell=0.05,
    )
    return int(TRIAL_STEPS * call_seconds / trial_seconds)


def measure(prepare):
    """A row of the table."""
    label, call = prepare()
    steps = steps_as_long_as(call)
    one, two, ideal_one, ideal_two = best_times(
        partial(on_threads, 1, call),
        partial(on_threads, 2, call),
        partial(ideal_on_threads, 1, steps),
        partial(ideal_on_threads, 2, steps),
        rounds=8,
        spell=0.05,
    )
    gain = one / two
    ideal_gain = ideal_one / ideal_two
    share = gain / ideal_gain
    return label, duration(one), duration(two), f"{gain:.2f}", f"{ideal_gain:.2f}", f"{share:.0%}"


def main(names):
    if fc.get_threads() < 2:
        sys.exit("This needs two threads; check the cores and NUMBA_NUM_THREADS.")
    print_table(HEADER, map(measure, chosen(CALLS, names)))


if __name__ == "__main__":
    main(sys.argv[1:])
