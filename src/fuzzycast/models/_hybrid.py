"""The settings that the local and the global neuro-fuzzy model share."""

from functools import cached_property

from fuzzycast_kernels.tsk import Learning

from ..ops._lstsq import check_solver
from ..ops._tsk import CHECKS, DEFAULTS, learning
from ._base import Model
from ._settings import setting


class HybridLearner(Model):
    """Self-constructing clustering, then least squares and gradient steps in turn."""

    max_rules: int = setting(CHECKS["max_rules"], default=DEFAULTS.max_rules)
    epochs: int = setting(CHECKS["epochs"], default=DEFAULTS.epochs)
    ridge: float = setting(CHECKS["ridge"], default=DEFAULTS.ridge)
    shrinkage: float = setting(CHECKS["shrinkage"], default=DEFAULTS.shrinkage)
    solver: str = setting(CHECKS["solver"], default="auto")
    rho: float = setting(CHECKS["rho"], default=DEFAULTS.rho)
    tau: float = setting(CHECKS["tau"], default=DEFAULTS.tau)
    sigma0: float = setting(CHECKS["sigma0"], default=DEFAULTS.sigma0)
    learning_rate: float = setting(CHECKS["learning_rate"], default=DEFAULTS.learning_rate)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_solver(self.solver, self.ridge)

    @cached_property
    def _learning(self) -> Learning:
        return learning(**{name: getattr(self, name) for name in CHECKS})
