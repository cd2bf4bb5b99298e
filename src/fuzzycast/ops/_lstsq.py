"""Least squares."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fuzzycast_kernels.numerics import lstsq

from .. import _checks
from .._checks import Floats
from ._factor import Factor

SOLVERS = ("auto", "svd", "cholesky")

_LEAST_CHOLESKY_RIDGE = 1e-8  # about the square root of the machine's precision
# Under this sum of squares, the squares of A's rounding errors come too near underflow.
_FAINTEST = 1e-240

_check_unknowns = _checks.whole(1, _checks.MAX_COEFFICIENTS)


def check_solver(solver: str, ridge: float) -> None:
    """Refuse a ridge that is too small for the solver."""
    if solver == "cholesky" and ridge < _LEAST_CHOLESKY_RIDGE:
        raise ValueError(
            f"solver='cholesky' needs a ridge of at least 1e-8, got {ridge:g}; use solver='svd'"
        )


def _check_forgetting(value: float) -> float:
    forgetting = _checks.real(high=1)("forgetting", value)
    return _checks.real(0, strict=True)("forgetting", forgetting)


def _checked_system(A: ArrayLike, b: ArrayLike) -> tuple[Floats, Floats, float]:
    """`A` as a matrix, `b` as a vector of the same length, and the sum of the squares of `A`."""
    A = _checks.as_floats("A", A)
    b = _checks.as_floats("b", b)
    if b.ndim == 0:  # one row and its target
        A = np.atleast_2d(A)
        b = b.reshape(1)
    rows = len(_checks.vector("b", b))
    if A.ndim != 2 or len(A) != rows or A.size == 0:
        A = _checks.matrix("A", A, rows, "b")
    _check_unknowns("the number of columns of A", A.shape[1])

    # A modest sum vouches for every value, in one pass that threads can share.
    squares = lstsq.sum_of_squares(A)
    if not squares < _checks.MAX_MAGNITUDE**2:
        _checks.finite("A", A)
    return A, b, squares


def _check_not_faint(squares: float, any_value: bool) -> None:
    """Refuse rows so small that their factor would pass for that of zeros."""
    if any_value and squares < _FAINTEST:
        raise ValueError(
            f"every value of A, times its weight, is under {math.sqrt(_FAINTEST):g} in size; "
            "rescale it"
        )


class RecursiveSVD:
    """Least squares over rows that arrive in batches, in memory independent of their number.

    `solve` gives the minimum-norm solution, as `numpy.linalg.lstsq` would on all the rows. Each
    `update` carries forward the triangular factor of their QR decomposition, which has their
    singular values, and a lower bound on those. While the bound proves full rank, one more row and
    a solve cost in the order of ``n_features**2``.

    Parameters
    ----------
    n_features : int, optional
        The number of columns; by default that of the first batch.
    ridge : float
        The penalty on the squared length of the solution. It is never forgotten.
    forgetting : float
        Above 0 and at most 1. A row's squared error is multiplied by this for each later row,
        however the rows are batched. The default of 1 forgets nothing.

    References
    ----------
    Lee and Ouyang, "A neuro-fuzzy system modeling with self-constructing rule generation and
    hybrid SVD-based learning".

    Examples
    --------
    >>> solver = fc.ops.RecursiveSVD().update([1, 1], 2)
    >>> solver.rank, solver.solve().round(6)
    (1, array([1., 1.]))
    >>> solver.update([1, -1], 4).solve().round(6)
    array([ 3., -1.])
    """

    def __init__(
        self, n_features: int | None = None, *, ridge: float = 0.0, forgetting: float = 1.0
    ) -> None:
        self._columns = _checks.optional(_check_unknowns)("n_features", n_features)
        self._ridge = _checks.real(0)("ridge", ridge)
        self._forgetting = _check_forgetting(forgetting)
        self._factor: Factor | None = None
        self._rows = 0
        self._squares = 0.0  # of the weighted rows
        self._any_value = False

    def update(self, A: ArrayLike, b: ArrayLike) -> Self:
        """Take more rows, the newest last.

        Parameters
        ----------
        A : array of shape (rows, n_features), or one row
            The inputs.
        b : array of shape (rows,), or one number
            The targets.

        Returns
        -------
        RecursiveSVD
            This solver.

        Examples
        --------
        >>> fc.ops.RecursiveSVD().update([[1, 0], [0, 2]], [3, 4]).update([1, 2], 7).rank
        2
        """
        A, b, squares = _checked_system(A, b)
        rows, columns = A.shape
        if self._columns is not None and columns != self._columns:
            raise ValueError(f"A has {columns} columns, but the system has {self._columns}")
        if self._factor is None:
            self._columns = columns
            self._factor = Factor(columns)
        self._any_value = self._any_value or squares > 0 or bool(A.any())

        if self._forgetting < 1:
            ages = np.arange(rows - 1, -1, -1)
            weights = self._forgetting ** (ages / 2)
            A = A * weights[:, None]
            b = b * weights
            squares = lstsq.sum_of_squares(A)
            self._factor.shrink(self._forgetting ** (rows / 2))
            self._squares *= self._forgetting**rows
        self._factor.add(A, b)
        self._squares += squares
        self._rows += rows
        return self

    def solve(self) -> Floats:
        """The coefficients for the rows so far.

        Returns
        -------
        (n_features,) array
            Of several solutions, the shortest.

        Examples
        --------
        >>> fc.ops.RecursiveSVD().update([[1, 0], [0, 2]], [3, 4]).solve().tolist()
        [3.0, 2.0]
        """
        factor = self._checked_factor()
        return factor.solve(self._ridge, factor.cutoff(self._rows_remembered()))

    @property
    def singular_values(self) -> Floats:
        """Those of the weighted rows so far, without the ridge, the largest first.

        There is one for each row or each column, whichever are fewer.

        Examples
        --------
        >>> fc.ops.RecursiveSVD().update([[1, 0], [0, 2]], [3, 4]).singular_values.tolist()
        [2.0, 1.0]
        """
        return self._checked_factor().singular_values()[: self._rows].copy()

    @property
    def rank(self) -> int:
        """How many singular values stand above rounding error, as `numpy.linalg.lstsq` counts.

        Examples
        --------
        >>> fc.ops.RecursiveSVD().update([[1, 2], [2, 4]], [3, 6]).rank
        1
        """
        values = self.singular_values
        cutoff = self._checked_factor().cutoff(self._rows_remembered())
        return int(np.count_nonzero(values > cutoff * values[0]))

    def _checked_factor(self) -> Factor:
        if self._factor is None:
            raise ValueError("there are no rows to solve for; call update first")
        _check_not_faint(self._squares, self._any_value)
        return self._factor

    def _rows_remembered(self) -> float:
        """How many rows have not faded to a rounding error. The others add no error of their own."""
        if self._forgetting == 1:
            return self._rows
        return min(self._rows, 2 * math.log(lstsq.EPSILON, self._forgetting))


def _solve_by_svd(A: Floats, b: Floats, ridge: float) -> Floats:
    rows, columns = A.shape
    factor = Factor(columns)
    factor.add(A, b)
    return factor.solve(ridge, factor.cutoff(rows))


def _solve_by_cholesky(A: Floats, b: Floats, ridge: float) -> Floats:
    summary = lstsq.new_summary(A.shape[1])
    lstsq.add_table(summary, A, b, normal=True)
    solution = lstsq.solve(summary, ridge, cutoff=0.0, normal=True)
    if not np.isfinite(solution).all():
        raise ValueError(f"ridge={ridge:g} is too small for solver='cholesky'; use solver='svd'")
    return solution


def least_squares(A: ArrayLike, b: ArrayLike, ridge: float = 0.0, solver: str = "auto") -> Floats:
    """The x that minimises ``|A x - b|^2 + ridge |x|^2``; of several, the shortest.

    Parameters
    ----------
    A : array of shape (rows, columns)
        A long one is shared among all threads, with the same result for any number of them.
    b : array of shape (rows,)
        The targets.
    ridge : float
        The penalty on the squared length of the solution.
    solver : {"auto", "svd", "cholesky"}
        "svd" serves at any rank. "cholesky" is faster, and needs `ridge` > 0. "auto" takes
        Cholesky where the ridge keeps the system well conditioned.

    Returns
    -------
    array of shape (columns,)
        The solution x.

    Examples
    --------
    >>> fc.ops.least_squares([[1, 0], [0, 2], [1, 2]], [3, 4, 7]).round(6).tolist()
    [3.0, 2.0]
    """
    ridge = _checks.real(0)("ridge", ridge)
    solver = _checks.one_of(*SOLVERS)("solver", solver)
    check_solver(solver, ridge)
    A, b, squares = _checked_system(A, b)
    well_conditioned = ridge > lstsq.WELL_CONDITIONED * squares
    if solver == "cholesky" or (solver == "auto" and well_conditioned):
        return _solve_by_cholesky(A, b, ridge)
    _check_not_faint(squares, any_value=squares > 0 or bool(A.any()))
    return _solve_by_svd(A, b, ridge)
