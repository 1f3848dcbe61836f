"""Filters survive an action, and ticks a search, as far as the server sees to it."""

from urllib.parse import parse_qs, urlsplit

import pytest

from flexreg.vocabulary import address_of
from tests import builders as build
from tests.portal.visiting import Visitor, text_of


def ticks(page):
    fields = page.select("[form=bulk][name=id]:is([checked], [type=hidden])")
    return sorted(int(field["value"]) for field in fields)


@pytest.mark.parametrize(("search", "unseen"), [("", 0), ("Boiler", 1), ("Nothing", 2)])
def test_ticked_rows_stay_ticked_and_counted_whatever_matches(world, search, unseen):
    ids = [build.unit(world.point, name=name).id for name in ("Boiler", "Pump", "Fan")][:2]
    page = Visitor(world.operator).page("/units/", q=search, id=ids)
    assert ticks(page) == ids
    assert f"Ticked: 2 Of these, not shown here: {unseen}" in text_of(page)
    assert page.select("button[form=bulk][formaction]")


def test_a_row_outside_the_list_cannot_be_ticked(world):
    hidden = build.unit(build.point(build.area(world.other_operator)))
    page = Visitor(world.operator).page("/units/", id=[world.unit.id, hidden.id, "x", "9" * 30])
    assert ticks(page) == [world.unit.id]


def test_actions_lead_back_to_the_list_as_it_is_filtered(world):
    members, provider = f"{address_of(world.active_group)}members/", Visitor(world.provider)
    page = provider.page(members, q="Char", sort="valid_from", id=1, scope="ticked")
    link = page.find("a", string="Correct")["href"]
    (back,) = parse_qs(urlsplit(link).query)["back"]
    assert back == page.select_one("button[name=back]")["value"]
    assert back.endswith(f"{members}?q=Char&sort=valid_from")
    assert "back" not in provider.page(members).find("a", string="Correct")["href"]
