"""The kernels, checked and callable alone.

Matrices are samples by features. Lag 1 is the newest observation. Inputs are never modified.
"""

from ._information import feature_scores, mutual_information, select_features
from ._lstsq import RecursiveSVD, least_squares
from ._neighbors import hybrid_distance, nearest_windows
from ._rules import RuleBase, firing_strengths
from ._tsk import cluster, fit_tsk, tsk_gradients

__all__ = [
    "RecursiveSVD",
    "RuleBase",
    "cluster",
    "feature_scores",
    "firing_strengths",
    "fit_tsk",
    "hybrid_distance",
    "least_squares",
    "mutual_information",
    "nearest_windows",
    "select_features",
    "tsk_gradients",
]
