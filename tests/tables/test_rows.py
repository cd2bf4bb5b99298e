"""Headers, second tables and ids, and that a file's size never changes what is read."""

import contextlib
import datetime as dt
import io
import re
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzycast.tables import _bulk_cells, _bulk_rows, _source
from tests.tables.reading import read

STEPS = "".join(f"{step},{step + 50}\n" for step in range(8))
LATER_STEPS = "".join(f"{step},{step + 50}\n" for step in range(8, 12))


def test_a_laid_out_comment_names_the_columns_below_its_words():
    comment = "#            mean     st.dev\n#            level    of days\n"
    body = "".join(f"{2000 + i}   7   {i + 10}.50     0.{i}1\n" for i in range(6))
    frame = read(comment + body, target="level", time="column1")
    assert frame["y"].to_list() == [i + 10.5 for i in range(6)]
    assert "of days" in frame.columns


@pytest.mark.parametrize(
    ("comment", "name"),
    [("# year level", "level"), ("#year level", "level"), ("# levels", "column2")],
)
def test_a_comment_mark_is_no_column(comment, name):
    assert read(f"{comment}\n2001 55.5\n2002 77.5\n2003 66.5\n")["unique_id"][0] == name


@pytest.mark.parametrize(("header", "name"), [("", "column2"), ("year,rate\n", "rate")])
def test_metadata_is_not_the_header(header, name):
    metadata = "Title,Rates\nUnit,%\nIssue date,03-04-2020\nNotes,\n"
    frame = read(metadata + header + "2001,5.5\n2002,7.5\n2003,6.5\n2004,1.5\n")
    assert frame.rows()[0] == (name, 2001, 5.5)


@pytest.mark.parametrize(
    "second",
    ["\n# more\nstep,buyers\n" + STEPS, "\nBy town\ntown,kind,n\n" + "Ely,new,4\n" * 30],
)
def test_a_second_table_is_left_out_and_named(second, capsys):
    frame = read("step,visits\n" + STEPS + second)
    assert frame["y"].to_list() == list(range(50, 58))
    assert "second table, from line 12" in capsys.readouterr().err


def test_what_may_be_a_remark_is_refused_with_advice_that_works():
    first = "step,visits\n" + STEPS + "\n"
    with pytest.raises(ValueError, match="line 11 seems to begin a second table"):
        read(first + "Beware,new meter\n" + LATER_STEPS)
    assert read(first + LATER_STEPS).height == 12
    assert read(first).height == 8


@pytest.mark.parametrize("spelling", ["A\u00a0b", "A  b", "A \u200bb", "A\u2009b\u2060"])
def test_ids_that_look_alike_are_one_series(spelling):
    frame = read(f"unique_id,ds,y\nA b,1,5\n{spelling},2,6\nA b,3,7\n")
    assert frame["unique_id"].to_list() == ["A b"] * 3


def test_a_late_row_has_its_say_in_a_large_file(monkeypatch):
    monkeypatch.setattr(_source, "HEAD_BYTES", 100)
    head = "unique_id,ds,y\n" + "".join(f"10,{step},1.{step + 100}\n" for step in range(30))
    assert read(head + "0042,1,1.100\n").row(-1) == ("0042", 1, 1.1)
    assert read(head + "10,30,987\n")["y"][0] == 1100


IDS = ["0042", "+7", "1.10", "NA", " 12", "'007", '="08"', '"a,b"', "a\u00a0b", "# x", "Total", ""]
VALUES = ["", "NA", "n/a", " 5 ", '"6"', "1e3", "-0.5", "oops", '"1,234.5"', "1,5", '"7\n"', "nan"]
LINES = ["", '# a "note', "HEADER", "Total,,9", "Source: us", ",,", "\nsku,day,z", '5" nail,1,2']
ROWS = 80


def outcome(text, **options):
    """The rows and the summary, or else the error."""
    summary = io.StringIO()
    try:
        with contextlib.redirect_stderr(summary):
            return read(text, **options).rows(), summary.getvalue()
    except ValueError as error:
        # Of several cells that would prove a point, the routes may quote different ones.
        return re.sub(
            r"(but|unit of) '.*|line.*(?= is not in the)|line.*(?= has a decimal c)", "", str(error)
        )


def changes(choices):
    return st.dictionaries(st.integers(0, ROWS - 1), st.sampled_from(choices), max_size=2)


@settings(max_examples=150, deadline=None)
@given(
    ids=changes(IDS),
    values=changes(VALUES),
    extras=changes(LINES),
    separator=st.sampled_from([",", ",", ";", "\t", " ", ", "]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    stamp=st.sampled_from(
        [
            "%Y-%m-%d",
            "%Y-%m-%dT%H:%M:%S",
            "%d.%m.%Y",
            "%d/%m/%YT%H:%M",
            "%j",
            '"%d %B %Y %I%p"',
            "%Y-%m-%dT%H:%M+01:00",
            '"%b %d, %Y %I:%M %p"',
        ]
    ),
    value=st.sampled_from(
        ["{}", "{}.25", '"{},5"', '"1,{}"', '"2.{},75"', "3.{}", "-${}.5", '"4 {},5 €"']
    ),
)
def test_the_routes_for_large_files_agree_with_that_for_small_ones(
    ids, values, extras, separator, ending, stamp, value
):
    header = "sku,day,y"
    lines = [header.replace(",", separator)]
    for row in range(ROWS):
        moment = dt.datetime(2020, 1, 1) + dt.timedelta(hours=25 * row)
        cells = [
            ids.get(row, "12"),
            moment.strftime(stamp),
            values.get(row, value.format(row + 100)),
        ]
        lines.append(separator.join(cells))
        if row in extras:
            lines.append(extras[row].replace("HEADER", header).replace(",", separator))
    text = ending.join(lines) + ending
    options = {"id": "sku", "separator": separator[0]}

    careful = outcome(text, **options)
    with (
        mock.patch.object(_source, "HEAD_BYTES", 400),
        mock.patch.object(_bulk_rows, "_MIN_CHARACTERS", 0),
        mock.patch.object(_bulk_cells, "_MIN_CELLS", 0),
        mock.patch.object(_bulk_cells, "_SAMPLED_CELLS", 4),
    ):
        assert outcome(text, **options) == careful
