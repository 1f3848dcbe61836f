"""Stock client libraries work against the demo with their default settings."""

import pytest
from authlib.integrations.requests_client import OAuth2Session as Authlib
from oauthlib.oauth2 import BackendApplicationClient
from postgrest import APIError, SyncPostgrestClient
from requests_oauthlib import OAuth2Session

from flexreg.demo import cast
from flexreg.oauth.grants import ACCESS_TOKEN_TYPE, TOKEN_EXCHANGE
from tests.site.calling import token_of

PROVIDER = cast.TINDRE


@pytest.fixture
def address(demo, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("OAUTHLIB_INSECURE_TRANSPORT", "1")
    return f"http://127.0.0.1:{demo[1]}"


@pytest.mark.parametrize("scope", [None, "use:auth read:data"])
def test_authlib_logs_in_and_assumes_a_party(address, scope):
    with Authlib(PROVIDER.client_id, cast.CLIENT_SECRET, scope=scope) as session:
        entity = session.fetch_token(f"{address}/auth/v0/token")
        assert entity.get("scope") == scope
        session.fetch_token(
            f"{address}/auth/v0/token",
            grant_type=TOKEN_EXCHANGE,
            subject_token=entity["access_token"],
            subject_token_type=ACCESS_TOKEN_TYPE,
            scope=f"assume:party:{PROVIDER.party_id}",
        )
        assert session.get(f"{address}/auth/v0/userinfo").json()["party_id"] == PROVIDER.party_id


@pytest.mark.parametrize("scope", [None, ["read:data"], ["openid"]])
def test_requests_oauthlib_logs_in(address, scope):
    with OAuth2Session(client=BackendApplicationClient(PROVIDER.client_id), scope=scope) as session:
        session.fetch_token(f"{address}/auth/v0/token", client_secret=cast.CLIENT_SECRET)
        parties = session.get(f"{address}/api/v0/party").json()
        assert PROVIDER.party_id in [party["id"] for party in parties]


def test_postgrest_py_reads_filters_and_pages(address, demo):
    with SyncPostgrestClient(f"{address}/api/v0").auth(token_of(demo[1], PROVIDER)) as client:

        def units(**options):
            return client.from_("controllable_unit").select("id", "name", "status", **options)

        every = units().order("id").limit(10_000).execute().data
        assert units(count="exact").limit(1).execute().count == len(every) > 20
        pages = [units().order("id").range(at, at + 9).execute().data for at in (0, 10)]
        assert pages == [every[:10], every[10:20]]

        first, second = every[:2]
        named = [unit for unit in every if unit["name"] in (first["name"], second["name"])]
        assert units().in_("name", [first["name"], second["name"]]).execute().data == named
        starts = {unit["name"][:3] for unit in every[:3]}
        found = units().like_any_of("name", ",".join(f"{start}*" for start in starts)).execute()
        assert found.data == [unit for unit in every if unit["name"][:3] in starts][:200]
        others = units().not_.eq("status", "active").execute().data
        assert others == [unit for unit in every if unit["status"] != "active"]

        assert units().eq("id", first["id"]).single().execute().data == first
        assert units().eq("id", 0).maybe_single().execute() is None
        with pytest.raises(APIError, match="no operator"):
            units().fts("name", "lader").execute()
