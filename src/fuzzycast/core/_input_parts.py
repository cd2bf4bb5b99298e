"""What each covariate adds to the output of a rule base."""

from collections.abc import Sequence

import numpy as np

from .._checks import Floats
from ..ops import RuleBase
from ._state import State


def covariate_parts(
    state: State, rules: RuleBase, query: Floats, rows: Sequence[int]
) -> dict[str, float]:
    """The change in the output as each covariate in turn moves from its median to the `query`.

    `rows` are those of the history from which the inputs come.
    """
    history = state.history
    sources = np.array(rows)
    covariates = np.unique(sources[sources > 0]).tolist()
    inputs = query.copy()
    for row in covariates:
        inputs[sources == row] = np.median(history.buffer[row, history.start : history.stop])

    parts: dict[str, float] = {}
    for row in covariates:
        before = inputs.copy()
        inputs[sources == row] = query[sources == row]
        without, with_it = rules.predict([before, inputs])
        name = state.names[row]
        parts[name] = parts.get(name, 0.0) + float(with_it - without)
    return parts
