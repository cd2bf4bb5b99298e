"""Tables with a series a row, and tables of numbered variables that only look like them."""

import pytest

from tests.tables.reading import read


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows] if row)


def numbered(stem, first, last):
    return [f"{stem}{number}" for number in range(first, last + 1)]


def series(text, **options):
    frame = read(text, **options)
    return dict(frame.group_by("unique_id", maintain_order=True).agg("y").iter_rows())


def ragged(padding=""):
    rows = [["a", 5, 7, padding, padding], ["b", 2, padding, 4, 9], ["c", 8, 1, 6, padding]]
    return table(numbered("V", 1, 5), rows)


@pytest.mark.parametrize("padding", ["", "NA"])
@pytest.mark.parametrize("options", [{}, {"id": "V1"}, {"id": ["V1"]}, {"time": False}])
def test_padded_rows_are_series_that_end_at_their_last_value(padding, options):
    assert series(ragged(padding), **options) == {"a": [5, 7], "b": [2, None, 4, 9], "c": [8, 1, 6]}


@pytest.mark.parametrize("options", [{}, {"id": "V1"}])
def test_a_step_is_no_target_but_a_row_is(options):
    with pytest.raises(ValueError, match="give it the name of a row"):
        read(ragged(), target="V2", **options)
    assert series(ragged(), target="c", **options) == {"c": [8, 1, 6]}


@pytest.mark.parametrize(
    "steps",
    [
        numbered("d_", 1, 14),
        numbered("Week ", 1, 4),
        ["Nov", "Dec", "Jan", "Feb"],
        numbered("V", 1, 14),
    ],
)
@pytest.mark.parametrize("ids", [None, ["item", "shop"]])
def test_several_columns_name_a_row(steps, ids):
    values = [3 * step % 7 for step in range(len(steps))]
    rows = [[item, shop, *values] for item in "ab" for shop in "xy"]
    found = series(table(["item", "shop", *steps], rows), id=ids)
    assert found == dict.fromkeys(["a / x", "a / y", "b / x", "b / y"], values)


def test_rows_need_no_header():
    values = [3 * step % 7 for step in range(15)]
    assert series(table([], [["a", *values], ["b", *values]])) == {"a": values, "b": values}


def test_a_header_may_be_bare_step_numbers():
    values = [3 * step % 7 for step in range(15)]
    text = table(["sku", *range(1, 16)], [["a", *values], ["b", *values]])
    assert series(text) == {"a": values, "b": values}


def test_either_answer_to_the_question_works():
    text = table(["name", "V1", "V2", "V3"], [["a", 1, 5, 3], ["b", 4, 2, 6]])
    with pytest.raises(ValueError, match=r"give 'name' as --id.*--target"):
        read(text)
    assert series(text, id="name") == {"a": [1, 5, 3], "b": [4, 2, 6]}
    assert series(text, target="V2") == {"V2": [5, 2]}


@pytest.mark.parametrize(
    "text",
    [
        "V1,V2,V3\n1,5,3\n4,2,6\n",
        "V1,V2,V3,V4\n1,5,3,8\n4,2,,\n",
        "date,V1,V2,V3\n2020-01-01,1,5,3\n2020-01-02,4,2,6\n",
        "shop,V1,V2,V3\na,1,5,3\na,4,2,6\n",
    ],
)
def test_numbered_variables_are_read_down_the_columns(text):
    with pytest.raises(ValueError, match="which column is the target"):
        read(text)
    assert series(text, target="V2") == {"V2": [5, 2]}


@pytest.mark.parametrize(
    ("ids", "names"),
    [("code", ["N", "S"]), (["code"], ["N", "S"]), (["land", "code"], ["North / N", "South / S"])],
)
def test_ids_name_the_rows_of_dated_columns(ids, names):
    assert list(series("land,code,2001,2002,2003\nNorth,N,1,5,3\nSouth,S,4,2,6\n", id=ids)) == names


@pytest.mark.parametrize("start", ["1990", "1990-01-01"])
def test_a_start_beside_numbered_steps_makes_them_no_months(start):
    values = [3 * step % 7 for step in range(15)]
    text = table(["name", "start", *range(1, 16)], [[name, start, *values] for name in "ab"])
    assert series(text) == {"a": values, "b": values}


def test_rows_of_one_name_can_be_added_up():
    text = "shop,2001,2002,2003\na,1,5,3\na,4,2,6\n"
    with pytest.raises(ValueError, match="--aggregate sum"):
        read(text)
    assert series(text, aggregate="sum") == {"a": [5, 7, 9]}
