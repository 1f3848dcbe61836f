"""What every list does, shown on the list of units."""

import io
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from flexreg.portal.home import portfolio
from flexreg.portal.parts import lists, paging
from tests import builders as build
from tests.portal.visiting import Visitor, text_of

FORMULA = "=HYPERLINK(1)"


@pytest.fixture
def operator(world, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    for name, direction, capacity in [
        ("B", "up", "1.5"),
        (FORMULA, "both", "2"),
        ("C", "down", "4"),
    ]:
        build.unit(
            world.point,
            name=name,
            regulation_direction=direction,
            maximum_available_capacity=Decimal(capacity),
        )
    build.unit(build.point(build.area(world.other_operator)), name="Hidden")
    return Visitor(world.operator)


def names(page):
    return [link.text for link in page.select("tbody a")]


def test_a_list_is_paged_and_sorted_and_its_totals_cover_every_page(operator):
    first = operator.page("/units/")
    assert names(first) == [FORMULA, "B"]
    assert text_of(first.select_one(".totals")) == "3 rows 3.5 kW up 6 kW down"
    assert (
        names(operator.page("/units/", page=2)) == names(operator.page("/units/", page=99)) == ["C"]
    )
    assert names(operator.page("/units/", sort="-maximum_available_capacity")) == ["C", FORMULA]
    assert names(operator.page("/units/", sort="creator", page="x")) == [FORMULA, "B"]


def test_filters_and_search_narrow_and_a_bad_one_matches_nothing(operator, world):
    assert names(operator.page("/units/", regulation_direction="down")) == ["C"]
    assert names(operator.page("/units/", q="hyper")) == [FORMULA]
    assert len(names(operator.page("/units/", q=world.point.business_id))) == 2
    for query in ({"status": "odd"}, {"q": "a\0b"}, {"group": "9" * 30}, {"q": "Hidden"}):
        assert "Nothing matches" in text_of(operator.page("/units/", **query))


def test_an_empty_list_says_what_to_do_first(world):
    assert "Start by registering one" in text_of(Visitor(world.provider).page("/units/"))


def test_a_workbook_holds_every_matching_row_with_text_as_text(operator, world):
    content = operator.get("/units/?export=xlsx").getvalue()
    heads, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    )
    column = {head: [row[index] for row in rows] for index, head in enumerate(heads)}
    assert column["Name"] == [FORMULA, "B", "C"]
    assert column["Accounting point"] == [world.point.business_id] * 3
    assert column["Capacity (kW)"] == [2, 1.5, 4]


def test_a_csv_file_guards_formulas_and_long_numbers_and_follows_the_language(operator, world):
    english = operator.get("/units/?export=csv&q=hyper").getvalue().decode("utf-8-sig").splitlines()
    assert len(english) == 2
    assert f",'{world.point.business_id},'{FORMULA}," in english[1]
    norwegian = operator.get("/units/?export=csv", headers={"Accept-Language": "nb"}).getvalue()
    assert b";1,5;" in norwegian


def test_a_long_list_and_a_large_portfolio_are_shown_before_their_totals(world, monkeypatch):
    for _unit in range(4):
        build.contract(build.unit(world.point), world.provider, world.end_user)
    for module in (lists, portfolio):
        monkeypatch.setattr(module, "MOST_COUNTED", 2)
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    provider = Visitor(world.provider)

    page = provider.page("/units/")
    assert text_of(page.select_one("#totals")) == "2+ rows Work out the totals"
    totals = provider.page("/units/" + page.select_one("#totals a")["hx-get"])
    assert text_of(totals.select_one("#totals")) == "4 rows 44 kW up 0 kW down"
    assert "Page 2 of 2" in text_of(provider.page("/units/", page=2))

    assert "4" not in text_of(provider.page("/").select_one("#figures"))
    assert "Units held today 4" in text_of(provider.page("/", totals=1).select_one("#figures"))
