"""Signing in through an OpenID provider, whose answers are good or bad."""

from threading import Thread

import jwt
import pytest
from django.core.cache import cache

from flexreg import models
from flexreg.access import SYSTEM
from flexreg.actions import logins
from tests import builders as build
from tests.portal.people.browsing import Browser
from tests.portal.people.stand_in import CLIENT_ID, CLIENT_SECRET, KEY, OTHER_KEY, StandIn
from tests.portal.visiting import text_of

DISCOVERY = "/.well-known/openid-configuration"
VERIFIED = {"pid": None, "email": "Ola@Example.org", "email_verified": True}


@pytest.fixture
def service(settings, monkeypatch, kari):
    """A provider that vouches for Kari by her national id."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    cache.clear()
    with StandIn() as server:
        server.claims["pid"] = kari.entity.business_id
        settings.FIS_OIDC_ISSUER = server.issuer
        settings.FIS_OIDC_CLIENT_ID, settings.FIS_OIDC_CLIENT_SECRET = CLIENT_ID, CLIENT_SECRET
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def ola():
    identifier = {"business_id_type": "email", "business_id": "ola@example.org"}
    return build.make(models.Entity, name="Ola Prøve", type="person", **identifier)


def set_out(service, browser, **query):
    return service.approve(browser.get("/sign-in/oidc/", query).url)


def go_through(service, **query):
    browser = Browser()
    return browser.get(set_out(service, browser, **query))


def assert_signed_in(answer, name):
    assert answer.status_code == 302
    assert name in text_of(answer.client.page("/account/"))


def assert_turned_away(answer, status, words):
    assert answer.status_code == status
    assert words in text_of(answer)
    assert not answer.client.is_signed_in


def test_without_a_provider_there_is_no_way_to_one():
    assert not Browser().page("/sign-in/").select("[href^='/sign-in/oidc/']")
    assert Browser().get("/sign-in/oidc/").status_code == 404
    assert Browser().get("/sign-in/oidc/callback/").status_code == 404


def test_the_national_id_names_the_person(service, membership, settings):
    settings.FIS_PUBLIC_URL = "http://register.localhost"
    browser = Browser()
    link = browser.page("/sign-in/", next="/units/?a=1&b=2").select_one("a.whole")["href"]

    back = service.approve(browser.get(link).url)

    assert back.startswith("http://register.localhost/sign-in/oidc/callback/?")
    assert browser.get(back).url == "/units/?a=1&b=2"
    assert browser.party_id == membership.party_id


def test_next_never_leads_to_another_site(service, membership):
    assert go_through(service, next="//example.org/").url == "/"


def test_a_provider_may_want_the_secret_in_the_form(service):
    service.discovery["token_endpoint_auth_methods_supported"] = ["client_secret_post"]

    assert_signed_in(go_through(service), "Kari Prøve")


def test_a_provider_may_want_no_secret(service, settings):
    service.secret = settings.FIS_OIDC_CLIENT_SECRET = ""

    assert_signed_in(go_through(service), "Kari Prøve")


@pytest.mark.parametrize("place", ["claims", "user_info"])
def test_a_verified_email_address_names_a_person_who_had_no_login(service, ola, place):
    service.claims.clear()
    getattr(service, place).update(VERIFIED)

    assert_signed_in(go_through(service), "Ola Prøve")
    assert not models.Login.objects.get(entity=ola).has_usable_password()


@pytest.mark.parametrize("verified", [False, None, "false"])
def test_an_unverified_email_address_names_nobody(service, ola, verified):
    service.claims |= VERIFIED | {"email_verified": verified}

    assert_turned_away(go_through(service), 403, "no verified email address")


@pytest.mark.parametrize("pid", ["01019099999", "0101\0", ["01019099999"]])
def test_an_unknown_national_id_is_refused_whatever_the_email_address(service, ola, pid):
    service.claims |= VERIFIED | {"pid": pid}
    known = models.Entity.objects.count()

    assert_turned_away(go_through(service), 403, "does not know you")
    assert models.Entity.objects.count() == known


def test_a_login_that_is_switched_off_is_refused(service, kari):
    logins.set_active(SYSTEM, kari.entity_id, False)

    assert_turned_away(go_through(service), 403, "switched off your login")


@pytest.mark.parametrize(
    "claims",
    [
        {"iss": "http://other.localhost"},
        {"aud": "another client"},
        {"aud": [CLIENT_ID, "another client"], "azp": "another client"},
        {"nonce": "of another sign-in"},
        {"nonce": None},
        {"exp": 1},
        {"exp": None},
        {"sub": None},
    ],
    ids=str,
)
def test_a_token_with_a_wrong_claim_is_refused(service, claims):
    service.claims |= claims

    assert_turned_away(go_through(service), 403, "could not be verified")


@pytest.mark.parametrize(
    "signing",
    [
        {"key": OTHER_KEY},
        {"headers": {"kid": "two"}},
        {"key": None, "algorithm": "none"},
        {"key": CLIENT_SECRET, "algorithm": "HS256"},
    ],
)
def test_a_token_that_the_provider_did_not_sign_is_refused(service, signing):
    service.signing |= signing

    assert_turned_away(go_through(service), 403, "could not be verified")


def published(key, **facts):
    return jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key(), as_dict=True) | facts


def test_a_provider_with_one_signing_key_need_not_name_it(service):
    service.signing["headers"] = None
    service.spoiled["/keys"] = (200, {"keys": [published(KEY), published(OTHER_KEY, use="enc")]})
    assert_signed_in(go_through(service), "Kari Prøve")

    service.spoiled["/keys"] = (200, {"keys": [published(OTHER_KEY)]})
    assert_turned_away(go_through(service), 403, "could not be verified")


def test_a_provider_with_two_signing_keys_must_name_the_one_that_it_used(service):
    keys = [published(KEY, kid="one"), published(OTHER_KEY, kid="two")]
    service.spoiled["/keys"] = (200, {"keys": keys})
    assert_signed_in(go_through(service), "Kari Prøve")

    service.signing["headers"] = None
    assert_turned_away(go_through(service), 403, "could not be verified")


def test_a_key_that_is_published_twice_counts_once(service):
    service.spoiled["/keys"] = (200, {"keys": [published(KEY, kid="one")] * 2})
    assert_signed_in(go_through(service), "Kari Prøve")


def test_user_info_about_someone_else_is_refused(service, ola):
    service.claims.clear()
    service.user_info = VERIFIED | {"sub": "someone else"}

    assert_turned_away(go_through(service), 403, "could not be verified")


def test_user_info_signed_with_an_unknown_key_is_refused(service, ola):
    service.claims.clear()
    signed = jwt.encode(VERIFIED | {"sub": "someone"}, KEY, "RS256", {"kid": "two"})
    service.spoiled["/user"] = (200, signed, "application/jwt")

    assert_turned_away(go_through(service), 403, "could not be verified")


def test_an_answer_counts_only_in_the_browser_that_asked_and_only_once(service):
    browser = Browser()
    back = set_out(service, browser)
    service.spoiled["/token"] = (503, {})

    assert_turned_away(Browser().get(back), 400, "started in another browser")
    assert browser.get(back).status_code == 502
    service.spoiled.clear()
    assert_turned_away(browser.get(back), 400, "has expired")


def test_a_cancelled_sign_in_says_so(service):
    browser = Browser()
    back = set_out(service, browser).replace("code=", "error=")

    assert_turned_away(browser.get(back), 400, "was cancelled")


@pytest.mark.parametrize("path", ["/token", "/keys"])
@pytest.mark.parametrize("answer", [(500, {}), (200, "<html>"), (200, [])], ids=str)
def test_a_provider_that_breaks_on_the_way_back_gives_a_clear_page(service, path, answer):
    service.spoiled[path] = answer

    assert_turned_away(go_through(service), 502, "not working just now")


@pytest.mark.parametrize(
    "answer", [(404, {}), (200, "<html>"), (200, {"issuer": "http://other.localhost"})], ids=str
)
def test_passwords_still_work_while_the_provider_is_broken(service, answer):
    service.spoiled[DISCOVERY] = answer
    browser = Browser()

    assert "not working just now" in text_of(browser.get("/sign-in/oidc/", follow=True))
    assert browser.sign_in().status_code == 302
    service.spoiled.clear()
    assert_signed_in(go_through(service), "Kari Prøve")
