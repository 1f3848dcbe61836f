"""A decision shows the note that goes with it, and never inherits one unseen."""

import pytest

from flexreg.vocabulary import address_of
from tests import builders as build
from tests import market_builders as market
from tests.admin.visiting import errors, page_of, save, send
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of

STATUS, NOTES = "grid_validation_status", "grid_validation_notes"


@pytest.fixture
def unit(world):
    return build.edit(world.held_unit, **{STATUS: "in_progress", NOTES: "Fine"})


@pytest.fixture
def application(world):
    return market.group_application(world.active_group, world.operator, notes="Fine")


@pytest.fixture
def operator(world):
    return Visitor(world.operator)


def preview(visitor, path, **typed):
    return text_of(visitor.post(path, form_values(visitor.page(path)) | typed))


def standing(unit):
    unit.refresh_from_db()
    return unit.grid_validation_status, unit.grid_validation_notes


@pytest.mark.parametrize("typed", [{}, {NOTES: " \r\n"}])
def test_an_old_note_does_not_become_the_reason_for_a_refusal(operator, unit, typed):
    path, refusal = f"{address_of(unit)}validate/", typed | {STATUS: "validation_failed"}
    assert "The earlier note is “Fine”" in text_of(operator.page(path))
    assert "The earlier note, “Fine”, is removed" in preview(operator, path, **refusal)
    operator.submit(path, **refusal)
    assert standing(unit) == ("validation_failed", None)


@pytest.mark.parametrize("note", ["Too large", "Fine"])
def test_the_note_that_is_typed_is_quoted_and_stands(operator, unit, note):
    path, refusal = f"{address_of(unit)}validate/", {STATUS: "validation_failed", NOTES: note}
    assert f"The note that goes with it: “{note}”" in preview(operator, path, **refusal)
    operator.submit(path, **refusal)
    assert standing(unit) == ("validation_failed", note)


def test_a_decision_that_stays_keeps_its_note_until_that_is_removed(operator, unit):
    operator.submit(f"{address_of(unit)}validate/")
    assert standing(unit) == ("in_progress", "Fine")
    operator.submit(f"{address_of(unit)}validate/", drops_note="on")
    assert standing(unit) == ("in_progress", None)


@pytest.mark.parametrize("typed", [{}, {NOTES: " "}])
def test_neither_an_old_note_nor_a_space_is_a_question(operator, unit, typed):
    asking = typed | {STATUS: "incomplete_information"}
    assert list(errors_of(operator.submit(f"{address_of(unit)}validate/", **asking))) == [NOTES]
    assert standing(unit) == ("in_progress", "Fine")


def test_many_units_refused_without_a_note_lose_their_old_ones(operator, unit):
    path, refusal = f"/units/validate/?id={unit.id}", {STATUS: "validation_failed"}
    assert "any earlier notes are removed" in preview(operator, path, **refusal)
    operator.submit(path, **refusal)
    assert standing(unit) == ("validation_failed", None)


@pytest.mark.parametrize(
    ("typed", "effect", "note"),
    [({}, "No note goes with it", None), ({"notes": "Slow"}, "goes with it: “Slow”", "Slow")],
)
def test_a_rejected_application_has_only_its_own_note(operator, application, typed, effect, note):
    path = f"{address_of(application)}decide/"
    assert effect in preview(operator, path, status="rejected", **typed)
    operator.submit(path, status="rejected", **typed)
    application.refresh_from_db()
    assert (application.status, application.notes) == ("rejected", note)


def test_a_case_without_notes_quotes_its_comment(operator, world):
    path = f"{address_of(market.provider_application(world.provider, world.operator))}decide/"
    assert "No comment goes" in preview(operator, path, status="not_qualified", content=" ")
    assert "“P <b 5”" in preview(operator, path, status="not_qualified", content="P <b 5")


@pytest.mark.parametrize(
    ("answer", "note"),
    [({"keeps_note": "on"}, "Fine"), ({NOTES: " "}, None), ({NOTES: "Too large"}, "Too large")],
)
def test_the_admin_asks_before_a_note_outlives_its_decision(world, unit, answer, note):
    fiso, refusal = Visitor(world.fiso), {STATUS: "validation_failed"}
    save(fiso, page_of(unit), {"name": "Boiler"})
    assert fiso.page(page_of(unit)).select("input[name=keeps_note]")
    for untouched in ({}, {NOTES: "Fine "}):
        assert "the earlier decision" in errors(send(fiso, page_of(unit), refusal | untouched))
    assert standing(unit) == ("in_progress", "Fine")
    save(fiso, page_of(unit), refusal | answer)
    assert standing(unit) == ("validation_failed", note)


def test_the_admin_asks_the_same_of_an_application(world, application):
    response = send(Visitor(world.fiso), page_of(application), {"status": "rejected"})
    assert "the earlier decision" in errors(response)


def test_a_note_that_a_colleague_has_just_written_is_not_put_in_the_box(operator, world):
    path = f"{address_of(world.held_unit)}validate/"
    typed = form_values(operator.page(path)) | {STATUS: "validation_failed"}
    build.edit(world.held_unit, **{NOTES: "Fine"})
    response = operator.post(path, typed)
    assert "Someone else changed this" in errors_of(response)[""]
    assert form_values(main_of(response))[NOTES] == [""]
