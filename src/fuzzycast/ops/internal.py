"""What the other packages may use of `ops`, beyond its public names. Nothing here is public."""

from . import _em as em
from . import _gfnn as gfnn
from . import _networks as networks
from . import _partitions as partitions
from . import _tsk as tsk
from ._lstsq import check_solver
from ._rules import WORDS, in_units, rank_of, rule_base, stored_rule_base, stored_rules, word_for
from ._statistics import AutocorrelationTest

__all__ = [
    "WORDS",
    "AutocorrelationTest",
    "check_solver",
    "em",
    "gfnn",
    "in_units",
    "networks",
    "partitions",
    "rank_of",
    "rule_base",
    "stored_rule_base",
    "stored_rules",
    "tsk",
    "word_for",
]
