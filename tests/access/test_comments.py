"""Who writes in, reads and edits each of the six comment threads."""

import pytest

from flexreg.actions.clock import set_to
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, resource_of, thread_of

KINDS = ["CUS", "SPPA", "SPPS", "SPGGP", "SPGGS", "SPGPS"]


def each_thread(*keys):
    threads = [
        pytest.param(kind, marks=pytest.mark.proves(*(f"{kind}C-{key}" for key in keys)))
        for kind in KINDS
    ]
    return pytest.mark.parametrize("kind", threads)


def write(caller, case):
    return caller.post(thread_of(case), content="A note", **{f"{resource_of(case)}_id": case.id})


def contents(caller, comment):
    return [version["content"] for version in caller.versions(comment)]


@pytest.fixture
def onlooker(world):
    """An operator that can read every kind of case, and is involved in none."""
    market.prequalification(world.group, world.other_operator)
    market.group_application(world.active_group, world.other_operator, status="verified")
    return Caller(world.other_operator)


@each_thread("FISO001", "SO001", "SP001", "SO002", "SP002")
def test_only_the_involved_write_and_they_read_their_own_and_what_is_shared(world, onlooker, kind):
    case = CASES[kind](world)
    thread = thread_of(case)
    fiso, operator, provider = map(Caller, (world.fiso, world.operator, world.provider))
    colleague = Caller(world.provider, build.member(world.provider).entity)
    private = {caller: ok(write(caller, case))["id"] for caller in (fiso, operator, provider)}
    shared = [
        market.comment(case, party, shared=True).id
        for party in (world.fiso, world.operator, world.provider)
    ]

    assert fiso.ids(thread) == [*private.values(), *shared]
    assert operator.ids(thread) == [private[operator], *shared]
    assert provider.ids(thread) == colleague.ids(thread) == [private[provider], *shared]
    assert refusal(provider.get(f"{thread}/{private[operator]}")) == 404
    assert onlooker.sees(case)
    for outsider in (onlooker, Caller(world.rival)):
        assert refusal(write(outsider, case)) == 403
        assert outsider.ids(thread) == outsider.ids(f"{thread}_history") == []


@each_thread("FISO002", "SO003", "SP003")
def test_latest_visibility_decides_every_version_of_a_comment(world, kind):
    case = CASES[kind](world)
    both = ["First", "Second"]

    for author, other in [(world.operator, world.provider), (world.provider, world.operator)]:
        comment = market.comment(case, author, "First", shared=True)
        author, other = Caller(author), Caller(other)

        ok(author.patch(comment, visibility="same_party", content="Second"))
        assert contents(other, comment) == []
        assert contents(author, comment) == contents(Caller(world.fiso), comment) == both

        ok(author.patch(comment, visibility="any_involved_party", content="Third"))
        assert contents(other, comment) == [*both, "Third"]


@each_thread("COM001", "FISO001")
def test_comment_is_edited_by_its_author_and_fiso_alone(world, kind):
    comment = market.comment(CASES[kind](world), world.provider, shared=True)
    author, operator, fiso = map(Caller, (world.provider, world.operator, world.fiso))
    colleague = Caller(world.provider, build.member(world.provider).entity)

    assert refusal(colleague.patch(comment, content="Theirs")) == 403
    assert refusal(operator.patch(comment, content=comment.content)) == 403
    assert ok(author.patch(comment, content="Mine"))["content"] == "Mine"

    edited = ok(fiso.patch(comment, content="Moderated", visibility="same_party"))
    assert edited["created_by"] == author.actor.identity_id
    assert edited["recorded_by"] == fiso.actor.identity_id
    assert ok(colleague.read(comment)) == edited
    assert refusal(operator.patch(comment, content="Theirs")) == 404


def test_same_person_acting_for_the_other_side_is_not_the_author(world):
    comment = market.comment(CASES["SPPA"](world), world.provider, shared=True)
    build.member(world.operator, world.provider.entity)
    as_operator = Caller(world.operator, world.provider.entity)

    assert refusal(as_operator.patch(comment, content="Changed")) == 403


@pytest.mark.proves("CUSC-SP001", "CUSC-SP002")
def test_thread_on_a_unit_passes_to_the_provider_that_holds_it_now(world, clock):
    case = CASES["CUS"](world)
    private = market.comment(case, world.provider)
    shared = market.comment(case, world.provider, shared=True)
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    former, next_one = Caller(world.provider), Caller(world.rival)
    assert next_one.ids(thread_of(case)) == []
    assert refusal(write(next_one, case)) == 403

    clock.advance(20)

    assert next_one.ids(thread_of(case)) == [shared.id]
    assert former.ids(thread_of(case)) == [private.id]
    assert refusal(former.patch(shared, content="Changed")) == 404
    assert refusal(write(former, case)) == 403
    assert write(next_one, case).status_code == 201


def test_involvement_in_a_write_is_judged_at_the_time_that_the_write_records(world, clock):
    case = CASES["CUS"](world)
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    clock.advance(30)

    with set_to(build.day(-15)):
        assert refusal(write(Caller(world.rival), case)) == 403
        assert write(Caller(world.provider), case).status_code == 201


@pytest.mark.proves("CUSC-SP003")
@pytest.mark.parametrize(("lifted_after", "expected"), [(19, []), (21, ["A note"])])
def test_next_provider_reads_a_lifted_thread_only_if_its_contract_began_before_the_lifting(
    world, clock, lifted_after, expected
):
    case = CASES["CUS"](world)
    comment = market.comment(case, world.operator, shared=True)
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    clock.advance(lifted_after)
    build.remove(case)
    clock.advance(5)

    assert contents(Caller(world.rival), comment) == expected
    assert contents(Caller(world.provider), comment) == []
