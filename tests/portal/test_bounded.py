"""Pages stop growing as rows pile up, and every row can still be reached."""

import re
from urllib.parse import urldefrag

import pytest
from django.db import connection
from django.utils import timezone

from flexreg import models
from flexreg.access import Role
from flexreg.days import day_of
from flexreg.models.groups import shared_group
from flexreg.portal.parts import charts, paging
from flexreg.reports.totals import capacity_over_time
from flexreg.vocabulary import address_of, history_of
from tests import builders as build
from tests import market_builders as market
from tests.admin.visiting import filled, page_of, save
from tests.calling import actor_for
from tests.portal.test_registering import look_up
from tests.portal.visiting import Visitor, main_of, text_of
from tests.webhooks.hooking import hook

SIZE = 2


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", SIZE)
    monkeypatch.setattr(paging, "SECTION_SIZE", SIZE)


def cost(visitor, path):
    """A page's queries, fetched rows and tags. Its bytes would vary with the lengths of ids."""
    rows = []

    def note(execute, sql, params, many, context):
        result = execute(sql, params, many, context)
        rows.append(max(context["cursor"].rowcount, 0))
        return result

    with connection.execute_wrapper(note):
        response = visitor.get(path)
    assert response.status_code == 200, path
    return len(rows), sum(rows), response.content.count(b"<")


def walk(visitor, path, name=paging.WHOLE):
    """Each page, by following the pager with this name."""
    query = ""
    while True:
        page = main_of(visitor.get(path + query))
        yield page
        onward = page.select_one(f"#{name}-number ~ [rel=next]")
        if onward is None:
            return
        query = urldefrag(onward["href"]).url


def check(add, *views):
    """`add` makes a row and gives its mark. A view is a visitor, a path and a pager's name."""
    marks = [add(number) for number in range(SIZE + 1)]
    for visitor, path, _name in views:
        # The first visit may store something in the session.
        visitor.get(path)
    before = [cost(visitor, path) for visitor, path, _name in views]
    marks += [add(number) for number in range(SIZE + 1, 2 * SIZE + 1)]
    assert [cost(visitor, path) for visitor, path, _name in views] == before
    for visitor, path, name in views:
        parts = (page.find(id=name) or page for page in walk(visitor, path, name))
        shown = "".join(map(str, parts))
        assert [mark for mark in marks if mark not in shown] == [], (path, name)


def test_a_history_is_paged_and_its_differences_cross_the_pages(world):
    group, provider, fiso = world.group, Visitor(world.provider), Visitor(world.fiso)
    portal, admin = history_of(group), page_of(group, "history")
    check(
        lambda number: build.edit(group, name=f"Name{number}").name,
        (provider, portal, "page"),
        (fiso, admin, "page"),
    )
    renamed = [f"Changed Name{number - 1} Name{number}" for number in (4, 3, 2, 1)]
    for visitor, path, entry in ((provider, portal, "section"), (fiso, admin, "tbody tr")):
        told = [
            " ".join(re.findall(r"Changed|Created|Removed|Deleted|Name\d|Pool", text_of(each)))
            for page in walk(visitor, path)
            for each in page.select(entry)
        ]
        assert told == [*renamed, "Changed Pool Name0", "Created Pool"]


def test_only_the_first_page_of_a_history_tells_of_the_removal(world):
    resource, fiso = build.technical_resource(world.unit), Visitor(world.fiso)
    for number in range(SIZE):
        build.edit(resource, name=f"Name{number}")
    build.remove(resource)
    first, second = walk(fiso, history_of(resource))
    assert ("Removed" in text_of(first), "Removed" in text_of(second)) == (True, False)
    for asked, expected in (("999999999", second), ("0", first), ("x", first)):
        assert text_of(fiso.page(history_of(resource), page=asked)) == text_of(expected)


def test_a_thread_is_paged_over_the_comments_that_the_reader_may_see(world):
    case = market.provider_application(world.provider, world.operator)
    check(
        lambda number: market.comment(case, world.provider, f"Word{number}").content,
        (Visitor(world.provider), address_of(case), "comments"),
    )
    market.comment(case, world.provider, "For both", shared=True)
    seen = Visitor(world.operator).page(address_of(case), comments=3)
    assert [text_of(each) for each in seen.select(".comment .words")] == ["For both"]
    assert not seen.select(".pager")


def test_a_units_equipment_is_paged(world):
    unit = world.unit
    build.contract(unit, world.provider, world.end_user)
    check(
        lambda number: build.technical_resource(unit, name=f"Part{number}").name,
        (Visitor(world.provider), address_of(unit), "resources"),
        (Visitor(world.fiso), page_of(unit), "technicalresource"),
    )


def test_a_units_contracts_are_paged_and_todays_is_drawn_first(world):
    # For a provider, the policy on updates still fetches each contract to find today's.
    unit, fiso = world.unit, Visitor(world.fiso)

    def add(number):
        start = 30 * number - 10
        return str(build.contract(unit, world.provider, world.end_user, start, start + 20))

    check(add, (fiso, address_of(unit), "contracts"))
    todays = models.Contract.objects.earliest("valid_from")
    drawn = [
        re.findall(r"REF-\d+", page.select_one("#timeline .lane svg")["aria-label"])
        for page in walk(Visitor(world.provider), address_of(todays), "timeline")
    ]
    assert ([len(page) for page in drawn], drawn[0][0]) == ([SIZE, SIZE, 1], str(todays))


def test_a_units_memberships_are_paged(world):
    unit, provider = world.held_unit, Visitor(world.provider)

    def add(number):
        group = build.group(world.provider, name=f"Pool{number}")
        build.membership(unit, group)
        return group.name

    check(add, (provider, address_of(unit), "groups"), (provider, address_of(unit), "timeline"))


def test_lifted_suspensions_are_paged_in_the_timeline(world):
    unit, provider = world.held_unit, Visitor(world.provider)

    def add(number):
        operator = build.party(Role.SO, name=f"Grid{number}")
        stop = market.unit_suspension(unit, operator)
        build.remove(build.edit(stop, reason="compromises_safe_operation"))
        return operator.name

    check(add, (provider, address_of(unit), "timeline"))


def test_a_groups_cases_and_grants_are_paged(world):
    group, provider = world.group, Visitor(world.provider)
    path = address_of(group)

    def share(number):
        party = build.party(Role.TP, name=f"Reader{number}")
        build.make(models.Grant, party_id=party.id, **shared_group(group.id))
        return party.name

    check(share, (provider, path, "grants"))
    check(
        lambda number: address_of(market.prequalification(group, build.party(Role.SO))),
        (provider, path, "cases"),
    )


def test_repeated_applications_are_not_fetched_for_what_they_offer(world):
    provider, group = Visitor(world.provider), world.active_group
    paths = [
        "/products/",
        f"{address_of(group)}readiness/",
        "/applications/company/new/",
        f"/applications/group/new/?group={group.id}",
    ]
    costs = []
    for _round in range(3):
        market.provider_application(world.provider, world.operator, status="qualified")
        costs.append([cost(provider, path) for path in paths])
    assert costs[1] == costs[2]


def test_a_chart_fetches_only_the_days_that_it_draws(world):
    for start in (-90, 300, 400, 500):
        build.membership(world.held_unit, world.group, start, start + 20)
    actor, today = actor_for(world.provider), day_of(timezone.now())
    every = capacity_over_time(actor, world.group)
    near = capacity_over_time(actor, world.group, charts.charted_days(today))
    assert (len(every), len(near)) == (8, 3)
    assert charts.steps(near, today) == charts.steps(every, today)


def test_jobs_are_paged(world):
    provider = Visitor(world.provider)
    provider.get("/jobs/")
    identity = models.Identity.objects.get(entity=provider.person, party=world.provider)
    values = {"identity_id": identity.id, "access": {}, "queued_at": timezone.now()}
    check(
        lambda number: models.Job.objects.create(title=f"Job{number}", **values).title,
        (provider, "/jobs/", "page"),
        (Visitor(world.fiso), "/admin/jobs/", "jobs"),
    )


def test_a_webhooks_attempts_are_paged(world):
    webhook = hook(world.provider)

    def add(number):
        values = {"time": timezone.now(), "outcome": "delivered", "milliseconds": 770 + number}
        return str(models.WebhookAttempt.objects.create(webhook=webhook, **values).milliseconds)

    check(add, (Visitor(world.provider), f"/webhooks/{webhook.id}/", "attempts"))


def test_a_persons_parties_are_paged(world):
    visitor = Visitor(world.provider)
    names = {f"Firm{number}" for number in range(2 * SIZE)}
    for name in names:
        build.member(build.party(Role.TP, name=name), visitor.person)
    for path, name in (("/party/", "page"), ("/account/", "parties")):
        pages = [re.findall(r"Firm\d", text_of(page)) for page in walk(visitor, path, name)]
        assert max(map(len, pages)) == SIZE
        assert {each for page in pages for each in page} == names


def test_the_units_that_a_lookup_finds_are_paged(world):
    for number in range(SIZE + 1):
        build.unit(world.point, name=f"Boiler{number}")
    provider = Visitor(world.provider)
    pages = walk(provider, look_up(provider, world).url)
    assert [len(page.select(".choice")) for page in pages] == [SIZE, 1]


def test_a_points_timelines_are_paged_in_the_admin(world):
    point, fiso = build.point(world.area, supplier=world.supplier), Visitor(world.fiso)

    def add(number):
        party, start = build.party(Role.BRP, name=f"Balance{number}"), 10 * number
        build.balance(world.area, world.supplier, party, start, start + 5)
        return party.name

    check(add, (fiso, page_of(point), "balance"))


def test_an_inline_saves_the_lines_that_it_showed_though_the_pages_have_moved(world):
    fiso, unit = Visitor(world.fiso), world.unit
    oldest, second, _newest = (build.technical_resource(unit) for _line in range(SIZE + 1))
    sent = filled(fiso, page_of(unit), {"technicalresource-0-name": "Second"})
    build.technical_resource(unit)
    assert fiso.post(page_of(unit), sent).status_code == 302
    save(fiso, f"{page_of(unit)}?technicalresource=2", {"technicalresource-0-name": "Oldest"})
    names = dict(models.TechnicalResource.objects.values_list("id", "name"))
    assert (names[oldest.id], names[second.id]) == ("Oldest", "Second")
