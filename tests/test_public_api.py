import json

import pytest

from tests.public_api import RECORD, breaks, current


def test_nothing_released_has_changed():
    assert breaks(json.loads(RECORD.read_text()), current()) == []


def test_everything_public_is_recorded():
    assert current() == json.loads(RECORD.read_text()), "run: python -m tests.public_api"


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (["y", "h=1", "*level=80", "*more=None"], False),
        (["y", "h=1", "level=80"], False),
        (["y", "h=2", "*level=80"], True),
        (["y", "more=0", "h=1", "*level=80"], True),
        (["y", "*h=1", "*level=80"], True),
        (["y", "h=1", "*level=80", "*more"], True),
        (["y", "h=1"], True),
    ],
)
def test_what_counts_as_a_break(new, is_break):
    assert bool(breaks({"f": ["y", "h=1", "*level=80"]}, {"f": new})) == is_break
