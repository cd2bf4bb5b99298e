"""Reading tables as people save them.

A file passes through four stages, which `_reader` runs:

1. Bytes become a `Table` of cells: `_source`, then `_formats`, with `_encoding`, `_delimited`,
   `_bulk_rows`, `_large` and `_workbooks`.
2. On the way, the header and the body are told from titles and footers: `_grid` and `_rows`,
   with `_kinds`.
3. Columns become numbers and dates: `_cells`, with `_numbers`, `_dates`, `_spans`,
   `_date_columns` and `_bulk_cells`.
4. Columns get their roles in a long frame: `_arrange`, with `_wide`, `_steps`, `_roles`,
   `_time_columns`, `_timeline`, `_zones` and `_ordering`. Repeated stamps get advice from
   `_repeats`, or are combined by `_aggregation` into `_periods`.
   A table of holidays goes to `_holidays` instead.

These names are for the other packages. The public one, `read_table`, is exported by `fuzzycast`.
"""

from ._arrange import LEADING_COLUMNS, Reading
from ._messages import listing
from ._names import key, matching
from ._options import ADDING, Earlier, Options, check_options
from ._reader import read, read_holidays, read_table

__all__ = [
    "ADDING",
    "LEADING_COLUMNS",
    "Earlier",
    "Options",
    "Reading",
    "check_options",
    "key",
    "listing",
    "matching",
    "read",
    "read_holidays",
    "read_table",
]
