"""Periods, ranges and flagged values, as statistics offices and grid operators write them."""

import datetime as dt

import pytest

from tests.tables.reading import read


def stamps(text, **options):
    return [str(stamp).replace(" ", "T") for stamp in read(text, **options)["ds"]]


def dated(header, cells):
    return f"{header},v\n" + "".join(f"{cell},{i * i}.5\n" for i, cell in enumerate(cells))


HOURS = "2020-01-13T22:00:00 2020-01-13T23:00:00"


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("year,period", "2020,M12|2020,M13|2021,M01", "2020-12-01 2021-01-01"),
        ("year,period", "2020,Q04|2020,Q05|2021,Q01", "2020-10-01 2021-01-01"),
        ("year,period", "2020,S02|2020,S03|2021,S01", "2020-07-01 2021-01-01"),
        ("year,period", "2020,A01|2021,A01", "2020-01-01 2021-01-01"),
        ("Period,Year", "December,2020|January,2021", "2020-12-01 2021-01-01"),
        ("year,money", "2020,M1|2020,M2|2021,M1|2021,M2", "2020 2021 2020 2021"),
        ("Year", "2001-02|2002-03|2003-04", "2001 2002 2003"),
        ("season", "1998/99|1999/00|2000/01", "1998 1999 2000"),
        ("when", "FY2011|FY 2012", "2011 2012"),
        ("when", "2020-01-13 22:00 - 23:00 (CET)|2020-01-13 23:00 - 00:00 (CET)", HOURS),
        ("when", "2011-2012|2012-2013", "2011 2012"),
        ("when", "2001-02|2001-03", "2001-02-01 2001-03-01"),
        ("when", "2020|2020 Q1|2020 JAN|2020 FEB", "2020-01-01 2020-02-01"),
        ("when", "2020-Q3|2020-Q4|2020", "2020-07-01 2020-10-01"),
        ("when", "13.01.2020 22:00 - 13.01.2020 23:00|13.01.2020 23:00 - 14.01.2020 00:00", HOURS),
        ("when", "2020-01-13 22:00 - 23:00|2020-01-13 23:00 - 00:00", HOURS),
        ("when", "2020-01-13 22:00-23:00|2020-01-13 23:00-24:00", HOURS),
        ("when", "2020-01-13T22:00/2020-01-13T23:00|2020-01-13T23:00/2020-01-14T00:00", HOURS),
        ("date,slot", "2020-01-13,22:00 - 23:00|2020-01-13,23:00 - 00:00", HOURS),
        ("date,slot", "2020-01-13,22:00-23:00|2020-01-13,23:00-00:00", HOURS),
        ("when", "2020-01-06 to 2020-01-12|2020-01-13 to 2020-01-19", "2020-01-06 2020-01-13"),
        ("when,time", "2020-01-13 22:00,22:00|2020-01-13 23:00,23:00", HOURS),
        ("when,hour", "2020-01-13 22:00,22|2020-01-13 23:00,23", HOURS),
        ("month", "43831|43862", "2020-01-01 2020-02-01"),
        ("Week ending", "43835|43842", "2020-01-05 2020-01-12"),
        ("period", "43861|43890|43921", "2020-01-31 2020-02-29 2020-03-31"),
        ("step", "43831|43832|43833", "43831 43832 43833"),
    ],
)
def test_periods(header, cells, expected):
    assert stamps(dated(header, cells.split("|"))) == expected.split()


def test_skipped_totals_are_counted(capsys):
    frame = read(dated("when", ["2020", "2020 Q1", "2020 JAN", "2020 FEB"]))
    assert frame["y"].to_list() == [4.5, 9.5]
    assert "1 yearly, 1 quarterly" in capsys.readouterr().err


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%d/%m/%Y - 07/02/2020"])
def test_a_date_format_may_spell_a_range_or_its_start(pattern):
    text = dated("when", ["01/02/2020 - 07/02/2020", "02/02/2020 - 07/02/2020"])
    assert stamps(text, date_format=pattern) == ["2020-02-01", "2020-02-02"]


def test_flags_after_values_are_dropped():
    cells = ["1.5", "2.5 p", "3.5 e", ": c", "4.5 bp", "5.5*", "6.5(P)"]
    text = "year,v\n" + "".join(f"{year},{cell}\n" for year, cell in enumerate(cells, 2000))
    assert read(text)["y"].to_list() == [1.5, 2.5, 3.5, None, 4.5, 5.5, 6.5]


@pytest.mark.parametrize("cells", [("5 s", "6 d", "7 s"), ("5", "900 m", "1.5 bn kg")])
def test_mixed_units_are_no_flags(cells):
    with pytest.raises(ValueError, match=r"is not in the unit|is not a number"):
        read("year,v\n2000,{}\n2001,{}\n2002,{}\n".format(*cells))


def test_points_beside_dotted_dates_need_a_question():
    text = "d,v\n13.01.2020,119.380\n14.01.2020,120.115\n"
    with pytest.raises(ValueError, match="--decimal"):
        read(text)
    assert read(text, decimal=",")["y"].to_list() == [119380, 120115]
    assert read(text, decimal=".")["y"].to_list() == [119.38, 120.115]
    assert read(text + "15.01.2020,121.5\n")["y"][0] == 119.38


@pytest.mark.parametrize("options", [{}, {"date_format": "%y-%m"}])
def test_stamps_that_are_no_dates_can_be_left_out(options):
    text = dated("Month", ["1-11", "1-12", "2-01"])
    with pytest.raises(ValueError, match="--no-time"):
        read(text, **options)
    assert stamps(text, time=False, **options) == ["1", "2", "3"]


def test_unnamed_parts_of_a_date_are_pointed_out(capsys):
    text = "2020;11;5.5\n2020;12;6.5\n2021;1;4.5\n"
    read(text, target="column3")
    assert capsys.readouterr().err.count("--time column1,column2") == 1
    assert stamps(text, time="column1,column2") == ["2020-11-01", "2020-12-01", "2021-01-01"]


def test_a_large_file_gets_the_question_on_points_too():
    first = dt.datetime(2020, 1, 1)
    times = [first + dt.timedelta(hours=hour) for hour in range(50_000)]
    with pytest.raises(ValueError, match="--decimal"):
        read("d,v\n" + "".join(f"{time:%d.%m.%Y %H:%M},119.380\n" for time in times))
