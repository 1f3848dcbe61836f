"""The rules on a contract's days: whole days, the freeze line and the switching window."""

from datetime import date, timedelta

import pytest

from flexreg import models
from tests import builders as build
from tests.actions.signing import move_out, sign, span, verdict
from tests.builders import day, edit
from tests.calling import Caller, ok, refusal

proves = pytest.mark.proves

# The first and last minutes of days that have a clock change within two weeks, or on them.
MOMENTS = [
    "2027-03-20 23:59",
    "2027-03-28 00:01",
    "2027-04-05 00:01",
    "2027-10-20 00:01",
    "2027-10-31 23:59",
    "2027-11-08 23:59",
]


def held(world, provider, start, end=None):
    return build.contract(world.unit, provider, world.end_user, start, end)


@proves("TIME-VAL001")
@pytest.mark.parametrize(
    ("name", "midnight", "an_hour_off"),
    [
        ("valid_from", "2027-03-27T23:00:00+00:00", "2027-03-27T22:00:00+00:00"),
        ("valid_from", "2027-03-28T22:00:00+00:00", "2027-03-28T23:00:00+00:00"),
        ("valid_to", "2027-10-30T22:00:00+00:00", "2027-10-30T23:00:00+00:00"),
        ("valid_to", "2027-10-31T23:00:00+00:00", "2027-10-31T22:00:00+00:00"),
    ],
)
def test_bounds_are_midnight_in_oslo_round_both_clock_changes(world, name, midnight, an_hour_off):
    fiso, contract = Caller(world.fiso), held(world, world.provider, -200)
    for row in (contract, build.membership(world.unit, world.group)):
        assert refusal(fiso.patch(row, **{name: an_hour_off})) == "TIME-VAL001"
        assert ok(fiso.patch(row, **{name: midnight}))[name] == midnight


def test_bounds_at_the_ends_of_the_calendar_are_refused_as_bad_input(world):
    fiso, contract = Caller(world.fiso), held(world, world.provider, 0)
    assert fiso.patch(contract, valid_to="9999-12-31T23:00:00Z").status_code == 400
    assert fiso.patch(contract, valid_from="0001-01-01").status_code == 400


@proves("TIME-VAL002")
def test_period_with_an_end_starts_before_it(world):
    for start, end in [(3, 3), (3, 2), (None, 3)]:
        assert refusal(sign(world, world.provider, start, end)) == "TIME-VAL002"
    ok(sign(world, world.provider, 3, 4))


@proves("CUSP-VAL001", "CUSP-VAL002")
@pytest.mark.parametrize("moment", MOMENTS)
def test_freeze_line_and_switching_window_are_counted_in_oslo_days(world, clock, moment):
    clock.move_to(moment)
    today = date.fromisoformat(moment[:10])

    def start(provider, days):
        return sign(world, provider, today + timedelta(days=days))

    assert refusal(start(world.provider, -15)) == "CUSP-VAL001"
    ok(start(world.provider, -14))
    assert refusal(start(world.rival, 13)) == "CUSP-VAL002"
    too_late = start(world.rival, 28)
    assert refusal(too_late) == "CUSP-VAL002"
    for days in (14, 27):
        assert str(today + timedelta(days=days)) in too_late.json()["hint"]
        contract = models.Contract(id=ok(start(world.rival, days))["id"])
        build.remove(contract)


@proves("CUSP-VAL001")
@pytest.mark.parametrize(
    ("stored", "name", "refused", "accepted"),
    [
        ((-14, None), "valid_from", -15, -13),
        ((-50, None), "valid_to", -15, -14),
        ((-50, -14), "valid_to", -15, None),
    ],
)
def test_provider_moves_a_bound_as_far_as_the_freeze_line(world, stored, name, refused, accepted):
    provider, contract = Caller(world.provider), held(world, world.provider, *stored)
    assert refusal(provider.patch(contract, **{name: day(refused)})) == "CUSP-VAL001"
    ok(provider.patch(contract, **{name: day(accepted)}))


@proves("CUSP-VAL001")
def test_frozen_bounds_stay_for_the_provider_but_not_for_fiso(world):
    provider, contract = Caller(world.provider), held(world, world.provider, -16, -15)
    for body in [{"valid_from": day(-14), "valid_to": day(0)}, {"valid_to": None}]:
        assert refusal(provider.patch(contract, **body)) == "CUSP-VAL001"
    assert refusal(provider.delete(contract)) == "CUSP-VAL001"
    ok(provider.patch(contract, contract_reference="Amended", valid_from=day(-16)))
    ok(provider.delete(held(world, world.provider, -14)))

    ok(Caller(world.fiso).patch(contract, valid_from=day(-90)))
    ok(Caller(world.fiso).delete(contract))


@proves("CUSP-VAL002")
@pytest.mark.parametrize(
    ("holder", "end", "expected"),
    [("rival", 0, None), ("rival", 1, "CUSP-VAL002"), ("provider", 1, "CUSP-VAL002")],
)
def test_window_binds_only_while_a_contract_holds(world, holder, end, expected):
    held(world, getattr(world, holder), -50, end)
    assert verdict(sign(world, world.provider, 60)) == expected


@proves("CUSP-VAL003")
def test_provider_extends_its_contract_with_an_end_user_rather_than_repeat_it(world):
    held(world, world.provider, 10, 20)
    for start, end in [(20, None), (19, 30), (0, 11)]:
        assert refusal(sign(world, world.provider, start, end)) == "CUSP-VAL003"
    ok(sign(world, world.provider, 21, 27))
    ok(sign(world, world.provider, 5, 10))
    ok(sign(world, world.rival, 27, 40))
    move_out(world, 20)
    ok(sign(world, world.provider, 20, 21, end_user=world.other_end_user))


@proves("CUSP-VAL003")
def test_withdrawn_contract_is_not_restored_to_repeat_another(world):
    held(world, world.provider, 10, 20)
    provider, withdrawn = Caller(world.provider), held(world, world.provider, None)
    assert refusal(provider.patch(withdrawn, valid_from=day(20))) == "CUSP-VAL003"
    ok(provider.patch(withdrawn, valid_from=day(21)))


@pytest.mark.parametrize(
    ("key", "holder", "days"),
    [
        pytest.param("CUSP-VAL002", "rival", (-50, 1), marks=proves("CUSP-VAL002")),
        pytest.param("CUSP-VAL003", "provider", (1, 5), marks=proves("CUSP-VAL003")),
        pytest.param("CUSP-VAL005", "rival", (1, None), marks=proves("CUSP-VAL005")),
    ],
)
def test_fiso_makes_a_contract_that_the_provider_may_not(world, key, holder, days):
    held(world, getattr(world, holder), *days)
    assert refusal(sign(world, world.provider, 5)) == key
    ok(sign(world, world.provider, 5, by=world.fiso))


@proves("CUSP-VAL004")
@pytest.mark.parametrize("who", ["provider", "fiso"])
def test_end_user_holds_the_point_on_the_first_day(world, who):
    party = getattr(world, who)
    move_out(world, 5)
    newcomer = world.other_end_user
    assert refusal(sign(world, world.provider, 5, by=party)) == "CUSP-VAL004"
    assert refusal(sign(world, world.provider, 4, by=party, end_user=newcomer)) == "CUSP-VAL004"
    contract = models.Contract(id=ok(sign(world, world.provider, 4, by=party))["id"])
    assert refusal(Caller(party).patch(contract, valid_from=day(5))) == "CUSP-VAL004"

    edit(models.PointEndUser.objects.get(end_user=world.end_user), valid_to=day(0))
    ok(Caller(party).patch(contract, valid_from=day(4), valid_to=day(9)))


def test_parties_of_the_wrong_type_are_broken_references(world):
    assert refusal(sign(world, world.operator, 0, by=world.fiso)) == 409
    assert refusal(sign(world, world.provider, 0, end_user=world.rival)) == 409


@proves("CUSP-VAL005")
@pytest.mark.parametrize(
    ("rivals", "ours", "expected"),
    [
        ((13, None), (0, None), "CUSP-VAL005"),
        ((14, None), (0, None), None),
        ((5, None), (14, None), None),
        ((-50, -5), (-6, None), "CUSP-VAL005"),
        ((-50, -5), (-5, None), None),
    ],
)
def test_new_contract_takes_a_rivals_days_only_with_notice(world, rivals, ours, expected):
    held(world, world.rival, *rivals)
    assert verdict(sign(world, world.provider, *ours)) == expected


@proves("CUSP-VAL005")
def test_update_takes_only_free_days_and_cannot_park_a_contract_behind_a_rival(world):
    held(world, world.rival, -50, 5)
    held(world, world.rival, 60)
    provider, contract = Caller(world.provider), held(world, world.provider, 20, 50)
    for name, refused, accepted in [
        ("valid_to", 61, 60),
        ("valid_from", 4, 5),
        ("valid_from", 28, 27),
    ]:
        assert refusal(provider.patch(contract, **{name: day(refused)})) == "CUSP-VAL005"
        ok(provider.patch(contract, **{name: day(accepted)}))


@proves("CUSP-VAL002")
def test_contract_without_days_blocks_nothing_and_is_judged_as_new_when_dated(world):
    provider, rivals = Caller(world.provider), held(world, world.rival, -50)
    contract = models.Contract.objects.get(id=ok(sign(world, world.provider, None))["id"])
    assert (span(contract), span(rivals)) == ((None, None), (-50, None))

    assert refusal(provider.patch(contract, valid_to=day(30))) == "TIME-VAL002"
    assert refusal(provider.patch(contract, valid_from=day(13))) == "CUSP-VAL002"
    ok(provider.patch(contract, valid_from=day(14)))
    assert (span(contract), span(rivals)) == ((14, None), (-50, 14))

    ok(provider.delete(contract))
    assert (span(contract), span(rivals)) == ((None, None), (-50, None))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([(-90, None)], [(-90, -60)]),
        (
            [(-90, -55), (-55, -45), (-45, -20), (-20, None)],
            [(-90, -60), (None, None), (-40, -20), (-20, None)],
        ),
        ([(-90, -60), (-60, -40), (-40, None)], [(-90, -60), (None, None), (-40, None)]),
        ([(-60, None)], [(-40, None)]),
    ],
)
def test_contract_displaces_what_it_overlaps_and_fiso_needs_no_notice(world, before, after):
    others = [held(world, world.rival, *days) for days in before]
    ok(sign(world, world.provider, -60, -40, by=world.fiso))

    assert [span(other) for other in others] == after
    versions = [len(Caller(world.rival).versions(other)) for other in others]
    assert versions == [1 if old == new else 2 for old, new in zip(before, after, strict=True)]


def test_widening_makes_room_and_shrinking_gives_nothing_back(world):
    first, second = held(world, world.provider, 0, 10), held(world, world.provider, 20)
    ok(Caller(world.provider).patch(first, valid_to=day(25)))
    ok(Caller(world.provider).patch(first, valid_to=day(10)))
    assert span(second) == (25, None)
