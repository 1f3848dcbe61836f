"""A database, a snapshot and exports that the released commit made, opened by this code."""

import json
import shutil
from contextlib import closing, contextmanager
from copy import deepcopy
from http.cookies import SimpleCookie
from urllib.parse import urlencode

import pytest

from tests.release import FIXTURES, surface
from tests.release.contents import GROWING, losses, rows_of, sequences_of, shape_of
from tests.release.sites import FORM, Register

HELD = json.loads((FIXTURES / "credentials.json").read_text())
TOKENS = HELD["tokens"]
JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer"

# Tables of Django and guardian that FIS never writes.
UNUSED = {
    "auth_group_permissions",
    "django_admin_log",
    "guardian_groupobjectpermission",
    "guardian_userobjectpermission",
}
NOT_IN_SNAPSHOTS = GROWING | {
    "django_session",
    "failed_lookup",
    "introduction",
    "kept_answer",
    "login_throttle",
    "upload",
    "used_assertion",
}


@contextmanager
def new_register(tmp_path_factory):
    """With the released key, at the instant when the fixtures were made."""
    folder = tmp_path_factory.mktemp("release")
    with closing(Register(folder / "data", instant=HELD["instant"])) as register:
        (register.folder / "secret_key").write_text(HELD["secret_key"])
        yield register
    shutil.rmtree(folder, ignore_errors=True)


def serve(register):
    """Its rows are noted first, since signing in adds some."""
    register.rows, register.sequences = rows_of(register), sequences_of(register)
    register.serve(FIS_PUBLIC_URL=HELD["public_url"])
    return register


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with new_register(tmp_path_factory) as register:
        register.restore(FIXTURES / "database.sql.gz")
        register.released_rows = rows_of(register)
        register.released_sequences = sequences_of(register)
        register.must("migrate")
        yield serve(register)


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    with new_register(tmp_path_factory) as register:
        register.must("load", FIXTURES / "snapshot.jsonl.gz")
        yield serve(register)


@pytest.fixture(params=["database", "snapshot"])
def upgraded(request):
    return request.getfixturevalue(request.param)


def test_the_released_database_has_rows_in_every_table_that_is_used(database):
    assert {table for table, rows in database.released_rows.items() if not rows} == UNUSED


def test_migrating_keeps_every_row_and_version(database):
    assert losses(database.released_rows, database.rows) == []


def test_migrating_lets_no_id_be_used_again(database):
    was, now = database.released_sequences, database.sequences

    assert was["event_id_seq"] > 0
    assert [name for name in was if now.get(name, was[name]) < was[name]] == []


def test_a_migrated_database_has_the_shape_of_a_new_one(database, snapshot):
    """It has not if a released migration was edited."""
    assert shape_of(database) == shape_of(snapshot)


def test_loading_keeps_every_row_and_version(database, snapshot):
    # Each database numbers Django's permissions in its own way.
    carried = {
        table: [{name: row[name] for name in row if name != "permission_id"} for row in rows]
        for table, rows in database.released_rows.items()
        if table not in NOT_IN_SNAPSHOTS
    }
    assert losses(carried, snapshot.rows) == []


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda rows: rows.clear(), "is gone or empty"),
        (lambda rows: rows.pop(), "has lost or changed 1"),
        (lambda rows: rows[0].update(replaced_by=-1), "has lost or changed 1"),
        (lambda rows: rows.append(rows[0]), "has gained 1"),
        (lambda rows: [row.pop("name") for row in rows], "lacks name"),
    ],
    ids=["table", "row", "value", "twin", "column"],
)
def test_damage_is_noticed(database, damage, told):
    damaged = deepcopy(database.released_rows)
    damage(damaged["controllable_unit_history"])

    (loss,) = losses(database.released_rows, damaged)
    assert loss.startswith(f"controllable_unit_history {told}")


def test_new_tables_and_columns_are_no_damage(database):
    grown = {
        table: [row | {"colour": "red"} for row in rows]
        for table, rows in database.released_rows.items()
    }
    assert losses(database.released_rows, grown | {"paint": [{"id": 1}]}) == []


def test_the_register_is_sound_and_takes_a_write(upgraded):
    assert upgraded.must("audit").endswith("The register is sound.\n")
    body = {"controllable_unit_id": 1, "name": "Added after the upgrade"}
    answer = upgraded.call("POST", "/api/v0/technical_resource", TOKENS["provider"], body)

    assert answer.status == 201, answer.body
    made = json.loads(answer.body)["id"]
    assert made > max(row["id"] for row in upgraded.rows["technical_resource_history"])
    events = f"/api/v0/event?subject=eq./technical_resource/{made}"
    assert len(upgraded.read(events, TOKENS["operator"])) == 1


def test_a_client_logs_in_with_its_secret(upgraded):
    token = upgraded.assume(upgraded.log_in(HELD["client_id"], HELD["client_secret"]), 2)

    assert upgraded.read("/api/v0/controllable_unit/1", token)["id"] == 1


def test_a_client_logs_in_with_its_key(upgraded):
    token = upgraded.ask_for_token(grant_type=JWT_BEARER, assertion=HELD["assertion"])

    assert upgraded.read("/auth/v0/userinfo", token)["entity_name"] == "Tindrefleks AS"


def sign_in(register, username):
    page = register.call("GET", "/sign-in/")
    proof = SimpleCookie(page.headers["Set-Cookie"])["csrftoken"].value
    form = {"username": username, "password": HELD["password"], "csrfmiddlewaretoken": proof}
    headers = FORM | {"Cookie": f"csrftoken={proof}"}
    return register.call("POST", "/sign-in/", body=urlencode(form), headers=headers)


def test_a_person_signs_in_with_its_password(upgraded):
    assert sign_in(upgraded, HELD["username"]).status == 302


def test_a_login_that_was_switched_off_stays_off(database):
    assert sign_in(database, HELD["username_switched_off"]).status == 400


def test_a_link_for_choosing_a_password_still_works(upgraded):
    page = upgraded.call("GET", HELD["password_link"])

    assert page.status == 200
    assert b'type="password"' in page.body


def test_a_token_lives_on_unless_its_client_was_deleted(upgraded):
    assert upgraded.read("/auth/v0/userinfo", TOKENS["provider"])["party_id"] == 2
    assert upgraded.call("GET", "/api/v0/party", HELD["token_of_deleted_client"]).status == 401


def test_a_session_lives_on(database):
    cookie = {"Cookie": f"sessionid={HELD['session']}"}

    assert database.call("GET", "/units/1/", headers=cookie).status == 200


def test_a_used_assertion_stays_used(database):
    assert not database.ask_for_token(grant_type=JWT_BEARER, assertion=HELD["used_assertion"])


def test_a_retry_gets_the_answer_from_before_the_upgrade(database):
    retry = HELD["retry"]
    key = {"Idempotency-Key": retry["key"]}
    path = "/api/v0/technical_resource"
    answer = database.call("POST", path, TOKENS["provider"], retry["body"], key)

    assert json.loads(answer.body) == retry["answer"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "nb"])
@pytest.mark.parametrize("party", ["provider", "operator"])
def test_an_export_imports_and_finds_the_one_unit_that_has_changed(database, party, language, kind):
    content = (FIXTURES / f"{party}-{language}.{kind}").read_bytes()
    headers = {"Prefer": "tx=rollback", "Content-Type": "application/octet-stream"}
    path = "/api/v0/controllable_unit/import"
    answer = database.call("POST", path, TOKENS[party], content, headers)

    assert answer.status == 200, answer.body
    report = json.loads(answer.body)["report"]
    # The provider's file puts a name back. The operator's has an empty cell, which erases no note.
    updated = 1 if party == "provider" else 0
    assert (report["created"], report["updated"], report["ignored_columns"]) == (0, updated, [])
    assert (len(report["warnings"]), report["erased"]) == (1, [])
    assert report["unchanged"] > 0


def test_each_list_really_answers_with_its_released_fields_and_relations(database):
    """The other tests of fields take the OpenAPI document's word for it."""
    released = surface.read(FIXTURES / "fields.txt")
    lists = [name for name, words in released.items() if "limit" in words and "query" in name]
    assert "GET /api/v0/party query" in lists
    for name in lists:
        _method, path, _part = name.split()
        relations = released.get(f"GET {path} embed", set())
        embed = f"&embed={','.join(relations)}" if relations else ""
        (row,) = database.read(f"{path}?limit=1{embed}", TOKENS["fiso"])
        assert released[f"GET {path} answer"] | relations <= row.keys(), path
