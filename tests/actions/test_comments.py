"""What a comment holds, and what becomes of a thread when its suspension is lifted."""

import pytest

from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, resource_of, thread_of


def test_comment_is_private_signed_by_the_server_and_stored_verbatim(world):
    case = market.decide(CASES["SPPA"](world), "not_qualified")
    provider = Caller(world.provider)
    content = "  <b>Blåbær</b> & <script>1</script>\n"

    created = ok(
        provider.post(thread_of(case), content=content, **{f"{resource_of(case)}_id": case.id})
    )
    edited = ok(provider.patch(f"{thread_of(case)}/{created['id']}", content="Changed"))

    assert (created["content"], created["visibility"]) == (content, "same_party")
    assert created["created_by"] == provider.actor.identity_id
    assert created["created_at"] == created["recorded_at"] == edited["created_at"]
    assert edited["recorded_at"] != created["recorded_at"]


def test_comment_needs_content_and_a_case_that_it_then_keeps(world):
    case = CASES["SPPA"](world)
    thread, link = thread_of(case), f"{resource_of(case)}_id"
    comment = market.comment(case, world.fiso)
    fiso = Caller(world.fiso)

    assert refusal(fiso.post(thread, content="A note")) == 400
    assert refusal(fiso.post(thread, **{link: case.id})) == 400
    assert refusal(fiso.post(thread, content="x" * 2049, **{link: case.id})) == 400
    assert refusal(fiso.post(thread, content="A note", **{link: case.id + 1})) == 409
    for fixed in ({link: case.id}, {"created_by": 0}, {"created_at": "2027-01-01"}):
        assert refusal(fiso.patch(comment, **fixed)) == 403


def test_comments_and_their_history_are_filtered_by_their_case(world):
    case, other_case = CASES["SPPA"](world), CASES["SPPA"](world)
    comment = market.comment(case, world.provider)
    market.comment(other_case, world.provider)
    link = {f"{resource_of(case)}_id": case.id}

    for resource in (thread_of(case), f"{thread_of(case)}_history"):
        assert Caller(world.provider).ids(resource, **link) == [comment.id]


@pytest.mark.parametrize("kind", ["CUS", "SPPS", "SPGGS", "SPGPS"])
def test_lifting_a_suspension_closes_its_thread_and_leaves_the_history(world, kind):
    case = CASES[kind](world)
    thread, link = thread_of(case), {f"{resource_of(case)}_id": case.id}
    shared = market.comment(case, world.provider, "First", shared=True)
    build.edit(shared, content="Second")
    hidden = market.comment(case, world.provider, shared=True)
    build.edit(hidden, visibility="same_party")
    operator, provider, fiso = map(Caller, (world.operator, world.provider, world.fiso))

    ok(operator.delete(case))

    assert fiso.rows(thread, **link) == []
    first, last = operator.versions(shared)
    assert (first["content"], last["content"]) == ("First", "Second")
    assert last["replaced_by"] == operator.actor.identity_id
    assert provider.versions(shared) == [first, last]
    assert (len(operator.versions(hidden)), len(provider.versions(hidden))) == (0, 2)
    for caller in (operator, provider, fiso):
        assert refusal(caller.post(thread, content="Too late", **link)) == 409


@pytest.mark.proves("COMMENT-VAL001")
@pytest.mark.parametrize("kind", ["CUS", "SPPA", "SPPS", "SPGGP", "SPGGS", "SPGPS"])
def test_a_comment_must_say_something(world, kind):
    case = CASES[kind](world)
    thread, link = thread_of(case), {f"{resource_of(case)}_id": case.id}
    for caller in (Caller(world.operator), Caller(world.fiso)):
        assert refusal(caller.post(thread, content=" ", **link)) == "COMMENT-VAL001"
        path = f"{thread}/{ok(caller.post(thread, content='?', **link))['id']}"
        assert refusal(caller.patch(path, content=" ")) == "COMMENT-VAL001"
