"""Days spread over columns, flagged periods, and times that need a zone or a frequency."""

import datetime as dt

import pytest

from tests.tables.reading import read


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def two_days(hours):
    return table(["date", *hours], [["13/03/2024", *range(24)], ["14/03/2024", *range(24, 48)]])


@pytest.mark.parametrize(
    ("hours", "first_hour"),
    [
        ([f"h{hour}" for hour in range(1, 25)], 0),
        ([f"Hour {hour}" for hour in range(24)], 0),
        ([f"HE{hour:02}" for hour in range(1, 25)], 0),
        ([f"{hour:02}:00" for hour in range(24)], 0),
        ([f"{hour % 24}:00" for hour in range(1, 25)], 1),
    ],
)
@pytest.mark.parametrize("options", [{}, {"time": "date", "date_format": "%d/%m/%Y"}])
def test_a_row_a_day_is_read_hour_by_hour(hours, first_hour, options):
    frame = read(two_days(hours), **options)
    start = dt.datetime(2024, 3, 13, first_hour)
    assert frame["ds"].to_list() == [start + dt.timedelta(hours=step) for step in range(48)]
    assert frame["y"].to_list() == list(range(48))


def test_a_target_picks_one_hour():
    frame = read(two_days([f"h{hour}" for hour in range(1, 25)]), target="h2")
    assert frame["y"].to_list() == [1, 25]


def test_days_that_repeat_belong_to_several_series():
    header = ["zone_id", "year", "month", "day", *(f"h{hour}" for hour in range(1, 25))]
    rows = [[zone, 2004, 1, day, *[zone] * 24] for zone in (1, 2) for day in (1, 2)]
    frame = read(table(header, rows), aggregate="sum", freq="D")
    assert frame.select("unique_id", "y").rows() == [("1", 24), ("1", 24), ("2", 48), ("2", 48)]


def test_the_question_for_a_target_says_that_time_may_run_along_the_rows():
    with pytest.raises(ValueError, match=r"reads down one column.*h1 to h24"):
        read(two_days(range(1, 25)))
    text = table(["key", "size", "V1", "V2", "V3"], [[70, 3, 1, 5, 3], [20, 8, 4, 2, 6]])
    with pytest.raises(ValueError, match=r"reads down one column.*--id"):
        read(text)
    assert read(text, id="key")["y"].to_list() == [1, 5, 3, 4, 2, 6]


def test_the_rows_of_a_wide_table_can_be_added_into_one_series():
    frame = read("shop,2001,2002,2003\na,1,5,3\nb,4,2,6\n", aggregate="sum", id=False)
    assert frame["y"].to_list() == [5, 7, 9]


@pytest.mark.parametrize("flag", [" (P)", "*", " p", "(RE)", " [note 1]"])
@pytest.mark.parametrize("period", ["201{0}", "201{0}-1{1}", "2020-0{1}", "2020 Q{1}"])
def test_a_flag_on_a_period_is_dropped(flag, period):
    periods = [period.format(step, step + 1) for step in range(4)]
    flagged = [*periods[:-1], periods[-1] + flag]
    values = [5, 3, 8, 4]
    for layout in (
        lambda labels: table(["Year", "v"], zip(labels, values, strict=True)),
        lambda labels: table(["land", *labels], [["a", *values], ["b", *values]]),
    ):
        assert read(layout(flagged)).equals(read(layout(periods)))


def test_a_month_in_brackets_is_no_flag():
    frame = read("date,v\n2012 (Jan),5\n2012 (Feb),3\n2012 (Mar),8\n")
    assert frame["ds"].dt.month().to_list() == [1, 2, 3]


def test_unix_times_are_converted_to_the_zone():
    seconds = [1698530400 + 3600 * hour for hour in range(6)]
    text = table(["timestamp", "v"], [[second, 1] for second in seconds])
    assert read(text, timezone="Europe/Berlin")["ds"].dt.epoch("s").to_list() == seconds


@pytest.mark.parametrize("count", [1, 2000])
@pytest.mark.parametrize(("clock", "hour"), [(" 00:00", 0), ("T00:00:00Z", 9)])
def test_midnights_are_times_where_a_zone_is_given(clock, hour, count):
    days = [dt.date(2020, 1, 1) + dt.timedelta(day) for day in range(count)]
    frame = read(
        table(["time", "v"], [[f"{day}{clock}", 5] for day in days]), timezone="Asia/Tokyo"
    )
    assert frame["ds"].dtype.time_zone == "Asia/Tokyo"
    assert frame["ds"].dt.hour().unique().to_list() == [hour]


def test_numbered_weeks_are_summed_across_a_new_year():
    text = table(["week", "v"], [[week, 1.5] for week in [202451, 202452, 202502] * 2])
    frame = read(text, aggregate="sum", freq="W")
    assert frame["y"].to_list() == [3, 3, 0, 3]
    assert frame["ds"][0] == dt.date(2024, 12, 16)


def hours_of_a_day(count, offset=""):
    return table(["time", "v"], [[f"2024-03-01 {hour:02}:00{offset}", 2] for hour in range(count)])


def test_a_lone_period_may_be_partial(capsys):
    read(hours_of_a_day(24), aggregate="sum", freq="D")
    assert "partial" not in capsys.readouterr().err
    with pytest.warns(UserWarning, match="looks partial"):
        read(hours_of_a_day(12), aggregate="sum", freq="D")


def test_days_in_utc_are_pointed_out(capsys):
    read(hours_of_a_day(24, "-08:00"), aggregate="mean", freq="D")
    assert "periods follow UTC" in capsys.readouterr().err


def test_a_list_of_codes_that_spells_one_number_is_pointed_out(capsys):
    text = "v\n-999\n5.5\n9999\n7.5\n"
    read(text, missing="-999,9999")
    assert "put a comma at the end" in capsys.readouterr().err
    assert read(text, missing="-999,9999,")["y"].to_list() == [None, 5.5, None, 7.5]


FISCAL_MONTHS = ["Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar"]


@pytest.mark.parametrize("years", [["2001", "2002"], ["2001-02", "2002-03"]])
def test_months_from_april_to_march_stay_in_turn(years):
    rows = [[years[0], *range(12)], [years[1], *range(12, 24)]]
    frame = read(table(["Year", *FISCAL_MONTHS], rows))
    assert frame["y"].to_list() == list(range(24))
    assert frame["ds"][[0, -1]].to_list() == [dt.date(2001, 4, 1), dt.date(2003, 3, 1)]


def test_months_in_the_order_of_the_alphabet_keep_their_year():
    rows = [[year, *range(12)] for year in (2001, 2002)]
    frame = read(table(["Year", *sorted(FISCAL_MONTHS)], rows))
    assert frame["ds"][[0, -1]].to_list() == [dt.date(2001, 1, 1), dt.date(2002, 12, 1)]


def test_the_quarters_of_fiscal_years_are_not_taken_for_series():
    rows = [[year, f"Q{n}", 1.5 * n] for year in ("2001-02", "2002-03") for n in range(1, 5)]
    text = table(["Year", "Quarter", "v"], rows)
    with pytest.raises(ValueError, match=r"--no-time.*--id"):
        read(text)
    assert read(text, time=False)["y"].to_list() == [1.5, 3, 4.5, 6] * 2
    assert read(text, id="Quarter")["unique_id"].n_unique() == 4


def test_years_among_columns_of_quarters_are_totals():
    labels = [
        f"{year}{part}" for year in (2020, 2021, 2022) for part in ("Q1", "Q2", "Q3", "Q4", "")
    ]
    frame = read(table(["land", *labels], [[land, *[1, 2, 3, 4, 10] * 3] for land in "ab"]))
    assert frame["y"].to_list() == [1, 2, 3, 4] * 6


def test_numbered_inputs_before_an_outcome_are_no_steps():
    rows = [[1, 5, 3, 7.5], [4, 2, 6, 1.5]]
    assert read(table(["day1", "day2", "day3", "y"], rows))["y"].to_list() == [7.5, 1.5]
    with pytest.raises(ValueError, match="which column is the target"):
        read(table(["day1", "day2", "day3", "sales"], rows))


def test_one_of_many_numbered_sensors_can_be_the_target():
    text = table([f"T{n}" for n in range(1, 14)], [range(13), range(20, 33)])
    assert read(text, target="T3")["y"].to_list() == [2, 22]


def test_numbered_hours_may_stand_in_any_order():
    hours = sorted(range(1, 25), key=str)
    text = table(["date", *(f"h{hour}" for hour in hours)], [["2024-03-13", *hours]])
    assert read(text)["y"].to_list() == list(range(1, 25))
