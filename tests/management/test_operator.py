"""`fis operator` gives a register its first FISO party."""

import io
import re

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command

from flexreg import models
from flexreg.access import Role
from flexreg.actions import identities
from flexreg.oauth.clients import find_with_secret
from tests import builders as build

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

    with pytest.raises(CommandError, match=f"already has an operator: {first.name}"):
        run(**OPTIONS)
    assert models.Party.objects.count() == 1
