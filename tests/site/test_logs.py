"""Logs name their request, and keep secrets out."""

import io
import logging

import pytest
from django.db import connection

from fis.logs import Formatter
from flexreg.api.views import ListViewSet
from flexreg.oauth.tokens import issue
from tests.calling import Caller
from tests.portal.visiting import Visitor


@pytest.fixture
def log(settings):
    settings.FIS_ACCESS_LOG = True
    handler = logging.StreamHandler(written := io.StringIO())
    handler.setFormatter(Formatter())
    logging.getLogger().addHandler(handler)
    yield written
    logging.getLogger().removeHandler(handler)


def test_a_failure_is_logged_under_its_request_without_what_it_quotes(world, log, monkeypatch):
    caller, number = Caller(world.fiso), world.end_user.entity.business_id
    token = issue(caller.actor)

    def fail(view, request):
        connection.cursor().execute("SELECT %s::int", [f"{number} {token}"])

    monkeypatch.setattr(ListViewSet, "list", fail)
    response = caller.get("entity", business_id=number)
    assert response.status_code == 500
    assert f"ERROR [{response['X-Request-ID']}] A request failed" in log.getvalue()
    assert '"[hidden] [hidden]"' in log.getvalue()
    assert number not in log.getvalue()
    assert token not in log.getvalue()


def test_a_callers_id_is_kept_if_it_is_plain_and_a_password_link_is_not(db, client, log):
    client.get("/sign-in/password/1/secret-link/", headers={"X-Request-ID": "from-the-proxy"})
    assert "[from-the-proxy] GET /sign-in/password/[hidden] " in log.getvalue()
    odd = client.get("/%0Aforged", headers={"X-Request-ID": "no] [spaces"})
    assert odd["X-Request-ID"].isalnum()
    assert len(log.getvalue().splitlines()) == 2


def test_what_is_too_large_is_refused_unread(world):
    upload = Visitor(world.provider).generic("POST", "/import/", b"x", CONTENT_LENGTH=str(10**10))
    assert (upload.status_code, b"20 MB" in upload.content) == (413, True)
    query = Caller(world.provider).get("party", id=f"in.({'1,' * 20_000}1)")
    assert "32 KB" in query.json()["message"]
