"""Fit the constants of Auto's predictive distribution: python -m benchmarks.league.fit_spread

They minimise the pinball loss on `samples`, with each task counting the same. Run it after any change
to Auto's forecasts; it rewrites the constants' file in the package.
"""

import json
from statistics import NormalDist

import numpy as np

import fuzzycast as fc
from fuzzycast.models.auto import _spread
from fuzzycast_kernels.ensemble import signs
from fuzzycast_kernels.ensemble.spread import HEAVIEST_TAIL, LOWER, OUTPUTS, TAIL, UPPER

from ..common import print_table
from . import samples
from .network import Network, standard_quantiles
from .tasks import all_tasks

LOWER_HALF = [0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4]
PROBABILITIES = np.array([*LOWER_HALF, *(1 - each for each in reversed(LOWER_HALF))])[:, None]
SCORES = np.array([[NormalDist().inv_cdf(each)] for each in PROBABILITIES[:, 0]])
IS_LOWER = SCORES[:, 0] < 0
# A tail's pinball loss is small by nature, and this evens it out against the middle's.
WEIGHTS = np.exp(SCORES**2 / 4) / np.exp(SCORES**2 / 4).sum()
SIMULATED_COPIES = 14  # the simulated series count as so many tasks
FARTHEST = 20  # bases; a few farther misses would widen the bands of every series like them

# With fewer units or more decay, the bands of plain noise and of a random walk miss their levels.
UNITS = 32
DECAY = 3e-5

FIRST_SPREAD = 0.25  # of the weights into the hidden units
ROUNDS = 20_000
BATCH = 512
RATE = 0.02
MOMENTUM = 0.9
MEMORY = 0.99  # of the squared gradients
DECIMALS = 4
LEVEL = 95
WIDENING = 0.005  # of the scales' logarithms, at a time


def ends(quantiles, tail):
    """The quantiles `tail` and 1 - `tail`."""
    place = LOWER_HALF.index(tail)
    return quantiles[place], quantiles[-1 - place]


def gradients(network, readings, misses):
    outputs = network.outputs(readings)
    quantiles = standard_quantiles(outputs, SCORES)
    lower, upper = ends(quantiles, 0.1)
    is_above = quantiles > misses.clip(-FARTHEST, FARTHEST)
    # Each step counts in units of its own band, lest the widest decide alone.
    slopes = (is_above - PROBABILITIES) * WEIGHTS / (upper - lower)
    slopes /= len(misses)

    share = 1 / (1 + np.exp(-outputs[:, TAIL]))
    angles = HEAVIEST_TAIL * share * SCORES
    by_output = np.empty(outputs.shape)
    by_output[:, LOWER] = (slopes * quantiles)[IS_LOWER].sum(axis=0)
    by_output[:, UPPER] = (slopes * quantiles)[~IS_LOWER].sum(axis=0)
    by_output[:, TAIL] = (slopes * quantiles * (angles / np.tanh(angles) - 1)).sum(axis=0) * (
        1 - share
    )

    hidden = network.hidden(readings)
    by_hidden = by_output @ network.from_hidden.T * (1 - hidden**2)
    return Network(readings.T @ by_output, readings.T @ by_hidden, hidden.T @ by_output)


def fit(sample, seed=0):
    """By Kingma and Ba's Adam, at a rate that falls to zero."""
    rng = np.random.default_rng(seed)
    network = Network(
        direct=np.zeros((signs.COLUMNS, OUTPUTS)),
        into_hidden=rng.normal(0, FIRST_SPREAD, (signs.COLUMNS, UNITS)),
        from_hidden=np.zeros((UNITS, OUTPUTS)),
    )
    means = [np.zeros(layer.shape) for layer in network]
    squares = [np.zeros(layer.shape) for layer in network]
    batches = rng.choice(len(sample.misses), (ROUNDS, BATCH), p=sample.weights)
    for turn, batch in enumerate(batches, start=1):
        slopes = gradients(network, sample.signs[batch], sample.misses[batch])
        for layer, slope, mean, square in zip(network, slopes, means, squares, strict=True):
            slope += DECAY * layer
            mean += (1 - MOMENTUM) * (slope - mean)
            square += (1 - MEMORY) * (slope**2 - square)
            size = np.sqrt(square / (1 - MEMORY**turn)) + np.finfo(float).eps
            layer -= RATE * (1 - turn / ROUNDS) * mean / size
    return network


def coverages(network, sample):
    quantiles = standard_quantiles(network.outputs(sample.signs), SCORES)
    return [fc.metrics.coverage(sample.misses, *ends(quantiles, tail)) for tail in (0.1, 0.025)]


def widened(network, tasks):
    """With both scales raised until 95% bands hold their level on the mean task.

    The loss cuts off the farthest misses, which leaves the bands a little narrow.
    """
    direct = network.direct.copy()
    network = network._replace(direct=direct)
    while np.mean([coverages(network, task)[1] for task in tasks]) < LEVEL:
        direct[signs.CONSTANT, [LOWER, UPPER]] += WIDENING
    return network


def write(network):
    """As JSON, with a row of a matrix on each line."""
    layers = []
    for name, layer in network._asdict().items():
        rows = ",\n".join(f"  {json.dumps(row)}" for row in layer.round(DECIMALS).tolist())
        layers.append(f' "{name}": [\n{rows}\n ]')
    _spread.CONSTANTS.write_text("{\n" + ",\n".join(layers) + "\n}\n")


def main():
    by_task = {name: samples.of_task(task) for name, task in all_tasks().items()}
    tasks = list(by_task.values())
    by_task["simulated"] = samples.simulated()
    network = fit(samples.joined([*tasks, *[by_task["simulated"]] * SIMULATED_COPIES]))
    network = widened(network, tasks)
    write(network)
    rows = [(name, len(each.misses), *coverages(network, each)) for name, each in by_task.items()]
    print_table(["Task", "Steps", "80% covers, in-sample", "95% covers, in-sample"], rows)


if __name__ == "__main__":
    main()
