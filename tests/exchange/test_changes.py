"""An import lists what it changes, through every door, and nothing that its reader may not know."""

import json

import pytest
from django.core.management import call_command
from django.utils import translation

from flexreg import models
from flexreg.actions import lookup_limit
from flexreg.days import day_of
from flexreg.exchange import changes, uploads
from flexreg.vocabulary import spell_day
from tests import builders as build
from tests.api.test_imports import send
from tests.calling import actor_for, ok
from tests.exchange.spreadsheets import as_csv, bring_in, counts, exported_rows, new_unit, on
from tests.exchange.test_guessing import lost, switch  # noqa: F401
from tests.portal.test_imports import upload
from tests.portal.visiting import Visitor, text_of


def day(offset):
    return spell_day(day_of(build.day(offset)))


@pytest.fixture
def edited(world):
    build.edit(world.held_unit, ramp_rate=4)
    (row,) = exported_rows(world.provider)
    return [row | {"Capacity (kW)": "1250", "Ramp rate (kW/min)": "", "Last day": on(9)}]


def test_the_api_lists_each_change_with_its_field_from_and_to(world, edited):
    report = ok(send(world.provider, as_csv(edited)))["report"]

    assert [(each["field"], each["from"], each["to"]) for each in report["changes"]] == [
        ("maximum_available_capacity", "11", "1250"),
        ("ramp_rate", "4", None),
        ("last_day", None, on(9)),
    ]
    assert report["changes"][2]["message"].endswith(f"ends, and its last day is {day(9)}.")
    assert report["erased"] == [{"column": "Ramp rate (kW/min)", "field": "ramp_rate", "count": 1}]


def test_the_preview_lists_them_and_gives_them_as_a_file(world, edited):
    provider = Visitor(world.provider)
    address = upload(provider, as_csv(edited)).url

    page = text_of(provider.page(address))
    assert "Row 2: Charger Capacity (kW) 11 1,250 Ramp rate (kW/min) 4 Erased" in page
    assert f"its last day is {day(9)}." in page
    assert page.index("erased in these columns") < page.index("Confirm the import")
    assert b"2,Charger,Ramp rate (kW/min),4,," in provider.get(f"{address}?changes=csv").getvalue()


def test_a_file_that_is_passed_over_is_not_said_to_agree_with_the_register(world):
    provider, rows = Visitor(world.provider), [{"uuid": world.held_unit.business_id}]
    rows[0]["Grid validation"] = "Validated"
    page = text_of(provider.page(upload(provider, as_csv(rows)).url))
    assert "Nothing changed. Read the warnings below." in page


def test_a_reader_in_another_language_gets_the_sentences_in_it(world, edited):
    changes = bring_in(world.provider, edited).changes
    with translation.override("nb"):
        assert "avsluttes, og siste dag er " in changes.first()[-1].sentence


def test_the_command_lists_them(world, edited, tmp_path, capsys):
    (file := tmp_path / "rows.csv").write_bytes(as_csv(edited))
    call_command("import", str(file), "--party", str(world.provider.id), "--dry-run")

    printed = capsys.readouterr().err
    assert "row 2, Charger: Capacity (kW) from “11” to “1250”.\n" in printed
    assert "erased in these columns: Ramp rate (kW/min) (1)" in printed


def test_a_long_list_is_cut_keeps_its_erasures_and_can_be_had_in_full(monkeypatch):
    monkeypatch.setattr(changes, "MOST_LISTED", 2)
    monkeypatch.setattr(changes, "PAGE", 3)
    made = [changes.Change(row, "Å", "details", "a", "b" if row < 7 else None) for row in range(10)]
    collected = changes.Changes()
    for change in made:
        collected.add(change)

    again = changes.Changes.from_json(json.loads(json.dumps(vars(collected))))

    assert [change.row for change in again.listed] == [0, 1, 7, 8]
    assert (again.count, again.erased, list(again.every())) == (10, {"details": 3}, made)


def test_a_new_unit_is_one_line_with_its_contract_and_group(world):
    row = new_unit(world, group=world.group.name, valid_to=on(9))
    (change,) = bring_in(world.provider, [row]).changes.listed

    assert change.sentence == (
        f"A new unit of 2.5 kW is registered at {world.point.business_id}. "
        f"The new contract K-Heater starts on {day(0)}, and its last day is {day(9)}. "
        f"The unit is in the group Pool from {day(0)} to {day(9)}."
    )


def test_a_contract_that_displaces_the_providers_own_names_it(world):
    row = {"uuid": world.held_unit.business_id, "valid_to": on(40)}
    build.edit(models.Contract.objects.get(), valid_to=build.day(10))
    build.contract(world.held_unit, world.provider, world.end_user, 30, contract_reference="Next")

    (change,) = bring_in(world.provider, [row]).changes.listed
    assert change.sentence.endswith(f"It displaces your contract Next from {day(30)}.")


def test_a_unit_that_goes_back_to_its_operator_is_listed(world):
    build.edit(world.held_unit, grid_validation_status="incomplete_information")
    report = bring_in(world.provider, [{"uuid": world.held_unit.business_id, "ramp_rate": 3}])
    assert report.changes.listed[-1][2:5] == (
        "grid_validation_status",
        "incomplete_information",
        "pending",
    )


def told(report):
    return counts(report), report.problems, report.warnings, report.changes


@pytest.mark.parametrize("is_free", [False, True], ids=["held", "taken back"])
def test_a_former_provider_is_told_the_same_whatever_the_unit_has_become(world, lost, is_free):  # noqa: F811
    (row,) = exported_rows(world.provider)
    back = switch(world, lost, 0 if is_free else 20)
    if is_free:
        build.edit(models.Contract.objects.get(provider=world.rival), valid_to=build.day(0))
        back |= {"maximum_available_capacity": 77, "name": "Charger"}
    files = [[row], [row | {"Capacity (kW)": "77"}], [back]]

    def previews():
        return [told(bring_in(world.provider, rows, dry_run=True)) for rows in files]

    first = previews()
    build.edit(lost, name="Charger", maximum_available_capacity=78, ramp_rate=2)

    assert previews() == first
    assert first[2][:2] == ((0, 1, 0, 0), [])
    assert "Their" not in str(first)
    assert "displaces any other provider's contract" in str(first)


def lookups_told(world):
    notices = models.Notification.objects.filter(event__type__endswith="unit.lookup")
    return notices.filter(party=world.end_user).count()


def test_a_rivals_unit_of_the_same_name_is_shown_as_a_lookup_would(world):
    unit, rival = world.held_unit, actor_for(world.rival)
    content = as_csv([new_unit(world, "CHARGER"), new_unit(world, "Other")])

    upload_id = uploads.begin(rival, "portfolio", "file.csv", content)

    report = uploads.report_of(uploads.find(rival, "portfolio", upload_id))
    (warning,) = [each for each in report.warnings if each.column == "name"]
    assert (warning.row, report.created, report.stored) == (2, 2, False)
    assert f"{unit.business_id} (equipment: Element)" in warning.sentence
    assert "make the row a switch" in warning.sentence
    assert lookups_told(world) == 1


def test_a_rivals_unit_is_not_shown_to_one_who_could_not_look_it_up(world, monkeypatch):
    def warnings(row):
        report = bring_in(world.rival, [row], dry_run=True)
        return [each for each in report.warnings if each.column == "name"]

    row = new_unit(world, world.held_unit.name)
    bare = dict.fromkeys(["status", "resource", "end_user", "contract_reference", "valid_from"])
    assert not warnings(row | bare)
    assert not warnings(row | {"end_user": world.other_end_user.entity.business_id})
    monkeypatch.setattr(lookup_limit, "LIMIT", 1)
    assert not warnings(row)
    assert lookups_told(world) == 0

    monkeypatch.setattr(lookup_limit, "LIMIT", 2)
    assert warnings(row)
    assert lookups_told(world) == 1
