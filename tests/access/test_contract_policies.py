"""Who reads and writes contracts."""

import pytest

from flexreg import models
from tests import builders as build
from tests.actions.signing import CONTRACTS, move_out, sign
from tests.builders import day, edit
from tests.calling import Caller, ok, refusal


@pytest.mark.proves("CUSP-SP001", "CUSP-SP002")
def test_provider_reads_and_writes_its_own_contracts_and_no_others(world):
    theirs = build.contract(world.unit, world.rival, world.end_user, -50, -20)
    edit(theirs, contract_reference="Their second")
    provider = Caller(world.provider)
    assert not provider.sees(world.unit)
    assert refusal(sign(world, world.rival, 0, by=world.provider)) == 403

    ours = models.Contract(id=ok(sign(world, world.provider, 0))["id"])
    ok(provider.patch(ours, contract_reference="Amended"))
    assert provider.ids(CONTRACTS) == [ours.id]
    assert provider.versions(theirs) == []
    assert refusal(provider.patch(theirs, contract_reference="Amended")) == 404
    assert refusal(provider.delete(theirs)) == 404
    ok(provider.delete(ours))
    assert len(provider.versions(ours)) == 3


@pytest.mark.proves("CUSP-FISO001")
def test_fiso_writes_any_providers_contract_and_the_operator_none(world):
    contract = models.Contract(id=ok(sign(world, world.provider, 0, by=world.fiso))["id"])
    assert refusal(sign(world, world.rival, 20, by=world.operator)) == 403
    assert refusal(Caller(world.operator).delete(contract)) == 403
    ok(Caller(world.fiso).patch(contract, valid_to=day(9)))
    ok(Caller(world.fiso).delete(contract))


@pytest.mark.proves("CUSP-EU001", "CUSP-EU002")
def test_end_user_reads_contracts_and_versions_whose_valid_time_overlaps_its_stay(world):
    move_out(world, -20)
    old = build.contract(world.unit, world.provider, world.end_user, -50, -19)
    assert Caller(world.other_end_user).sees(old)
    edit(old, valid_to=day(-20))
    new = build.contract(world.unit, world.provider, world.other_end_user, -20)
    edit(new, contract_reference="Amended")

    assert Caller(world.end_user).ids(CONTRACTS) == [old.id]
    assert Caller(world.other_end_user).ids(CONTRACTS) == [new.id]
    assert len(Caller(world.end_user).versions(old)) == 2
    assert Caller(world.end_user).versions(new) == []
    (version,) = Caller(world.other_end_user).versions(old)
    assert version["valid_to"] == day(-19).isoformat()


@pytest.mark.proves("CUSP-EU001", "CUSP-SO001", "CUSP-SP001")
def test_withdrawn_contract_gives_no_access_and_is_hidden_from_the_end_user(world):
    contract = build.contract(world.unit, world.provider, world.end_user, 0)
    ok(Caller(world.provider).delete(contract))

    for party in (world.provider, world.operator, world.fiso):
        row = ok(Caller(party).read(contract))
        assert (row["valid_from"], row["valid_to"]) == (None, None)
    assert not Caller(world.end_user).sees(contract)
    (version,) = Caller(world.end_user).versions(contract)
    assert version["valid_from"] == day(0).isoformat()
    assert not Caller(world.provider).sees(world.unit)


def test_supplier_and_balance_party_see_the_unit_but_not_its_contract(world):
    unit = build.unit(build.point(world.area, world.end_user, world.supplier))
    build.balance(world.area, world.supplier, world.balance_party)
    contract = build.contract(unit, world.provider, world.end_user)

    for caller in (Caller(world.supplier), Caller(world.balance_party)):
        assert caller.sees(unit)
        assert not caller.sees(contract)
        assert caller.versions(contract) == []
