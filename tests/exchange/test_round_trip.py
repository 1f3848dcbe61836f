"""An export that comes back changes only the cells that the person changed."""

import io
import re
import zipfile
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from flexreg import models
from flexreg.exchange.portfolio import cautions
from flexreg.exchange.portfolio.columns import template_for
from flexreg.exchange.tables import protect, unprotect
from tests import builders as build
from tests.calling import actor_for
from tests.exchange.spreadsheets import (
    blamed,
    bring_in,
    counts,
    exported,
    exported_rows,
    new_unit,
    on,
)

Unit = models.ControllableUnit
CAPACITY, RAMP, MARK = "Capacity (kW)", "Ramp rate (kW/min)", "Export mark"
NODE = "8f14e45f-ceea-467f-a0e6-000000000001"
UNCHANGED, UPDATED = (0, 0, 1, 0), (0, 1, 0, 0)


@pytest.fixture
def unit(world):
    return build.edit(world.held_unit, ramp_rate=4, recovery_duration=30, grid_node_id=NODE)


@pytest.fixture
def row(world, unit):
    (found,) = exported_rows(world.provider)
    return found


def stored(*names):
    return Unit.objects.values_list(*names, flat=len(names) == 1).earliest("id")


def warned(report):
    return [(warning.column, warning.sentence) for warning in report.warnings]


def without(row, *headings):
    return {heading: cell for heading, cell in row.items() if heading not in headings}


def held(world, name):
    unit = build.unit(world.point, name=name)
    build.contract(unit, world.provider, world.end_user)
    return unit


def test_an_untouched_export_undoes_nothing(world, unit, row):
    build.edit(unit, maximum_available_capacity=9, minimum_duration=5, status="inactive")
    build.edit(models.TechnicalResource.objects.get(), name="Coil", details="New")
    build.edit(models.Contract.objects.get(), contract_reference="New", valid_to=build.day(9))
    build.membership(unit, world.group, 0, 9)

    report = bring_in(world.provider, [row])

    assert counts(report) == UNCHANGED
    assert len(report.warnings) == 8
    assert (CAPACITY, "This has been changed to “9” since the export, and stays so.") in warned(
        report
    )


def test_two_people_change_different_cells_and_the_file_can_be_sent_twice(world, unit, row):
    build.edit(unit, maximum_available_capacity=9)
    row |= {"Name": "Mine", RAMP: ""}

    assert counts(bring_in(world.provider, [row])) == UPDATED
    assert counts(bring_in(world.provider, [row])) == UNCHANGED
    assert stored("name", "ramp_rate", "maximum_available_capacity") == ("Mine", None, 9)


@pytest.mark.parametrize("mine", ["7", ""])
def test_a_cell_that_both_have_changed_is_a_conflict(world, unit, row, mine):
    build.edit(unit, ramp_rate=6)
    report = bring_in(world.provider, [row | {RAMP: mine}])

    assert blamed(report) == [(2, RAMP, None)]
    assert "A conflict" in report.problems[0].sentence
    assert "changed to “6”" in report.problems[0].sentence
    assert counts(bring_in(world.provider, [row | {RAMP: "6.0"}])) == UNCHANGED


def test_rows_and_columns_may_be_moved_and_removed(world, unit):
    others = [held(world, name) for name in "BC"]
    first, _second, third = exported_rows(world.provider)
    for each in (unit, *others):
        build.edit(each, maximum_available_capacity=9)
    rows = [third | {"Name": "Third"}, first | {MARK: first[MARK].upper()}]
    rows = [dict(reversed(without(row, RAMP, "Status", "First day").items())) for row in rows]

    assert counts(bring_in(world.provider, rows)) == (0, 1, 1, 0)
    assert set(Unit.objects.values_list("maximum_available_capacity", flat=True)) == {9}
    assert stored("ramp_rate") == 4


def test_the_mark_holds_without_the_uuid_in_another_language_and_under_another_key(
    world, unit, settings
):
    with translation.override("nb"):
        (row,) = exported_rows(world.provider)
    build.edit(unit, status="inactive")
    settings.SECRET_KEY = "another"

    assert counts(bring_in(world.provider, [without(row, "Enhetens UUID")])) == UNCHANGED


def test_a_changed_or_misplaced_mark_is_refused_where_it_matters(world, unit):
    held(world, "B")
    row, other = exported_rows(world.provider)
    marks = [other[MARK], row[MARK][:-1], row[MARK][:9] + "0" + row[MARK][9:], "x"]
    for mark in marks:
        assert counts(bring_in(world.provider, [row | {MARK: mark}])) == UNCHANGED
    build.edit(unit, ramp_rate=6)
    for mark in marks:
        assert blamed(bring_in(world.provider, [row | {MARK: mark}])) == [(2, MARK, None)]


def test_a_row_whose_mark_is_cleared_stores_its_filled_cells_with_a_warning(world, row):
    report = bring_in(world.provider, [row | {MARK: "", "Name": "Mine", RAMP: ""}])

    assert stored("name", "ramp_rate") == ("Mine", 4)
    kept, unmarked = report.warnings
    assert RAMP in kept.sentence
    assert "no export mark" in unmarked.sentence


def test_an_export_with_no_marks_erases_only_what_no_export_had_empty(world):
    unit = build.unit(world.point, ramp_rate=4)
    build.contract(unit, world.provider, world.end_user)
    (row,) = exported_rows(world.provider)
    build.edit(unit, minimum_duration=5)
    build.technical_resource(unit, details="Added since")
    build.edit(models.Contract.objects.get(), valid_to=build.day(9))

    assert counts(bring_in(world.provider, [without(row, MARK) | {RAMP: ""}])) == UPDATED
    assert stored("ramp_rate", "minimum_duration") == (None, 5)
    assert models.TechnicalResource.objects.get().details == "Added since"
    assert models.Contract.objects.get().valid_to == build.day(9)


def test_empty_cells_under_the_templates_headings_erase_nothing(world, unit):
    build.edit(models.TechnicalResource.objects.get(), details="Kept")
    contract = build.edit(models.Contract.objects.get(), valid_to=build.day(9))
    row = dict.fromkeys(column.label for column in template_for(actor_for(world.provider).role))
    row |= {"Accounting point": f"'{world.point.business_id}", "Name": unit.name, CAPACITY: 3}
    row |= {"Technical resource": "Element", "Contract reference": contract.contract_reference}

    report = bring_in(world.provider, [row])

    assert [change.field for change in report.changes.listed] == ["maximum_available_capacity"]
    assert stored("ramp_rate", "recovery_duration") == (4, 30)
    assert models.TechnicalResource.objects.get().details == "Kept"
    assert models.Contract.objects.get().valid_to == build.day(9)
    assert f"Recovery time (s), {RAMP}, Details, First day, Last day" in report.warnings[0].sentence


def test_a_decision_keeps_the_node_and_notes_unless_they_are_cleared_in_an_export(world, unit):
    build.edit(unit, grid_validation_notes="Seen")
    typed = {"Unit UUID": unit.business_id, "Name": unit.name, "Grid node": ""}
    typed |= {"Grid validation": "Validated", "Operator's notes": ""}
    assert counts(bring_in(world.operator, [typed])) == UPDATED
    assert stored("grid_node_id", "grid_validation_notes") == (NODE, "Seen")

    (row,) = exported_rows(world.operator)
    report = bring_in(world.operator, [row | {"Grid node": ""}])
    assert stored("grid_node_id", "grid_validation_notes") == (None, "Seen")
    assert report.changes.erased == {"grid_node_id": 1}


@pytest.mark.parametrize("dropped", [(), (MARK,), (MARK, "Status")])
def test_the_other_sides_columns_are_ignored(world, unit, row, dropped):
    (theirs,) = exported_rows(world.operator)
    build.edit(unit, maximum_available_capacity=9, name="Renamed")
    build.edit(models.TechnicalResource.objects.get(), name="Coil")
    theirs = without(theirs, *dropped) | {
        "Grid validation": "Validated",
        "Grid node": NODE[:-1] + "2",
    }

    report = bring_in(world.operator, [theirs])
    assert counts(report) == UPDATED
    assert [column for column, _sentence in warned(report)][:2] == ["Name", CAPACITY]
    assert stored("name", "grid_validation_status") == ("Renamed", "validated")

    assert not bring_in(world.provider, [without(row, *dropped)]).refused
    assert stored("grid_node_id", "grid_validation_status") == (NODE[:-1] + "2", "validated")


@pytest.mark.parametrize("who", ["operator", "fiso"])
def test_another_party_changes_nothing_with_a_providers_export(world, unit, row, who):
    build.edit(unit, ramp_rate=6, grid_validation_notes="Later")
    assert counts(bring_in(getattr(world, who), [row])) == UNCHANGED
    assert blamed(bring_in(world.rival, [row])) == [(2, "Unit UUID", None)]


def groups_of(unit):
    members = models.Membership.objects.filter(unit=unit).order_by("id")
    return list(members.values_list("group__name", "valid_from", "valid_to"))


@pytest.mark.parametrize(("start", "moved"), [(-5, 0), (0, 0), (4, 4)])
def test_a_changed_group_moves_the_unit(world, unit, start, moved):
    build.membership(unit, world.group, start)
    build.membership(unit, build.group(world.provider, name="Also"), -5)
    build.group(world.provider, name="West")
    (row,) = exported_rows(world.provider)
    row["Group"] = "west"

    (change,) = bring_in(world.provider, [row]).changes.listed

    left = [("Pool", build.day(start), build.day(0))] if start < 0 else []
    stays = ("Also", build.day(-5), None)
    assert groups_of(unit) == [*left, stays, ("West", build.day(moved), None)]
    assert (change.before, change.after) == ("Pool", "West")
    assert re.search(
        rf"out of the group Pool from .* is in the group West from {int(on(moved)[-2:])} ",
        change.sentence,
    )
    assert counts(bring_in(world.provider, [row])) == UNCHANGED


def test_a_cleared_group_takes_the_unit_out(world, unit):
    build.membership(unit, world.group, -5)
    (row,) = exported_rows(world.provider)
    build.edit(world.group, name="Renamed")
    assert counts(bring_in(world.provider, [row])) == UNCHANGED

    report = bring_in(world.provider, [row | {"Group": ""}])
    assert groups_of(unit) == [("Renamed", build.day(-5), build.day(0))]
    assert report.changes.erased == {"group": 1}


def test_a_move_that_someone_else_has_made_is_not_undone_or_overruled(world, unit):
    member = build.membership(unit, world.group, -5)
    (row,) = exported_rows(world.provider)
    build.remove(member)
    build.membership(unit, build.group(world.provider, name="East"))
    build.group(world.provider, name="West")

    assert counts(bring_in(world.provider, [row])) == UNCHANGED
    assert blamed(bring_in(world.provider, [row | {"Group": "West"}])) == [(2, "Group", None)]


def test_a_typed_row_adds_a_group_and_says_that_the_other_stays(world, unit):
    build.membership(unit, world.group, -5)
    build.group(world.provider, name="West")
    report = bring_in(world.provider, [{"uuid": unit.business_id, "group": "West"}])

    assert [name for name, _start, end in groups_of(unit) if end is None] == ["Pool", "West"]
    assert "stays in Pool" in report.warnings[0].sentence


@pytest.mark.parametrize(
    ("cleared", "way"),
    [
        (["Technical resource", "Details"], "remove the equipment on the unit's page"),
        (["Contract reference", "First day"], "fill in the last day"),
        (["First day"], "fill in the last day"),
        ([CAPACITY], "Put the value back"),
    ],
)
def test_what_cannot_be_cleared_is_refused_with_the_way_to_do_it(world, row, cleared, way):
    report = bring_in(world.provider, [row | dict.fromkeys(cleared, "")])
    assert report.problems[0].column == cleared[0]
    assert way in report.problems[0].sentence


def test_a_cleared_last_day_opens_the_contract(world, unit):
    build.edit(models.Contract.objects.get(), valid_to=build.day(9))
    (row,) = exported_rows(world.provider)
    assert counts(bring_in(world.provider, [row | {"Last day": ""}])) == UPDATED
    assert models.Contract.objects.get().valid_to is None


def test_a_typed_row_opens_a_contract_only_by_saying_so(world, unit):
    build.edit(models.Contract.objects.get(), valid_to=build.day(9))
    row = {"uuid": unit.business_id, "Last day": ""}
    assert counts(bring_in(world.provider, [row])) == UNCHANGED
    assert counts(bring_in(world.provider, [row | {"Last day": "31.12.9999"}])) == UPDATED
    assert models.Contract.objects.get().valid_to is None


def test_an_edit_goes_to_the_records_that_the_row_showed(world, unit, clock):
    first = build.edit(models.Contract.objects.get(), valid_to=build.day(1))
    build.contract(unit, world.provider, world.end_user, 1, contract_reference="Next")
    (row,) = exported_rows(world.provider)
    build.technical_resource(unit, name="Second")
    build.remove(models.TechnicalResource.objects.earliest("id"))
    clock.advance(2)

    assert counts(bring_in(world.provider, [row | {"Contract reference": "Old"}])) == UPDATED
    assert models.Contract.objects.get(contract_reference="Old").id == first.id
    gone = bring_in(world.provider, [row | {"Details": "300 l"}])
    assert "equipment has been removed" in gone.problems[0].sentence


def test_a_withdrawn_contract_does_not_come_back_with_an_old_export(world, unit, row):
    build.edit(models.Contract.objects.get(), valid_from=None, valid_to=None)
    build.contract(unit, world.provider, world.end_user, 0, contract_reference="Next")

    assert counts(bring_in(world.provider, [row])) == UNCHANGED
    edited = bring_in(world.provider, [row | {"Last day": on(9)}])
    assert "has been withdrawn" in edited.problems[0].sentence


@pytest.mark.parametrize("dropped", [(), (MARK,)])
@pytest.mark.parametrize("who", ["provider", "fiso"])
def test_a_copied_row_does_not_bring_its_grid_node(world, unit, who, dropped):
    party = getattr(world, who)
    (row,) = exported_rows(party)
    copy = row | {"Unit UUID": "", "Name": "Copy", "Status": "", "Technical resource": ""}
    copy |= dict.fromkeys(row.keys() & {"Contract reference", "First day"}, "")

    report = bring_in(party, [without(each, *dropped) for each in (row, copy)])

    assert counts(report) == (1, 0, 1, 0)
    assert warned(report)[0][0] == "Grid node"
    assert counts(bring_in(party, [without(copy, *dropped)])) == UNCHANGED
    assert Unit.objects.get(name="Copy").grid_node_id is None


def test_a_node_that_is_typed_for_a_new_unit_is_stored(world):
    bring_in(world.provider, [new_unit(world, grid_node_id=NODE)])
    assert stored("grid_node_id") == NODE


@pytest.mark.parametrize("has_end_user", [True, False])
def test_a_returning_customer_gets_a_new_contract(world, has_end_user):
    unit = build.unit(world.point)
    old = build.contract(unit, world.provider, world.end_user, -90, 1, contract_reference="K-7")
    (row,) = exported_rows(world.provider)
    row |= {"First day": on(20), "End user": world.end_user.entity.business_id * has_end_user}
    assert "the earlier contract" in bring_in(world.provider, [row]).problems[0].sentence

    row["Last day"] = ""
    assert counts(bring_in(world.provider, [row])) == UPDATED
    assert counts(bring_in(world.provider, [row])) == UNCHANGED
    typed = {key: row[key] for key in ("Unit UUID", "Contract reference", "First day")}
    assert counts(bring_in(world.provider, [typed])) == UNCHANGED
    days = models.Contract.objects.order_by("id").values_list("valid_from", "valid_to")
    assert list(days) == [(old.valid_from, old.valid_to), (build.day(20), None)]


def test_a_customer_returns_to_an_ended_contract_in_a_typed_row(world, unit, clock):
    old = build.edit(models.Contract.objects.get(), valid_to=build.day(1))
    clock.advance(30)
    row = new_unit(world, unit.name, contract_reference=old.contract_reference)

    assert counts(bring_in(world.provider, [row])) == UPDATED
    assert models.Contract.objects.exclude(id=old.id).get().valid_from == build.day(0)


def test_a_warning_is_repeated_only_so_often(world, unit, monkeypatch):
    monkeypatch.setattr(cautions, "MOST_ALIKE", 1)
    units = [unit, held(world, "B"), held(world, "C")]
    rows = exported_rows(world.provider)
    for each in units:
        build.edit(each, ramp_rate=6)

    first, rest = bring_in(world.provider, rows).warnings
    assert (first.row, rest.column) == (2, RAMP)
    assert "2 more rows" in rest.sentence


@pytest.mark.parametrize("dropped", [(), (MARK,)])
def test_more_exported_rows_take_no_more_queries(world, dropped):
    west = build.group(world.provider, name="West")
    for name in "ABCDE":
        build.membership(held(world, name), world.group)
    edits = {CAPACITY: "8", "Group": west.name}
    rows = [without(row, *dropped) | edits for row in exported_rows(world.provider)]

    def queries(rows):
        with CaptureQueriesContext(connection) as taken:
            assert bring_in(world.provider, rows).updated == len(rows)
        return len(taken)

    queries(rows[:1])
    assert queries(rows[1:2]) == queries(rows[2:])


def test_an_id_that_is_typed_under_an_export_stays_text(world, unit):
    with zipfile.ZipFile(io.BytesIO(exported(world.provider, "xlsx"))) as workbook:
        sheet = workbook.read("xl/worksheets/sheet1.xml").decode()
        styles = workbook.read("xl/styles.xml").decode()
    formats = re.findall(r'<xf numFmtId="(\d+)"', styles.partition("<cellXfs")[2])
    text_formats = ["49", *re.findall(r'numFmtId="(\d+)" formatCode="@"', styles)]
    columns = re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', sheet)
    as_text = {
        position
        for first, last, style in columns
        for position in range(int(first), int(last) + 1)
        if formats[int(style)] in text_formats
    }
    headings = exported_rows(world.provider)[0]
    texts = {heading for position, heading in enumerate(headings, 1) if position in as_text}

    assert texts >= {"Accounting point", "End user", "Name", "Contract reference"}
    assert CAPACITY not in texts


def test_a_csv_guards_text_that_looks_like_a_value_and_no_other():
    for text in ("2.50", "3/4", "2e3", "12:30", "5 %", "Mar 5", "TRUE", "1 000", "(4)", "'2.50"):
        assert (protect(text), unprotect(protect(text))) == (f"'{text}", text)
        assert protect(text, numbers=False) == text
    for text in ("42", "K-1", "Pump 2", "May", "12345678-1234-4234-8234-12345678e012"):
        assert protect(text) == text


def test_a_number_is_not_written_so_that_it_could_be_thousands(world, unit):
    build.edit(unit, ramp_rate=Decimal("1.125"))
    assert b";1,1250;" in exported(world.provider, "semicolons")


def test_letters_that_a_narrow_encoding_lacks_do_not_rename_a_unit(world, unit):
    build.edit(unit, name="Čáhci")
    content = exported(world.provider, "commas").decode("utf-8-sig").encode("cp1252", "replace")
    assert counts(bring_in(world.provider, content)) == UNCHANGED
