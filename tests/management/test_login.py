"""`fis login` sets up and resets a person's login."""

import io
import re

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command

from flexreg import models
from flexreg.actions import logins
from tests import builders as build
from tests.portal.people.browsing import PASSWORD, Browser

pytestmark = pytest.mark.django_db


def run(*arguments):
    """What the command printed, by label."""
    call_command("login", *arguments, stdout=(printed := io.StringIO()))
    return dict(re.findall(r"^  (\w+)  +(.+)$", printed.getvalue(), re.MULTILINE))


@pytest.fixture
def kari():
    person = build.person("Kari Prøve")
    link = run(person.business_id, "--username", "kari")["link"]
    Browser().submit(link, password=PASSWORD, again=PASSWORD)
    return person


def test_the_printed_link_lets_the_person_choose_a_password(kari):
    assert authenticate(username="kari", password=PASSWORD).entity == kari


def test_a_reset_keeps_the_username_and_ends_the_password(kari):
    assert run(kari.business_id)["username"] == "kari"
    assert run("kari")["username"] == "kari"
    assert authenticate(username="kari", password=PASSWORD) is None


def test_the_username_is_the_email_address_unless_one_is_given():
    identifier = {"business_id_type": "email", "business_id": "ola@example.org"}
    build.make(models.Entity, name="Ola", type="person", **identifier)
    logins.vouched_for("email", "ola@example.org")

    assert run("Ola@Example.org")["username"] == "ola@example.org"


def test_a_national_id_never_becomes_a_username():
    with pytest.raises(CommandError, match="Give one with --username"):
        run(build.person().business_id)


@pytest.mark.parametrize(("username", "words"), [("kari", "Another person"), (" ", "empty")])
def test_a_bad_username_is_named_and_makes_no_login(kari, username, words):
    with pytest.raises(CommandError, match=f"--username: .*{words}"):
        run(build.person().business_id, "--username", username)

    assert models.Login.objects.get().entity == kari


def test_only_a_known_person_can_have_a_login():
    for text in ("nobody@example.org", build.organisation().business_id, "", "k\udcffri"):
        with pytest.raises(CommandError, match="No person has"):
            run(text)


def test_a_login_is_switched_off_and_on(kari):
    run("kari", "--off")
    assert authenticate(username="kari", password=PASSWORD) is None
    with pytest.raises(CommandError, match="Switch it on first"):
        run("kari")

    run("kari", "--on")
    assert authenticate(username="kari", password=PASSWORD).entity == kari
