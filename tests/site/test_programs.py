"""Which build of PostgreSQL the embedded database runs on."""

import os
import tempfile
from pathlib import Path

import pytest

from fis.embedded import programs
from tests.site.processes import finish


@pytest.fixture
def install(monkeypatch):
    """Puts programs that only tell their version on an otherwise empty PATH."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        top = Path(name).resolve()
        top.chmod(0o755)
        monkeypatch.setenv("PATH", f"{top}/first:{top}/second")
        monkeypatch.setattr(programs, "DEBIAN", f"{top}/debian")

        def install(place, version, names=("postgres", "initdb", "psql"), mode=0o755):
            (top / place).mkdir()
            (top / place).chmod(0o755)
            for program in (top / place / name for name in names):
                program.write_text(f"#!/bin/sh\necho 'program (PostgreSQL) {version}'\n")
                program.chmod(mode)
            return top / place

        yield install


@pytest.mark.parametrize("place", ["second", "debian"])
def test_installed_build_of_the_same_major_version_comes_before_the_wheel(install, place, tmp_path):
    install("first", "15.18")
    folder = install(place, "18.6")

    assert programs.server_programs(tmp_path) == folder
    assert programs.client_program("psql") == folder / "psql"


@pytest.mark.parametrize(
    "build",
    [
        {"version": "19.1"},
        {"version": "18.6", "names": ["postgres", "psql"]},
        {"version": "18.6", "mode": 0o700 if os.geteuid() == 0 else 0o600},
    ],
    ids=["another version", "without initdb", "closed to the server's account"],
)
def test_build_that_cannot_serve_is_passed_over(install, build):
    install("first", **build)

    assert programs.PACKAGE in programs.client_program("psql").parts


def test_data_opens_whichever_build_is_found_at_the_next_start(site):
    first = site.database_user()
    site.query("CREATE TABLE kept AS SELECT 42 AS answer")
    finish(first)

    site.database_user(PATH=os.defpath)

    assert site.query("SELECT answer FROM kept") == [(42,)]
