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
    versions = visible_history(actor, Contract)
    then, start = OuterRef("replaced_at"), OuterRef("valid_from")
    given_up = versions.filter(
        Q(valid_from=None) | Q(valid_to__lte=F("recorded_at"), recorded_at__lt=start),
        id=OuterRef("id"),
        recorded_at=then,
    )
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
    return replaced.filter(Exists(given_up), Exists(its_own), Exists(followed))


def ranking(actor: Actor) -> list[dict[str, Any]]:
    """A line for each provider that has withdrawn a switch, the one with the most first."""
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
    return list(lines.order_by("-total", "provider_id"))
