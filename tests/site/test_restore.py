"""The drill: back up under writes, go on writing, lose everything, and restore."""

import re
import shutil

import psycopg
import pytest

from flexreg.demo import cast
from tests.jobs.receiver import Receiver
from tests.site.calling import (
    LOCAL_RECEIVERS,
    add_resource,
    notifications_after,
    session,
    subscribe,
    token_of,
)
from tests.site.processes import PATIENCE_SECONDS, eventually, free_port, get, serving
from tests.site.writers import writing

PASSWORD = "a password that outlives the disk"
DEMO_WITH_PASSWORD = f"""
from django.core.management import call_command
from flexreg.models import Login

call_command("demo", "--units=25")
login = Login.objects.get(username="provider")
login.set_password({PASSWORD!r})
login.save()
"""


def succeeds(process):
    """With more patience than usual, since these commands make a database and fill it."""
    output, errors = process.communicate(timeout=5 * PATIENCE_SECONDS)
    assert process.returncode == 0, errors
    return output


def read(port, token, path):
    with session() as http:
        headers = {"Authorization": f"Bearer {token}"}
        return http.get(f"http://127.0.0.1:{port}/api/v0/{path}", headers=headers)


def signs_in(port, password):
    with session() as http:
        address = f"http://127.0.0.1:{port}/sign-in/"
        proof = http.get(address).cookies["csrftoken"]
        form = {"username": "provider", "password": password, "csrfmiddlewaretoken": proof}
        return http.post(address, form, allow_redirects=False).status_code == 302


def backup_age(port):
    text = get(port, "/metrics", Authorization="Bearer watching").body.decode()
    return re.search(r"^fis_backup_age_seconds (.*)", text, re.MULTILINE)[1]


@pytest.mark.parametrize("database", ["embedded", "external"])
def test_a_lost_register_comes_back_and_strands_no_client(database, site, tmp_path, request):
    """To save time, the one also tries `--verify` and the other the nightly job."""
    backups, nightly, scratch = tmp_path / "backups", tmp_path / "nightly", tmp_path / "scratch"
    scratch.mkdir()
    here, port = {**LOCAL_RECEIVERS, "FIS_METRICS_TOKEN": "watching"}, free_port()
    is_external = database == "external"
    if is_external:
        here["FIS_DATABASE_URL"] = request.getfixturevalue("postgres").url
    succeeds(site.start("shell", f"--command={DEMO_WITH_PASSWORD}", **here))
    server = serving(site, port, **here)
    token = token_of(port, cast.TINDRE)
    cursors = [read(port, token, "event?after=now").headers["Next-Cursor"]]

    with Receiver() as receiver:
        first = subscribe(port, receiver)
        with writing(port, token, clients=1) as writers:
            writers.wait_for(3)
            saved = set(writers.acknowledged)
            backing_up = site.start(
                "backup", backups, *["--verify"] * is_external, TMPDIR=str(scratch), **here
            )
            assert eventually(lambda: any(backups.glob("*/SHA256SUMS")) or backing_up.poll())
            writers.wait_for(3)
        assert ("The register is sound." in succeeds(backing_up)) == is_external
        assert eventually(lambda: not any(scratch.iterdir()))
        lost = add_resource(port, token, "Lost").json()
        polled = notifications_after(port, first)[-1]
        cursors.append(read(port, token, "event?after=now").headers["Next-Cursor"])

        server.terminate()
        server.wait()
        shutil.rmtree(site.folder)
        if is_external:
            with psycopg.connect(here["FIS_DATABASE_URL"], autocommit=True) as connection:
                connection.execute("CREATE DATABASE afresh")
            here["FIS_DATABASE_URL"] = here["FIS_DATABASE_URL"].replace("/postgres?", "/afresh?")
        else:
            here["FIS_BACKUP_DIR"] = str(nightly)
        for command in (["audit"], ["dump", tmp_path / "dump.jsonl"]):
            refused = site.run(*command, **here)
            assert (refused.returncode, "no register here" in refused.stderr) == (1, True)
        assert sorted(tmp_path.iterdir()) == [backups, scratch]

        succeeds(site.start("restore", backups, **here))
        serving(site, port, **here)
        assert succeeds(site.start("audit", **here)).endswith("The register is sound.\n")
        assert signs_in(port, PASSWORD)
        names = {row["name"] for row in read(port, token, "technical_resource?limit=10000").json()}
        assert saved <= names
        assert "Lost" not in names

        for cursor in cursors:
            answer = read(port, token, f"event?after={cursor}")
            assert (answer.status_code, "Read afresh" in answer.text) == (410, True)
        afresh = read(port, token, "event?after=now").headers["Next-Cursor"]
        new = add_resource(port, token_of(port, cast.TINDRE), "New").json()
        assert lost["id"] + 10**6 < new["id"] < 2**53
        [event] = read(port, token, f"event?after={afresh}").json()
        assert event["subject"] == f"/technical_resource/{new['id']}"
        [told] = notifications_after(port, polled)
        assert eventually(lambda: told in receiver.ids)

    assert backup_age(port) != "+Inf"
    if not is_external:
        assert eventually(lambda: any(nightly.glob("fis-*")))
