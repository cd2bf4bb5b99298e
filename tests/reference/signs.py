"""The signs of a pool's spread, by name, one step at a time."""

import numpy as np


def changes(y, lag):
    return np.abs(y[lag:] - y[:-lag])


def near(errors, step):
    """The errors within half a step's length of it, on the scale of a random walk's."""
    steps = np.arange(1, len(errors) + 1)
    center = min(step, len(errors))
    close = np.abs(steps - center) <= center // 2
    return errors[close].sum() / np.sqrt(steps[close] / step).sum()


def read_step(y, period, forecasts, by_member, weights, trials, step):
    """The base at a step from 1, and its signs by the names of their columns."""
    n = len(y)
    recent = max(6, period)
    usual = max(120, 6 * period)
    forecast = forecasts[step - 1]
    distances = np.abs(by_member - forecasts)
    disagreements = np.average(distances, axis=0, weights=np.sqrt(weights))
    same_phase = y[n - period + (step - 1) % period :: -period]
    move = forecast - same_phase[0]
    lag = min(step, n // 2)
    tried = len(trials)

    sizes = {
        "DISAGREEMENT": disagreements[step - 1],
        "MEAN_DISAGREEMENT": disagreements[:step].mean(),
        "RECENT_CHANGE": changes(y, 1)[-recent:].mean(),
        "USUAL_CHANGE": changes(y, 1)[-usual:].mean(),
        "RECENT_GROWTH": changes(y, period)[-recent:].mean(),
        "USUAL_GROWTH": changes(y, period)[-usual:].mean(),
        "LONG_CHANGE": changes(y, lag)[-120:].mean() * np.sqrt(step / lag),
        "DEVIATION": np.abs(y[-usual:] - y[-usual:].mean()).mean(),
        "SIZE": abs(forecast) if y[-usual:].min() >= 0 else np.inf,
        "MOVE": abs(move),
    }
    past = near(trials[:, 0], step) if tried else sizes["USUAL_CHANGE"] * np.sqrt(step)
    relative = near(trials[:, 1], step) * abs(forecast) if tried else 0
    sizes["PAST_ERROR"] = past
    sizes["RELATIVE_ERROR"] = relative or past
    sizes["FIRST_ERROR"] = trials[0, 0] if tried else sizes["USUAL_CHANGE"]
    sizes["PHASE"] = np.append(changes(same_phase, 1)[:12], [sizes["USUAL_GROWTH"]] * 3).mean()

    base = past + 0.2 * min(sizes["RECENT_CHANGE"], sizes["RECENT_GROWTH"])
    blind = 0.3 * abs(y[-1]) / n if n < 8 else 0
    base = max(base, blind)
    signs = {name: np.log(min(max(size, blind) / base, 100) + 0.1) for name, size in sizes.items()}
    signs["PHASE"] = signs["PHASE"] - signs["USUAL_GROWTH"] if period > 1 else 0
    return base, signs | {
        "CONSTANT": 1,
        "DIRECTION": move / (abs(move) + base),
        "STEP": np.log(step),
        "BEYOND_TRIALS": max(np.log(step / max(tried, 1)), 0),
        "REACH": step / (step + n),
        "SHORTNESS": n**-0.5,
        "SEASON": np.log(period),
        "POOL": np.log(len(by_member) / 16),
    }
