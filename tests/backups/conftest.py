"""A small register, and a folder for its backups."""

import pytest

from flexreg.exchange import snapshot
from tests.exchange.snapshots import encode, small_register


@pytest.fixture
def load(db, clock, tmp_path):
    def load(lines=None):
        (tmp_path / "given.jsonl").write_bytes(encode(lines or small_register()))
        snapshot.load(tmp_path / "given.jsonl")

    return load


@pytest.fixture
def register(load):
    load()


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "backups"
