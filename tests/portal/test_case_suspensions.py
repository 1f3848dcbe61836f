"""Suspending, changing a suspension and lifting it."""

import pytest

from flexreg import models
from flexreg.vocabulary import FOLDERS, address_of
from tests import builders as build
from tests import market_builders as market
from tests.market_cases import CASES
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of


def preview(visitor, path, **typed):
    return visitor.post(path, form_values(visitor.page(path)) | {"reason": "other"} | typed)


@pytest.mark.parametrize(
    ("prefix", "subject"),
    [("CUS", "unit"), ("SPGGS", "group"), ("SPGPS", "group"), ("SPPS", "provider")],
)
def test_an_operator_lifts_and_suspends_after_seeing_who_is_told(world, prefix, subject):
    old = CASES[prefix](world)
    model, operator = type(old), Visitor(world.operator)
    new = f"/{FOLDERS[model]}/new/?{subject}={getattr(old, f'{subject}_id')}"
    told = f"Who is told: {world.provider.name}."
    assert "already" in text_of(operator.page(new))

    lift = f"{address_of(old)}lift/"
    assert Visitor(world.provider).get(lift).status_code == 403
    assert told in text_of(operator.page(lift))
    assert model.objects.exists()
    operator.submit(lift)

    assert "reason" in errors_of(operator.submit(new))
    asked = preview(operator, new, content="Call us")
    assert told in text_of(asked)
    assert not model.objects.exists()
    here = operator.post(new, form_values(main_of(asked)) | {"confirmed": ""}).url
    assert "Call us" in text_of(Visitor(world.provider).page(here))
    assert Visitor(world.provider).get(new).status_code == 403


def test_a_preview_does_not_tell_a_grid_operator_whom_a_group_is_offered_to(world):
    group, buyer = world.active_group, world.other_operator
    market.approve(group)
    paths = [
        f"/suspensions/grid/new/?group={group.id}&operator={world.operator.id}",
        f"/suspensions/unit/new/?unit={world.held_unit.id}&operator={world.operator.id}",
    ]
    operator, fiso = Visitor(world.operator), Visitor(world.fiso)
    before = [text_of(preview(operator, path)) for path in paths]
    market.group_application(group, buyer, status="prequalified")
    assert [text_of(preview(operator, path)) for path in paths] == before
    assert all(buyer.name in text_of(preview(fiso, path)) for path in paths)
    market.prequalification(group, buyer, "approved")
    assert all(buyer.name in text_of(preview(operator, path)) for path in paths)


def test_the_page_says_why_something_cannot_be_suspended(world):
    operator, new = Visitor(world.operator), "/suspensions/unit/new/"
    assert "Only an active unit" in text_of(operator.page(new, unit=world.unit.id))
    page = operator.page("/suspensions/grid/new/", group=world.active_group.id)
    assert "that it has approved for its grid" in text_of(page)
    assert not page.select("form")
    assert Visitor(world.other_operator).get(new, {"unit": world.unit.id}).status_code == 404


def test_the_reason_changes_at_once_and_added_products_after_a_preview(world):
    market.qualification(world.provider, world.operator, [1, 2])
    case = market.provider_suspension(world.provider, world.operator)
    operator, edit = Visitor(world.operator), f"{address_of(case)}edit/"
    assert preview(operator, edit, reason="system_issues").status_code == 302
    assert "Automatic congestion" in text_of(preview(operator, edit, product_type_ids=[1, 2]))
    operator.submit(edit, product_type_ids=[1, 2])
    case = models.ProviderSuspension.objects.get()
    assert (case.reason, case.product_type_ids) == ("system_issues", [1, 2])


def test_the_suspension_of_an_inactive_unit_can_only_be_lifted(world):
    here = address_of(market.unit_suspension(world.held_unit, world.operator))
    build.edit(world.held_unit, status="inactive")
    page = Visitor(world.operator).page(here)
    assert [text_of(button) for button in page.select("a.button")] == ["Lift", "History"]
    assert "can be lifted but not changed" in text_of(page)
