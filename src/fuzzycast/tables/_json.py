"""The table in a JSON or JSON Lines file."""

import io
import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, BinaryIO

import polars as pl

from . import _source
from ._encoding import decode
from ._grid import Row
from ._kinds import DATE, NUMBER, kind_of
from ._messages import left_out, listing, option
from ._options import Options
from ._parts import cell_text, choose
from ._rows import Table, tabulate

Records = list[dict[str, Any]]

_SPACE = re.compile(r"\s*")
_PROBED_ITEMS = 50
_WHOLE = "."  # the path of the whole document
_MAX_EXACT_INTEGER = 2**63


class _RecordTable(Table):
    def place(self, row: int) -> str:
        return super().place(row).replace("line", "record")


def _parse(text: str) -> Any:
    """The document; or a list of them, if several follow one another as in JSON Lines."""
    decoder = json.JSONDecoder()
    documents = []
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise ValueError(f"its JSON is truncated or damaged ({error}); correct that") from None
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _all_are(kind: Any, items: Iterable[Any]) -> bool:
    return all(isinstance(item, kind) for item in items)


def _is_plain(items: Iterable[Any]) -> bool:
    return not any(isinstance(item, list | dict) for item in items)


def _are_stamps(keys: Iterable[str]) -> bool:
    """Whether an object's keys are dates or whole numbers, and so stand for rows."""
    probed = list(islice(keys, _PROBED_ITEMS))
    return bool(probed) and all(key.isdecimal() or kind_of(key) == DATE for key in probed)


def _with_index(stamps: list[Any], records: Records) -> Records:
    """The records with their stamps, unless those only count the rows."""
    if all(str(stamp) == str(place) for place, stamp in enumerate(stamps)):
        return records
    return [{"time": stamp, **record} for stamp, record in zip(stamps, records, strict=True)]


def _keyed_records(rows: dict[str, Any]) -> Records:
    """From {stamp: value} or {stamp: {name: value}}."""
    records = [row if isinstance(row, dict) else {"value": row} for row in rows.values()]
    return _with_index(list(rows), records)


def _split_records(node: dict[str, Any]) -> Records | None:
    """From {"columns": [...], "data": [[...]]}, with or without an "index"."""
    names = node.get("columns")
    rows = node.get("data")
    if not (isinstance(names, list) and isinstance(rows, list)):
        return None
    if not (_is_plain(names) and _all_are(list, rows)):
        return None
    if any(len(row) != len(names) for row in rows):
        raise ValueError("its JSON has rows that do not fit its 'columns'; correct them")
    records = [dict(zip(map(str, names), row, strict=True)) for row in rows]
    index = node.get("index")
    if not isinstance(index, list) or len(index) != len(rows):
        return records
    return _with_index(index, records)


def _object_records(node: dict[str, Any]) -> Records | None:
    """The rows of an object that is a table as a whole."""
    if _are_stamps(node):
        return _keyed_records(node)
    if not node or not all(isinstance(own, dict) and _are_stamps(own) for own in node.values()):
        return _split_records(node)
    rows: dict[str, dict[str, Any]] = {}  # from {name: {stamp: value}}, as pandas writes
    for name, column in node.items():
        for stamp, value in column.items():
            rows.setdefault(stamp, {})[name] = value
    return _keyed_records(rows)


def _array_tables(node: dict[str, Any], path: str) -> Iterator[tuple[str, list[Any]]]:
    """An object's arrays of plain values: as columns if they are equally long, or else each."""
    arrays = {name: own for name, own in node.items() if isinstance(own, list) and _is_plain(own)}
    arrays = {name: own for name, own in arrays.items() if len(own) > 1}
    if len({len(own) for own in arrays.values()}) == 1:
        rows = zip(*arrays.values(), strict=True)
        yield path, [dict(zip(arrays, row, strict=True)) for row in rows]
        return
    for name, array in arrays.items():
        yield _below(path, name), [{name: value} for value in array]


def _below(path: str, key: Any) -> str:
    return str(key) if path == _WHOLE else f"{path}.{key}"


def _tables(node: Any, path: str) -> Iterator[tuple[str, list[Any]]]:
    """Each table in the document with its path, as a list of records or of rows."""
    if isinstance(node, dict):
        if records := _object_records(node):
            yield path, records
            return
        yield from _array_tables(node, path)
        for key, child in node.items():
            if isinstance(child, dict) or (isinstance(child, list) and not _is_plain(child)):
                yield from _tables(child, _below(path, key))
    elif isinstance(node, list) and node:
        items = [item for item in node if item is not None]
        if _is_plain(node):
            yield path, [{"value": value} for value in node]
        elif len(node) > 1 and _all_are(dict, items):
            yield path, [item or {} for item in node]
        elif _all_are(list, node) and all(map(_is_plain, node)):
            yield path, node
        else:  # a wrapper, such as one result, or a header and then the records
            for place, child in enumerate(node):
                yield from _tables(child, _below(path, place))


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """The record with nested objects as dotted names."""
    fields = {}
    for name, value in record.items():
        if isinstance(value, dict):
            fields.update(_flat(value, f"{prefix}{name}."))
        else:
            fields[prefix + name] = value
    return fields


def _has_numbers(items: list[Any]) -> bool:
    for item in items[:_PROBED_ITEMS] + items[-_PROBED_ITEMS:]:
        values = _flat(item).values() if isinstance(item, dict) else item
        if any(isinstance(own, list) or kind_of(_text(own)) == NUMBER for own in values):
            return True
    return False


def _text(value: Any) -> str:
    if isinstance(value, float) and math.isnan(value):
        return ""
    if isinstance(value, list):
        return "(list)"
    return cell_text(value)


def _column(name: str, values: list[Any]) -> pl.Series:
    """Numbers or booleans if all the values are, and text otherwise."""
    present = [value for value in values if value is not None]
    types = set(map(type, present))
    if types == {bool}:
        return pl.Series(name, values, pl.Boolean)
    if types == {int} and max(map(abs, present)) < _MAX_EXACT_INTEGER:
        return pl.Series(name, values, pl.Int64)
    if float in types and types <= {int, float}:
        return pl.Series(name, [own if own is None else float(own) for own in values], pl.Float64)
    return pl.Series(name, [_text(value) for value in values], pl.String)


def _refuse_lists(columns: dict[str, list[Any]], target: str | None) -> None:
    """A record with a list may be a whole series, and then its other numbers are not the data."""
    nested = [
        name
        for name, values in columns.items()
        if any(isinstance(own, list) and not _all_are(str, own) for own in values)
    ]
    if nested and (target is None or target in nested):
        raise ValueError(
            f"its JSON records hold lists in {listing(nested)}; write one record a value, "
            f"or name a field of single numbers with {option('target')}"
        )


def _record_table(records: Records, target: str | None) -> Table:
    records = [_flat(record) for record in records]
    names = dict.fromkeys(name for record in records for name in record)
    if not names:
        raise ValueError("it is empty")
    _source.check_shape(len(records), len(names))
    columns = {name: [record.get(name) for record in records] for name in names}
    _refuse_lists(columns, target)
    return _RecordTable(pl.DataFrame([_column(name, own) for name, own in columns.items()]))


def _row_table(rows: list[list[Any]], missing: tuple[str, ...]) -> Table:
    _source.check_shape(len(rows), max(map(len, rows)))
    cells = (Row(number, list(map(_text, row))) for number, row in enumerate(rows, 1))
    return _RecordTable(**vars(tabulate(cells, missing)))


def _only_table(document: Any, options: Options) -> Table:
    tables = dict(_tables(document, _WHOLE))
    if not tables:
        raise ValueError("its JSON holds no table; write it as a list of records")
    path = choose(list(tables), options.sheet, "JSON tables", lambda own: _has_numbers(tables[own]))
    if isinstance(tables[path][0], dict):
        table = _record_table(tables[path], options.target)
    else:
        table = _row_table(tables[path], options.missing)
    table.notes.insert(0, "JSON" if path == _WHOLE else f"JSON under {path!r}")
    if others := [own for own in tables if own != path]:
        table.notes.insert(1, left_out(others))
    return table


def read_json(file: BinaryIO, options: Options) -> Table:
    """The table that `sheet` names by its path of keys, or else the only one with numbers."""
    _source.check_size(file.seek(0, io.SEEK_END), _source.MAX_JSON_BYTES, "its size as JSON")
    file.seek(0)
    text, _ = decode(file.read(), options.encoding)
    try:
        return _only_table(_parse(text), options)
    except RecursionError:
        raise ValueError("its JSON is nested too deeply; write it as a list of records") from None
