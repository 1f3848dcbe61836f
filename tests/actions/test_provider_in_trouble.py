"""What a provider that is not in good standing may still do, and the register's last operator."""

import pytest

from flexreg import actions, models
from flexreg.access import DELETE, SYSTEM, UPDATE, Role, rights
from flexreg.access.matrix import MATRIX, WRITE
from flexreg.models.groups import shared_group
from flexreg.refusals import Refusal
from tests import builders as build
from tests import market_builders as market
from tests.actions.signing import sign, span, values_of, verdict
from tests.api.test_imports import send
from tests.builders import day, edit, period
from tests.calling import Caller, actor_for, ok, refusal
from tests.exchange.spreadsheets import as_csv, blamed, bring_in, counts, new_unit, on

BARRED = "PTY-VAL006"


@pytest.fixture(params=["inactive", "suspended"])
def provider(request, world):
    """It had an active group when its trouble began."""
    assert world.active_group
    return Caller(edit(world.provider, status=request.param))


def look_up(world, caller):
    return caller.post(
        "controllable_unit/lookup",
        end_user=world.end_user.entity.business_id,
        accounting_point=world.point.business_id,
    )


@pytest.mark.proves(BARRED)
@pytest.mark.parametrize("status", ["new", "active"])
def test_a_provider_in_good_standing_writes_and_looks_up(world, status):
    provider = Caller(edit(world.provider, status=status))
    ok(look_up(world, provider))
    contract = models.Contract.objects.get(id=ok(sign(world, world.provider, 0, 5))["id"])
    member = build.membership(world.unit, world.group, 0, 3)
    ok(provider.patch(contract, valid_to=None, contract_reference="New"))
    ok(provider.patch(member, valid_to=None))
    grant = {"service_providing_group_id": world.group.id, "party_id": world.third_party.id}
    ok(provider.post("service_providing_group_grant", **grant))


def test_a_provider_in_trouble_makes_no_other_write_and_no_lookup(world, provider):
    left = {
        (models.Contract, UPDATE),
        (models.Contract, DELETE),
        (models.Membership, UPDATE),
        (models.Membership, DELETE),
        (models.Grant, DELETE),
        (models.Notification, UPDATE),
        *((models.Webhook, operation) for operation in WRITE),
    }
    barred = [
        (model, operation)
        for model in MATRIX.keys() - models.THREADS.values()
        for operation in WRITE
        if rights(model).allows(Role.SP, operation) and (model, operation) not in left
    ]
    assert len(barred) >= 14
    for model, operation in barred:
        with pytest.raises(Refusal, match=BARRED):
            actions.write_many(provider.actor, operation, model, [])

    for answer in (
        provider.patch(world.held_unit, name="Renamed"),
        sign(world, world.provider, 0),
        sign(world, world.provider, None),
        look_up(world, provider),
    ):
        assert (answer.status_code, refusal(answer)) == (403, BARRED)
        assert "operator" in answer.json()["hint"]
    assert refusal(provider.patch(world.provider, status="active")) == 403


def test_it_reads_comments_and_acknowledges_and_its_contracts_stand(world, provider):
    case = market.unit_suspension(world.held_unit, world.operator)
    assert provider.sees(world.held_unit)
    assert span(models.Contract.objects.get()) == (-100, None)
    comments = "controllable_unit_suspension_comment"
    said = ok(provider.post(comments, controllable_unit_suspension_id=case.id, content="Why?"))
    ok(provider.patch(f"{comments}/{said['id']}", content="Why, please?"))
    ok(provider.patch(f"notification/{provider.ids('notification')[0]}", acknowledged=True))


@pytest.mark.proves(BARRED)
@pytest.mark.parametrize("model", [models.Contract, models.Membership])
def test_it_shortens_and_deletes_but_adds_no_day(world, provider, model):
    row = build.contract(world.unit, world.provider, world.end_user, 2, 40)
    if model is models.Membership:
        row = build.membership(world.unit, world.group, 5, 30)
    ok(provider.patch(row, **period(10, 20)))
    for wider in ((9, 20), (10, 21), (10, None), (11, 21)):
        assert refusal(provider.patch(row, **period(*wider))) == BARRED
    assert span(row) == (10, 20)
    ok(provider.delete(row))


@pytest.mark.proves(BARRED)
def test_it_neither_renames_nor_restores_a_contract(world, provider):
    contract = build.contract(world.unit, world.provider, world.end_user, 2, 40)
    assert refusal(provider.patch(contract, contract_reference="New", valid_to=day(9))) == BARRED
    ok(provider.patch(contract, valid_from=None, valid_to=None))
    assert refusal(provider.patch(contract, valid_from=day(2))) == BARRED


def test_it_deletes_a_grant(world, provider):
    grant = build.make(models.Grant, party_id=world.third_party.id, **shared_group(world.group.id))
    ok(provider.delete(grant))


@pytest.mark.proves(BARRED)
def test_fiso_still_writes_for_it_and_making_it_active_frees_it(world, provider):
    ok(sign(world, world.provider, 0, 5, by=world.fiso))
    ok(Caller(world.fiso).patch(world.provider, status="active"))
    ok(provider.patch(world.held_unit, name="Renamed"))


@pytest.mark.proves(BARRED)
def test_only_a_provider_is_bound(world):
    fiso = Caller(build.party(Role.FISO, status="suspended"))
    contract = build.contract(world.unit, world.provider, world.end_user, 2, 40)
    ok(fiso.patch(contract, valid_to=None))
    grant = {"service_providing_group_id": world.group.id, "party_id": world.third_party.id}
    ok(fiso.post("service_providing_group_grant", **grant))
    operator = Caller(edit(world.operator, status="suspended"))
    ok(operator.patch(world.held_unit, grid_validation_status="in_progress"))


@pytest.mark.proves(BARRED)
def test_a_request_that_began_in_good_standing_adds_nothing_once_that_is_lost(world):
    contract = build.contract(world.unit, world.provider, world.end_user, 2, 40)
    actor = actor_for(world.provider)
    edit(world.provider, status="suspended")
    with pytest.raises(Refusal, match=BARRED):
        edit(contract, actor, valid_to=None)
    with pytest.raises(Refusal, match=BARRED):
        build.make(
            models.Contract, actor, **values_of(world.unit, world.provider, world.end_user, 50)
        )
    with pytest.raises(Refusal, match=BARRED):
        build.make(
            models.Grant, actor, party_id=world.third_party.id, **shared_group(world.group.id)
        )


def test_its_import_shortens_a_contract_and_does_nothing_else(world, provider):
    unit = {"uuid": world.held_unit.business_id}
    assert counts(bring_in(world.provider, [unit | {"valid_to": on(9)}])) == (0, 1, 0, 0)
    assert span(models.Contract.objects.get()) == (-100, 10)

    for row in (unit | {"valid_to": on(10)}, unit | {"name": "Renamed"}, new_unit(world)):
        assert [rule for *_place, rule in blamed(bring_in(world.provider, [row]))] == [BARRED]
    answer = send(world.provider, as_csv([new_unit(world)]))
    assert (answer.status_code, refusal(answer)) == (403, BARRED)


@pytest.mark.proves("PTY-VAL007")
@pytest.mark.parametrize("status", ["inactive", "suspended", "terminated"])
def test_the_last_operator_in_good_standing_stays_so(world, status):
    fiso = Caller(world.fiso)
    other = build.party(Role.FISO, status="suspended")
    assert refusal(fiso.patch(world.fiso, status=status)) == "PTY-VAL007"
    ok(fiso.patch(world.fiso, status="new", name="Renamed"))
    ok(fiso.patch(other, status="inactive"))
    ok(fiso.patch(other, status="new"))
    ok(fiso.patch(world.fiso, status=status))


@pytest.mark.proves("PTY-VAL007")
def test_the_last_operator_keeps_its_last_member(world):
    fiso, owner = Caller(world.fiso), Caller(build.party(Role.ORG, world.fiso.entity))
    first, last = build.member(world.fiso), build.member(world.fiso)
    ok(fiso.delete(build.member(world.provider)))
    ok(fiso.delete(first))
    assert [verdict(each.delete(last)) for each in (fiso, owner)] == ["PTY-VAL007"] * 2
    build.party(Role.FISO)
    ok(fiso.delete(last))


@pytest.mark.proves("PTY-VAL007")
def test_a_batch_leaves_the_last_operator_and_its_last_member_too(world):
    parties = [build.party(Role.FISO), world.fiso]
    members = [build.member(world.fiso), build.member(world.fiso)]
    for operation, rows, values in [
        (UPDATE, parties, {"status": "inactive"}),
        (DELETE, members, {}),
    ]:
        writes = [actions.Write(values, row.id) for row in rows]
        actions.write_many(SYSTEM, operation, type(rows[0]), writes)
        assert [write.refusal and write.refusal.rule for write in writes] == [None, "PTY-VAL007"]
