"""The yardsticks."""

from abc import abstractmethod

import numpy as np

from .. import _checks
from .._checks import Floats, Ints
from .._runtime import Run, paced
from ._base import Learned, Model, State
from ._explanation import Explanation
from ._history import History
from ._settings import setting


class Repeater(Model):
    """Repeats the last period."""

    @abstractmethod
    def _period(self) -> int: ...

    def _admit(self, data: History) -> None:
        """A yardstick runs beside models that use covariates, so it passes over them quietly."""

    def _min_length(self, h: int) -> int:
        return self._period()

    def _lags(self, h: int) -> Ints:
        return self._period() - np.arange(h) % self._period()

    def _forecast(self, history: History, learned: Learned, h: int) -> Floats:
        return history.y[-self._lags(h)]

    def _in_sample(self, history: History, learned: Learned) -> Floats:
        return np.concatenate([np.full(self._period(), np.nan), history.y[: -self._period()]])

    def _explain(self, state: State, forecasts: Floats, explanation: Explanation) -> None:
        explanation.lags = [(state.names[0], int(self._lags(len(forecasts))[-1]))]
        explanation.notes.append("The forecast repeats that value.")

    def _run(self, data: History, spans: Ints, out: Floats) -> Run:
        lags = self._lags(out.shape[1])
        for rows in paced(len(spans)):
            out[rows] = data.buffer[0, spans[rows, 2:] - lags]
            yield rows.stop - rows.start


class Naive(Repeater):
    """Repeats the last value."""

    def _period(self) -> int:
        return 1


class SeasonalNaive(Repeater):
    """Repeats the last season.

    Parameters
    ----------
    season_length : int
        Observations in a season. With the default of 1 this is the naive forecast.
    """

    season_length: int = setting(_checks.whole(1, _checks.MAX_LENGTH), default=1, kw_only=False)

    def _period(self) -> int:
        return self.season_length
