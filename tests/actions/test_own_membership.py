"""What a member who manages members may give to its own entity."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.calling import Caller, ok, refusal
from tests.portal.visiting import Visitor, errors_of

pytestmark = [pytest.mark.django_db, pytest.mark.proves("PTYM-VAL002")]
MANAGER = ["read:data", "manage:data:party_membership"]


@pytest.fixture
def office():
    return build.party(Role.ORG)


@pytest.fixture
def provider(office):
    return build.party(Role.SP, office.entity)


@pytest.fixture
def own(office):
    return build.member(office, scopes=MANAGER)


@pytest.fixture
def manager(office, own):
    return Caller(office, own.entity)


@pytest.mark.parametrize("scope", ["manage:data", "use:data", "read:auth"])
def test_a_member_cannot_widen_its_membership(manager, own, scope):
    answer = manager.patch(own, scopes=[*MANAGER, scope])

    assert (answer.status_code, refusal(answer)) == (400, "PTYM-VAL002")
    assert f"lack: {scope}." in answer.json()["message"]


def test_a_member_joins_another_party_with_no_more_than_it_acts_with(manager, own, provider):
    def join(scopes):
        pair = {"party_id": provider.id, "entity_id": own.entity_id}
        return manager.post("party_membership", **pair, scopes=scopes)

    assert refusal(join(["manage:data"])) == "PTYM-VAL002"
    assert ok(join(["read:data"]))["scopes"] == ["read:data"]


def test_a_member_may_keep_or_narrow_what_a_membership_has(manager, own, provider):
    other = build.member(provider, own.entity, ["manage:data", "manage:auth"])

    ok(manager.patch(other, scopes=["use:data", "manage:auth", "manage:data:party_membership"]))

    assert refusal(manager.patch(other, scopes=["manage:data"])) == "PTYM-VAL002"


def test_a_member_gives_a_colleague_any_scope(manager, office):
    colleague = build.member(office, scopes=["read:data"])

    assert ok(manager.patch(colleague, scopes=["manage:data"]))["scopes"] == ["manage:data"]


def test_a_narrow_client_cannot_widen_its_entitys_membership(office):
    own = build.member(office, scopes=["manage:data"])
    machine = Caller(office, own.entity, build.client(own.entity, scopes=["manage:data"]))

    assert refusal(machine.patch(own, scopes=build.ALL_SCOPES)) == "PTYM-VAL002"


def test_fiso_may_widen_its_own():
    fiso = build.party(Role.FISO)
    own = build.member(fiso, scopes=MANAGER)

    assert ok(Caller(fiso, own.entity).patch(own, scopes=["manage:data"]))


def test_the_portal_names_the_rule_at_the_scopes(office):
    visitor = Visitor(office, MANAGER)
    own = models.PartyMembership.objects.get(entity=visitor.person)

    refused = visitor.submit(f"/organisation/members/{own.id}/edit/", scopes=["manage:data"])

    assert "PTYM-VAL002" in errors_of(refused)["scopes"]
