"""Who is told of a suspension: the notifications that a dry run would really send."""

from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import Actor, Role, visible
from flexreg.actions.events import told_of
from flexreg.models.alphabet import BY_NAME
from flexreg.models.periods import holding
from flexreg.models.record_time import present
from flexreg.portal.cases.kinds import provider_of
from flexreg.reports.totals import is_live


def who_is_told(actor: Actor, suspension: Any) -> list[str]:
    """Sentences on the suspension's latest event. Call it while the write still stands."""
    notified = told_of(suspension)
    parties = visible(actor, models.Party).filter(id__in=notified)
    is_partial = actor.role is not Role.FISO and not hasattr(suspension, "product_type_ids")
    if is_partial:
        parties = parties.filter(id__in=_known_parties(actor, suspension))
    names = ", ".join(parties.order_by(*BY_NAME).values_list("name", flat=True))
    sentences = [_("Who is told: %(names)s.") % {"names": names}] if names else []
    if is_partial:
        # Said whether or not there is one, since that too is not for this operator to know.
        sentences.append(_("Any other operator that it concerns is also told."))
    return sentences


def _known_parties(actor: Actor, suspension: Any) -> set[int | None]:
    """Those whose tie to the unit or group the operator may read.

    A grid operator must not learn from a preview whom a group is offered to. A buying operator
    reads every application that decides who hears of its suspensions.
    """
    known = {provider_of(actor, suspension)}
    is_unit = isinstance(suspension, models.UnitSuspension)
    if is_unit:
        current = holding(present()) & Q(unit_id=suspension.unit_id)
        contracts = visible(actor, models.Contract).filter(current, valid_from__isnull=False)
        known.update(contracts.values_list("provider_id", flat=True))
        members = visible(actor, models.Membership).filter(is_live(), unit_id=suspension.unit_id)
        groups = members.values("group_id")
    approvals: list[Any] = [models.Prequalification, models.GroupApplication]
    for model in approvals:
        tie = Q(group__in=groups) if is_unit else Q(model.IN_FORCE, group=suspension.group_id)
        known.update(visible(actor, model).filter(tie).values_list("operator_id", flat=True))
    return known
