"""Long columns, in which one cell of each form stands for the others."""

import datetime as dt

import pytest

from tests.tables.reading import read

ROWS = 4000
COMMAS = str.maketrans(".,", ",.")


def column(cells):
    return "step\tv\n" + "".join(f"{step}\t{cell}\n" for step, cell in enumerate(cells))


@pytest.mark.parametrize(
    "spell",
    [
        "{:.2f}".format,
        "{:,.2f}".format,
        "{:.12e} kg".format,
        "Rs. {:,.2f}".format,
        lambda value: f"{value:.2f}".translate(COMMAS),
        lambda value: f"{value:,.2f} €".translate(COMMAS),
        lambda value: f"{value:,.2f}".replace(",", "\N{NO-BREAK SPACE}"),
        lambda value: f"(${-value:,.2f})" if value < 0 else f"${value:,.2f}",
        lambda value: f"{value / 1000:.5f}K",
    ],
)
def test_every_number_keeps_its_own_digits(rng, spell):
    values = (rng.normal(size=ROWS) * 10.0 ** rng.integers(-1, 7, ROWS)).round(2).tolist()
    assert read(column([*map(spell, values), "n/a"]))["y"].to_list() == [*values, None]


def test_a_missing_word_does_not_stand_for_numbers_of_its_form():
    assert read(column(["$99", "$12", "$34"]), missing="$99")["y"].to_list() == [None, 12, 34]


@pytest.mark.parametrize("cell", ["1,5", "1.5.5", "inf"])
def test_one_bad_number_among_many_is_named(cell):
    cells = [f"{row}.25" for row in range(ROWS)]
    cells[3001] = cell
    with pytest.raises(ValueError, match="line 3003"):
        read(column(cells))


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("series", ["a", "ab"])
@pytest.mark.parametrize(
    "pattern",
    ["%d.%m.%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%Y-%m-%dT%H:%M:%S.%f%z"],
)
def test_every_stamp_keeps_its_own_day_and_time(pattern, series, is_given):
    zone = dt.timezone(dt.timedelta(hours=-5)) if "%z" in pattern else None
    step = dt.timedelta(seconds=1001, microseconds=7)
    stamps = [dt.datetime(2020, 1, 1, tzinfo=zone) + row * step for row in range(ROWS)]
    rows = [f"{name},{stamp:{pattern}},1\n" for name in series for stamp in stamps]
    frame = read("id,d,v\n" + "".join(rows), date_format=pattern if is_given else None)
    assert frame["ds"].to_list() == stamps * len(series)


def test_a_clock_may_come_before_the_day():
    frame = read("date,v\n10:00 01/02/2020,1\n10:00 02/02/2020,2\n", date_format="%H:%M %d/%m/%Y")
    assert [stamp.day for stamp in frame["ds"]] == [1, 2]
