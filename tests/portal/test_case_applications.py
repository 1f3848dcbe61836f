"""Applying, deciding, and the products that operators buy."""

from flexreg import models
from flexreg.vocabulary import address_of
from tests import builders as build
from tests import market_builders as market
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of


def offered(page, name="product_type_ids"):
    return [field["value"] for field in page.select(f"input[name={name}]")]


def decide(visitor, case, status, **typed):
    response = visitor.submit(f"{address_of(case)}decide/", status=status, **typed)
    assert response.status_code == 302
    case.refresh_from_db()


def test_a_provider_applies_for_what_an_operator_buys(world):
    provider, new = Visitor(world.provider), "/applications/company/new/"
    assert "only to an operator that is buying" in text_of(provider.page(new))
    market.purchase(world.operator, 1)
    market.purchase(world.operator, 2)
    build.edit(market.purchase(world.operator, 3), status="inactive")
    market.purchase(world.other_operator, 4)
    assert len(provider.page(new).select(".choice")) == 2

    link = provider.page("/products/", product=2).find("a", string="Apply")["href"]
    assert offered(provider.page(link)) == ["1", "2"]
    assert "product_type_ids" in errors_of(provider.submit(link, product_type_ids=[3]))
    here = provider.submit(link).url
    case = models.ProviderApplication.objects.get()
    assert (case.operator, case.product_type_ids) == (world.operator, [2])
    assert "already applied for: Automatic congestion" in text_of(provider.page(link))
    assert f"Who must act {world.operator.name}" in text_of(provider.page(here))
    assert Visitor(world.operator).get(new).status_code == 403


def test_products_can_be_changed_until_the_operator_takes_it_up(world):
    case = market.provider_application(world.provider, world.operator, [1, 2])
    provider, here = Visitor(world.provider), address_of(case)
    provider.submit(f"{here}edit/", product_type_ids=[2])
    assert market.decide(case, "in_progress").product_type_ids == [2]
    assert "has taken up this application" in text_of(provider.page(here))
    assert provider.get(f"{here}edit/").status_code == 403
    assert provider.get(f"{here}decide/").status_code == 403


def test_a_group_application_needs_an_active_group_and_a_qualified_company(world):
    provider, new = Visitor(world.provider), "/applications/group/new/"
    assert "nothing to choose from" in text_of(provider.page(new))
    assert "Activate the group" in text_of(provider.page(new, group=world.group.id))
    build.edit(world.active_group, name="Heaters")
    path = provider.submit(new, group="heat").url
    assert "must first qualify your company" in text_of(provider.page(path))
    market.qualification(world.provider, world.operator, [2])
    market.purchase(world.operator, 1)
    assert offered(provider.page(path)) == ["2"]
    provider.submit(path)
    assert models.GroupApplication.objects.get().group == world.active_group
    assert Visitor(world.rival).get(path).status_code == 404


def test_a_decision_sets_keeps_and_clears_the_time_of_approval(world):
    case = market.prequalification(world.group, world.operator)
    operator, path = Visitor(world.operator), f"{address_of(case)}decide/"
    decide(operator, case, "conditionally_approved", content="Not in January")
    assert case.in_force
    assert "Not in January" in text_of(Visitor(world.provider).page(address_of(case)))
    decide(operator, case, "in_progress")
    assert "stays in force" in text_of(operator.page(address_of(case)))

    asked = operator.post(path, form_values(operator.page(path)) | {"status": "not_approved"})
    assert "The approval ends at once" in text_of(asked)
    case.refresh_from_db()
    assert case.in_force
    operator.post(path, form_values(main_of(asked)) | {"confirmed": ""})
    case.refresh_from_db()
    assert (case.status, case.prequalified_at) == ("not_approved", None)


def test_a_decision_overwrites_nothing_newer_and_is_the_addressees_alone(world):
    case = market.provider_application(world.provider, world.operator)
    operator, path = Visitor(world.operator), f"{address_of(case)}decide/"
    typed = form_values(operator.page(path)) | {"status": "qualified"}
    assert Visitor(world.other_operator).post(path, typed).status_code == 403
    market.decide(case, "in_progress")
    assert "Someone else changed this" in errors_of(operator.post(path, typed))[""]


def test_a_rejected_group_application_is_resubmitted_without_what_has_lapsed(world):
    case = market.group_application(world.active_group, world.operator, [1, 2], "verified")
    build.edit(market.purchase(world.operator, 2), status="inactive")
    operator, provider, here = Visitor(world.operator), Visitor(world.provider), address_of(case)
    assert offered(operator.page(f"{here}decide/"), "status") == ["verified", "rejected"]
    decide(operator, case, "rejected", notes="Too slow")
    assert not case.in_force
    assert "Too slow" in text_of(provider.page(here))
    provider.submit(f"{here}edit/")
    case.refresh_from_db()
    assert (case.status, case.product_type_ids) == ("requested", [1])


def test_fiso_opens_a_prequalification_by_hand(world, monkeypatch):
    monkeypatch.setattr("flexreg.portal.cases.starting.MOST_LISTED", 1)
    names = [world.operator.name, world.other_operator.name]
    fiso, new = Visitor(world.fiso), f"/applications/grid/new/?group={world.group.id}"
    path = fiso.submit(new, operator=names[0]).url
    fiso.submit(path)
    assert models.Prequalification.objects.get().operator == world.operator
    assert "at most one" in text_of(fiso.page(path))


def test_an_operator_switches_only_its_own_products(world):
    operator = Visitor(world.operator)
    assert "Start buying" in text_of(operator.page("/products/"))
    operator.submit("/products/new/?product=5")
    purchase = models.Purchase.objects.get(operator=world.operator, product_type_id=5)
    path = f"/products/{purchase.id}/switch/"
    for status in ("inactive", "active"):
        operator.submit(path)
        purchase.refresh_from_db()
        assert purchase.status == status
    assert Visitor(world.other_operator).get(path).status_code == 403
    words = text_of(Visitor(world.end_user).page("/products/"))
    assert world.operator.name in words
    assert "Switch" not in words
    again = Visitor(world.fiso).submit("/products/new/?product=5", operator_id=world.operator.name)
    assert "has this product already" in errors_of(again)["product_type_id"]
