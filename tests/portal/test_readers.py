"""A field for free text names the kinds of party that can read it, and names them truly."""

import re

import pytest
from bs4 import BeautifulSoup

from flexreg import models
from flexreg.access import Role
from flexreg.access.matrix import MATRIX
from flexreg.admin.display import address
from flexreg.admin.fields import value_field
from flexreg.admin.resources import site
from flexreg.portal.parts.cells import fields_of
from flexreg.portal.parts.readers import READERS, who_reads
from flexreg.portal.parts.texts import is_text
from flexreg.vocabulary import address_of
from tests import builders as build
from tests import market_builders as market
from tests.api.full_register import fill
from tests.portal.test_every_page import NO_PAGE, Register, routes, visit
from tests.portal.visiting import Visitor, text_of

BOXES = "form[method=post] :is(textarea, input[type=text], input:not([type]))[name]"
# What is typed in these finds something, and is stored nowhere.
LOOKED_UP = {"accounting_point", "end_user", "username"}


def named_in(sentence):
    return {role for role, words in READERS.items() if str(words) in sentence}


def readers_of(callers, model, name, **query):
    """The roles that get the field from the API, in a record or in one of its versions."""
    table, column = model._meta.db_table, fields_of(model)[name].column
    return {
        caller.actor.role
        for caller in callers.values()
        for resource in (table, f"{table}_history")
        if (answer := caller.get(resource, **query)).status_code == 200
        and any(column in row for row in answer.json())
    }


def unexplained(page):
    """The names of a page's boxes for text that do not say who reads them."""
    names = set()
    for box in page.select(BOXES):
        is_picked = box.has_attr("list") or box.has_attr("hx-get")
        if is_picked or box.get("inputmode") in ("decimal", "numeric"):
            continue
        name = box["name"].rpartition("-")[2]
        beside = page.select_one(f"#{box['id']}_helptext .readers")
        lines = box.find_parent(class_="inline") or (box.find_parent(class_="line") and page)
        below = lines and lines.select_one(f".readers [data-field={name}]")
        if not named_in(text_of(beside or below.parent) if beside or below else ""):
            names.add(name)
    return names


def test_the_kinds_that_a_field_names_are_those_that_read_it_through_the_api(db, clock):
    callers, checked = fill(), set()
    for model, rights in MATRIX.items():
        if model is models.Webhook:
            # Every kind reads its own party's, which `test_webhooks.py` shows that the form says.
            continue
        for name in {*rights.create, *rights.update} - {"client_secret"}:
            if is_text(field := fields_of(model)[name]):
                said = named_in(value_field(field).help_text)
                assert said == readers_of(callers, model, name), (model, name)
                checked.add(name)
    assert {"name", "details", "contract_reference", "notes", "content"} < checked


@pytest.mark.parametrize("author", [Role.SP, Role.SO])
def test_a_private_comment_is_read_by_its_party_and_by_the_kinds_that_are_named(db, clock, author):
    callers = fill()
    party = models.Party.objects.get(id=callers[author.name].actor.party_id)
    for case, thread in models.THREADS.items():
        comment = market.comment(case.objects.earliest("id"), party)
        said = who_reads(thread, models.Visibility.SAME_PARTY)
        assert "its author's party" in said
        readers = {caller.actor.role for caller in callers.values() if _reads(caller, comment)}
        assert readers == named_in(said) | {author} == {Role.FISO, author}


def _reads(caller, row):
    return caller.read(row).status_code == 200


def test_validation_notes_name_more_readers_than_the_provider(world):
    page = Visitor(world.operator).page(f"/units/{world.held_unit.id}/validate/")
    assert text_of(page.select_one("#id_grid_validation_notes_helptext")) == (
        "Read by those who can see the record: providers, system operators, end users, energy "
        "suppliers, balance parties, market operators, third parties and the register operator."
    )


def test_a_comment_speaks_of_privacy_only_where_that_can_be_chosen(world):
    here = address_of(market.provider_application(world.provider, world.operator))
    operator = Visitor(world.operator)
    assert "A private comment" in text_of(operator.page(here))
    deciding = text_of(operator.page(f"{here}decide/"))
    assert "A shared comment" in deciding
    assert "A private comment" not in deciding


@pytest.mark.parametrize("role", [Role.SP, Role.SO, Role.FISO, Role.ORG])
def test_every_box_for_text_in_the_portal_says_who_reads_it(db, clock, role):
    register = Register()
    visitor, boxes = register.insider(role), 0
    for route in set(routes()) - NO_PAGE.keys():
        paths = [path for path in register.addresses(route) if "export" not in path]
        for path in [] if route.startswith("/history/") else paths:
            page = BeautifulSoup(visit(visitor, path)[1], "html.parser")
            assert unexplained(page) <= LOOKED_UP, path
            boxes += len(page.select(".readers"))
    assert boxes > 5


def test_every_box_for_text_in_the_admin_says_who_reads_it(db, clock):
    fill()
    fiso = Visitor(models.Party.objects.get(type=models.PartyType.FISO))
    paths = [link["href"] for link in fiso.page("/admin/").select("a[href]")]
    paths += [address(models.Entity, "login", build.person().id)]
    for model in site._registry.keys() - {models.Notice}:
        paths += [address(model, "change", row.id) for row in model.objects.all()[:1]]
    boxes = 0
    for path in filter(re.compile("/admin/").search, paths):
        page = BeautifulSoup(fiso.get(path).content, "html.parser")
        assert unexplained(page) == set(), path
        boxes += len(page.select(".readers"))
    assert boxes > 30


def test_a_box_without_its_readers_is_found(world):
    page = Visitor(world.provider).page(f"/units/{world.held_unit.id}/edit/")
    page.select_one("#id_name_helptext .readers").decompose()
    assert unexplained(page) == {"name"}
