"""Covariates as the user gave them, and what each adds to the output of a rule base."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from .._checks import Floats
from ..ops import RuleBase
from ._categories import first_rows, given_columns
from ._state import State


def columns_of(state: State, rows: Iterable[int]) -> dict[str, list[int]]:
    """Some rows of the history under the names of their columns. Text has a row for each level."""
    categories = state.history.categories or {}
    every = range(len(state.names))
    firsts = first_rows(categories, every)
    names = [name for name, _ in given_columns(state.names, categories, every)]
    columns: dict[str, list[int]] = {}
    for row in sorted(set(rows)):
        columns.setdefault(names[bisect_right(firsts, row) - 1], []).append(row)
    return columns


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
    for name, own_rows in columns_of(state, covariates).items():
        before = inputs
        inputs = np.where(np.isin(sources, own_rows), query, before)
        without, with_it = rules.predict([before, inputs])
        parts[name] = float(with_it - without)
    return parts
