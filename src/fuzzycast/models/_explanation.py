"""What `explain` returns."""

from dataclasses import dataclass, field

from .._checks import Floats, Ints
from ..ops import Partition, RuleBase


@dataclass(eq=False, repr=False)
class Explanation:
    """The workings of one forecast. Print it, or read its parts.

    Attributes
    ----------
    model, target : names
    step : how many steps ahead the forecast is
    forecast : the forecast
    notes : findings, one a line
    lags : the inputs, as (variable, lag) pairs
    rules : the TSK rules, if the model has any
    query : the inputs' values, at which the rules were evaluated
    neighbors : where the past windows used begin in the history, nearest first
    intervals : the target's fuzzy sets, in a fuzzy time series model
    """

    model: str
    target: str
    step: int
    forecast: float
    notes: list[str] = field(default_factory=list)
    lags: list[tuple[str, int]] = field(default_factory=list)
    rules: RuleBase | None = None
    query: Floats | None = None
    neighbors: Ints | None = None
    intervals: Partition | None = None

    def __repr__(self) -> str:
        ahead = f"{self.step} step{'s' * (self.step > 1)} ahead"
        lines = [f"{self.model} forecasts {self.target} = {self.forecast:.6g}, {ahead}."]
        if self.lags:
            lines.append(f"Inputs (lag 1 is the newest value): {', '.join(labels(self.lags))}.")
        lines += self.notes
        if self.rules is not None:
            lines += ["", self.rules.describe(self.query)]
        return "\n".join(lines)

    def _note_guard(self, used: float) -> None:
        """Say so if the value `used` is not the rules' own output."""
        if self.rules is not None and self.query is not None:
            output = self.rules.predict([self.query])[0]
            if abs(output - used) > 1e-6 * (abs(output) + abs(self.query).max()):
                self.notes.append(
                    f"The rules give {output:.6g}, too far out of range; {used:.6g} is used."
                )


def labels(lags: list[tuple[str, int]]) -> list[str]:
    return [f"{name}[lag {lag}]" for name, lag in lags]
