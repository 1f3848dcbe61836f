"""Fixtures for the admin's tests."""

import pytest

from tests.portal.visiting import Visitor


@pytest.fixture
def fiso(world):
    return Visitor(world.fiso)
