"""FIS under a cap on memory."""

import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Thread

import pytest

from fis import memory
from flexreg.demo import cast
from tests.exchange import bombs
from tests.site.calling import session, token_of
from tests.site.processes import finish, free_port, get

CAPPED = """
import os, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000, 1_500_000_000))
os.execv(sys.executable, [sys.executable, *sys.argv[1:]])
"""
MANY_THREADS = """
import threading
from fis import memory
memory.spare_address_space()
everyone = threading.Barrier(101)
for _ in range(100):
    threading.Thread(target=everyone.wait, daemon=True).start()
print(len(bytearray(900_000_000)))
"""

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")


def test_the_lowest_cap_of_any_control_group_above_us_counts(tmp_path, monkeypatch):
    (tmp_path / "slice/fis").mkdir(parents=True)
    (tmp_path / "slice/fis/memory.max").write_text("max\n")
    (tmp_path / "slice/memory.max").write_text(f"{300 * memory.MEGABYTE}\n")
    (tmp_path / "ours").write_text("0::/slice/fis\n")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "OUR_CGROUP", tmp_path / "ours")
    assert memory.megabytes() == 300


@on_linux
def test_many_threads_leave_room_for_work(site):
    result = finish(site.python("-c", CAPPED, "-c", MANY_THREADS))
    assert (result.stdout, result.stderr) == ("900000000\n", "")


@on_linux
def test_a_capped_server_refuses_costly_files_and_stays_healthy(site):
    port = free_port()
    server = site.python("-c", CAPPED, "manage.py", "serve", "--demo", f"--port={port}")
    assert next((line for line in server.stdout if "serving at" in line), None), finish(server)
    Thread(target=server.stderr.read, daemon=True).start()
    token = token_of(port, cast.TINDRE)

    def upload(content):
        address = f"http://127.0.0.1:{port}/api/v0/controllable_unit/import"
        with session() as http:
            return http.post(address, content, headers={"Authorization": f"Bearer {token}"})

    files = [bombs.far_cell("CZ299999"), bombs.shared_string(30_000, 90_000, "'")]
    with ThreadPoolExecutor() as pool:
        named, endless = (pool.submit(upload, content) for content in files)
        while not (named.done() and endless.done()):
            assert get(port, "/healthz").status == 200
    assert (named.result().status_code, endless.result().status_code) == (400, 400)
    assert "CZ299999" in named.result().text
    assert "MB of memory" in endless.result().text
    assert get(port, "/healthz").status == 200
