"""What the FIS_* variables do, and what is said when one is wrong."""

import json
import stat

import psycopg
import pytest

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
    [databases] = settings_of(site, "DATABASES", FIS_DATABASE_URL=url)
    with psycopg.connect(url, options=databases["default"]["OPTIONS"]["options"]) as connection:
        asked = "SELECT reset_val FROM pg_settings WHERE name = 'tcp_keepalives_idle'"
        assert connection.execute(asked).fetchone() == ("10",)
