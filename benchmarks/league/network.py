"""The network of Auto's spread in NumPy, as it is fitted. The tests hold the kernel to it."""

from typing import NamedTuple

import numpy as np

from fuzzycast_kernels.ensemble.spread import (
    HEAVIEST_TAIL,
    LEAST_OUTPUT,
    LOWER,
    MOST_OUTPUT,
    TAIL,
    UPPER,
)


class Network(NamedTuple):
    """A linear map from the signs to the outputs, beside one layer of tanh units.

    The fields are the keys of spread.json.
    """

    direct: np.ndarray  # (signs, outputs)
    into_hidden: np.ndarray  # (signs, units)
    from_hidden: np.ndarray  # (units, outputs)

    def hidden(self, readings):
        return np.tanh(readings @ self.into_hidden)

    def outputs(self, readings):
        outputs = readings @ self.direct + self.hidden(readings) @ self.from_hidden
        return outputs.clip(LEAST_OUTPUT, MOST_OUTPUT)


def standard_quantiles(outputs, z):
    """The (z, steps) quantiles in units of the base, for a column of normal quantiles `z`."""
    tail = HEAVIEST_TAIL / (1 + np.exp(-outputs[:, TAIL]))
    scales = np.exp(np.where(z < 0, outputs[:, LOWER], outputs[:, UPPER]))
    return scales * np.sinh(tail * z) / tail
