"""Who is notified of each kind of change. None stands for a recipient that does not exist."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from django.db.models import Model

from flexreg import models
from flexreg.access import CREATE
from flexreg.actions.change import Change
from flexreg.actions.rules.prequalifications import connecting_operators
from flexreg.models import THREADS, Status

Parties = Iterator[int | None]
Recipients = Callable[[Change[Any]], Parties]
R = TypeVar("R", bound=Recipients)

_recipients: dict[type[Model], Recipients] = {}


def recipients_of(change: Change[Any]) -> Iterable[int | None]:
    function = _recipients.get(type(change.row))
    return list(function(change)) if function else []


def _notifies(*notifying: type[Model]) -> Callable[[R], R]:
    def declare(function: R) -> R:
        _recipients.update(dict.fromkeys(notifying, function))
        return function

    return declare


def _holders(change: Change[Any], unit: models.ControllableUnit) -> Parties:
    yield change.facts.current_provider(unit.id)
    yield from (contract.provider_id for contract in change.facts.near_contracts(unit.id))
    if unit.status != Status.NEW:
        yield change.facts.connecting_operator(unit.id)


def _buyers_affected(change: Change[Any], applications: Iterable[Any]) -> Parties:
    """The operators whose approval covers a product type suspended before or after the change."""
    suspended = {*change.row.product_type_ids, *(change.before or change.row).product_type_ids}
    for application in applications:
        if application.in_force and suspended.intersection(application.product_type_ids):
            yield application.operator_id


def _both_sides(change: Change[Any], case: Any) -> Parties:
    yield case.operator_id
    if isinstance(case, models.UnitSuspension):
        yield change.facts.current_provider(case.unit_id)
    elif isinstance(case, models.ProviderApplication | models.ProviderSuspension):
        yield case.provider_id
    else:
        yield change.facts.group_provider(case.group_id)


@_notifies(models.ControllableUnit)
def _of_unit(change: Change[models.ControllableUnit]) -> Parties:
    if change.operation is CREATE:
        yield change.facts.connecting_operator(change.row.id)
        yield change.facts.end_user_at(change.row.id, change.now)
    else:
        yield from _holders(change, change.row)


@_notifies(models.TechnicalResource)
def _of_technical_resource(change: Change[models.TechnicalResource]) -> Parties:
    yield from _holders(change, change.facts.unit(change.row.unit_id))


@_notifies(models.Contract)
def _of_contract(change: Change[models.Contract]) -> Parties:
    contract = change.row
    yield contract.provider_id
    yield change.facts.connecting_operator(contract.unit_id)
    for stay in change.facts.end_users(contract.unit_id):
        if any(stay.period.overlaps(row.period) for row in (contract, change.before or contract)):
            yield stay.end_user_id


@_notifies(models.UnitSuspension)
def _of_unit_suspension(change: Change[models.UnitSuspension]) -> Parties:
    facts = change.facts
    yield from _both_sides(change, change.row)
    yield facts.connecting_operator(change.row.unit_id)
    for group_id in facts.live_groups(change.row.unit_id):
        yield from (row.operator_id for row in facts.prequalifications(group_id))
        yield from (row.operator_id for row in facts.applications(group_id))


@_notifies(models.Group)
def _of_group(change: Change[models.Group]) -> Parties:
    yield change.row.provider_id
    if change.row.status != Status.NEW:
        yield from connecting_operators(change.row.id, change.now)


@_notifies(models.Membership)
def _of_membership(change: Change[models.Membership]) -> Parties:
    yield change.facts.group_provider(change.row.group_id)
    yield from (row.operator_id for row in change.facts.prequalifications(change.row.group_id))


@_notifies(models.Grant)
def _of_grant(change: Change[models.Grant]) -> Parties:
    yield change.facts.group_provider(change.row.shared_group_id)
    yield change.row.party_id


@_notifies(models.Prequalification, models.GroupApplication, models.ProviderApplication)
def _of_application(change: Change[Any]) -> Parties:
    yield from _both_sides(change, change.row)


@_notifies(models.GridSuspension)
def _of_grid_suspension(change: Change[models.GridSuspension]) -> Parties:
    facts, group_id = change.facts, change.row.group_id
    yield from _both_sides(change, change.row)
    yield from (row.operator_id for row in facts.prequalifications(group_id) if row.in_force)
    yield from (row.operator_id for row in facts.applications(group_id) if row.in_force)


@_notifies(models.GroupSuspension)
def _of_group_suspension(change: Change[models.GroupSuspension]) -> Parties:
    yield from _both_sides(change, change.row)
    yield from _buyers_affected(change, change.facts.applications(change.row.group_id))


@_notifies(models.ProviderSuspension)
def _of_provider_suspension(change: Change[models.ProviderSuspension]) -> Parties:
    yield from _both_sides(change, change.row)
    yield from _buyers_affected(change, change.facts.provider_applications(change.row.provider_id))


@_notifies(models.Purchase)
def _of_purchase(change: Change[models.Purchase]) -> Parties:
    yield change.row.operator_id
    if change.operation is CREATE:
        providers = models.Party.objects.filter(
            type=models.PartyType.SERVICE_PROVIDER, status=models.PartyStatus.ACTIVE
        )
        yield from providers.values_list("id", flat=True)


@_notifies(*THREADS.values())
def _of_comment(change: Change[models.Comment]) -> Parties:
    comment = change.row
    if comment.visibility != models.Visibility.ANY_INVOLVED_PARTY:
        return
    operator_id, provider_id = _both_sides(change, comment.case)
    yield operator_id
    # A comment may be changed after the unit has passed from its author to another provider.
    if provider_id and change.before and isinstance(comment.case, models.UnitSuspension):
        authors = models.Identity.objects.filter(party__type=models.PartyType.SERVICE_PROVIDER)
        if authors.filter(id=comment.created_by).exclude(party_id=provider_id).exists():
            return
    yield provider_id
