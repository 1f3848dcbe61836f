"""A register with several rows of every resource, and a caller of every kind."""

from django.utils import timezone

from flexreg import models
from tests import builders as build
from tests.calling import Caller
from tests.world import World


def fill():
    """Fill the register, and return its callers by the short names of their roles."""
    world = World()
    parties = {
        "BRP": world.balance_party,
        "ES": world.supplier,
        "EU": world.end_user,
        "FISO": world.fiso,
        "MO": world.market_operator,
        "SO": world.operator,
        "SP": world.provider,
        "TP": world.third_party,
        "ORG": world.organisation,
    }
    build.balance(world.area, world.supplier, world.balance_party)
    build.area(world.other_operator)
    for product_type in (1, 2):
        _add_cases(world, _add_group(world), product_type)
        build.client(world.organisation.entity)
        build.member(world.organisation)
        # A party that is staged but not registered gives FISO a notice.
        staged = {"gln": build.gs1(13), "org": "123456789", "name": "Newcomer"}
        models.StagedParty.objects.create(type="service_provider", **staged)
    for party in parties.values():
        event = models.Event.objects.create(
            time=timezone.now(), type="no.elhub.flex.party.update", source=f"/party/{party.id}"
        )
        build.make(models.Notification, event_id=event.id, party_id=party.id)
        if party is not world.organisation:
            # Paused, so that no test which runs the queue posts anywhere.
            url = f"https://receiver.invalid/{party.id}"
            webhook = build.make(models.Webhook, party_id=party.id, url=url, status="paused")
            models.WebhookAttempt.objects.create(
                webhook=webhook, delivery_id="msg_1", time=timezone.now(), outcome="unknown_host"
            )
    callers = {role: Caller(party) for role, party in parties.items()}
    return callers | {"ENT": Caller(world.organisation.entity)}


def _add_group(world):
    """An active group with one unit, shared with the market operator and the third party."""
    unit = build.unit(build.point(world.area, world.end_user, world.supplier))
    build.technical_resource(unit)
    build.contract(unit, world.provider, world.end_user)
    build.edit(unit, status="active")
    group = build.group(world.provider)
    member = build.membership(unit, group)
    build.edit(group, status="active")
    for party in (world.market_operator, world.third_party):
        build.make(models.Grant, content_object_id=group.id, party_id=party.id)
    return member


def _add_cases(world, member, product_type):
    """One case of each kind between the provider and the operator, each with a comment."""
    now = timezone.now()
    operator = {"operator_id": world.operator.id}
    of_provider = operator | {"provider_id": world.provider.id}
    of_group = operator | {"group_id": member.group_id}
    products = {"product_type_ids": [product_type]}

    build.make(models.Purchase, product_type_id=product_type, **operator)
    qualified = {"status": "qualified", "qualified_at": now}
    application = build.make(models.ProviderApplication, **of_provider, **products, **qualified)
    prequalification = models.Prequalification.objects.get(**of_group)
    build.edit(prequalification, status="approved", prequalified_at=now)
    build.make(models.GroupApplication, status="temporary_qualified", **of_group, **products)
    cases = [
        application,
        prequalification,
        build.make(models.UnitSuspension, reason="other", unit_id=member.unit_id, **operator),
        build.make(models.ProviderSuspension, reason="other", **of_provider, **products),
        build.make(models.GridSuspension, reason="other", **of_group),
        build.make(models.GroupSuspension, reason="other", **of_group, **products),
    ]
    for case in cases:
        thread = models.THREADS[type(case)]
        build.make(thread, case_id=case.id, content="Noted", visibility="any_involved_party")
