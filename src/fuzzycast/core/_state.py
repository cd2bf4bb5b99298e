"""What fitting leaves behind."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._gaps import Gaps
from ._history import History

Learned = dict[str, NDArray[Any]]


class State(NamedTuple):
    """All that a fitted model knows."""

    history: History
    learned: Learned
    names: tuple[str, ...]  # one for each row of the history

    def writable(self) -> "State":
        """With copies of any read-only arrays, for which every kernel would be compiled again."""
        history = self.history._replace(buffer=_writable(self.history.buffer))
        if history.gaps is not None:
            status, periods = history.gaps
            history = history._replace(gaps=Gaps(_writable(status), _writable(periods)))
        learned = {name: _writable(array) for name, array in self.learned.items()}
        return State(history, learned, self.names)


def _writable(array: NDArray[Any]) -> NDArray[Any]:
    is_read_only = isinstance(array, np.ndarray) and not array.flags.writeable
    return array.copy() if is_read_only else array
