"""A saved zone has a name that loads again, with its clock changes wherever they can be had."""

from importlib.resources import files

import dateutil.tz
import pytest

from fuzzycast.calendars import LocalTime

BERLIN = files("tzdata.zoneinfo.Europe").joinpath("Berlin").read_bytes()


@pytest.mark.parametrize(
    ("path", "name"), [("zones/Europe/Berlin", "Europe/Berlin"), ("office", "+01:00")]
)
def test_a_zone_from_a_file_elsewhere(tmp_path, path, name):
    file = tmp_path / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(BERLIN)
    assert LocalTime("s", dateutil.tz.tzfile(str(file))).zone_name(0) == name


def test_the_local_zone_keeps_its_clock_changes(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    assert LocalTime("s", dateutil.tz.tzlocal()).zone_name(0) == "Europe/Berlin"
