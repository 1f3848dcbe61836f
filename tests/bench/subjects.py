"""Prints, as JSON, the parties that are measured: their credentials and some of their records."""

import json
from datetime import timedelta
from random import Random

import django

django.setup()

from django.contrib.auth.hashers import make_password  # noqa: E402
from django.db.models import Count, Exists, Max, OuterRef  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from flexreg import actions, models  # noqa: E402
from flexreg.access import SYSTEM, scopes, visible  # noqa: E402
from flexreg.demo import cast, inventions, nation  # noqa: E402
from flexreg.oauth.tokens import issue  # noqa: E402
from flexreg.portal.session import PARTY  # noqa: E402
from tests.calling import actor_for  # noqa: E402

NAMES = {
    "largest provider": cast.TINDRE.name,
    "small provider": nation.SMALL_PROVIDER,
    "former provider": nation.FORMER_PROVIDER,
    "operator": cast.OSTLIA.name,
    "balance party": cast.LIKEVEKT.name,
    "end user": cast.RESIDENT.name,
    "FISO": cast.FISO.name,
}
SAMPLES = 10
SWITCHES = 20_000


def session(party):
    if not models.Login.objects.filter(username="bench").exists():
        person = actions.create(SYSTEM, models.Entity, inventions.person("Bench", 89_000))
        models.Login.objects.create(entity=person, username="bench", password=make_password(None))
    login = models.Login.objects.get(username="bench")
    member = {"party_id": party.id, "entity_id": login.entity_id}
    if not models.PartyMembership.objects.filter(**member).exists():
        actions.create(SYSTEM, models.PartyMembership, member | {"scopes": list(scopes.BROWSER)})
    browser = Client()
    browser.force_login(login)
    stored = browser.session
    stored[PARTY] = party.id
    stored.save()
    return stored.session_key


def subject(name, highest):
    party = models.Party.objects.filter(name=name).exclude(type="organisation").earliest("id")
    actor, random = actor_for(party), Random(1)
    units = visible(actor, models.ControllableUnit).order_by("id")
    units = units.values("id", "name", "business_id")
    picked = (units.filter(id__gt=random.randrange(highest)).first() for _ in range(SAMPLES))
    return {
        "id": party.id,
        "token": issue(actor, timezone.now() + timedelta(hours=6)),
        "session": session(party),
        "units": [unit or units.first() for unit in picked],
    }


def highest_ids():
    tables = {model._meta.db_table: model for model in django.apps.apps.get_models()}
    wanted = "controllable_unit controllable_unit_service_provider technical_resource event"
    found = {name: tables[name] for name in [*wanted.split(), "notification"]}
    return {name: model.objects.aggregate(id=Max("id"))["id"] for name, model in found.items()}


def describe():
    highest = highest_ids()
    pools = models.Group.objects.filter(provider_id=cast.TINDRE.party_id)
    sizes = models.Membership.objects.filter(group__in=pools).values_list("group")
    group, members = sizes.annotate(size=Count("*")).order_by("-size").first()
    stays = models.PointEndUser.objects.filter(end_user=OuterRef("end_user"), valid_to=None)
    held = models.Contract.objects.filter(
        Exists(stays), provider_id=cast.TINDRE.party_id, valid_to=None, valid_from__isnull=False
    )
    points = models.PointEndUser.objects.filter(valid_to=None).order_by("-id")
    return {
        "highest": highest,
        "group": group,
        "members": members,
        "buyer": cast.TRANSMISSION.party_id,
        "parties": {
            key: subject(name, highest["controllable_unit"]) for key, name in NAMES.items()
        },
        "rival": subject(cast.HAVBRIS.name, 1),
        "switchable": list(held.order_by("-id").values_list("unit", "end_user")[:SWITCHES]),
        "points": list(
            points.values_list(
                "point", "point__business_id", "end_user", "end_user__entity__business_id"
            )[:100_000]
        ),
    }


print(json.dumps(describe()))
