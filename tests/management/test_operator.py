"""`fis operator` gives a register its first FISO party."""

import io
import re

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command

from flexreg import models
from flexreg.access import SYSTEM, Role
from flexreg.actions import identities, logins
from flexreg.oauth.clients import find_with_secret
from tests import builders as build
from tests.calling import Caller, ok
from tests.metrics.scraping import TOKEN, Scrape

pytestmark = pytest.mark.django_db

PASSWORD = "three blue lingonberries"
OPTIONS = {
    "organisation": "Registeret AS",
    "org_number": "100000001",
    "business_id": "7090000000011",
    "person": "Åse Prøve",
    "person_id": "Ase@example.org",
}


@pytest.fixture(autouse=True)
def stdin(monkeypatch):
    monkeypatch.setattr("sys.stdin", stream := io.StringIO(f"{PASSWORD}\n"))
    return stream


def run(**options):
    """What the command printed, by label."""
    call_command("operator", stdout=(printed := io.StringIO()), **options)
    return dict(re.findall(r"^  (\w+(?: \w+)?)  +(.+)$", printed.getvalue(), re.MULTILINE))


def test_what_is_printed_lets_the_person_and_the_client_act_as_fiso():
    shown = run(**OPTIONS)

    login = authenticate(username="ase@example.org", password=shown["password"])
    client = find_with_secret(shown["client id"], shown["client secret"])
    for entity in (identities.sign_in(login.entity), identities.sign_in(client.entity, client)):
        assert identities.assume(entity, int(shown["party id"])).role is Role.FISO
    assert models.Party.history.get().recorded_by == models.SYSTEM_IDENTITY


def test_a_password_from_standard_input_is_used_and_not_printed():
    shown = run(**OPTIONS, username="ase", password_stdin=True)

    assert authenticate(username="ase", password=PASSWORD)
    assert PASSWORD not in shown.values()


def test_on_a_terminal_it_asks_until_each_answer_will_do(stdin, monkeypatch, capsys):
    answers = iter(
        ["Registeret AS", "12", "100000001", "7090000000011", "Åse", "01819010001", "ase"]
    )
    passwords = iter(["short", PASSWORD, "a slip of the finger", PASSWORD, PASSWORD])
    stdin.isatty = lambda: True
    monkeypatch.setattr("builtins.input", lambda _question: next(answers))
    monkeypatch.setattr(
        "flexreg.management.commands.operator.getpass", lambda _question: next(passwords)
    )
    run()

    assert authenticate(username="ase", password=PASSWORD).entity.business_id == "01819010001"
    complaints = capsys.readouterr().err
    assert all(words in complaints for words in ("9 digits", "too short", "differ"))


def test_an_organisation_that_is_already_registered_is_used():
    known = build.organisation()
    run(**OPTIONS | {"org_number": known.business_id})

    assert models.Party.objects.get().entity == known


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"organisation": " "}, "--organisation: Cannot be empty"),
        ({"org_number": "123"}, "--org-number: Must be an organisation number"),
        ({"business_id": "7090000000012"}, "--business-id: Must be a GLN"),
        ({"person_id": "ase"}, "--person-id: Must be an email address"),
        ({"username": "a" * 129}, "--username: .* at most 128"),
        ({"person": None, "person_id": "01819010001"}, "Give --person, --username"),
        ({"password_stdin": True, "username": PASSWORD}, "too similar"),
    ],
)
def test_bad_input_is_named_and_nothing_is_stored(change, message):
    with pytest.raises(CommandError, match=message):
        run(**OPTIONS | change)
    assert not models.Entity.objects.exists()


def test_a_refusal_halfway_undoes_the_rest():
    build.make(models.Login, entity_id=build.person().id, username="ase", password="!")

    with pytest.raises(CommandError, match="--username: Another person"):
        run(**OPTIONS, username="ase")
    assert not models.Party.objects.exists()
    assert models.Entity.objects.count() == 1


def test_a_register_that_has_an_operator_gets_no_second():
    first = build.party(Role.FISO)
    build.client(first.entity, client_secret="a long secret")

    with pytest.raises(CommandError, match=f"already has an operator: {first.name}"):
        run(**OPTIONS)
    assert models.Party.objects.count() == 1


def lose_client():
    build.remove(models.Client.objects.get())


def terminate_party():
    """As the released version let FISO do."""
    models.Party.objects.update(status="terminated")


def switch_off_login():
    lose_client()
    logins.set_active(SYSTEM, models.Login.objects.get().entity_id, False)


def cut_scopes():
    build.edit(models.Client.objects.get(), scopes=["read:data", "use:auth"])
    build.edit(models.PartyMembership.objects.get(), scopes=["read:data", "use:auth"])


def lose_membership():
    lose_client()
    models.PartyMembership.objects.all()._raw_delete("default")


@pytest.mark.parametrize("mishap", [terminate_party, switch_off_login, cut_scopes, lose_membership])
def test_a_register_in_which_nobody_can_act_as_fiso_is_rescued(mishap, settings, caplog):
    settings.FIS_METRICS_TOKEN = TOKEN
    before = run(**OPTIONS)
    assert Scrape().sum("fis_operator_can_act") == 1
    mishap()
    assert "\nfis_operator_can_act 0.0" in Scrape().text

    shown = run(**OPTIONS)

    assert shown["party id"] == before["party id"]
    assert authenticate(username="ase@example.org", password=before["password"]) is None
    login = authenticate(username="ase@example.org", password=shown["password"])
    client = find_with_secret(shown["client id"], shown["client secret"])
    party = models.Party.objects.get(status="active")
    for fiso in (Caller(party, login.entity), Caller(party, client.entity, client)):
        ok(fiso.patch(party, name=f"Renamed by {fiso.actor.identity_id}"))
    assert "The register was rescued" in caplog.text
    assert Scrape().sum("fis_operator_can_act") == 1


def test_a_rescue_with_another_business_id_makes_a_new_party():
    old = build.party(Role.FISO, status="terminated")
    assert run(**OPTIONS)["party id"] != str(old.id)
    assert models.Party.objects.get(id=old.id).status == "terminated"


def test_lost_credentials_are_replaced_only_when_asked():
    run(**OPTIONS)
    lose_client()
    with pytest.raises(CommandError, match=r"already has an operator.*--rescue"):
        run(**OPTIONS)

    shown = run(**OPTIONS, rescue=True)
    assert authenticate(username="ase@example.org", password=shown["password"])
