"""Which events need action, and what to do about each."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from flexreg.access import Actor, Role
from flexreg.models import THREADS, Contract, ControllableUnit, Event, Status, Validation
from flexreg.portal.home.sentences import APPLICATIONS, MODELS, SUSPENSIONS
from flexreg.vocabulary import TONES


@dataclass(frozen=True, eq=False)
class Topic:
    heading: Any
    advice: Any = ""


LOSS = Topic(
    _("Units that you lose"),
    _(
        "Do not offer a unit on days when you do not hold it, and check its groups. "
        "If this is a surprise, contact the end user now."
    ),
)
SUSPENSION = Topic(
    _("Suspensions"),
    _("What is suspended cannot deliver until that is lifted. Open it to see the reason."),
)
QUESTION = Topic(_("Questions and comments"), _("Open each one to read it, and answer there."))
REQUEST = Topic(_("Waiting for your decision"), _("Open each application, and decide it."))
DECISION = Topic(_("Decisions"), _("Open each one to see what follows, and any conditions."))
OTHER = Topic(_("Other changes"))
URGENT = (LOSS, SUSPENSION, QUESTION, REQUEST, DECISION)


def _of(*models: Any) -> Q:
    return Q(resource__in=[model._meta.db_table for model in models])


# Most of a large import is none of these, and its versions then need not be read.
MAY_BE_URGENT = _of(*SUSPENSIONS, *APPLICATIONS, *THREADS.values()) | (
    _of(Contract, ControllableUnit) & Q(action__in=["update", "delete"])
)


def topic_of(actor: Actor, event: Event, version: Any, before: Any) -> Topic:
    """The versions are those that the actor may see, or else None."""
    model, changed = MODELS.get(event.resource), (event.data or {}).get("updated_fields", [])
    if model in THREADS.values():
        return QUESTION if event.action == "create" else OTHER
    if model in SUSPENSIONS:
        return {"create": SUSPENSION, "delete": DECISION}.get(event.action, OTHER)
    if version is None:
        return OTHER
    if model in APPLICATIONS and (event.action == "create" or "status" in changed):
        if version.operator_id == actor.party_id:
            return REQUEST if version.status == "requested" else OTHER
        return OTHER if TONES.get(version.status) == "wait" else DECISION
    if actor.role is not Role.SP:
        return OTHER
    if model is Contract:
        return LOSS if _is_loss(event, version, before, changed) else OTHER
    return _of_unit(version, changed) if model is ControllableUnit else OTHER


def _is_loss(event: Event, contract: Any, before: Any, changed: list[str]) -> bool:
    # An update of no field is a revocation.
    if event.action == "delete" or (event.action == "update" and not changed):
        return True
    return bool(before and before.instance.period.without([contract.instance.period]))


def _of_unit(unit: Any, changed: list[str]) -> Topic:
    if "status" in changed and unit.status == Status.TERMINATED:
        return LOSS
    if "grid_validation_status" not in changed:
        return OTHER
    return {
        Validation.INCOMPLETE_INFORMATION: QUESTION,
        Validation.VALIDATED: DECISION,
        Validation.FAILED: DECISION,
    }.get(unit.grid_validation_status, OTHER)
