"""The embedded database runs for as long as it has a user, and no longer."""

import os
import signal
import stat
from pathlib import Path

import psutil
import pytest

from tests.site.processes import eventually, finish, is_running


def test_second_user_joins_and_the_last_to_leave_stops_the_server(site):
    first = site.database_user()
    server = site.postmaster()
    second = site.database_user()
    sockets = Path((site.folder / "postgres.address").read_text())

    finish(first)
    assert site.query("SELECT 1") == [(1,)]
    assert site.postmaster() == server

    finish(second)
    assert not is_running(server)
    assert not sockets.parent.exists()


def test_server_is_private_and_durable_in_a_long_path_with_spaces_under_a_closed_folder(site):
    closed = site.folder
    closed.mkdir(mode=0o700)
    site.folder = closed / ('blåbær\'s og  "mer" ' * 10) / "register"

    site.database_user()

    assert site.query(
        "SELECT current_setting('fsync'), current_setting('listen_addresses'), upper('blå')"
    ) == [("on", "", "BLÅ")]
    sockets = Path((site.folder / "postgres.address").read_text())
    for folder in (closed, site.folder, sockets):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700


def test_server_stops_however_its_only_user_is_ended(site):
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        user = site.database_user()
        server = site.postmaster()

        os.killpg(user.pid, ending)

        assert eventually(lambda server=server: not is_running(server)), ending


@pytest.mark.parametrize("victims", [["server"], ["keeper"], ["keeper", "server"]], ids="+".join)
def test_start_right_after_a_crash_finds_what_was_committed(site, victims):
    site.database_user()
    site.query("CREATE TABLE kept AS SELECT 42 AS answer")
    server = psutil.Process(site.postmaster())
    processes = {"server": server, "keeper": server.parent()}
    for victim in victims:
        processes[victim].kill()
    assert eventually(lambda: not is_running(processes[victims[0]].pid))

    site.database_user()

    assert site.query("SELECT answer FROM kept") == [(42,)]
    assert not is_running(server.pid)


def test_pid_file_naming_an_unrelated_process_is_cleared_and_the_process_spared(site):
    finish(site.database_user())
    bystander = site.python("-c", "input()")
    (site.folder / "postgres/postmaster.pid").write_text(f"{bystander.pid}\n")

    site.database_user()

    assert site.postmaster() != bystander.pid
    assert bystander.poll() is None


def test_server_that_cannot_start_says_why(site):
    finish(site.database_user())
    (site.folder / "postgres/postgresql.conf").write_text("no_such_setting = 1\n")

    result = site.run("migrate")

    assert result.returncode == 1
    assert "no_such_setting" in result.stderr
    assert "Traceback" not in result.stderr


def test_dbshell_opens_the_embedded_database(site):
    result = site.run("dbshell", "--", "--no-psqlrc", "-Atc", "SELECT current_database()")

    assert result.stdout == "fis\n"
