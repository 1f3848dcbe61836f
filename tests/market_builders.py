"""Small builders for the way to market: purchases, applications, suspensions and comments.

An application gets what it rests on, where that is missing. A suspension does not, so approve
first. A status of approval brings its timestamp unless one is given.
"""

from django.utils import timezone

from flexreg import models
from flexreg.access import SYSTEM
from tests.builders import edit, make
from tests.calling import actor_for

TIMESTAMP_OF = {
    "qualified": "qualified_at",
    "approved": "prequalified_at",
    "conditionally_approved": "prequalified_at",
    "prequalified": "prequalified_at",
    "verified": "verified_at",
}


def decide(case, status, by=SYSTEM, **values):
    """Move an application or a prequalification to a status."""
    stamp = {TIMESTAMP_OF[status]: timezone.now()} if status in TIMESTAMP_OF else {}
    return edit(case, by, status=status, **stamp | values)


def _in_status(case, status, values):
    return case if status == case.status and not values else decide(case, status, **values)


def purchase(operator, product_type=1):
    """The operator's purchase of a product type, made if there is none."""
    values = {"operator_id": operator.id, "product_type_id": product_type}
    return models.Purchase.objects.filter(**values).first() or make(models.Purchase, **values)


def provider_application(provider, operator, types=(1,), status="requested", **values):
    for product_type in types:
        purchase(operator, product_type)
    application = make(
        models.ProviderApplication,
        provider_id=provider.id,
        operator_id=operator.id,
        product_type_ids=list(types),
    )
    return _in_status(application, status, values)


def qualification(provider, operator, types=(1,)):
    """A qualified application that lists these product types, made if there is none."""
    qualified = models.ProviderApplication.objects.filter(
        provider=provider, operator=operator, status="qualified"
    )
    found = qualified.filter(product_type_ids__contains=list(types)).first()
    return found or provider_application(provider, operator, types, "qualified")


def prequalification(group, operator, status=None, **values):
    """The operator's prequalification of a group, opened if there is none."""
    names = {"group_id": group.id, "operator_id": operator.id}
    found = models.Prequalification.objects.filter(**names).first()
    case = found or make(models.Prequalification, **names)
    return _in_status(case, status or case.status, values)


def approve(group):
    """Approve every prequalification of a group."""
    cases = models.Prequalification.objects.filter(group=group).order_by("id")
    return [decide(case, "approved") for case in cases]


def group_application(group, operator, types=(1,), status="requested", **values):
    """The group must be active."""
    qualification(group.provider, operator, types)
    application = make(
        models.GroupApplication,
        group_id=group.id,
        operator_id=operator.id,
        product_type_ids=list(types),
    )
    return _in_status(application, status, values)


def _suspension(model, operator, **values):
    return make(model, operator_id=operator.id, **{"reason": "other"} | values)


def unit_suspension(unit, operator, **values):
    return _suspension(models.UnitSuspension, operator, unit_id=unit.id, **values)


def provider_suspension(provider, operator, types=(1,), **values):
    values |= {"provider_id": provider.id, "product_type_ids": list(types)}
    return _suspension(models.ProviderSuspension, operator, **values)


def grid_suspension(group, operator, **values):
    return _suspension(models.GridSuspension, operator, group_id=group.id, **values)


def group_suspension(group, operator, types=(1,), **values):
    values |= {"group_id": group.id, "product_type_ids": list(types)}
    return _suspension(models.GroupSuspension, operator, **values)


def comment(case, author, content="A note", *, shared=False):
    """A comment on any of the six kinds of case, written by a party's owner."""
    return make(
        models.THREADS[type(case)],
        actor_for(author),
        case_id=case.id,
        content=content,
        visibility="any_involved_party" if shared else "same_party",
    )
