"""Loading grid data from spreadsheets."""

import io

import pytest

from flexreg import models
from flexreg.access import SYSTEM
from flexreg.exchange import grid
from flexreg.exchange.tables import add_sheets, open_workbook
from flexreg.refusals import Refusal
from tests import builders as build
from tests.calling import Caller, actor_for
from tests.exchange.spreadsheets import as_csv, blamed, counts, lines_of, on

NEWCOMER = "01819912345"


def load(file, actor=SYSTEM):
    tables = grid.read(actor, file if isinstance(file, bytes) else as_csv(file))
    return grid.run(actor, tables, dry_run=False)


def timeline(model, field):
    rows = model.objects.order_by("valid_from")
    return [(getattr(row, field), row.valid_from, row.valid_to) for row in rows]


def stay(world, party, first, last=None):
    return {
        "point": f"'{world.point.business_id}",
        "end_user": party.entity.business_id,
        "valid_from": on(first),
        "valid_to": last and on(last),
    }


@pytest.fixture
def workbook(world):
    """All four kinds of table, in the opposite of the order that they are needed in."""
    area, since = {"area": build.eic_y()}, {"valid_from": on(-10)}
    supplier = {"supplier": world.supplier.business_id}
    tables = [
        {"gln": build.gs1(13), "org": "999888777", "name": "Ny AS", "type": "Service provider"},
        {"point": build.gs1(18), "end_user": NEWCOMER, "name": "Kari"} | area | supplier | since,
        {"balance_party": world.balance_party.business_id, "direction": "consumption"}
        | (area | supplier | since),
        {"name": "Lia", "zone": "no2", "operator": world.operator.business_id} | area | since,
    ]
    with open_workbook(file := io.BytesIO()) as book:
        for table in tables:
            heads, *lines = lines_of([table])
            add_sheets(book, heads, lines)
    return file.getvalue()


def test_a_workbook_founds_a_grid_and_a_second_run_changes_nothing(world, workbook):
    assert counts(load(workbook, actor_for(world.fiso))) == (3, 1, 0, 0)
    fiso = Caller(world.fiso)
    assert fiso.rows("accounting_point")[0]["system_operator_id"] == world.operator.id
    assert fiso.rows("accounting_point_bidding_zone")[0]["bidding_zone"] == "NO2"
    (balance,) = fiso.rows("accounting_point_balance_responsible_party")
    assert balance["balance_responsible_party_id"] == world.balance_party.id
    assert models.PointEndUser.objects.get().end_user.entity.business_id == NEWCOMER

    versions = models.PointEndUser.history.count(), models.Party.history.count()
    assert counts(load(workbook)) == (0, 0, 4, 0)
    assert (models.PointEndUser.history.count(), models.Party.history.count()) == versions


def test_a_move_ends_the_old_stay_and_with_it_the_old_end_users_view(world, clock):
    unit = world.unit
    assert counts(load([stay(world, world.other_end_user, 1)])) == (0, 1, 0, 0)
    assert timeline(models.PointEndUser, "end_user") == [
        (world.end_user, build.day(build.LONG_AGO), build.day(1)),
        (world.other_end_user, build.day(1), None),
    ]
    clock.advance(2)
    build.edit(unit, name="Later")
    assert Caller(world.end_user).rows("controllable_unit")[0]["name"] == unit.name
    assert Caller(world.other_end_user).rows("controllable_unit")[0]["name"] == "Later"


def test_a_file_is_the_truth_from_its_first_day_on(world):
    old, new = world.end_user, world.other_end_user
    load([stay(world, new, 5), stay(world, old, 20)])
    assert timeline(models.PointEndUser, "end_user")[1] == (new, build.day(5), build.day(20))

    load([stay(world, new, 7, 9)])
    assert timeline(models.PointEndUser, "end_user")[1:] == [(new, build.day(5), build.day(10))]
    assert models.PointArea.history.count() == 1


def test_bad_rows_are_named_and_nothing_is_stored(world):
    def point(**cells):
        return {"point": f"'{build.gs1(18)}", "valid_from": on(0)} | cells

    rows = [
        point(area=world.area.business_id),
        point(area=build.eic_y()),
        point(supplier=world.operator.business_id),
        point(valid_from=None),
        point(end_user=NEWCOMER, valid_to=on(-1)),
        stay(world, world.other_end_user, 1, 9),
        stay(world, world.end_user, 5),
    ]
    report = load(rows)
    assert [(row, column) for row, column, _rule in blamed(report)] == [
        (3, "Grid area"),
        (4, "Energy supplier"),
        (5, "First day"),
        (6, "Last day"),
        (7, "First day"),
    ]
    assert models.AccountingPoint.objects.count() == 1


def test_the_party_list_is_replaced_as_a_whole(world):
    first, second = (
        {"gln": build.gs1(13), "org": "999888777", "name": name, "type": "system_operator"}
        for name in "AB"
    )
    load([first, second])
    report = load([second | {"name": "C"}])
    assert (report.updated, report.removed) == (1, 1)
    assert models.StagedParty.objects.get().name == "C"


def test_a_table_must_be_of_one_kind(world):
    with pytest.raises(Refusal, match="needs the column “First day”"):
        load([{"point": "1", "area": "2"}])
    with pytest.raises(Refusal, match="Make two tables"):
        load([dict.fromkeys(["point", "valid_from", "gln", "org", "name", "type"], "1")])


def test_only_fiso_with_the_right_to_write_loads_grid_data(world, workbook):
    reader = build.member(world.fiso, scopes=["read:data"]).entity
    for actor in (actor_for(world.operator), actor_for(world.fiso, reader)):
        with pytest.raises(Refusal) as refused:
            load(workbook, actor)
        assert refused.value.status == 403
