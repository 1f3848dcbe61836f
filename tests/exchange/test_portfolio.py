"""Importing a portfolio: what it does, what it refuses, and that it is only single writes."""

import io
from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from flexreg import models
from flexreg.access import Role
from flexreg.actions import lookup_limit
from flexreg.exchange import portfolio
from flexreg.exchange.portfolio import importing
from flexreg.refusals import Refusal
from tests import builders as build
from tests.calling import Caller, actor_for, ok
from tests.exchange.spreadsheets import blamed, bring_in, counts, exported, new_unit, on

Unit = models.ControllableUnit


def test_a_row_registers_a_unit_with_its_contract_equipment_and_group(world):
    row = new_unit(world, group=world.group.name.upper(), valid_to=on(9), details="300 l")
    assert counts(bring_in(world.provider, [row])) == (1, 0, 0, 0)

    unit, contract = Unit.objects.get(), models.Contract.objects.get()
    assert (unit.status, unit.maximum_available_capacity) == ("active", Decimal("2.5"))
    assert (contract.end_user, contract.valid_to) == (world.end_user, build.day(10))
    assert models.TechnicalResource.objects.get().details == "300 l"
    assert models.Membership.objects.get(group=world.group).period == contract.period


def test_a_file_sent_twice_registers_its_units_once(world):
    rows = [new_unit(world, name, group=world.group.name) for name in "AB"]
    bring_in(world.provider, rows)
    events = models.Event.objects.count()
    assert counts(bring_in(world.provider, rows)) == (0, 0, 2, 0)
    assert models.Event.objects.count() == events


@pytest.mark.parametrize("batch", [1, 1000])
def test_two_rows_about_one_unit_are_refused(world, monkeypatch, batch):
    monkeypatch.setattr(importing, "BATCH", batch)
    report = bring_in(world.provider, [new_unit(world, "Pump"), new_unit(world, "PUMP")])
    assert blamed(report) == [(3, "Name", None)]


def test_one_refused_row_stores_nothing_and_every_refusal_is_named(world):
    rows = [
        new_unit(world, "Good"),
        new_unit(world, "B", minimum_duration=9, maximum_duration=5),
        new_unit(world, "C", valid_from=on(-15)),
        new_unit(world, "D", resource=None),
        new_unit(world, "E", end_user=world.other_end_user.entity.business_id),
        new_unit(world, "F", accounting_point=f"'{build.gs1(18)}"),
        new_unit(world, "G", maximum_available_capacity=-1),
        new_unit(world, "H", group=build.group(world.rival, name="Theirs").name),
        new_unit(world, "I", end_user=None),
    ]
    actor_for(world.provider)  # Its first sign-in is an event too.
    before = models.Event.objects.count(), models.Notification.objects.count()
    report = bring_in(world.provider, rows)

    assert blamed(report) == [
        (3, "Shortest activation (s)", "CU-VAL001"),
        (4, "First day", "CUSP-VAL001"),
        (5, "Status", "CU-VAL004"),
        (6, "End user", None),
        (7, "Accounting point", None),
        (8, "Capacity (kW)", None),
        (9, "Group", None),
        (10, "End user", None),
    ]
    assert (counts(report), report.stored) == ((1, 0, 0, 8), False)
    assert not Unit.objects.exists()
    assert (models.Event.objects.count(), models.Notification.objects.count()) == before


def test_a_dry_run_counts_and_stores_nothing(world):
    report = bring_in(world.provider, [new_unit(world)], dry_run=True)
    assert (counts(report), report.stored, Unit.objects.count()) == ((1, 0, 0, 0), False, 0)


@pytest.mark.parametrize("kind", ["xlsx", "commas", "semicolons"])
@pytest.mark.parametrize("who", ["provider", "operator", "fiso"])
def test_an_unchanged_export_changes_nothing(world, who, kind):
    build.edit(world.held_unit, name=' =A;"B"\r\nå ', ramp_rate=Decimal("1.234"))
    build.edit(world.held_unit, grid_validation_status="validated", validated_at=build.day(-1))
    build.technical_resource(world.held_unit, name="007", details="")
    build.edit(world.active_group, name="-1")
    former = build.unit(world.point, name="12345678901234567890", start_date=build.day(0).date())
    build.technical_resource(former, details="'+47")
    build.contract(former, world.provider, world.end_user, -90, 1)
    build.contract(world.unit, world.provider, world.end_user, 20, 30)
    build.unit(world.point, actor_for(world.provider), name="No contract")
    party = getattr(world, who)

    assert counts(bring_in(party, exported(party, kind))) == (0, 0, 4, 0)


def test_a_row_with_a_uuid_updates_what_differs(world):
    unit = build.edit(world.held_unit, ramp_rate=5, minimum_duration=60)
    row = {"uuid": unit.business_id.upper(), "name": "Renamed", "ramp_rate": None}
    row |= {"resource": "Coil", "valid_to": on(30)}
    assert counts(bring_in(world.provider, [row])) == (0, 1, 0, 0)

    unit.refresh_from_db()
    assert (unit.name, unit.ramp_rate, unit.minimum_duration) == ("Renamed", 5, 60)
    assert models.TechnicalResource.objects.get().name == "Coil"
    assert models.Contract.objects.get().valid_to == build.day(31)


def test_a_rival_takes_a_unit_over_only_as_the_rules_allow(world):
    keys = ("accounting_point", "end_user", "contract_reference")
    row = {key: new_unit(world)[key] for key in keys} | {"uuid": world.held_unit.business_id}
    early = bring_in(world.rival, [row | {"valid_from": on(3)}])
    assert blamed(early) == [(2, "First day", "CUSP-VAL002")]

    assert counts(bring_in(world.rival, [row | {"valid_from": on(20)}])) == (0, 1, 0, 0)
    assert models.Contract.objects.get(provider=world.provider).valid_to == build.day(20)


def test_a_hidden_unit_is_refused_in_the_words_for_a_missing_one(world):
    uuids = (world.held_unit.business_id, "00000000-0000-4000-8000-000000000000")
    for party in (world.rival, world.other_operator):
        report = bring_in(party, [{"uuid": uuid, "name": "Mine"} for uuid in uuids])
        hidden, missing = report.problems
        assert hidden.sentence == missing.sentence


def test_a_former_provider_cannot_change_a_unit_or_probe_its_new_values(world, clock):
    build.contract(world.held_unit, world.rival, world.end_user, 1)
    clock.advance(2)
    build.edit(world.held_unit, name="Secret")
    for name in ("Secret", "Wrong"):
        report = bring_in(world.provider, [{"uuid": world.held_unit.business_id, "name": name}])
        assert report.problems[0].sentence.startswith("No policy lets you update")


def test_an_operator_returns_decisions_and_nothing_else(world):
    row = {"uuid": world.held_unit.business_id, "grid_validation_status": "Validated"}
    row["grid_node_id"] = "8f14e45f-ceea-467f-a0e6-000000000001"
    bring_in(world.provider, [row | {"grid_node_id": None}])
    assert Unit.objects.get().grid_validation_status == "pending"

    report = bring_in(world.operator, [row | {"name": "Ours"}])
    assert (counts(report), report.warnings[0].column) == ((0, 1, 0, 0), "name")
    unit = Unit.objects.get(name="Charger")
    assert (unit.grid_validation_status, unit.grid_node_id) == ("validated", row["grid_node_id"])
    assert unit.validated_at is not None


def test_scopes_and_roles_bind_an_import(world):
    with pytest.raises(Refusal, match="cannot update"):
        bring_in(world.end_user, [new_unit(world)])
    narrow = build.client(
        world.provider.entity,
        party_id=world.provider.id,
        scopes=["read:data", "manage:data:party_membership"],
    )
    with pytest.raises(Refusal, match="scope manage:data:controllable_unit"):
        bring_in(world.provider, [new_unit(world)], client=narrow)


def test_wrong_end_users_count_as_failed_lookups_even_in_a_dry_run(world, monkeypatch):
    monkeypatch.setattr(lookup_limit, "LIMIT", 2)
    stranger = world.other_end_user.entity.business_id
    guesses = [new_unit(world, name, end_user=stranger) for name in "AB"]
    report = bring_in(world.provider, [*guesses, new_unit(world)], dry_run=True)
    assert "Too many failed lookups" in report.problems[-1].sentence
    assert models.FailedLookup.objects.count() == 2


def test_more_rows_take_no_more_queries(world):
    def queries(names):
        rows = [new_unit(world, name, group=world.group.name) for name in names]
        with CaptureQueriesContext(connection) as taken:
            assert bring_in(world.provider, rows).created == len(names)
        return len(taken)

    queries("A")
    assert queries("B") == queries("CDEFGH")


def one_by_one(world, name):
    provider, start = Caller(world.provider), on(0)
    described = {"regulation_direction": "up", "maximum_available_capacity": 2.5}
    unit = provider.post(
        "controllable_unit", name=name, accounting_point_id=world.point.id, **described
    )
    ours = {"controllable_unit_id": ok(unit)["id"]}
    parties = {"service_provider_id": world.provider.id, "end_user_id": world.end_user.id}
    contract = {"contract_reference": f"K-{name}", "valid_from": start}
    ok(provider.post("controllable_unit_service_provider", **ours, **parties, **contract))
    ok(provider.post("technical_resource", name="Element", **ours))
    ok(provider.patch(f"controllable_unit/{ok(unit)['id']}", status="active"))
    group = {"service_providing_group_id": world.active_group.id, "valid_from": start}
    ok(provider.post("service_providing_group_membership", **ours, **group))


def story_of(unit):
    """Every version, event, notification and sight of a unit, without its own ids and times."""
    drawn = {"id", "unit_id", "business_id", "history_id", "history_date", "version_id"}
    drawn |= {"recorded_at", "replaced_at", "unit_periods", "source", "subject", "time"}
    drawn |= {"record_id", "event_id"}
    parts = (models.Contract, models.TechnicalResource, models.Membership)
    events = models.Event.objects.filter(resource="service_providing_group_membership")
    events = events.filter(record_id=models.Membership.objects.get(unit=unit).id)
    events |= models.Event.objects.filter(unit_id=unit.id)
    tables = [
        unit.history.order_by("recorded_at"),
        *(part.history.filter(unit_id=unit.id).order_by("recorded_at") for part in parts),
        events.order_by("id"),
        models.Notification.objects.filter(event__in=events).order_by("id"),
        models.Sight.objects.filter(unit_id=unit.id).order_by("party_id"),
    ]
    return [
        [{name: row[name] for name in row.keys() - drawn} for row in table.values()]
        for table in tables
    ]


def test_an_import_leaves_the_register_that_single_writes_do(world):
    group = world.active_group
    actor_for(world.provider)

    def outcome(write):
        with transaction.atomic():
            write()
            stories = [story_of(Unit.objects.get(name=name)) for name in "ABC"]
            totals = [model.objects.count() for model in (models.Event, models.Notification)]
            transaction.set_rollback(True)
        return stories, totals

    rows = [new_unit(world, name, group=group.name) for name in "ABC"]
    imported = outcome(lambda: bring_in(world.provider, rows))
    assert imported == outcome(lambda: [one_by_one(world, name) for name in "ABC"])
    assert [len(table) for table in imported[0][0]] == [2, 1, 1, 1, 5, 6, 2]


@pytest.mark.parametrize("role", [Role.SP, Role.SO])
def test_the_template_has_the_columns_and_its_help_is_not_taken_for_rows(world, role):
    portfolio.write_template(file := io.BytesIO(), role)
    with pytest.raises(Refusal, match="no rows under its column names"):
        bring_in(world.provider, file.getvalue())


def test_a_returning_provider_overwrites_what_its_successor_left(world, clock):
    unit = world.held_unit
    build.edit(models.Contract.objects.get(), valid_to=build.day(1))
    clock.advance(2)
    build.edit(unit, name="Theirs")
    build.edit(models.TechnicalResource.objects.get(), name="Their element")
    row = new_unit(world, unit.name, uuid=unit.business_id)
    assert counts(bring_in(world.provider, [row])) == (0, 1, 0, 0)
    assert (Unit.objects.get().name, models.TechnicalResource.objects.get().name) == (
        unit.name,
        "Element",
    )
