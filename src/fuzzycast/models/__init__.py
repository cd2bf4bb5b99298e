"""The forecasting models. Every model class in a file of this folder is found and exported."""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

from ._base import Model, model_classes
from ._explanation import Explanation
from ._swarm import PSO

if TYPE_CHECKING:
    from ._auto import Auto as Auto
    from ._constructive import ConstructiveFuzzy as ConstructiveFuzzy
    from ._fts import FuzzyTimeSeries as FuzzyTimeSeries
    from ._gfnn import GFNN as GFNN
    from ._local import LocalNeuroFuzzy as LocalNeuroFuzzy
    from ._mlp import MLPEnsemble as MLPEnsemble
    from ._naive import Naive as Naive
    from ._naive import SeasonalNaive as SeasonalNaive
    from ._neural_fts import NeuralFTS as NeuralFTS
    from ._neurofuzzy import NeuroFuzzy as NeuroFuzzy
    from ._type2 import Type2FTS as Type2FTS

for _module in pkgutil.iter_modules(__path__):
    import_module(f".{_module.name}", __name__)
globals().update(model_classes())

__all__ = ["PSO", "Explanation", "Model"]
if not TYPE_CHECKING:
    __all__ += sorted(model_classes())
