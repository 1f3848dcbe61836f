"""The name by which a party last knew a unit or a group that it reads no longer.

It serves to tell the party what it has lost. Each instant below is one at which a policy did let
the party read the record, so the name of that instant is no news to it.
"""

from collections.abc import Collection
from typing import Any

from django.db.models import DateTimeField, F, Func, OuterRef, QuerySet, Subquery
from django.db.models.functions import Greatest, Least

from flexreg.access.actor import Actor, Role
from flexreg.access.matrix import READ
from flexreg.access.policy import may
from flexreg.models import Contract, ControllableUnit, Grant, Group, Identity, Reach, UnitSuspension
from flexreg.models.groups import SHARED_GROUP_ID
from flexreg.models.record_time import present


def last_names(actor: Actor, model: Any, ids: Collection[int]) -> dict[int, str]:
    """By id, for those that the party is known to have seen."""
    until = _seen_until(actor, model) if may(actor, READ, model) else None
    if until is None:
        return {}
    seen = model.history.filter(id__in=ids, recorded_at__lt=until)
    return dict(seen.order_by("id", "-recorded_at").distinct("id").values_list("id", "name"))


def _seen_until(actor: Actor, model: Any) -> Any:
    if model is ControllableUnit and actor.role is Role.SP:
        contracts = Contract.history.filter(provider_id=actor.party, unit_id=OuterRef("id"))
        return _latest(contracts.exclude(valid_from=None), Least("replaced_at", "valid_to"))
    if model is ControllableUnit and actor.role is Role.SO:
        connections = Reach.objects.filter(operator_id=actor.party, unit_id=OuterRef("id"))
        end = Func("periods", function="upper", output_field=DateTimeField())
        ended = connections.alias(end=end).filter(end__lte=present())
        colleagues = Identity.objects.filter(party_id=actor.party).values("id")
        stops = UnitSuspension.history.filter(
            unit_id=OuterRef("id"), history_type="+", recorded_by__in=colleagues
        )
        return Greatest(_latest(ended, end), _latest(stops, F("recorded_at")))
    if model is Group and actor.role in (Role.MO, Role.TP):
        grants = Grant.history.filter(party_id=actor.party, **{SHARED_GROUP_ID: OuterRef("id")})
        return _latest(grants, F("replaced_at"))
    return None


def _latest(rows: QuerySet[Any], instant: Any) -> Subquery:
    ends = rows.annotate(instant=instant).filter(instant__isnull=False)
    return Subquery(ends.order_by("-instant").values("instant")[:1])
