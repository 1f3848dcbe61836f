"""`fis serve`, as a real process."""

import contextlib
import os
import signal
import socket
import tempfile
from pathlib import Path

import psutil

from fis import port as ports
from tests.site.processes import Site, eventually, finish, free_port, get, is_running

SHOW_TIMEOUT = """
from django.db import connection
with connection.cursor() as cursor:
    cursor.execute("SHOW statement_timeout")
    print(cursor.fetchone()[0])
"""


def serve(site, port, *arguments, **variables):
    return site.start("serve", f"--port={port}", "--workers=1", *arguments, **variables)


def wait_until_ready(server, port):
    greeting = server.stdout.readline()
    assert greeting == f"FIS is serving at http://127.0.0.1:{port}\n", finish(server).stderr


def family_of(server):
    return [child.pid for child in psutil.Process(server.pid).children(recursive=True)]


def test_two_servers_migrate_together_outlive_a_database_crash_and_leave_nothing_behind(site):
    first_port, second_port = free_port(), free_port()
    first, second = serve(site, first_port), serve(site, second_port)
    wait_until_ready(first, first_port)
    wait_until_ready(second, second_port)
    assert get(first_port, "/healthz").status == get(second_port, "/healthz").status == 200
    assert get(first_port, "/healthz", Host="elsewhere.example").status == 400
    assert get(first_port, "/static/rest_framework/css/default.css").status == 200

    os.kill(site.postmaster(), signal.SIGKILL)
    assert eventually(lambda: site.folder.joinpath("postgres.log").read_text().count("ended with"))
    assert eventually(lambda: get(first_port, "/healthz").status == 200)

    database = site.postmaster()
    workers = family_of(first) + family_of(second)
    first.kill()
    second.terminate()
    assert finish(second).returncode == 0
    assert eventually(lambda: not any(map(is_running, [database, *workers])))


def test_health_follows_an_external_database_through_a_restart(site, tmp_path):
    with (
        contextlib.closing(Site(tmp_path / "external")) as external,
        tempfile.TemporaryDirectory(dir="/tmp") as short_path,
    ):
        only_user = external.database_user()
        # A link stands for a fixed address, as the server's own is new at each start.
        link = Path(short_path, "socket")
        link.symlink_to((external.folder / "postgres.address").read_text())
        port = free_port()
        server = serve(site, port, FIS_DATABASE_URL=f"postgresql://fis@:5432/fis?host={link}")
        wait_until_ready(server, port)
        assert get(port, "/healthz").status == 200

        external.query(
            "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity"
            " WHERE datname = 'fis' AND pid <> pg_backend_pid()"
        )
        assert get(port, "/healthz").status == 200

        finish(only_user)
        assert get(port, "/healthz").status == 503

        external.database_user()
        link.unlink()
        link.symlink_to((external.folder / "postgres.address").read_text())
        assert eventually(lambda: get(port, "/healthz").status == 200)
        assert not (site.folder / "postgres").exists()

        os.killpg(server.pid, signal.SIGINT)
        assert finish(server).returncode == 0


def test_only_web_workers_have_a_statement_timeout(site):
    site.database_user()

    command = site.run("shell", "--no-imports", "-c", SHOW_TIMEOUT)
    worker = site.run("shell", "--no-imports", "-c", "import fis.wsgi" + SHOW_TIMEOUT)

    assert (command.stdout, worker.stdout) == ("0\n", "30s\n")


def test_port_answers_503_while_the_register_is_being_prepared():
    port = free_port()

    with ports.held("127.0.0.1", port):
        assert get(port, "/healthz").status == 503


def test_taken_port_is_refused_even_if_its_holder_would_share_it(site):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as holder:
        port = holder.getsockname()[1]
        result = finish(serve(site, port))

    assert result.returncode == 1
    assert result.stderr.startswith(f"fis: Port {port} on 127.0.0.1 is taken.")


def test_demo_refuses_a_real_register_that_lies_in_its_folder(site):
    (site.folder / "demo/postgres").mkdir(parents=True)

    result = finish(serve(site, free_port(), "--demo", FIS_DATABASE_URL="never read"))

    assert result.returncode == 1
    assert "holds a register that is not the demo" in result.stderr
