"""The way to market: who buys what, which providers qualify, and how far each group has come."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import IntEnum, auto

from flexreg import models
from flexreg.demo import cast
from flexreg.demo.cast import Character
from flexreg.demo.player import NOW, Plot, create, delete, until, update
from flexreg.demo.state import DemoState
from flexreg.models.groups import shared_group

CONGESTION, FAST_RESERVE, CONTAINMENT, RESTORATION = 1, 5, 6, 8
PURCHASES = {
    cast.TRANSMISSION: [FAST_RESERVE, CONTAINMENT, RESTORATION],
    cast.OSTLIA: [CONGESTION],
    cast.VESTBRE: [CONGESTION],
}
# No unit joins an approved group after this day, so this review finds every impacted operator.
LAST_REVIEW = -30


class Progress(IntEnum):
    NEW = auto()
    AWAITING_PREQUALIFICATION = auto()
    APPLIED = auto()
    READY = auto()
    STOPPED_BY_GRID = auto()
    STOPPED_BY_BUYER = auto()


@dataclass(frozen=True)
class GroupPlan:
    name: str
    provider: Character
    zone: str
    founded: int
    progress: Progress
    buyers: tuple[Character, ...] = (cast.TRANSMISSION,)
    shared_with: Character | None = None


GROUPS = (
    GroupPlan(
        "Tindre Østlandet",
        cast.TINDRE,
        "NO1",
        -1190,
        Progress.READY,
        buyers=(cast.TRANSMISSION, cast.OSTLIA),
        shared_with=cast.MARKET,
    ),
    GroupPlan("Havbris Øst", cast.HAVBRIS, "NO1", -1190, Progress.READY, shared_with=cast.ANALYST),
    GroupPlan("Lunvarme Øst", cast.LUNVARME, "NO1", -20, Progress.AWAITING_PREQUALIFICATION),
    GroupPlan("Tindre Sørlandet", cast.TINDRE, "NO2", -835, Progress.READY),
    GroupPlan("Tindre Midt-Norge", cast.TINDRE, "NO3", -135, Progress.APPLIED),
    GroupPlan("Havbris Nord", cast.HAVBRIS, "NO4", -475, Progress.STOPPED_BY_GRID),
    GroupPlan("Havbris Vest", cast.HAVBRIS, "NO5", -835, Progress.STOPPED_BY_BUYER),
    GroupPlan("Lunvarme Midt", cast.LUNVARME, "NO3", -9, Progress.NEW),
)


def market_plots(demo: DemoState, groups: Collection[GroupPlan]) -> Iterator[Plot[None]]:
    for buyer in PURCHASES:
        yield _buys(demo, buyer)
    for provider in (cast.TINDRE, cast.HAVBRIS, cast.LUNVARME):
        yield _qualifies(demo, provider, cast.TRANSMISSION)
    yield _qualifies(demo, cast.TINDRE, cast.OSTLIA)
    yield _newcomer_applies(demo)
    yield _loses_contact(demo, cast.LUNVARME)
    for plan in groups:
        yield _group(demo, plan)


def _buys(demo: DemoState, buyer: Character) -> Plot[None]:
    yield from until(-1290)
    for product in PURCHASES[buyer]:
        yield from create(
            demo.actors[buyer],
            models.Purchase,
            operator_id=buyer.party_id,
            product_type_id=product,
        )


def _applies(
    demo: DemoState, provider: Character, buyer: Character
) -> Plot[models.ProviderApplication]:
    return create(
        demo.actors[provider],
        models.ProviderApplication,
        provider_id=provider.party_id,
        operator_id=buyer.party_id,
        product_type_ids=PURCHASES[buyer],
    )


def _qualifies(demo: DemoState, provider: Character, buyer: Character) -> Plot[None]:
    yield from until(-1280)
    application = yield from _applies(demo, provider, buyer)
    yield from until(-1266)
    yield from update(demo.actors[buyer], application, status="communication_test")
    yield from until(-1245)
    yield from update(demo.actors[buyer], application, status="qualified", qualified_at=NOW)


def _newcomer_applies(demo: DemoState) -> Plot[None]:
    yield from until(-16)
    application = yield from _applies(demo, cast.MYRULL, cast.TRANSMISSION)
    yield from until(-11)
    yield from update(demo.actors[cast.TRANSMISSION], application, status="in_progress")
    yield from demo.comment(cast.TRANSMISSION, application, "Please send last year's accounts.")
    yield from until(-3)
    yield from demo.comment(cast.MYRULL, application, "Sent today, with the auditor's report.")
    yield from _applies(demo, cast.MYRULL, cast.OSTLIA)


def _loses_contact(demo: DemoState, provider: Character) -> Plot[None]:
    yield from until(-250)
    buyer = demo.actors[cast.TRANSMISSION]
    suspension = yield from create(
        buyer,
        models.ProviderSuspension,
        provider_id=provider.party_id,
        product_type_ids=[FAST_RESERVE],
        reason="failing_heartbeat",
    )
    yield from demo.comment(provider, suspension, "A certificate had expired. It is renewed.")
    yield from until(-247)
    yield from delete(buyer, suspension)


def _group(demo: DemoState, plan: GroupPlan) -> Plot[None]:
    yield from until(plan.founded)
    provider = demo.actors[plan.provider]
    group = yield from create(
        provider,
        models.Group,
        name=plan.name,
        provider_id=plan.provider.party_id,
        bidding_zone=plan.zone,
    )
    demo.groups[plan.provider, plan.zone] = group
    if plan.progress is Progress.NEW:
        return

    yield from until(plan.founded + 7)
    yield from update(provider, group, status=models.Status.ACTIVE)
    if plan.progress is Progress.AWAITING_PREQUALIFICATION:
        return

    yield from until(plan.founded + 21)
    yield from _prequalify(demo, group)
    if plan.progress >= Progress.READY:
        yield from _enter_market(demo, plan, group)
    for review in (plan.founded + 400, LAST_REVIEW):
        if review <= LAST_REVIEW:
            yield from until(review)
            yield from _prequalify(demo, group)

    yield from until(-8)
    if plan.progress is Progress.APPLIED:
        yield from _offer(demo, plan, group, cast.TRANSMISSION)
    elif plan.progress is Progress.STOPPED_BY_GRID:
        yield from _stop_for_the_grid(demo, plan, group)
    elif plan.progress is Progress.STOPPED_BY_BUYER:
        yield from _stop_buying(demo, plan, group)


def _prequalify(demo: DemoState, group: models.Group) -> Plot[None]:
    waiting = models.Prequalification.objects.filter(group=group, status="requested")
    for case in waiting.order_by("id"):
        operator = cast.CAST[case.operator_id - 1]
        is_weak_grid = operator is cast.ELVEMO
        status = "conditionally_approved" if is_weak_grid else "approved"
        yield from update(demo.actors[operator], case, status=status, prequalified_at=NOW)
        if is_weak_grid:
            yield from demo.comment(operator, case, "Bring load back over at least five minutes.")


def _offer(
    demo: DemoState, plan: GroupPlan, group: models.Group, buyer: Character
) -> Plot[models.GroupApplication]:
    return create(
        demo.actors[plan.provider],
        models.GroupApplication,
        group_id=group.id,
        operator_id=buyer.party_id,
        product_type_ids=[RESTORATION if buyer is cast.TRANSMISSION else CONGESTION],
    )


def _enter_market(demo: DemoState, plan: GroupPlan, group: models.Group) -> Plot[None]:
    """The transmission operator tests a group first. A grid operator judges real deliveries."""
    applications = {}
    for buyer in plan.buyers:
        applications[buyer] = yield from _offer(demo, plan, group, buyer)
    yield from until(plan.founded + 28)
    for buyer, application in applications.items():
        status = "prequalification_pending" if buyer is cast.TRANSMISSION else "temporary_qualified"
        yield from update(demo.actors[buyer], application, status=status)
    yield from until(plan.founded + 56)
    for buyer, application in applications.items():
        if buyer is cast.TRANSMISSION:
            verdict = {"status": "prequalified", "prequalified_at": NOW, "notes": "Test passed."}
        else:
            verdict = {"status": "verified", "verified_at": NOW, "notes": "Delivered as bid."}
        yield from update(demo.actors[buyer], application, **verdict)
    if plan.shared_with:
        yield from create(
            demo.actors[plan.provider],
            models.Grant,
            **shared_group(group.id),
            party_id=plan.shared_with.party_id,
        )


def _stop_for_the_grid(demo: DemoState, plan: GroupPlan, group: models.Group) -> Plot[None]:
    operator = next(area.operator for area in cast.AREAS if area.zone == plan.zone)
    suspension = yield from create(
        demo.actors[operator],
        models.GridSuspension,
        group_id=group.id,
        reason="significant_group_change",
    )
    yield from demo.comment(operator, suspension, "The group has changed. We need a new study.")


def _stop_buying(demo: DemoState, plan: GroupPlan, group: models.Group) -> Plot[None]:
    suspension = yield from create(
        demo.actors[cast.TRANSMISSION],
        models.GroupSuspension,
        group_id=group.id,
        product_type_ids=[RESTORATION],
        reason="failed_verification",
    )
    yield from demo.comment(cast.TRANSMISSION, suspension, "Two activations fell short by half.")
    yield from until(-5)
    yield from demo.comment(plan.provider, suspension, "Our baseline was wrong. May we test again?")
