"""Gives each test a site on an empty data folder."""

import contextlib
import shutil
import signal
import tempfile

import pytest

from tests.site.processes import Site
from tests.site.system_postgres import SystemPostgres

# A shell starts a background job with Ctrl-C ignored, and our processes would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def site(tmp_path):
    with contextlib.closing(Site(tmp_path / "data")) as site:
        yield site
    shutil.rmtree(tmp_path, ignore_errors=True)


@pytest.fixture
def postgres():
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        server = SystemPostgres(folder)
        server.start()
        yield server
        server.crash()
