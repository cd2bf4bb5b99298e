"""Files that cannot be read get a message that names the cause."""

import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzycast as fc
from fuzzycast.tables import _source
from tests.tables.reading import read

CHARACTERS = list(',,;\t\n\n\n"# .-:/1209')  # the repeated ones are drawn more often
WORDS = ["2020", "2020-01-0", "year", "date", "Jan", "NA", "Total", "e", "é"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("a,b\n", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "an image"),
        (bytes(range(256)), "not text"),
        (gzip.compress(b"1\n" * 999, mtime=0)[:20], "truncated"),
        (b"PAR1 and nothing", "Parquet"),
        ("year,éöüçàñ\n1990,1\n".encode() + b"\x92", "UTF-8 but for a byte in line 3"),
        (b"PK\x03\x04 and nothing", "xlsx"),
        ("d,v\n01/02/2020,1\n02/02/2020,2\n", "--dayfirst"),
        ("d,v\n13/02/2020,1\n02/14/2020,2\n", "line 3.*day first"),
        ("year,a,b\n1990,1,2\n1991,3,4\n", "--target"),
        ("year;v\n1990;1.234\n1991;1.987\n", "--decimal"),
        ("year;v\n1990;1,5\n1991;2.5\n", "decimal comma"),
        ("1,5\n7,25\n3,1\n", "--separator"),
        ("d,v\n2020-01-01,oops\n2020-01-02,2\n2020-01-03,3\n", "line 2.*'oops'"),
        ("d,v\n2020-01-01,1\n2020-01-02,2\n2020-01-03,oops\n", "line 4.*'oops'"),
        ("d,v\n2020-01-01,1\n2020-01-02,2\n2020-13-45,3\n", "line 4.*not a date"),
        ("d,v\n2020-01-01,1\n,2\n2020-01-03,3\n", "line 3.*not a date"),
        ("d,v\n2020-01-01,1\n2020-01-02,1,234\n2020-01-03,3\n", "line 3 has 3 cells"),
        ("d,v\n2020-01-01,1,100\n2020-01-02,1,234\n", "not quoted"),
        ("d,v\n2020-01-01,$1\n2020-01-02,€2\n", "unit"),
        ("d,v\n2020-01-01,1\n2020-01-01,2\n", "duplicate time stamp 2020-01-01 .line 2 and line 3"),
        ("a,b,v\n2020-01-01,2021-01-01,1\n2020-01-02,2021-01-02,2\n", "--time"),
        ('d,v,note\n2020-01-01,1,"open\n2020-01-02,2,\n2020-01-03,3,\n', "quote"),
        ("1," * 30_000, "columns, past the limit"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "MAX_UNPACKED_BYTES", _source.MIB)
    with pytest.raises(ValueError, match="decompressed size is past the limit"):
        read(gzip.compress(b"1\n" * 1_000_000))
    with open(tmp_path / "sparse.csv", "wb") as file:
        file.truncate(_source.MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="size is past the limit"):
        fc.read_table(tmp_path / "sparse.csv")


def test_any_text_is_read_or_refused():
    frames = []
    refusals = []

    @settings(max_examples=500)
    @given(st.lists(st.sampled_from(CHARACTERS + WORDS), max_size=40))
    def attempt(pieces):
        try:
            frame = read("".join(pieces))
        except ValueError as error:
            refusals.append(str(error))
            return
        assert frame.columns[:3] == ["unique_id", "ds", "y"]
        assert frame["y"].is_finite().all()
        frames.append(frame)

    attempt()
    assert len(frames) >= 10
    assert len(refusals) >= 10
    for message in refusals:
        assert message.startswith("cannot read the input: ")
