"""What all models share: the base classes, histories, spans, intervals and the file format.

These names are for the other packages. The public ones among them are exported by `fuzzycast`.
"""

from ._categories import (
    Categories,
    Levels,
    count_values,
    decode_columns,
    encode,
    find_levels,
    first_rows,
    given_columns,
    row_names,
)
from ._dated import TimeOptions, take
from ._donors import Block, Donors
from ._explanation import LEVEL, MOST_RULES, Explanation, Member, labels
from ._gaps import NO_GAPS, Gaps, GapWarning, gap_finding, gap_warning, periods_for
from ._history import History
from ._input_parts import columns_of, covariate_parts
from ._intervals import IntervalWarning, calibrate, limited, warn_if_short
from ._lagged import (
    LaggedModel,
    Lags,
    RuleModel,
    expand,
    flags_among,
    input_table,
    lagged_patterns,
    samples,
    span_of,
    widened,
    word_scale,
)
from ._model import Model, check_model, model_classes
from ._origins import at_each_origin
from ._quantiles import (
    Wanted,
    bound_columns,
    check_quantiles,
    check_wanted,
    interval_ends,
    quantile_column,
)
from ._saving import HEADER, described, opened, read_array, read_saved, write_archive
from ._settings import Settings, setting
from ._spans import Slot, Spans
from ._stamps import DAY_OF_WEEK, TIME_OF_DAY, TIME_OF_YEAR, Stamps
from ._state import Learned, State
from ._targets import (
    by_row,
    not_started,
    observed_changes,
    observed_values,
    observed_y,
    only,
    require_targets,
)

__all__ = [
    "DAY_OF_WEEK",
    "HEADER",
    "LEVEL",
    "MOST_RULES",
    "NO_GAPS",
    "TIME_OF_DAY",
    "TIME_OF_YEAR",
    "Block",
    "Categories",
    "Donors",
    "Explanation",
    "GapWarning",
    "Gaps",
    "History",
    "IntervalWarning",
    "LaggedModel",
    "Lags",
    "Learned",
    "Levels",
    "Member",
    "Model",
    "RuleModel",
    "Settings",
    "Slot",
    "Spans",
    "Stamps",
    "State",
    "TimeOptions",
    "Wanted",
    "at_each_origin",
    "bound_columns",
    "by_row",
    "calibrate",
    "check_model",
    "check_quantiles",
    "check_wanted",
    "columns_of",
    "count_values",
    "covariate_parts",
    "decode_columns",
    "described",
    "encode",
    "expand",
    "find_levels",
    "first_rows",
    "flags_among",
    "gap_finding",
    "gap_warning",
    "given_columns",
    "input_table",
    "interval_ends",
    "labels",
    "lagged_patterns",
    "limited",
    "model_classes",
    "not_started",
    "observed_changes",
    "observed_values",
    "observed_y",
    "only",
    "opened",
    "periods_for",
    "quantile_column",
    "read_array",
    "read_saved",
    "require_targets",
    "row_names",
    "samples",
    "setting",
    "span_of",
    "take",
    "warn_if_short",
    "widened",
    "word_scale",
    "write_archive",
]
