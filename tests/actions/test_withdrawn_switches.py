"""A withdrawn switch counts as a failed lookup, and in FISO's ranking."""

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.actions import lookup_limit
from flexreg.reports.withdrawals import ranking, withdrawn_switches
from tests import builders as build
from tests.actions.signing import CONTRACTS, sign
from tests.builders import day
from tests.calling import Caller, actor_for, ok, path_of, refusal
from tests.portal.visiting import Visitor, text_of


def counted(world):
    """The limit and the ranking must agree."""
    count = models.FailedLookup.objects.count()
    assert withdrawn_switches(actor_for(world.fiso)).count() == count
    return count


@pytest.fixture
def switch(world):
    build.contract(world.unit, world.provider, world.end_user, -5)
    return build.contract(world.unit, world.rival, world.end_user, 20)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"valid_from": None}, 1),
        ({"valid_from": -10, "valid_to": -9}, 1),
        ({"valid_from": 21}, 0),
        ({"valid_to": 21}, 0),
    ],
)
def test_a_patch_counts_if_it_gives_the_switch_up(world, switch, values, expected):
    ok(Caller(world.rival).patch(switch, **{name: day(days) for name, days in values.items()}))
    assert counted(world) == expected


@pytest.mark.parametrize("days", [0, 21], ids=["coming", "begun"])
def test_a_withdrawal_counts_once(world, clock, switch, days):
    clock.advance(days)
    ok(Caller(world.rival).delete(switch))
    ok(Caller(world.rival).delete(switch))
    ok(Caller(world.rival).patch(switch, contract_reference="Gone"))
    assert counted(world) == 1


def test_a_dry_run_and_a_preview_do_not_count(world, switch):
    ok(Caller(world.rival).call("DELETE", path_of(switch), headers={"Prefer": "tx=rollback"}))
    visitor, path = Visitor(world.rival), f"/contracts/{switch.id}/withdraw/"
    assert "is withdrawn" in text_of(visitor.page(path))
    assert counted(world) == 0

    assert visitor.submit(path).status_code == 302
    assert counted(world) == 1


def test_what_is_no_switch_or_is_withdrawn_by_fiso_does_not_count(world, switch):
    ok(Caller(world.provider).delete(models.Contract.objects.get(provider=world.provider)))
    ok(Caller(world.rival).delete(switch))

    build.contract(world.unit, world.provider, world.end_user, -9, -5)
    ok(Caller(world.rival).delete(build.contract(world.unit, world.rival, world.end_user, 20)))

    theirs = build.contract(world.held_unit, world.rival, world.end_user, 20)
    ok(Caller(world.fiso).delete(theirs))
    assert counted(world) == 0


def test_a_provider_that_keeps_withdrawing_must_wait_but_can_still_withdraw(world, monkeypatch):
    monkeypatch.setattr(lookup_limit, "LIMIT", 1)
    units = [world.held_unit, world.unit]
    build.contract(world.unit, world.provider, world.end_user)
    for made in [ok(sign(world, world.rival, 20, unit=unit)) for unit in units]:
        ok(Caller(world.rival).delete(f"{CONTRACTS}/{made['id']}"))
    assert refusal(sign(world, world.rival, 20)) == 403


def test_the_admin_ranks_providers_by_withdrawn_switches(world, clock):
    third = build.party(Role.SP)
    for provider, later in [(world.rival, 1), (third, 40), (third, 1)]:
        contract = build.contract(world.held_unit, provider, world.end_user, 20)
        build.remove(contract, actor_for(provider))
        clock.advance(later)
    fiso = Visitor(world.fiso)
    path = fiso.page("/admin/").find("a", string="Withdrawn switches")["href"]
    lines = [
        list(map(text_of, row.select("th, td")))[:4] for row in fiso.page(path).select("tbody tr")
    ]
    assert lines == [[third.name, "2", "1", "1"], [world.rival.name, "1", "0", "1"]]

    narrow = Visitor(world.fiso, ["manage:data:party_membership"])
    assert narrow.get(path).status_code == 403


def test_the_ranking_shows_a_provider_that_only_keeps_postponing(world, clock):
    switch = build.contract(world.held_unit, world.rival, world.end_user, 27)
    for _month in range(2):
        clock.advance(26)
        ok(Caller(world.rival).patch(switch, valid_from=build.day(27)))

    [line] = ranking(actor_for(world.fiso))

    assert (line["provider_id"], line["total"], line["postponed"]) == (world.rival.id, 0, 2)
