"""Guessing a legacy code page from a few names."""

# ruff: noqa: RUF001

import pytest

from tests.tables.reading import read


def table(names, encoding):
    rows = [f"{name},{year},1\n" for name in names for year in (1990, 1991)]
    return ("shop,year,v\n" + "".join(rows)).encode(encoding)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", "Мира Толино,Depot"),
        ("cp1251", "МОСКВА,КАЗАНЬ"),
        ("cp1251", "Київ,Львів"),
        ("cp1253", "Αθήνα,Πάτρα"),
        ("cp1255", "ירושלים,תל אביב"),
        ("cp1256", "القاهرة,الرياض"),
        ("cp874", "กรุงเทพ,เชียงใหม่"),
        ("cp932", "東京支店,大阪支店"),
        ("gb18030", "北京市,上海市,浙江省"),
        ("cp949", "서울특별시,부산"),
        ("big5", "台北市,高雄市"),
        ("cp1250", "Łódź,Kraków"),
        ("cp1250", "Wrocław,Gdańsk"),
        ("cp1250", "Příbram,Plzeň"),
        ("cp1254", "İzmir,Muğla"),
        ("cp1252", "Tromsø,Genève,A Coruña,São Paulo,Köln"),
        ("cp1252", "Sales¹,£million,Volume m³,¿Cuál?,Shop’s"),
        ("cp1252", "Reykjavík,Hafnarfjörður"),
    ],
)
def test_a_few_names_show_their_code_page(encoding, names):
    names = names.split(",")
    assert set(read(table(names, encoding))["unique_id"]) == set(names)


def test_a_near_tie_is_a_question_that_shows_the_readings():
    contents = table(["北京", "Depot"], "gb18030")
    with pytest.raises(ValueError, match=r"gb18030 \('北京'\).*--encoding"):
        read(contents)
    assert "北京" in read(contents, encoding="gb18030")["unique_id"]
