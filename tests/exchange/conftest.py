"""Fixtures for loading snapshots."""

import pytest

from flexreg.exchange import snapshot
from tests.exchange.snapshots import encode, small_register


@pytest.fixture
def lines():
    return small_register()


@pytest.fixture
def load(db, tmp_path):
    """Loads bytes, or lines as `small_register` gives them."""

    def load(content):
        path = tmp_path / "given.jsonl"
        path.write_bytes(content if isinstance(content, bytes) else encode(content))
        return snapshot.load(path)

    return load
