"""The register behind a real PgBouncer in session mode, with its default settings otherwise."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import psycopg
import pytest

from tests.installed import require
from tests.site.calling import ask_for_token, post
from tests.site.processes import eventually, free_port, get, serving

OPERATOR = [
    *("--organisation=Registeret AS", "--org-number=100000001", "--business-id=7090000000011"),
    *("--person=Test Person", "--person-id=test@example.org", "--username=operator", "--no-input"),
]


@pytest.fixture
def pooler(postgres):
    program = shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin")
    require(program, "Debian's package pgbouncer")
    folder = Path(postgres.folder)
    (folder / "users").write_text('"fis" ""')
    (folder / "pgbouncer.ini").write_text(
        f"[databases]\npostgres = host={folder}\n"
        f"[pgbouncer]\npool_mode = session\nunix_socket_dir = {folder}\nlisten_port = 6432\n"
        f"auth_type = trust\nauth_file = {folder}/users\n"
    )
    command = [program, "--quiet", folder / "pgbouncer.ini"]
    with subprocess.Popen(command, user=postgres.user) as process:
        assert eventually((folder / ".s.PGSQL.6432").exists)
        yield postgres.url.replace(":5432", ":6432")
        process.terminate()


def test_it_serves_writes_and_works_with_the_statement_timeout_in_force(postgres, pooler, site):
    shared, port = {"FIS_DATABASE_URL": pooler, "FIS_STATEMENT_TIMEOUT": "1"}, free_port()
    made = site.run("operator", *OPERATOR, **shared)
    assert made.returncode == 0, made.stderr
    shown = dict(re.findall(r"^  (\w+(?: \w+)?)  +(.+)$", made.stdout, re.MULTILINE))
    serving(site, port, **shared)
    client = {"client_id": shown["client id"], "client_secret": shown["client secret"]}
    entity = ask_for_token(port, grant_type="client_credentials", **client).json()["access_token"]
    token = ask_for_token(
        port,
        grant_type="urn:ietf:params:oauth:grant-type:token-exchange",
        subject_token=entity,
        subject_token_type="urn:ietf:params:oauth:token-type:jwt",
        scope=f"assume:party:{shown['party id']}",
    ).json()["access_token"]
    person = {"name": "New", "type": "person", "business_id_type": "email"}
    assert post(port, token, "entity", json=person | {"business_id": "a@example.no"}).ok

    with psycopg.connect(postgres.url) as direct:
        assert eventually(lambda: direct.execute("SELECT FROM procrastinate_workers").rowcount)
        # The timeout is shorter than the wait for a lock, and so is what stops the request.
        direct.execute("LOCK product_type")
        stopped = get(port, "/api/v0/product_type", Authorization=f"Bearer {token}")
    assert (stopped.status, b"took too long" in stopped.body) == (500, True)
    assert get(port, "/api/v0/product_type", Authorization=f"Bearer {token}").status == 200
