"""Gives each test a site on an empty data folder."""

import contextlib
import shutil
import signal
import tempfile
from threading import Thread

import pytest

from tests.site.processes import Site, finish, free_port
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


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """A running `fis serve --demo` and its port, for tests that can share one."""
    port, folder = free_port(), tmp_path_factory.mktemp("demo")
    with contextlib.closing(Site(folder / "data")) as site:
        server = site.start("serve", "--demo", f"--port={port}", "--workers=1", "--no-worker")
        assert any("serving at" in line for line in server.stdout), finish(server).stderr
        Thread(target=server.stderr.read, daemon=True).start()
        yield site, port
    shutil.rmtree(folder, ignore_errors=True)
