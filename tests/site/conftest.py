"""Gives each test a site on an empty data folder."""

import contextlib
import shutil

import pytest

from tests.site.processes import Site


@pytest.fixture
def site(tmp_path):
    with contextlib.closing(Site(tmp_path / "data")) as site:
        yield site
    shutil.rmtree(tmp_path, ignore_errors=True)
