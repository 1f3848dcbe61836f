"""Who writes in, reads and edits each of the six comment threads."""

import pytest

from flexreg.actions.clock import set_to
from flexreg.models import Event, Notification
from flexreg.vocabulary import history_of
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, refusal
from tests.market_cases import CASES, resource_of, thread_of
from tests.portal.visiting import Visitor, text_of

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
def test_the_other_side_reads_only_shared_versions_and_only_while_the_latest_is_shared(world, kind):
    case = CASES[kind](world)
    both = ["First", "Second"]

    for author, other in [(world.operator, world.provider), (world.provider, world.operator)]:
        comment = market.comment(case, author, "First", shared=True)
        author, other = Caller(author), Caller(other)

        ok(author.patch(comment, visibility="same_party", content="Second"))
        assert contents(other, comment) == []
        assert contents(author, comment) == contents(Caller(world.fiso), comment) == both

        ok(author.patch(comment, visibility="any_involved_party", content="Third"))
        assert contents(other, comment) == ["First", "Third"]
        assert (
            contents(author, comment) == contents(Caller(world.fiso), comment) == [*both, "Third"]
        )


def events_of(caller, comment):
    events = caller.rows("event", subject=f"eq./{comment._meta.db_table}/{comment.id}")
    return [event["type"].rpartition(".")[2] for event in events]


@each_thread("SO003", "SP003")
def test_sharing_a_rewritten_note_shows_neither_the_draft_nor_its_event(world, kind):
    case = CASES[kind](world)
    for author, other in [(world.operator, world.provider), (world.provider, world.operator)]:
        comment = market.comment(case, author, "Draft")
        drafted = comment.recorded_at.isoformat()
        ok(Caller(author).patch(comment, visibility="any_involved_party", content="Polite"))

        assert contents(Caller(other), comment) == ["Polite"]
        assert Caller(other).ids(thread_of(case), id=comment.id, as_of=drafted) == []
        assert Caller(author).ids(thread_of(case), id=comment.id, as_of=drafted) == [comment.id]
        assert events_of(Caller(other), comment) == ["update"]
        assert events_of(Caller(author), comment) == ["create", "update"]
        page = text_of(Visitor(other).page(history_of(comment)))
        assert "Polite" in page
        assert "Draft" not in page


@pytest.mark.proves("CUSC-SP002", "CUSC-SP003", "EVENT-COM001")
def test_the_next_provider_reads_nothing_of_its_predecessors_comments(world, clock):
    case = CASES["CUS"](world)
    shared = market.comment(case, world.provider, shared=True)
    private = market.comment(case, world.provider)
    operators = market.comment(case, world.operator, shared=True)
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    clock.advance(21)
    next_one, operator = Caller(world.rival), Caller(world.operator)
    told = next_one.ids("notification"), operator.ids("notification")

    ok(Caller(world.fiso).patch(shared, content="Moderated"))
    ok(Caller(world.provider).patch(private, visibility="any_involved_party"))

    assert next_one.ids("notification") == told[0]
    assert len(operator.ids("notification")) == len(told[1]) + 2
    # As an earlier release would have notified it.
    Notification.objects.create(party=world.rival, event=Event.objects.latest("id"))
    for comment in (shared, private):
        assert not next_one.sees(comment)
        assert contents(next_one, comment) == events_of(next_one, comment) == []
        assert operator.sees(comment)
    ok(operator.patch(operators, content="Second"))
    assert len(next_one.ids("notification")) == len(told[0]) + 2
    assert contents(next_one, operators) == ["A note", "Second"]
    assert events_of(next_one, operators) == ["create", "update"]


def test_a_provider_is_told_when_fiso_changes_its_own_shared_comment(world):
    comment = market.comment(CASES["CUS"](world), world.provider, shared=True)
    ok(Caller(world.fiso).patch(comment, content="Moderated"))
    assert Notification.objects.filter(party=world.provider, event=Event.objects.latest("id"))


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
    operators = market.comment(case, world.operator, shared=True)
    build.contract(world.held_unit, world.rival, world.end_user, start=20)
    former, next_one = Caller(world.provider), Caller(world.rival)
    assert next_one.ids(thread_of(case)) == []
    assert refusal(write(next_one, case)) == 403

    clock.advance(20)

    assert next_one.ids(thread_of(case)) == [operators.id]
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
