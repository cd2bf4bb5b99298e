"""JSON, archives, workbooks and .tsf files, and the formats that are refused by name."""

import bz2
import datetime as dt
import gzip
import io
import json
import lzma
import pickle
import sqlite3
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt

from fuzzycast.tables import _source
from tests.tables.reading import read

DAYS = [dt.date(2020, 1, day) for day in (1, 2, 3)]
STAMPS = [day.isoformat() for day in DAYS]
VALUES = [1.234, None, 7.0]
PAIRS = list(zip(STAMPS, VALUES, strict=True))
RECORDS = [{"date": stamp, "v": value} for stamp, value in PAIRS]
CSV = b"date,v\n2020-01-01,1.234\n2020-01-02,\n2020-01-03,7\n"
TSF = "# A remark\n@relation r\n@attribute series_name string\n"
DATED_TSF = TSF + "@attribute start_timestamp date\n@frequency {}\n@data\n"


def assert_is_the_series(frame):
    assert frame["ds"].to_list() == DAYS
    assert frame["y"].to_list() == VALUES


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for place, value in cells.items():
            sheet[place] = value
    return written(book.save)


def cells_of(rows, columns="AB", first_row=1):
    return {
        f"{column}{number}": value
        for number, row in enumerate(rows, first_row)
        for column, value in zip(columns, row, strict=True)
    }


SHEET = cells_of([("date", "v"), *zip(DAYS, VALUES, strict=True)])


@pytest.mark.parametrize(
    "document",
    [
        RECORDS,
        {"count": 3, "tags": ["a"], "result": {"rows": RECORDS}},
        {"results": [{"id": 7, "data": RECORDS}]},
        [{"page": 1}, RECORDS],
        [{"date": stamp, "in": {"v": value}, "tags": ["a", "b"]} for stamp, value in PAIRS],
        [RECORDS[0], {"date": STAMPS[1]}, {"v": "7", "date": STAMPS[2]}],
        {"latitude": 5.5, "daily": {"time": STAMPS, "v": VALUES}},
        [["date", "v"], *PAIRS],
        dict(PAIRS),
        {"schema": {"fields": [{"name": "date"}, {"name": "v"}]}, "data": RECORDS},
        {"about": {"1. Name": "X"}, "days": {stamp: {"1. v": value} for stamp, value in PAIRS}},
    ],
)
@pytest.mark.parametrize("indent", [None, 2])
def test_shapes_of_json(document, indent):
    assert_is_the_series(read(json.dumps(document, indent=indent)))


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "values"])
@pytest.mark.parametrize("date_format", ["iso", "epoch"])
@pytest.mark.filterwarnings("ignore:.*epoch")
def test_json_as_pandas_writes_it(orient, date_format):
    frame = pd.DataFrame({"date": pd.to_datetime(STAMPS), "v": VALUES})
    if orient == "values":
        date_format = "iso"
    frames = [frame] if orient in ("records", "values") else [frame, frame.set_index("date")]
    for own in frames:
        result = read(own.to_json(orient=orient, date_format=date_format))
        assert_is_the_series(result.with_columns(pl.col("ds").cast(pl.Date)))
        assert result.columns == ["unique_id", "ds", "y"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_lines(encoding):
    assert_is_the_series(read("\r\n\r\n".join(map(json.dumps, RECORDS)).encode(encoding)))


@pytest.mark.parametrize("header", ["[date],[v]", "<DATE>,<V>", "{date},{v}", "BZh,ORC", "@d,@v"])
def test_a_header_is_not_taken_for_a_signature(header):
    assert_is_the_series(read(CSV.replace(b"date,v", header.encode())))


@pytest.mark.parametrize(
    "contents",
    [
        bz2.compress(CSV),
        lzma.compress(CSV),
        zipped({"d/": "", "d/a.csv": CSV, "__MACOSX/d/._a.csv": "\0", "README.txt": "Hello"}),
        zipped({"a.csv": CSV, "Metadata_a.csv": "a,1", ".DS_Store": "\0", "guide.pdf": ""}),
        zipped({"licence_fees.csv": CSV}),
        zipped({"a.json.gz": gzip.compress(json.dumps(RECORDS).encode())}),
        zipped({"a.xlsx": xlsx(a=SHEET)}),
        xlsx(a=cells_of([("date", "v"), *zip(DAYS, VALUES, strict=True)], "CD", 4)),
        written(pl.DataFrame({"date": DAYS, "v": VALUES}).write_ipc),
    ],
    ids=range(9),
)
def test_containers(contents):
    assert_is_the_series(read(contents))


def test_an_old_workbook():
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, (day, value) in enumerate(zip(DAYS, VALUES, strict=True)):
        sheet.write(row, 0, day, xlwt.easyxf(num_format_str="DD/MM/YY"))
        sheet.write(row, 1, value)
    contents = written(book.save)
    assert_is_the_series(read(contents))
    with pytest.raises(ValueError, match="damaged workbook"):
        read(contents[:600])


def test_a_workbook_keeps_its_hours_and_its_line_numbers():
    hours = [dt.datetime(2020, 1, 1, hour) for hour in range(4)]
    cells = cells_of([("time", "v"), *zip(hours, [1, 2, 3, 4], strict=True)], "BC", 3)
    assert read(xlsx(a=cells))["ds"].to_list() == hours
    with pytest.raises(ValueError, match=r"line 5.*oops"):
        read(xlsx(a={**cells, "C5": "oops"}))


@pytest.mark.parametrize(
    ("contents", "name"),
    [
        (zipped({"a.csv": "1\n2\n", f"d/{'b' * 60}.csv": CSV}), f"d/{'b' * 60}.csv"),
        (zipped({"a.xlsx": xlsx(a=SHEET, b=SHEET), "README": ""}), "b"),
        (json.dumps({"a": [1, 2], "b": {"c": RECORDS}}), "b.c"),
        (xlsx(a=SHEET, b=SHEET), "b"),
    ],
    ids=range(4),
)
def test_one_of_several_tables_is_chosen_as_the_error_says(contents, name):
    for wrong in (None, "nothing"):
        with pytest.raises(ValueError, match=f"'{name}'.*--sheet"):
            read(contents, sheet=wrong)
    assert_is_the_series(read(contents, sheet=name))


def test_sheets_in_one_of_several_zipped_files_need_unpacking():
    with pytest.raises(ValueError, match="several tables too; unpack it"):
        read(zipped({"a.xlsx": xlsx(a=SHEET, b=SHEET), "b.csv": CSV}), sheet="a.xlsx")


def test_records_with_lists_need_a_target():
    text = json.dumps([{**record, "position": [1, 2]} for record in RECORDS])
    with pytest.raises(ValueError, match=r"lists in 'position'.*--target"):
        read(text)
    assert_is_the_series(read(text, target="v"))


@pytest.mark.parametrize(
    ("frequency", "third"),
    [
        ("yearly", dt.date(2022, 1, 31)),
        ("monthly", dt.date(2020, 3, 31)),
        ("weekly", dt.date(2020, 2, 14)),
        ("half_hourly", dt.datetime(2020, 1, 31, 1)),
        ("4_seconds", dt.datetime(2020, 1, 31, 0, 0, 8)),
        ("unheard_of", 3),
    ],
)
def test_tsf(frequency, third):
    series = "a:2020-01-31 00-00-00:1.234,?,7\r\nb:2021-01-01 00-00-00:5,6\r\n"
    frame = read(DATED_TSF.format(frequency) + series)
    assert frame["unique_id"].to_list() == list("aaabb")
    assert frame["y"].to_list() == [*VALUES, 5, 6]
    assert frame["ds"][2] == third


def test_tsf_without_dates():
    assert read(TSF + "@data\na:4,5\nb:6\n").rows() == [("a", 1, 4), ("a", 2, 5), ("b", 1, 6)]


def tar(file):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table t (v)")
    contents = connection.serialize()
    connection.close()
    return contents


REFUSALS = [
    ('<?xml version="1.0"?>\n<a>\n<v> 1 </v>\n</a>', "XML"),
    ('<rows>\n<row v="1"/>\n</rows>'.encode("utf-16"), "XML"),
    (pd.DataFrame(RECORDS).to_html(), "HTML"),
    ("%PDF-1.7\n1 0 obj\n2 0 obj\n", "PDF"),
    ("@relation r\n@attribute v numeric\n@data\n1\n2\n", "ARFF"),
    (f"show({json.dumps(RECORDS, indent=1)})", "JavaScript"),
    ("---\n- date: 2020-01-01\n  v: 1\n", "YAML"),
    ("-- A dump\nINSERT INTO t VALUES\n(1, 2, 3),\n(4, 5, 6);", "SQL script"),
    (f"// A remark\n{json.dumps(RECORDS, indent=1)}", "JSON is truncated or damaged.*line 1"),
    (f"HTTP/2 200\n\n{json.dumps(RECORDS, indent=1)}", "JSON below other text.*remove"),
    (database(), "SQLite"),
    (pickle.dumps(RECORDS), "pickle"),
    (written(lambda file: np.save(file, np.ones(3))), "NumPy"),
    (written(lambda file: np.savez(file, np.ones(3))), "NumPy"),
    (written(pd.DataFrame(RECORDS).to_stata), "Stata"),
    (written(pl.DataFrame(RECORDS).write_ipc_stream), "Arrow stream"),
    (written(tar), "tar archive.*unpack"),
    (b"7z\xbc\xaf\x27\x1c\0", "7z"),
    (b"ARROW1\0\0 and nothing", "Arrow data is truncated"),
    (bz2.compress(CSV)[:30], "bzip2 data is truncated"),
    (lzma.compress(CSV)[:30], "xz data is truncated"),
    (zipped({}), "empty zip"),
    (zipped({"a.zip": zipped({"a.csv": CSV})}), "zip within a zip"),
    (zipped({"word/document.xml": "", "a": ""}), "Word"),
    (zipped({"xl/workbook.xml": ""}), "damaged workbook"),
    (xlsx(a={**SHEET, "XFD1048576": 1}), "spans 1,048,576 rows"),
    (xlsx(), "empty"),
    (json.dumps(RECORDS)[:-9], "JSON is truncated"),
    (str(RECORDS), "JSON is truncated or damaged"),
    ("[]", "no table"),
    ("[{}, {}]", "it is empty"),
    (json.dumps([1.5, 10**400]), "too large"),
    ('{"error": "no such series", "code": 404}', "no table"),
    ("[" * 100_000, "nested too deeply"),
    (json.dumps([*RECORDS, {"date": "2020-01-04", "v": "oops"}]), "record 4.*oops"),
    ('{"id": 1, "target": [1, 2]}\n{"id": 2, "target": [3, 4]}', "lists in 'target'"),
    (TSF + "@data\na:1,2\nb:3,oops\n", "line 6.*oops"),
    (TSF + "@data\na:1,2\na:3,4\n", "line 6 repeats"),
    (TSF + "@data\na:b:1,2\n", "line 5 has 2 .tsf attributes"),
    (DATED_TSF.format("daily") + "a:soon:1,2\n", "line 7.*soon"),
]


@pytest.mark.parametrize(("contents", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_refusals_name_their_cause(contents, cause):
    with pytest.raises(ValueError, match=cause):
        read(contents)


LONG = b"1\n" * 50_000


@pytest.mark.parametrize(
    ("limit", "contents"),
    [
        ("MAX_UNPACKED_BYTES", bz2.compress(LONG)),
        ("MAX_UNPACKED_BYTES", lzma.compress(LONG)),
        ("MAX_UNPACKED_BYTES", zipped({"a.csv": LONG})),
        ("MAX_UNPACKED_BYTES", zipped({"a.gz": gzip.compress(LONG)})),
        ("MAX_UNPACKED_BYTES", xlsx(a=SHEET)),
        ("MAX_JSON_BYTES", json.dumps(RECORDS * 1000)),
        ("MAX_FILE_BYTES", json.dumps([{f"v{i}": 1} for i in range(100)])),
        ("MAX_FILE_BYTES", TSF + "@data\na:1" + ",1" * 1000),
        ("MAX_FILE_BYTES", written(pl.DataFrame({"v": range(2000)}).write_ipc)),
        ("MAX_COLUMNS", json.dumps([{f"v{i}": 1 for i in range(10_001)}] * 2)),
    ],
    ids=range(10),
)
def test_the_limits_cover_every_container(monkeypatch, limit, contents):
    monkeypatch.setattr(_source, limit, 10_000)
    with pytest.raises(ValueError, match="past the limit"):
        read(contents)
