"""What is typed in a comment is text, and a line break is one character."""

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st

from flexreg import models
from flexreg.admin.display import address
from flexreg.portal.parts.markup import as_content, as_text, as_typed, is_formatted
from flexreg.vocabulary import address_of, history_of
from tests import builders as build
from tests import market_builders as market
from tests.admin.visiting import filled, page_of, save
from tests.calling import Caller, ok
from tests.portal.visiting import Visitor, errors_of, form_values, main_of, text_of

Comment = models.ProviderApplicationComment
TEXTS = ["P <b 5 kW and U> 230 V", "<b>x</b>", "a &amp; b", "<p>&lt;b&gt;</p>"]
PIECES = st.sampled_from(["<", ">", "&", "amp;", "lt", "b", "<p>", "</p>", " ", "\n", "#", "1"])


@pytest.fixture
def case(world):
    return market.provider_application(world.provider, world.operator)


@pytest.fixture
def author(world):
    return Visitor(world.operator)


@given(st.lists(PIECES).map("".join))
def test_any_text_comes_back_as_it_was_typed(typed):
    content = as_content(typed)
    assert as_typed(content) == as_text(content) == typed
    assert not is_formatted(content)


@pytest.mark.parametrize("typed", TEXTS)
def test_a_comment_reads_as_typed_in_its_thread_its_form_and_its_history(case, author, typed):
    here = address_of(case)
    author.submit(f"{here}comments/", content=typed)
    comment = Comment.objects.get()
    edit = f"{here}comments/{comment.id}/"
    assert author.page(here).select_one(".words").text == typed
    assert form_values(author.page(edit))["content"] == [typed]
    author.submit(edit)
    assert Comment.history.count() == 1

    author.submit(edit, content=f"{typed}!")
    assert author.page(here).select_one(".words").text == f"{typed}!"
    cells = {cell.text for cell in author.page(history_of(comment)).select("span")}
    assert {typed, f"{typed}!"} <= cells


@pytest.mark.parametrize("typed", TEXTS)
def test_a_comment_reads_as_typed_in_the_admin(world, case, typed):
    fiso = Visitor(world.fiso)
    save(fiso, address(Comment, "add"), {"case": case.id, "content": typed})
    comment = Comment.objects.get()
    assert filled(fiso, page_of(comment))["content"] == [typed]
    assert fiso.page(address_of(case)).select_one(".words").text == typed
    assert fiso.page(address(Comment, "changelist")).select_one(".field-show_content").text == typed
    assert typed in [each.text for each in fiso.page(page_of(comment, "history")).select("ins")]


def test_a_refused_form_gives_the_text_back_as_typed(case, author):
    response = author.submit(f"{address_of(case)}comments/", content=TEXTS[3], visibility="odd")
    assert list(errors_of(response)) == ["visibility"]
    assert TEXTS[3] in text_of(response)


def test_a_comment_that_goes_with_a_decision_is_text_too(case, author):
    author.submit(f"{address_of(case)}decide/", status="in_progress", content=TEXTS[0])
    assert author.page(address_of(case)).select_one(".words").text == TEXTS[0]


@pytest.mark.parametrize("typed", [*TEXTS, "R&D: 3 < 5 > 4"])
def test_a_client_that_reads_the_content_as_html_gets_what_was_typed(world, case, author, typed):
    author.submit(f"{address_of(case)}comments/", content=typed)
    content = ok(Caller(world.operator).read(Comment.objects.get()))["content"]
    assert BeautifulSoup(content, "html.parser").text == typed
    assert (content == typed) == (typed not in TEXTS)


def test_html_from_the_api_stays_formatted_until_its_words_are_edited(world, case):
    sent = "<p>Send <b>accounts</b> &amp; plans</p><p>Soon</p>"
    values = {f"{case._meta.db_table}_id": case.id, "content": sent}
    ok(Caller(world.operator).post(Comment._meta.db_table, **values))
    fiso, comment = Visitor(world.fiso), Comment.objects.get()
    edit = f"{address_of(case)}comments/{comment.id}/"
    assert fiso.page(address_of(case)).select_one(".words b").text == "accounts"
    for path in (edit, page_of(comment)):
        assert "has formatting" in text_of(fiso.page(path))
        assert filled(fiso, path)["content"] == ["Send accounts & plans\nSoon"]
    fiso.submit(edit, content="Send accounts & plans\r\nSoon", visibility="any_involved_party")
    comment.refresh_from_db()
    assert (comment.content, comment.visibility) == (sent, "any_involved_party")


def test_a_comment_that_outgrows_its_limit_when_escaped_says_by_how_much(case, author):
    path = f"{address_of(case)}comments/"
    assert (
        "by 10 characters"
        in errors_of(author.submit(path, content="<b".ljust(2048, "x")))["content"]
    )
    assert author.submit(path, content="<b".ljust(2038, "x")).status_code == 302


def test_a_line_break_counts_as_one_character(world, case, author):
    resource = build.technical_resource(world.held_unit)
    unit = address_of(world.held_unit)
    for visitor, path, name, limit in [
        (author, f"{address_of(case)}comments/", "content", 2048),
        (author, f"{unit}validate/", "grid_validation_notes", 512),
        (Visitor(world.provider), f"{unit}resources/{resource.id}/edit/", "details", 1024),
    ]:
        typed = {name: "a\r\n" * (limit // 2 - 1) + "bc", "grid_validation_status": "validated"}
        assert not visitor.page(path).select_one("textarea").has_attr("maxlength")
        too_long = visitor.submit(path, **typed | {name: typed[name] + "d"})
        assert f"it has {limit + 1}" in errors_of(too_long)[name]
        assert visitor.submit(path, **typed).status_code == 302
    assert len(Comment.objects.get().content) == 2048


def test_a_name_of_two_lines_is_left_alone_by_a_box_that_shows_one(world):
    unit = build.edit(world.held_unit, name="Two\nlines")
    Visitor(world.provider).submit(f"{address_of(unit)}edit/", name="Twolines", ramp_rate="2")
    unit.refresh_from_db()
    assert (unit.name, unit.ramp_rate) == ("Two\nlines", 2)


def test_a_form_that_catches_up_shows_the_newer_comment_as_text(world, case, author):
    author.submit(f"{address_of(case)}comments/", content=TEXTS[0])
    edit = f"{address_of(case)}comments/{Comment.objects.get().id}/"
    typed = form_values(author.page(edit)) | {"visibility": "any_involved_party"}
    Visitor(world.fiso).submit(edit, content=TEXTS[1])
    assert form_values(main_of(author.post(edit, typed)))["content"] == [TEXTS[1]]
