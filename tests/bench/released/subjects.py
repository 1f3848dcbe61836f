"""Prints, as JSON, the parties that are measured: their credentials and some of their records."""

import json
from datetime import timedelta
from random import Random

import django

django.setup()

from django.contrib.auth.hashers import make_password  # noqa: E402
from django.db.models import Count, Exists, F, Max, OuterRef  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from flexreg import actions, models  # noqa: E402
from flexreg.access import SYSTEM, Role, scopes, visible  # noqa: E402
from flexreg.demo import cast, inventions  # noqa: E402
from flexreg.oauth.tokens import issue  # noqa: E402
from flexreg.portal.session import PARTY  # noqa: E402
from tests.calling import actor_for  # noqa: E402

OTHERS = (cast.FISO, cast.RESIDENT, cast.FOSSEGLIMT, cast.LIKEVEKT, cast.MARKET, cast.ANALYST)
SAMPLES = 10
SWITCHES = 20_000
POINTS = 100_000
# The credentials are kept with the register.
LIFETIME = timedelta(days=3650)
# Clear of the story's people.
FIRST_SERIAL = 80_000


def session(party):
    """Of a person who works for this party alone."""
    username = f"bench{party.id}"
    if not models.Login.objects.filter(username=username).exists():
        person = inventions.person("Bench", FIRST_SERIAL + party.id)
        entity = actions.create(SYSTEM, models.Entity, person)
        models.Login.objects.create(entity=entity, username=username, password=make_password(None))
        member = {"party_id": party.id, "entity_id": entity.id, "scopes": list(scopes.BROWSER)}
        actions.create(SYSTEM, models.PartyMembership, member)
    login = models.Login.objects.get(username=username)
    # Its identities are made now, so that they have the same ids in every copy.
    actor_for(party, login.entity)
    browser = Client()
    browser.force_login(login)
    stored = browser.session
    stored[PARTY] = party.id
    stored.set_expiry(LIFETIME)
    stored.save()
    return stored.session_key


def some(rows):
    rows = list(rows)
    return Random(1).sample(rows, min(SAMPLES, len(rows)))


def open_contracts(provider_id):
    """Those that hold now and have no end, with an end user who still lives there."""
    stays = models.PointEndUser.objects.filter(
        point=OuterRef("unit__point"), end_user=OuterRef("end_user"), valid_to=None
    )
    return models.Contract.objects.filter(
        Exists(stays),
        provider_id=provider_id,
        valid_from__lt=timezone.now(),
        valid_to=None,
        unit__status="active",
    ).order_by("id")


def as_provider(party):
    held = open_contracts(party.id)
    facts = {"editable": some(held.values_list("unit", flat=True))}
    members = models.Membership.objects.filter(group__provider=party, group__status="active")
    sizes = members.values_list("group", "group__bidding_zone").annotate(size=Count("*"))
    if largest := sizes.order_by("-size", "group").first():
        group, zone, _size = largest
        in_zone = models.PointZone.objects.filter(bidding_zone=zone, valid_to=None)
        outside = held.filter(
            ~Exists(models.Membership.objects.filter(unit=OuterRef("unit"))),
            unit__point__in=in_zone.values("point"),
        )
        facts |= {"group": group, "joinable": some(outside.values_list("unit", flat=True))}
    return facts


def as_operator(party):
    points = models.PointOperator.objects.filter(operator_id=party.id, valid_to=None)
    units = models.ControllableUnit.objects.filter(point__in=points.values("point"))
    ids = units.filter(status="active").order_by("id").values_list("id", flat=True)
    return {"editable": some(ids)}


def subject(party):
    actor = actor_for(party)
    units = visible(actor, models.ControllableUnit).order_by("id")
    ids = list(units.values_list("id", flat=True))
    own = {Role.SP: as_provider, Role.SO: as_operator}.get(actor.role, lambda party: {})
    return {
        "id": party.id,
        "role": party.type,
        "token": issue(actor, timezone.now() + LIFETIME),
        "session": session(party),
        "size": len(ids),
        "units": list(units.filter(id__in=some(ids)).values("id", "name", "business_id")),
    } | own(party)


def describe():
    parties = models.Party.objects.filter(type__in=[Role.SP, Role.SO]) | (
        models.Party.objects.filter(id__in=[each.party_id for each in OTHERS])
    )
    subjects = [subject(party) for party in parties.order_by("id")]
    edited = [unit for each in subjects for unit in each.get("joinable", [])]
    switchable = open_contracts(cast.TINDRE.party_id).exclude(unit__in=edited).reverse()
    points = models.PointEndUser.objects.filter(valid_to=None).order_by("-id")
    points = points.values(
        "point",
        "end_user",
        gsrn=F("point__business_id"),
        number=F("end_user__entity__business_id"),
    )
    return {
        "parties": subjects,
        "largest": cast.TINDRE.party_id,
        "buyer": cast.TRANSMISSION.party_id,
        "last_unit": models.ControllableUnit.objects.aggregate(id=Max("id"))["id"],
        "switchable": list(switchable.values_list("unit", "end_user")[:SWITCHES]),
        "points": list(points[:POINTS]),
    }


print(json.dumps(describe()))
