"""What all kinds of case share: lists, the case page and its thread."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg import models
from flexreg.portal.parts.markup import as_html
from flexreg.vocabulary import FOLDERS, address_of
from tests import builders as build
from tests import market_builders as market
from tests.market_cases import CASES
from tests.portal.visiting import Visitor, errors_of, text_of

SHARED = "any_involved_party"


def queries_for(visitor, path):
    with CaptureQueriesContext(connection) as queries:
        visitor.page(path)
    return len(queries)


@pytest.mark.parametrize("prefix", [prefix for prefix in CASES if prefix != "SOPT"])
def test_a_case_is_shown_to_its_sides_as_text_and_to_no_rival(world, prefix):
    case = CASES[prefix](world)
    build.edit(world.operator, name="<i>Nett</i>")
    here, folder = address_of(case), f"/{FOLDERS[type(case)]}/"
    buttons = []
    for party in (world.provider, world.operator, world.fiso):
        visitor = Visitor(party)
        assert visitor.page(folder, q="nett").select(f'a[href="{here}"]')
        page = visitor.page(here)
        assert "<i>Nett</i>" in text_of(page)
        buttons += [visitor.get(button["href"]) for button in page.select(".heading a.button")]
    assert {response.status_code for response in buttons} == {200}
    rival = Visitor(world.rival)
    assert "Nett" not in text_of(rival.page(folder))
    for rest in ("", "edit/", "lift/", "comments/"):
        assert rival.get(here + rest).status_code == 404
    # Every operator reads a company's application.
    refused = Visitor(world.other_operator).post(f"{here}edit/")
    assert refused.status_code == (403 if prefix == "SPPA" else 404)


def test_an_operator_narrows_the_list_to_what_is_addressed_to_it(world):
    market.provider_application(world.provider, world.operator)
    market.provider_application(world.rival, world.other_operator, [2], "qualified")
    operator = Visitor(world.operator)
    assert operator.get("/applications/").url == "/applications/company/"

    def providers(**query):
        links = operator.page("/applications/company/", **query).select("td a")
        return [text_of(link) for link in links]

    assert providers() == [world.rival.name, world.provider.name]
    assert providers(operator="us") == providers(status="requested") == [world.provider.name]
    assert providers(product=2) == [world.rival.name]


def test_queries_do_not_grow_with_cases_or_comments(world):
    case = market.prequalification(world.group, world.operator)
    market.comment(case, world.operator)
    operator = Visitor(world.operator)
    paths = ["/applications/grid/", address_of(case)]
    operator.page("/account/")  # The first request makes the visitor's identity.
    before = [queries_for(operator, path) for path in paths]
    market.prequalification(build.group(world.rival), world.operator)
    market.comment(case, world.provider, shared=True)
    market.comment(case, world.fiso, shared=True)
    assert [queries_for(operator, path) for path in paths] == before


def test_a_comment_is_private_until_its_author_shares_it(world):
    here = address_of(market.provider_application(world.provider, world.operator))
    author, provider = Visitor(world.operator), Visitor(world.provider)
    assert "content" in errors_of(author.submit(f"{here}comments/"))
    author.submit(f"{here}comments/", content="Thin finances")
    edit = f"{here}comments/{models.ProviderApplicationComment.objects.get().id}/"
    assert "Private" in text_of(author.page(here))
    assert "Thin" not in text_of(provider.page(here))
    assert provider.get(edit).status_code == 404

    author.submit(edit, content="Send your accounts", visibility=SHARED)
    assert "Send your accounts" in text_of(provider.page(here))
    assert provider.get(edit).status_code == 403
    assert Visitor(world.operator).get(edit).status_code == 403
    onlooker = Visitor(world.other_operator)
    assert "Send your accounts" not in text_of(onlooker.page(here))
    assert onlooker.post(f"{here}comments/", {"content": "Hi"}).status_code == 403


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        ("Keep <limit> low\n& steady", "Keep &lt;limit&gt; low<br>&amp; steady"),
        ("<b>One</b>\ntwo", "<b>One</b><br>two"),
        ('<p class="note" onclick="x()">Hi</p>\n<script>x()</script><img src=x>', "<p>Hi</p>\n"),
        ('<a href="javascript:x()">Go</a>', '<a rel="noopener noreferrer nofollow">Go</a>'),
    ],
)
def test_a_comment_keeps_its_lines_and_only_harmless_markup(content, shown):
    assert as_html(content) == shown
