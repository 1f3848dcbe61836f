"""Ending a terminated provider's contracts and grants, a few hundred units at a time.

The write that terminates it stores a `Termination` and queues a job. Each of the job's steps is a
transaction of its own, and can be taken twice. The last one deletes the `Termination`.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from flexreg import projections
from flexreg.access import DELETE, SYSTEM, UPDATE, Actor, Operation
from flexreg.actions import jobs
from flexreg.actions.change import Change, EffectTiming, effect
from flexreg.actions.transactions import afterwards, together
from flexreg.actions.write import Write, write_many
from flexreg.days import days_after
from flexreg.models import (
    Contract,
    ControllableUnit,
    Grant,
    Party,
    PartyStatus,
    PartyType,
    Termination,
)
from flexreg.models.groups import SHARED_GROUP
from flexreg.models.periods import unended
from flexreg.refusals import NOT_FOUND

JOB = "termination"
STEP = 250


def unended_contracts(contracts: QuerySet[Contract], provider_id: int, at: datetime) -> Any:
    return contracts.filter(unended(at), provider_id=provider_id, valid_from__isnull=False)


def grants_of(grants: QuerySet[Grant], provider_id: int) -> QuerySet[Grant]:
    return grants.filter(**{f"{SHARED_GROUP}__provider_id": provider_id})


def cut_short(contract: Contract, at: datetime) -> dict[str, Any]:
    """The values that withdraw a coming contract, or end a running one at the next midnight."""
    if contract.period.start > at:
        return {"valid_from": None, "valid_to": None}
    return {"valid_to": min(contract.period.end, days_after(at, 1))}


@effect(EffectTiming.AFTER, Party, on=UPDATE)
@effect(EffectTiming.UNCHANGED, Party, on=UPDATE)
def follow_the_status(change: Change[Party]) -> Iterator[Change[Termination]]:
    """Asking again ends whatever is left. Taking the termination back keeps that."""
    provider = change.row
    if provider.type != PartyType.SERVICE_PROVIDER or "status" not in change.given:
        return
    unfinished = Termination.objects.filter(provider_id=provider.id).first()
    if provider.status == PartyStatus.TERMINATED:
        job_id = _begin(change.actor, provider)
        if not unended_contracts(Contract.objects.all(), provider.id, change.now)[STEP:].exists():
            afterwards(partial(_run_at_once, job_id))
        if not unfinished:
            yield change.also(Termination(provider_id=provider.id, terminated_at=change.now))
    elif unfinished:
        yield change.also_delete(unfinished)


def resume() -> None:
    """Queue the unfinished terminations of a register that was loaded without its queue."""
    for termination in Termination.objects.select_related("provider"):
        _begin(SYSTEM, termination.provider)


def _begin(actor: Actor, provider: Party) -> int:
    title = _("Terminating %(provider)s") % {"provider": provider}
    return jobs.begin(actor, JOB, title, provider_id=provider.id).id


def _run_at_once(job_id: int) -> None:
    """A provider of one step is done by the time that the request answers."""
    with suppress(jobs.TryAgain):
        jobs.run(job_id)


@jobs.work(JOB, by_register=True)
def finish(running: jobs.Running) -> None:
    """It goes on if its author loses access, since the provider is terminated all the same."""
    for termination in Termination.objects.filter(provider_id=running.job.arguments["provider_id"]):
        _take_steps(termination, running)


def _take_steps(termination: Termination, running: jobs.Running) -> None:
    provider_id, at = termination.provider_id, termination.terminated_at
    for grant_id in grants_of(Grant.objects.all(), provider_id).values_list("id", flat=True):
        with together():
            if not _still_stands(termination):
                return
            # That would lock every unit of the group at once. Each is refreshed in its step.
            _write(DELETE, Grant, [Write(id=grant_id)], refresh=False)

    contracts = unended_contracts(Contract.objects.all(), provider_id, at)
    waiting = deque(sorted(set(contracts.values_list("unit_id", flat=True))))
    total = len(waiting)
    while waiting:
        running.progress(total - len(waiting), total)
        unit_ids = {waiting.popleft() for _unit in range(min(STEP, len(waiting)))}
        with together():
            # To wait for one unit while holding others would stop the work on those too.
            locked = _lock(unit_ids, skip_locked=True) or _lock({min(unit_ids)})
            if not _still_stands(termination):
                return
            _end_contracts(termination, locked)
        waiting += sorted(unit_ids - locked)
    Termination.objects.filter(id=termination.id).delete()


def _still_stands(termination: Termination) -> bool:
    """Whether it is neither finished by someone else nor taken back. If so, that now waits."""
    return Termination.objects.filter(id=termination.id).select_for_update().exists()


def _lock(unit_ids: set[int], *, skip_locked: bool = False) -> set[int]:
    units = ControllableUnit.objects.select_for_update(no_key=True, skip_locked=skip_locked)
    return set(units.filter(id__in=unit_ids).values_list("id", flat=True))


def _end_contracts(termination: Termination, unit_ids: set[int]) -> None:
    at = termination.terminated_at
    # By unit alone, since PostgreSQL takes the largest provider for an average one.
    too_long = [
        contract
        for contract in Contract.objects.filter(unit_id__in=unit_ids).order_by("valid_from")
        if contract.provider_id == termination.provider_id
        and not contract.is_withdrawn
        and contract.period.end > days_after(at, 1)
    ]
    _write(UPDATE, Contract, [Write(cut_short(row, at), row.id) for row in too_long])
    projections.refresh(unit_ids - {contract.unit_id for contract in too_long})


def _write(operation: Operation, model: type[Model], writes: list[Write], **options: Any) -> None:
    write_many(SYSTEM, operation, model, writes, **options)
    for write in writes:
        if write.refusal and write.refusal.status != NOT_FOUND:
            raise write.refusal
