"""What a backtest returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from . import metrics


@dataclass(frozen=True, eq=False, repr=False)
class BacktestResult:
    """The out-of-sample forecasts of `backtest`.

    An origin is a position from which a forecast was made. Origin t saw ``y[:t]`` and forecast
    ``y[t:t + h]``.

    Attributes
    ----------
    model : str
        The model's name.
    y : (n,) array
        The series.
    origins : (origins,) array of int
        The positions, in rising order.
    forecasts, actuals : (origins, h) arrays
        An actual is NaN at a step that was not observed.
    lower, upper : dict
        The (origins, h) bounds at each level that was asked for.
    quantiles : dict
        The (origins, h) values of each quantile that was asked for.

    Examples
    --------
    >>> result = fc.backtest(fc.Naive(), [1, 2, 4, 7, 11], start=3)
    >>> result.origins.tolist(), result.forecasts.tolist(), result.actuals.tolist()
    ([3, 4], [[4.0], [7.0]], [[7.0], [11.0]])
    """

    model: str
    y: Floats
    origins: Ints
    forecasts: Floats
    actuals: Floats
    lower: dict[float, Floats] = field(default_factory=dict)
    upper: dict[float, Floats] = field(default_factory=dict)
    quantiles: dict[float, Floats] = field(default_factory=dict)
    _stamps: NDArray[Any] | None = None  # of the actuals, if the series has any

    @property
    def errors(self) -> Floats:
        """Actuals minus forecasts, as an (origins, h) array.

        Examples
        --------
        >>> result = fc.backtest(fc.Naive(), [1, 2, 4, 7, 11], start=3)
        >>> result.errors.tolist()
        [[3.0], [4.0]]
        """
        return self.actuals - self.forecasts

    def metrics(self, season_length: int = 1) -> dict[str, float]:
        """Every measure in `fc.metrics`, over all origins and steps.

        Parameters
        ----------
        season_length : int
            The season of the naive forecast whose error before the first origin scales MASE and MSIS.

        Returns
        -------
        dict
            Each measure by its name; NaN where it is undefined. Each level adds keys such as
            ``coverage_80``, ``interval_score_80`` and ``msis_80``, over the forecasts that have
            bounds. Quantiles add ``pinball`` and ``wql``, each a mean over them.

        Examples
        --------
        >>> result = fc.backtest(fc.Naive(), [1, 2, 4, 7, 11], start=3)
        >>> result.metrics()["mae"]
        3.5
        """
        scores = self._score_forecasts(season_length)
        for level in self.lower:
            coverage, interval_score = self._score_bounds(level)
            scores[f"coverage_{level:g}"] = coverage
            scores[f"interval_score_{level:g}"] = interval_score
            scores[f"msis_{level:g}"] = interval_score / self._naive_error(season_length)
        if self.quantiles:
            scores |= self._score_quantiles()
        return scores

    def _train(self) -> Floats:
        """The observed values before the first origin."""
        train = self.y[: self.origins[0]]
        return train[~np.isnan(train)]

    def _naive_error(self, season_length: int) -> float:
        """NaN where it is zero, or cannot be had."""
        train = self._train()
        changes = np.abs(train[season_length:] - train[:-season_length])
        return float(changes.mean()) if changes.any() else np.nan

    def _score_quantiles(self) -> dict[str, float]:
        scored = ~np.isnan(self.actuals)
        actuals = self.actuals[scored]
        values = np.column_stack([each[scored] for each in self.quantiles.values()])
        shares = list(self.quantiles)
        wql = metrics.wql(actuals, values, shares) if actuals.any() else np.nan
        return {"pinball": metrics.pinball(actuals, values, shares), "wql": wql}

    def _score_forecasts(self, season_length: int) -> dict[str, float]:
        """What was not observed is not scored, and the value before it stands in as the last."""
        has_value = ~np.isnan(self.y)
        latest = np.maximum.accumulate(np.where(has_value, np.arange(len(self.y)), 0))
        last = self.y[latest[self.origins - 1]]
        train = self._train()

        actuals = self.actuals
        forecasts = self.forecasts
        scored = ~np.isnan(actuals)
        if not scored.any():
            raise ValueError("no value that was forecast has been observed; use more origins")
        if not scored.all():
            last = np.broadcast_to(last[:, None], actuals.shape)[scored]
            actuals = actuals[scored][:, None]
            forecasts = forecasts[scored][:, None]
        return metrics.summary(
            actuals, forecasts, train=train, season_length=season_length, last=last
        )

    def _score_bounds(self, level: float) -> tuple[float, float]:
        """The coverage and the interval score, which are NaN if no forecast has bounds."""
        bounded = ~np.isnan(self.lower[level] + self.actuals)
        if not bounded.any():
            return np.nan, np.nan
        actuals = self.actuals[bounded]
        lower = self.lower[level][bounded]
        upper = self.upper[level][bounded]
        coverage = metrics.coverage(actuals, lower, upper)
        interval_score = metrics.interval_score(actuals, lower, upper, level)
        return coverage, interval_score

    def __repr__(self) -> str:
        origins, h = self.forecasts.shape
        errors = np.abs(self.errors[~np.isnan(self.actuals)])
        error = errors.mean() if len(errors) else np.nan
        return f"BacktestResult({self.model}, {origins} origins, h={h}, mae={error:.6g})"
