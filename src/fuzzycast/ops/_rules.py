"""The rule base that every Takagi-Sugeno-Kang learner produces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.neurofuzzy import rules as kernels
from fuzzycast_kernels.numerics.columns import FACTOR, MEAN
from fuzzycast_kernels.numerics.lstsq import BLOCK

from .. import _checks
from .._checks import Floats, Ints
from .._digits import number

# The words for a centre, and the standard deviations from the mean at which they change.
WORDS = ("very low", "low", "medium", "high", "very high")
_WORD_EDGES = (-1.5, -0.5, 0.5, 1.5)
_FLAG_WORDS = ("off", "on or off", "on")
_FLAG_EDGES = (0.25, 0.75)
_TERMS_PER_LINE = 3
_LEAST_SHARE = 0.01  # of a forecast, for a rule to matter
_MOST_PREMISES = 2  # of a rule in brief
_MIN_WIDTH = 1e-300  # the inverse of a width must not overflow

# An empty array tells the kernel to skip that result. The vector also marks priors not given.
_NO_MATRIX = np.empty((0, 0))
_NO_VECTOR = np.empty(0)


@dataclass(frozen=True, eq=False)
class RuleBase:
    """First-order Takagi-Sugeno-Kang rules with Gaussian premises. `str` gives them in words.

    Rule j fires as ``exp(priors[j] - sum(((x - centers[j]) / widths[j]) ** 2))`` and concludes
    ``coefficients[j, 0] + coefficients[j, 1:] @ x``. The output is the mean of the conclusions,
    weighted by the strengths.

    Attributes
    ----------
    centers, widths : (rules, inputs) arrays
        An infinite width means that the input does not matter to the premise.
    coefficients : (rules, inputs + 1) array
        Each conclusion's constant, and then its slopes.
    priors : (rules,) array
        The logarithm of each rule's weight; zero by default.
    inputs : tuple of str
        The inputs' names; by default x1, x2 and so on.
    target : str
        The output's name.

    Examples
    --------
    >>> rules = fc.ops.RuleBase([[-1], [1]], [[1], [1]], coefficients=[[10, 0], [20, 0]])
    >>> len(rules), rules.inputs
    (2, ('x1',))
    """

    centers: Floats
    widths: Floats
    coefficients: Floats
    priors: Floats = field(default_factory=lambda: _NO_VECTOR)
    inputs: tuple[str, ...] = ()
    target: str = "y"
    _scales: Floats | None = field(default=None, repr=False)  # of the training data, for the words
    _flags: tuple[int, ...] = field(default=(), init=False, repr=False)  # inputs that are 0 or 1

    def __post_init__(self) -> None:
        centers = _checks.finite("centers", self.centers)
        if centers.ndim != 2:
            raise ValueError(f"centers must have shape (rules, inputs), got {centers.shape}")
        size, inputs = centers.shape

        widths = _shaped("widths", self.widths, (size, inputs))
        if not (widths > _MIN_WIDTH).all():
            raise ValueError("widths must be positive")

        coefficients = _shaped("coefficients", self.coefficients, (size, inputs + 1))
        if not np.isfinite(coefficients).all():
            raise ValueError("coefficients must be finite")

        priors = np.zeros(size)
        if self.priors is not _NO_VECTOR:
            priors = _shaped("priors", self.priors, (size,))
        if not np.isfinite(priors).all():
            raise ValueError("priors must be finite")

        names = tuple(self.inputs)
        if not names:
            names = tuple(f"x{i + 1}" for i in range(inputs))
        if len(names) != inputs:
            raise ValueError(f"inputs must hold {inputs} names, got {len(self.inputs)}")

        # The class is frozen, so the checked values cannot simply be assigned.
        self.__dict__.update(
            centers=centers, widths=widths, coefficients=coefficients, priors=priors, inputs=names
        )

    def __len__(self) -> int:
        return len(self.priors)

    def strengths(self, X: ArrayLike) -> Floats:
        """Each rule's share of each sample.

        Parameters
        ----------
        X : (samples, inputs) array
            The inputs, with a row for each sample.

        Returns
        -------
        (samples, rules) array
            Each row sums to 1.

        Examples
        --------
        >>> rules = fc.ops.RuleBase([[-1], [1]], [[1], [1]], coefficients=[[10, 0], [20, 0]])
        >>> rules.strengths([[0], [1]]).round(2).tolist()
        [[0.5, 0.5], [0.02, 0.98]]
        """
        X = self._samples(X)
        out = np.empty((len(X), len(self)))
        self._evaluate(X, out, _NO_VECTOR)
        return out

    def predict(self, X: ArrayLike) -> Floats:
        """The output for each sample.

        Parameters
        ----------
        X : (samples, inputs) array
            The inputs, with a row for each sample.

        Returns
        -------
        (samples,) array
            The mean of the rules' conclusions, weighted by their strengths.

        Examples
        --------
        >>> rules = fc.ops.RuleBase([[-1], [1]], [[1], [1]], coefficients=[[10, 0], [20, 0]])
        >>> rules.predict([[0], [1]]).round(1).tolist()
        [15.0, 19.8]
        """
        X = self._samples(X)
        out = np.empty(len(X))
        self._evaluate(X, _NO_MATRIX, out)
        return out

    def __str__(self) -> str:
        return self.describe()

    def describe(self, x: ArrayLike | None = None) -> str:
        """The rules in words.

        Parameters
        ----------
        x : (inputs,) array, optional
            A sample. Each rule then comes with its share of that sample's output.

        Returns
        -------
        str
            Several lines for each rule.

        Examples
        --------
        >>> print(fc.ops.RuleBase([[5]], [[2]], [[1, 3]], inputs=("price",)).describe())
        Rule 1
          IF   price is about 5 +/- 2
          THEN y = 1
               + 3 * price
        """
        headings = [f"Rule {j + 1}" for j in range(len(self))]
        if x is not None:
            shares = self.strengths(np.atleast_2d(x))[0]
            for j, share in enumerate(shares):
                amount = f"{share:.0%}" if share >= _LEAST_SHARE else f"under {_LEAST_SHARE:.0%}"
                headings[j] += f" ({amount} of the forecast)"
        lines = []
        for j, heading in enumerate(headings):
            premises = [self._premise(j, i) for i in range(len(self.inputs))]
            lines.append(heading)
            lines.append("  IF   " + "\n  AND  ".join(premises))
            lines.extend(self._conclusion(j))
        return "\n".join(lines)

    def _leading(self, x: Floats, most: int, spread: float) -> list[str]:
        """The rules that matter most at a sample, in brief. `spread` is that of the target."""
        shares = self.strengths(x[None])[0]
        strongest = np.argsort(-shares, kind="stable")[:most]
        rules = []
        for j in strongest[shares[strongest] >= _LEAST_SHARE]:
            output = self.coefficients[j] @ np.append(1, x)
            share = f"rule {j + 1}, weight {shares[j]:.0%}"
            rules.append(
                f"IF   {self._main_premises(j)}\n"
                f"THEN {self.target} = {number(output, spread)} ({share})"
            )
        return rules

    def _main_premises(self, j: int) -> str:
        """The narrowest premises of rule j, which say most about when it holds."""
        asked = np.flatnonzero(np.isfinite(self.widths[j]))
        if not len(asked):
            return self._premise(j, 0)
        widths = self.widths[j, asked]
        if self._scales is not None:
            widths = widths * self._scales[FACTOR, asked]
        shown = np.sort(asked[np.argsort(widths, kind="stable")[:_MOST_PREMISES]])
        premises = [self._premise(j, i, with_width=False) for i in shown]
        if len(asked) > len(shown):
            premises.append(f"{len(asked) - len(shown)} more")
        return " AND ".join(premises)

    def _premise(self, j: int, i: int, with_width: bool = True) -> str:
        """What rule j asks of input i, in words."""
        name = self.inputs[i]
        center = self.centers[j, i]
        width = self.widths[j, i]
        if np.isinf(width):
            return f"{name} is anything"
        about = f"about {number(center, spread=width)}"
        if with_width:
            about += f" +/- {number(width)}"
        if self._scales is None:
            return f"{name} is {about}"
        if i in self._flags:
            return f"{name} is {_FLAG_WORDS[np.digitize(center, _FLAG_EDGES)]} ({about})"
        score = (center - self._scales[MEAN, i]) * self._scales[FACTOR, i]
        return f"{name} is {word_for(score)} ({about})"

    def _conclusion(self, j: int) -> list[str]:
        """The lines that give rule j's linear model."""
        constant, *slopes = self.coefficients[j]
        terms = []
        for slope, name in zip(slopes, self.inputs, strict=True):
            sign = "-" if slope < 0 else "+"
            terms.append(f"{sign} {abs(slope):.4g} * {name}")
        lines = [f"  THEN {self.target} = {number(constant, spread=self.widths[j].min())}"]
        for first in range(0, len(terms), _TERMS_PER_LINE):
            lines.append("       " + " ".join(terms[first : first + _TERMS_PER_LINE]))
        return lines

    def _samples(self, X: ArrayLike) -> Floats:
        X = _checks.matrix("X", X)
        self._check_columns(X)
        return X

    def _check_columns(self, X: Floats) -> None:
        if X.shape[1] != len(self.inputs):
            raise ValueError(
                f"X has {X.shape[1]} columns, but the rules have {len(self.inputs)} inputs"
            )

    def _arrays(self) -> kernels.Rules:
        return kernels.Rules(self.centers, self.widths, self.priors, self.coefficients)

    def _evaluate(self, X: Floats, strengths: Floats, outputs: Floats) -> None:
        work = X.size * len(self)
        blocks = len(X) // BLOCK
        kernels.evaluate(work, blocks, X, self._arrays(), strengths, outputs)

    def _named(self, inputs: Sequence[str], target: str) -> "RuleBase":
        return replace(self, inputs=tuple(inputs), target=target)

    def _worded(
        self, scales: Sequence[tuple[float, float]], flags: Sequence[bool] = ()
    ) -> "RuleBase":
        """With words that refer to each input's mean and standard deviation, unless it is a flag."""
        means, deviations = np.array(scales, np.float64).reshape(-1, 2).T
        table = np.zeros((2, len(means)))
        table[MEAN] = means
        np.divide(1.0, deviations, out=table[FACTOR], where=deviations > _MIN_WIDTH)
        worded = replace(self, _scales=table)
        worded.__dict__.update(_flags=tuple(np.flatnonzero(flags).tolist()))
        return worded


def word_for(score: float) -> str:
    """The word for a value that lies `score` standard deviations above its series' mean."""
    return WORDS[int(rank_of(score))]


def rank_of(scores: Floats | float) -> Ints:
    """The place of each such word among the `WORDS`."""
    return np.asarray(np.digitize(scores, _WORD_EDGES))


def _shaped(name: str, given: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A field of a RuleBase as floats, checked against the shape that the centres imply."""
    array = _checks.as_floats(name, given)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape} to match centers, got {array.shape}")
    return array


def in_units(rules: kernels.Rules, size: int, scales: Floats) -> kernels.Rules:
    """The first `size` rules, learned on patterns standardised by `scales`, in the data's units."""
    means = scales[MEAN]
    factors = scales[FACTOR]
    varies = factors > 0
    deviations = np.divide(1.0, factors, out=np.zeros(len(factors)), where=varies)
    inputs = slice(-1)  # of the scales' columns
    target = -1

    coefficients = rules.coefficients[:size] * deviations[target]
    slopes = coefficients[:, 1:]
    slopes *= factors[inputs]
    coefficients[:, 0] += means[target] - (slopes * means[inputs]).sum(axis=1)
    return kernels.Rules(
        centers=rules.centers[:size] * deviations[inputs] + means[inputs],
        widths=np.where(varies[inputs], rules.widths[:size] * deviations[inputs], np.inf),
        priors=rules.priors[:size].copy(),
        coefficients=coefficients,
    )


def rule_base(rules: kernels.Rules, scales: Floats) -> RuleBase:
    """A RuleBase of rules in the data's units, worded by the scales of its training patterns."""
    return RuleBase(rules.centers, rules.widths, rules.coefficients, rules.priors, _scales=scales)


def stored_rules(arrays: Mapping[str, Any]) -> kernels.Rules:
    """The rules among named arrays."""
    return kernels.Rules(
        centers=arrays["centers"],
        widths=arrays["widths"],
        priors=arrays["priors"],
        coefficients=arrays["coefficients"],
    )


def stored_rule_base(arrays: Mapping[str, Any]) -> RuleBase:
    """The rules among named arrays, worded by the `scales` among them."""
    return rule_base(stored_rules(arrays), arrays["scales"])


def firing_strengths(X: ArrayLike, centers: ArrayLike, widths: ArrayLike) -> Floats:
    """The normalised strength of each rule on each sample.

    The raw strength is ``exp(-sum(((x - center) / width) ** 2))``. The ratio is taken in the log
    domain, so a sample far from every rule goes to the nearest. Shares under 1e-43 become 0.

    Parameters
    ----------
    X : (samples, inputs) array
        The inputs, with a row for each sample.
    centers, widths : (rules, inputs) arrays
        The Gaussian premises.

    Returns
    -------
    (samples, rules) array
        Each row sums to 1.

    Examples
    --------
    >>> fc.ops.firing_strengths([[0], [99]], [[-1], [1]], [[1], [1]]).tolist()
    [[0.5, 0.5], [0.0, 1.0]]
    """
    centers = _checks.matrix("centers", centers)
    widths = _checks.matrix("widths", widths, len(centers), "centers")
    size, inputs = centers.shape
    no_conclusions = np.zeros((size, inputs + 1))
    return RuleBase(centers, widths, no_conclusions).strengths(X)
