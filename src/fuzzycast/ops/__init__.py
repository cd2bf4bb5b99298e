"""The kernels, checked and callable alone.

Matrices are samples by features. Lag 1 is the newest observation. Inputs are never modified.
"""

from ._em import fit_em
from ._gfnn import fit_gfnn
from ._information import feature_scores, mutual_information, select_features
from ._inputs import (
    embedding_dimension,
    false_nearest_neighbors,
    partial_mutual_information,
    select_by_pmi,
)
from ._lstsq import RecursiveSVD, least_squares
from ._neighbors import hybrid_distance, nearest_windows
from ._partitions import Partition, partition
from ._rules import RuleBase, firing_strengths
from ._seasons import find_seasons
from ._statistics import adf, ljung_box
from ._tsk import cluster, fit_tsk, tsk_gradients

__all__ = [
    "Partition",
    "RecursiveSVD",
    "RuleBase",
    "adf",
    "cluster",
    "embedding_dimension",
    "false_nearest_neighbors",
    "feature_scores",
    "find_seasons",
    "firing_strengths",
    "fit_em",
    "fit_gfnn",
    "fit_tsk",
    "hybrid_distance",
    "least_squares",
    "ljung_box",
    "mutual_information",
    "nearest_windows",
    "partial_mutual_information",
    "partition",
    "select_by_pmi",
    "select_features",
    "tsk_gradients",
]
