"""What the FIS_* variables do, and what is said when one is wrong."""

import json
import os
import stat

import pytest

from fis.embedded.cluster import server_account
from tests.site.processes import finish

SHOW_SETTINGS = """
import json, sys
from fis import settings
print(json.dumps([getattr(settings, name) for name in sys.argv[1:]], default=str))
"""
SHOW_KEPT_KEY = "from fis import secret_key; secret_key.keep(); print(secret_key.read())"


def settings_of(site, *names, **variables):
    return json.loads(finish(site.python("-c", SHOW_SETTINGS, *names, **variables)).stdout)


def test_defaults_are_strict_and_reading_them_writes_nothing(site):
    flags = ("DEBUG", "FIS_PILOT", "FIS_DEMO", "FIS_END_USER_REVOCATION")
    assert settings_of(site, *flags, FIS_DEMO="1") == [False] * 4
    assert not site.folder.exists()


@pytest.mark.parametrize("variable", ["FIS_END_USER_REVOCATION", "_FIS_DEMO"])
def test_end_users_revoke_where_it_is_set_and_in_the_demo(site, variable):
    assert settings_of(site, "FIS_END_USER_REVOCATION", **{variable: "1"}) == [True]


@pytest.mark.parametrize("command", ["--help", "serve --help", "makemigrations --dry-run"])
def test_command_that_needs_no_database_writes_nothing(site, command):
    result = site.run(*command.split())

    assert result.returncode == 0, result.stderr
    assert not site.folder.exists()


@pytest.mark.parametrize(("scheme", "secure"), [("http", False), ("https", True)])
def test_security_follows_the_public_address(site, scheme, secure):
    hosts, *protections = settings_of(
        site,
        "ALLOWED_HOSTS",
        "SESSION_COOKIE_SECURE",
        "CSRF_COOKIE_SECURE",
        "SECURE_HSTS_SECONDS",
        FIS_PUBLIC_URL=f"{scheme}://fis.example:8443/",
    )

    assert {"fis.example", "127.0.0.1"} <= set(hosts)
    assert [bool(protection) for protection in protections] == [secure] * 3


def test_processes_that_start_together_agree_on_one_private_key(site):
    racers = [site.python("-c", SHOW_KEPT_KEY) for _ in range(6)]

    keys = {finish(racer).stdout.strip() for racer in racers}

    assert keys == {(site.folder / "secret_key").read_text()}
    assert stat.S_IMODE((site.folder / "secret_key").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FIS_PILOT", "maybe"),
        ("FIS_PUBLIC_URL", "fis.example"),
        ("FIS_PUBLIC_URL", "https://fis.example/register"),
        ("FIS_DATAHUB_URL", "http://[broken"),
        ("FIS_TRUSTED_PROXIES", "127.0.0.1, proxy"),
        ("FIS_STATEMENT_TIMEOUT", "-1"),
        ("FIS_OIDC_CLIENT_ID", "register"),
        ("FIS_DATABASE_URL", "mysql://fis:hunter2@localhost/fis"),
        ("FIS_DATA_DIR", __file__),
    ],
)
def test_bad_variable_is_named_in_one_line(site, name, value):
    result = site.run("migrate", **{name: value})

    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert name in line
    assert "hunter2" not in line


def test_unreachable_database_is_reported_without_a_traceback(site, tmp_path):
    result = site.run("migrate", FIS_DATABASE_URL=f"postgresql:///fis?host={tmp_path}")

    assert result.returncode == 1
    assert result.stderr.startswith("fis: The database cannot be used")
    assert "Traceback" not in result.stderr


def test_the_deployment_check_is_clean_with_an_https_address(site):
    strictly = ("check", "--deploy", "--fail-level=WARNING")
    assert site.run(*strictly, FIS_PUBLIC_URL="https://fis.example").returncode == 0
    assert site.run(*strictly).returncode == 1


def test_an_external_database_is_asked_to_notice_a_lost_machine(site):
    site.database_user()
    url = f"postgresql://fis@:5432/fis?host={(site.folder / 'postgres.address').read_text()}"
    asked = "SELECT source FROM pg_settings WHERE name = 'tcp_keepalives_idle'"
    script = f"from django.db import connection as c; print(*c.cursor().execute({asked!r}))"
    assert "session" in site.run("shell", f"--command={script}", FIS_DATABASE_URL=url).stdout


def test_help_shows_our_commands_and_one_that_cannot_work_points_to_them(site):
    shown = site.run("help").stdout
    assert all(f"\n  {name} " in shown for name in ("serve", "backup", "operator", "migrate"))
    assert "loaddata" not in shown
    assert "showmigrations" in site.run("help", "--commands").stdout
    for name, ours in (("createsuperuser", "fis operator"), ("loaddata", "fis load")):
        result = site.run(name)
        assert (result.returncode, result.stderr.count("\n")) == (1, 1)
        assert ours in result.stderr
    assert not site.folder.exists()


def test_a_data_folder_of_another_major_is_left_alone_with_the_way_over(site):
    (data := site.folder / "postgres").mkdir(parents=True)
    (data / "PG_VERSION").write_text("16\n")
    os.chown(data, server_account(), -1)
    result = site.run("migrate")
    assert result.returncode == 1
    assert "made by PostgreSQL 16" in result.stderr
    assert "fis backup" in result.stderr
    assert [path.name for path in data.iterdir()] == ["PG_VERSION"]
