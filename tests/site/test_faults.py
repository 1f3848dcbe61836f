"""A real server whose PostgreSQL freezes or cannot grow, or whose secret key is lost."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from threading import Thread

import psutil
import pytest

from tests.metrics.scraping import BEARER, TOKEN, Scrape
from tests.release.sites import Register
from tests.site.processes import DATABASE_USER, eventually, finish, free_port, get

OPERATOR = [
    "--organisation=Registeret AS",
    "--org-number=100000001",
    "--business-id=7090000000011",
    "--person=Kari Nordmann",
    "--person-id=kari@example.org",
]
SIZE_LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2**26, 2**26))"
OUTGROWS_IT = """
    CREATE UNLOGGED TABLE ballast (weight text);
    CREATE FUNCTION grow() RETURNS trigger LANGUAGE plpgsql SET statement_timeout = 0 AS $$ BEGIN
        INSERT INTO ballast SELECT repeat('x', 1900) FROM generate_series(1, 40000);
        RETURN NEW;
    END $$;
    CREATE TRIGGER grow AFTER INSERT ON entity EXECUTE FUNCTION grow()
"""
LINGERS_IN_COMMIT = """
    CREATE TABLE go_on ();
    CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE NOT EXISTS (SELECT FROM go_on) LOOP PERFORM pg_sleep(0.1); END LOOP;
        RETURN NEW;
    END $$;
    CREATE CONSTRAINT TRIGGER linger AFTER INSERT ON entity INITIALLY DEFERRED
        FOR EACH ROW EXECUTE FUNCTION linger()
"""
COMMITTING = "SELECT 1 FROM pg_stat_activity WHERE query = 'COMMIT' AND wait_event = 'PgSleep'"
IMPATIENT = """
from django.db import connection
connection.ensure_connection()
connection.connection.expect_answers_within(0)
print(connection.cursor().execute("SELECT 7, pg_sleep(2.5)").fetchone()[0])
"""


class Limited(Register):
    """Its PostgreSQL can make no file larger than 64 MB."""

    def database_user(self):
        user = self.python("-c", SIZE_LIMIT + DATABASE_USER, str(self.folder))
        assert user.stdout.readline(), user.stderr.read()
        return user

    def serve(self):
        self.port, self.log = free_port(), []
        flags = [f"--port={self.port}", "--workers=1", "--no-worker"]
        server = self.start("serve", *flags, FIS_METRICS_TOKEN=TOKEN, FIS_STATEMENT_TIMEOUT="5")
        assert server.stdout.readline().startswith("FIS is serving"), finish(server).stderr
        Thread(target=self.log.extend, args=[server.stderr], daemon=True).start()

    def add_person(self, name):
        body = {"name": name, "type": "person", "business_id": f"{name}@example.org"}
        body["business_id_type"] = "email"
        return self.call("POST", "/api/v0/entity", self.token, body, {"Idempotency-Key": name})

    def scrape(self):
        return Scrape(get(self.port, "/metrics", **BEARER).body)

    def has_told_of(self, fault):
        is_logged = eventually(lambda: any(f"Fault {fault}:" in line for line in self.log))
        return is_logged and self.scrape().sum("fis_faults_total", cause=fault) > 0


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with closing(Limited(folder / "data")) as register:
        shown = dict(re.findall(r"  (\w+ \w+)  +(\S+)", register.must("operator", *OPERATOR)))
        register.serve()
        entity = register.log_in(shown["client id"], shown["client secret"])
        register.token = register.assume(entity, shown["party id"])
        yield register
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def frozen(register):
    postmaster = psutil.Process(register.postmaster())
    postmaster.suspend()
    stopped = [postmaster, *postmaster.children()]
    try:
        for process in stopped:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in stopped:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def message_of(answer):
    assert answer.status == 500, answer.body
    return json.loads(answer.body)["message"]


def test_every_door_answers_while_postgresql_is_frozen_and_a_write_in_doubt_says_so(register):
    register.query(LINGERS_IN_COMMIT)
    with ThreadPoolExecutor(4) as callers:
        in_doubt = callers.submit(register.add_person, "ola")
        assert eventually(lambda: register.query(COMMITTING))
        register.read("/api/v0/party", register.token)
        with frozen(register):
            read = callers.submit(register.call, "GET", "/api/v0/party", register.token)
            health = get(register.port, "/healthz")
            auth = callers.submit(register.call, "GET", "/auth/v0/userinfo", register.token)
            page = get(register.port, "/", Cookie=f"sessionid={'a' * 32}")

            assert (health.status, json.loads(health.body)["fault"]) == (503, "database_frozen")
            assert "\nfis_database_up 0.0" in register.scrape().text
            assert (page.status, b"database is not available" in page.body) == (500, True)
            for answer in (read, auth):
                assert "not available" in message_of(answer.result())
                assert "not known" not in message_of(answer.result())
            assert "stopped answering" in message_of(in_doubt.result())
            assert "not known whether your change was saved" in message_of(in_doubt.result())

    register.query("INSERT INTO go_on DEFAULT VALUES")
    assert eventually(lambda: get(register.port, "/healthz").status == 200)
    assert eventually(lambda: register.add_person("ola").status == 201)
    assert register.add_person("ola").headers["Idempotent-Replayed"]
    assert register.query("SELECT count(*) FROM entity WHERE name = 'ola'") == [(1,)]
    assert register.has_told_of("database_frozen")
    assert register.has_told_of("write_unknown")


def test_a_statement_that_merely_takes_long_is_not_taken_for_a_freeze(register):
    assert register.must("shell", "--no-imports", "-c", IMPATIENT) == "7\n"


def test_a_database_that_cannot_grow_is_named_as_a_full_disk(register):
    register.query(OUTGROWS_IT)
    try:
        # On a busy machine, the statement timeout may come first.
        assert eventually(lambda: "disk is full" in message_of(register.add_person("siri")))
        command = register.run("operator", *OPERATOR, "--person-id=siri@example.org", "--rescue")
    finally:
        register.query("DROP FUNCTION grow CASCADE; DROP TABLE ballast")

    assert register.has_told_of("disk_full")
    assert command.stderr.startswith("fis: The disk is full: could not extend file")
    assert register.add_person("siri").status == 201


def test_no_server_or_worker_starts_without_the_key_until_it_is_back(register):
    file = register.folder / "secret_key"
    key = file.read_text()
    file.unlink()
    try:
        starts = [register.start("serve", f"--port={free_port()}"), register.start("worker")]
        starts.append(
            register.python("-c", "import fis.wsgi", DJANGO_SETTINGS_MODULE="fis.settings")
        )
        for refused in map(finish, starts):
            assert refused.returncode == 1
            assert f"The secret key in {file} is not the one" in refused.stderr
    finally:
        file.write_text(key)
    assert register.must("key").startswith("The secret key is the register's")
