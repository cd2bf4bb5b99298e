"""The forecasting models. Every model class in this folder or below it is found and exported.

`load`, `load_with_header` and `model_classes` are for the other packages.
"""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

from ..core import Explanation, Model
from ..core import model_classes as model_classes
from ._loading import build_model as build_model
from ._loading import load as load
from ._loading import load_with_header as load_with_header
from .fts import PSO

if TYPE_CHECKING:
    from ._baselines import Naive as Naive
    from ._baselines import SeasonalNaive as SeasonalNaive
    from .auto import Auto as Auto
    from .fts import FuzzyTimeSeries as FuzzyTimeSeries
    from .fts import NeuralFTS as NeuralFTS
    from .fts import Type2FTS as Type2FTS
    from .neurofuzzy import GFNN as GFNN
    from .neurofuzzy import ConstructiveFuzzy as ConstructiveFuzzy
    from .neurofuzzy import LocalNeuroFuzzy as LocalNeuroFuzzy
    from .neurofuzzy import MLPEnsemble as MLPEnsemble
    from .neurofuzzy import NeuroFuzzy as NeuroFuzzy

for _module in pkgutil.walk_packages(__path__, f"{__name__}."):
    import_module(_module.name)
globals().update(model_classes())

__all__ = ["PSO", "Explanation", "Model"]
if not TYPE_CHECKING:
    __all__ += sorted(model_classes())
