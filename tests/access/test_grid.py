"""Accounting points, grid areas and their timelines: derived rows, clipping and the horizon."""

from datetime import datetime

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.days import day_of
from flexreg.refusals import Refusal
from tests import builders as build
from tests.builders import LONG_AGO, period
from tests.calling import Caller, ok, refusal

BALANCE = "accounting_point_balance_responsible_party"
SUPPLIER = "accounting_point_energy_supplier"
NOT_FISO = (Role.BRP, Role.ES, Role.EU, Role.MO, Role.SO, Role.SP, Role.TP)


def spans(party, resource, *fields, **query):
    """A timeline as the party sees it: each row's days from today, and then some of its fields."""

    def offset(text):
        return text and (day_of(datetime.fromisoformat(text)) - day_of(build.day(0))).days

    return [
        (offset(row["valid_from"]), offset(row["valid_to"]), *(row[name] for name in fields))
        for row in Caller(party).rows(resource, **query)
    ]


def moving_point(*stays):
    """A point that lies in each (area, start, end) in turn."""
    point = build.make(models.AccountingPoint, business_id=build.gs1(18))
    for area, start, end in stays:
        build.make(models.PointArea, point_id=point.id, area_id=area.id, **period(start, end))
    return point


def supply(point, supplier, start=LONG_AGO, end=None):
    values = {"point_id": point.id, "supplier_id": supplier.id, **period(start, end)}
    return build.make(models.PointSupplier, **values)


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("point", marks=pytest.mark.proves("AP-COM001")),
        pytest.param("area", marks=pytest.mark.proves("MGA-COM001")),
    ],
)
def test_every_market_party_reads_points_and_areas(world, name):
    row = getattr(world, name)
    assert all(Caller(build.party(role)).sees(row) for role in (Role.FISO, *NOT_FISO))
    assert refusal(Caller(world.organisation).read(row)) == 403
    assert refusal(Caller(world.end_user.entity).read(row)) == 403


def test_a_point_shows_its_operator_of_today_and_is_left_out_without_one(world, clock):
    point = moving_point((world.area, -5, 1), (build.area(world.other_operator), 2, None))
    fiso = Caller(world.fiso)
    assert ok(fiso.read(point))["system_operator_id"] == world.operator.id
    clock.advance(1)
    assert not fiso.sees(point)
    clock.advance(1)
    assert ok(fiso.read(point))["system_operator_id"] == world.other_operator.id


@pytest.mark.parametrize(
    ("resource", "also_read_by"),
    [
        pytest.param(
            "accounting_point_metering_grid_area", [], marks=pytest.mark.proves("APMGA-FISO001")
        ),
        pytest.param("accounting_point_bidding_zone", [], marks=pytest.mark.proves("APBZ-FISO001")),
        pytest.param("accounting_point_end_user", [], marks=pytest.mark.proves("APEU-FISO001")),
        pytest.param(SUPPLIER, ["operator"], marks=pytest.mark.proves("APES-FISO001")),
        pytest.param(BALANCE, ["operator", "provider"], marks=pytest.mark.proves("APBRP-FISO001")),
    ],
)
def test_fiso_reads_a_timeline_that_is_closed_to_most_of_those_in_it(world, resource, also_read_by):
    supply(world.held_unit.point, world.supplier)
    build.balance(world.area, world.supplier, world.balance_party)
    others = ("operator", "provider", "end_user", "supplier", "balance_party", "third_party")

    assert spans(world.fiso, resource, "accounting_point_id") == [(LONG_AGO, None, world.point.id)]
    assert [name for name in others if spans(getattr(world, name), resource)] == also_read_by


def test_a_zone_is_the_intersection_of_two_rows_and_equal_neighbours_stay_apart(world):
    area = build.make(models.GridArea, name="Redrawn", business_id=build.eic_y())
    for zone, start, end in (("NO3", -90, -50), ("NO2", -50, -20), ("NO1", -15, None)):
        build.make(models.AreaZone, area_id=area.id, price_area=zone, **period(start, end))
    moving_point((world.area, 10, None), (area, -50, 10))

    assert spans(world.fiso, "accounting_point_bidding_zone", "bidding_zone") == [
        (-50, -20, "NO2"),
        (-15, 10, "NO1"),
        (10, None, "NO1"),
    ]


def test_balance_combines_supplier_area_and_responsibility_in_its_natural_order(world):
    first, second = moving_point((world.area, -40, 40)), moving_point((world.area, -5, None))
    supply(second, world.supplier)
    supply(first, world.supplier, -60, 30)
    supply(first, build.party(Role.ES), 30)
    duty = (world.supplier, world.balance_party)
    build.balance(world.area, *duty, -100, -10, "production")
    build.balance(world.area, *duty, 0, None)
    build.balance(world.area, *duty, -20, 0)
    build.balance(build.area(world.operator), *duty)

    assert spans(world.fiso, BALANCE, "accounting_point_id", "energy_direction") == [
        (-20, 0, first.id, "consumption"),
        (0, 30, first.id, "consumption"),
        (-40, -10, first.id, "production"),
        (-5, 0, second.id, "consumption"),
        (0, None, second.id, "consumption"),
    ]


@pytest.mark.parametrize(
    ("resource", "seen"),
    [
        pytest.param(SUPPLIER, [(-80, -20), (30, None)], marks=pytest.mark.proves("APES-SO001")),
        # The move from one of its areas to the other makes two derived rows.
        pytest.param(
            BALANCE, [(-80, -50), (-50, -20), (30, None)], marks=pytest.mark.proves("APBRP-SO001")
        ),
    ],
)
def test_an_operator_reads_rows_clipped_to_its_times_past_and_future(world, resource, seen):
    ours, also_ours = world.area, build.area(world.operator)
    theirs = build.area(world.other_operator)
    stays = [(ours, -90, -50), (also_ours, -50, -20), (theirs, -20, 30), (ours, 30, None)]
    supply(moving_point(*stays), world.supplier, -80)
    for area in (ours, also_ours, theirs):
        build.balance(area, world.supplier, world.balance_party)

    assert spans(world.operator, resource) == seen
    assert spans(world.other_operator, resource) == [(-20, 30)]
    assert spans(build.party(Role.SO), resource) == []


@pytest.fixture
def hold(world):
    """Gives the provider a contract on a new unit at a point that has a supplier."""
    supply(world.point, world.supplier)

    def hold(start, end):
        return build.contract(build.unit(world.point), world.provider, world.end_user, start, end)

    return hold


@pytest.mark.proves("APBRP-SP001")
@pytest.mark.parametrize(
    ("row", "contracts", "seen"),
    [
        pytest.param((-90, -20), [(-99, -70), (-40, None)], [(-90, -70), (-40, -20)], id="gap"),
        pytest.param((-90, None), [(-80, -60), (-60, -40), (-50, -30)], [(-80, -30)], id="fused"),
        pytest.param((-90, -20), [(-20, None)], [], id="touching only"),
        pytest.param((-90, None), [(None, None)], [], id="withdrawn"),
        pytest.param((-90, 14), [(-9, None)], [(-9, 14)], id="ends inside the horizon"),
        pytest.param((-90, 15), [(-9, None)], [(-9, None)], id="ends beyond the horizon"),
        pytest.param((-90, None), [(14, 20)], [(14, None)], id="starts inside the horizon"),
        pytest.param((-90, None), [(15, 20)], [], id="starts beyond the horizon"),
    ],
)
def test_a_provider_reads_balance_under_its_contracts(world, hold, row, contracts, seen):
    build.balance(world.area, world.supplier, world.balance_party, *row)
    for contract in contracts:
        hold(*contract)
    assert spans(world.provider, BALANCE) == seen
    assert spans(world.rival, BALANCE) == []


def test_a_deleted_contract_shows_nothing(world, hold):
    build.balance(world.area, world.supplier, world.balance_party)
    build.remove(hold(-50, None))
    assert spans(world.provider, BALANCE) == []


def test_filters_and_counts_see_only_the_clipped_rows(world, hold):
    build.balance(world.area, world.supplier, world.balance_party, -90, 30)
    hold(-50, -40)
    hold(-20, None)
    before = f"lt.{day_of(build.day(-50))}"

    assert spans(world.provider, BALANCE, valid_from=before) == []
    assert spans(world.provider, BALANCE, valid_to="is.null") == [(-20, None)]
    assert spans(world.provider, BALANCE, order="valid_from.desc", offset=1) == [(-50, -40)]
    counted = Caller(world.provider).get(BALANCE, {"Prefer": "count=exact"})
    assert counted["Content-Range"] == "0-1/2"


def test_a_stored_timeline_allows_gaps_but_no_overlap_and_no_party_of_another_type(world):
    supply(world.point, world.supplier, -50, -20)
    supply(world.point, world.supplier, -10, 0)
    for party, start in ((world.supplier, -1), (world.provider, 0)):
        with pytest.raises(Refusal):
            supply(world.point, party, start)
    assert spans(world.fiso, SUPPLIER) == [(-50, -20), (-10, 0)]
