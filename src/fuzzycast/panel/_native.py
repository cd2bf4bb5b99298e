"""Forms of pandas, Dask and Arrow frames that narwhals cannot work on as they come."""

from typing import Any

import narwhals as nw
from narwhals.dependencies import get_pyarrow, is_pandas_dataframe, is_pyarrow_table


def plain_frame(df: Any, columns: list[str]) -> Any:
    """`df`, with these columns out of its index and in common types. It is never changed."""
    if is_pandas_dataframe(df):
        df = _without_index(df, columns)
    for name, kind in _arrow_types(df, columns).items():
        if _common_type(kind) != kind:
            df = _with_type(df, name, _common_type(kind))
    return df


def plain_dask_frame(df: Any, columns: list[str]) -> Any:
    """A Dask frame without a named index, which becomes a column if it is among these."""
    names = set(df._meta.index.names) - {None}
    if not names:
        return df
    wanted = names.intersection(columns).difference(df.columns)
    if not wanted:
        return df.reset_index(drop=True)
    return df.map_partitions(_without_index, columns, clear_divisions=True)


def with_types_of(df: Any, output: Any, sources: dict[str, str]) -> Any:
    """`output`, with the types that `plain_frame` changed. `sources` maps its columns to `df`'s."""
    kinds = _arrow_types(df, list(sources.values()))
    for name, source in sources.items():
        kind = kinds.get(source)
        if kind is not None and _common_type(kind) != kind:
            output = _with_type(output, name, kind)
    return output


def _without_index(df: Any, columns: list[str]) -> Any:
    """A column comes before an index level of the same name."""
    levels = [name for name in df.index.names if name is not None]
    if not levels:
        return df
    plain = df.copy(deep=False)  # `reset_index` would copy every column
    plain.index = range(len(df))
    for name in levels:
        if name in columns and name not in df.columns:
            plain[name] = df.index.get_level_values(name)
    return plain


def _arrow_types(df: Any, columns: list[str]) -> dict[str, Any]:
    """Those of the columns that Arrow holds, and their types."""
    if is_pyarrow_table(df):
        return {field.name: field.type for field in df.schema if field.name in columns}
    if not is_pandas_dataframe(df):
        return {}
    return {
        name: dtype.pyarrow_dtype
        for name, dtype in df.dtypes.items()
        if name in columns and hasattr(dtype, "pyarrow_dtype")
    }


def _common_type(kind: Any) -> Any:
    """A type for the same values that Arrow can sort and take from, and that narwhals knows."""
    arrow = get_pyarrow()
    if arrow.types.is_dictionary(kind):
        return arrow.dictionary(kind.index_type, _common_type(kind.value_type), kind.ordered)
    if arrow.types.is_date64(kind):
        return arrow.date32()
    return arrow.large_string() if str(kind) == "string_view" else kind


def _with_type(df: Any, name: str, kind: Any) -> Any:
    if is_pyarrow_table(df):
        return df.set_column(df.column_names.index(name), name, df[name].cast(kind))
    pandas = nw.get_native_namespace(df)
    changed = df.copy(deep=False)
    changed[name] = pandas.arrays.ArrowExtensionArray(get_pyarrow().array(df[name]).cast(kind))
    return changed
