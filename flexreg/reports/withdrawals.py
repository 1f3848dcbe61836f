"""Which providers withdraw their switches. `actions/rules/withdrawals.py` says what counts."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet
from django.db.models.functions import Least
from django.utils import timezone

from flexreg.access import Actor, visible_history
from flexreg.models import Contract, Identity

RECENT_DAYS = 30


def withdrawn_switches(actor: Actor) -> QuerySet[Any]:
    """The last version of each switch before its own provider gave it up."""
    into_the_past = Q(valid_to__lte=F("recorded_at"), recorded_at__lt=OuterRef("valid_from"))
    return _switches_changed(actor, Q(valid_from=None) | into_the_past)


def postponed_switches(actor: Actor) -> QuerySet[Any]:
    """A provider could also watch a unit for ever by moving its start ahead again and again."""
    return _switches_changed(actor, Q(valid_from__gt=OuterRef("valid_from")))


def _switches_changed(actor: Actor, next_version: Q) -> QuerySet[Any]:
    versions = visible_history(actor, Contract)
    then, start = OuterRef("replaced_at"), OuterRef("valid_from")
    changed = versions.filter(next_version, id=OuterRef("id"), recorded_at=then)
    its_own = Identity.objects.filter(id=OuterRef("replaced_by"), party_id=OuterRef("provider_id"))
    followed = versions.filter(
        ~Q(provider_id=OuterRef("provider_id")),
        Q(replaced_at=None) | Q(replaced_at__gte=then),
        Q(valid_to=None) | Q(valid_to__gte=Least(then, start)),
        unit_id=OuterRef("unit_id"),
        recorded_at__lt=then,
        valid_from__lt=start,
    )
    replaced = versions.filter(replaced_at__isnull=False, valid_from__isnull=False)
    return replaced.filter(Exists(changed), Exists(its_own), Exists(followed))


def ranking(actor: Actor) -> list[dict[str, Any]]:
    """A line for each provider that has withdrawn or postponed a switch, by most withdrawn."""
    is_recent = Q(replaced_at__gte=timezone.now() - timedelta(days=RECENT_DAYS))
    lines = (
        withdrawn_switches(actor)
        .values("provider_id")
        .annotate(
            total=Count("*"),
            recent=Count("id", filter=is_recent),
            units=Count("unit_id", distinct=True),
            latest=Max("replaced_at"),
        )
    )
    by_provider = {line["provider_id"]: line for line in lines.order_by("-total", "provider_id")}
    postponed = postponed_switches(actor).values_list("provider_id").annotate(times=Count("*"))
    for provider_id, times in postponed.order_by("-times", "provider_id"):
        unranked = {"provider_id": provider_id, "total": 0, "recent": 0, "units": 0, "latest": None}
        by_provider.setdefault(provider_id, unranked)["postponed"] = times
    return list(by_provider.values())
