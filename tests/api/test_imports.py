"""The import route."""

import pytest

from flexreg import models
from flexreg.exchange import uploads
from tests.calling import Caller, ok, refusal
from tests.exchange.spreadsheets import as_csv, as_xlsx, new_unit
from tests.jobs.running import wait_for_threads
from tests.site.processes import eventually

ROUTE = "controllable_unit/import"


def send(party, content, **headers):
    return Caller(party).call("POST", ROUTE, content, headers=headers)


def test_a_file_is_stored_and_reported(world):
    answer = ok(send(world.provider, as_xlsx([new_unit(world, Colour="red")])))
    assert (answer["stage"], answer["rows_done"]) == ("stored", 1)
    (warning,) = answer["report"].pop("warnings")
    assert "wrong check digit" in warning.pop("message")
    assert warning == {"sheet": "Sheet1", "row": 2, "column": "end_user"}
    assert answer["report"].pop("changes")[0]["unit"] == "Heater"
    assert answer["report"] == {
        **{"change_count": 1, "erased": []},
        **{"created": 1, "updated": 0, "unchanged": 0, "refused": 0},
        **{"problems": [], "ignored_columns": ["Colour"]},
    }
    assert Caller(world.provider).rows("controllable_unit")[0]["status"] == "active"


def test_a_dry_run_keeps_neither_the_units_nor_the_file(world):
    answer = ok(send(world.provider, as_csv([new_unit(world)]), Prefer="tx=rollback"))
    assert (answer["stage"], answer["report"]["created"]) == ("checked", 1)
    assert not models.ControllableUnit.objects.exists()
    assert models.Upload.objects.get().content is None


def test_a_refused_row_fails_the_request_and_the_sender_alone_reads_the_report(world):
    response = send(world.provider, as_csv([new_unit(world), new_unit(world, "B", resource=None)]))
    assert refusal(response) == 400
    assert response.json()["errors"]["row 3"][0].startswith("status: CU-VAL004: ")
    assert not models.ControllableUnit.objects.exists()

    address = response.json()["hint"].partition("/api/v0/")[2].rstrip(".")
    (problem,) = ok(Caller(world.provider).get(address))["report"]["problems"]
    assert (problem["row"], problem["rule"]) == (3, "CU-VAL004")
    assert refusal(Caller(world.rival).get(address)) == 404


def test_who_may_not_import_and_what_is_no_spreadsheet(world):
    file = as_csv([new_unit(world)])
    assert [refusal(send(party, file)) for party in (None, world.end_user)] == [401, 403]
    assert "empty" in send(world.provider, b"").json()["message"]
    assert "20 MB" in send(world.provider, file * 200_000).json()["message"]


@pytest.mark.django_db(transaction=True)
def test_a_long_file_is_waited_for_unless_the_caller_would_rather_ask(world, monkeypatch):
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    assert ok(send(world.provider, as_csv([new_unit(world)])))["stage"] == "stored"

    started = send(world.provider, as_csv([new_unit(world, "B")]), Prefer="respond-async")
    assert started.status_code == 202
    address, provider = started["Location"].removeprefix("/api/v0/"), Caller(world.provider)
    assert eventually(lambda: ok(provider.get(address))["stage"] == "stored")
    assert len(provider.rows("controllable_unit")) == 2
    wait_for_threads()
