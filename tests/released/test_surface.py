"""A program written against any release keeps working."""

import pytest

from tests.released import surface


@pytest.fixture(scope="module")
def current():
    return surface.current()


def test_nothing_that_was_released_has_gone(current):
    assert sorted(surface.recorded() - current) == []


def test_everything_public_is_recorded(current):
    new = sorted(current - surface.recorded())
    assert new == [], "Make these private, or promise to keep them with `make surface`."
