"""Units and groups that are stopped, and warnings about units that cannot deliver."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Exists, Model, OuterRef
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg import models
from flexreg.days import Period
from flexreg.effects.ledger import Ledger
from flexreg.effects.lines import Line, Named, Products, unit, words_of
from flexreg.models import ControllableUnit, Status, TechnicalResource
from flexreg.models.record_time import present

_SUSPENSIONS: dict[type[Model], Any] = {
    models.UnitSuspension: gettext_lazy("%(operator)s suspends %(unit)s, so it cannot deliver."),
    models.GridSuspension: gettext_lazy("%(operator)s suspends %(group)s from every market."),
    models.GroupSuspension: gettext_lazy("%(operator)s suspends %(group)s for %(products)s."),
    models.ProviderSuspension: gettext_lazy(
        "%(operator)s suspends %(provider)s, with all its groups, for %(products)s."
    ),
}


def no_longer_active(ledger: Ledger) -> Iterator[Line]:
    for model in (models.Group, ControllableUnit):
        for entry in ledger.updated(model):
            was, now = entry.was.status, entry.now.status
            if was == now or not (was == Status.ACTIVE or now == Status.TERMINATED):
                continue
            sentence = (
                _("%(it)s is terminated. Only the register's operator can undo that.")
                if now == Status.TERMINATED
                else _("%(it)s is no longer active, so it cannot deliver.")
            )
            yield Line(sentence, {"it": Named(model, entry.id)}, entry.is_readable, entry.is_own)


def suspended(ledger: Ledger) -> Iterator[Line]:
    for model, sentence in _SUSPENSIONS.items():
        for entry in [*ledger.updated(model), *ledger.created(model)]:
            added = _products(entry.now) - _products(entry.was)
            if added or not entry.was:
                words = words_of(entry.now) | {"products": Products(added)}
                yield Line(sentence, words, entry.is_readable, entry.is_own)


def _products(suspension: Any) -> set[int]:
    return set(getattr(suspension, "product_type_ids", ()))


def equipment_gone(ledger: Ledger) -> Iterator[Line]:
    gone = {entry.was.unit_id: entry for entry in ledger.stored(TechnicalResource) if not entry.now}
    is_equipped = Exists(TechnicalResource.objects.filter(unit_id=OuterRef("id")))
    bare = ControllableUnit.objects.filter(~is_equipped, id__in=gone, status=Status.ACTIVE)
    for unit_id in bare.order_by("id").values_list("id", flat=True):
        sentence = _("%(unit)s stays active, but has no technical resource left.")
        yield Line(sentence, {"unit": unit(unit_id)}, gone[unit_id].is_readable)


def terminated_units_taken(ledger: Ledger) -> Iterator[Line]:
    """Whoever reads the contract is told this much of a unit that it could not read before."""
    ahead = Period(present())
    taken = {
        entry.id: entry.now.unit_id
        for entry in ledger.entries(models.Contract)
        if entry.now.period.overlaps(ahead)
        and not (entry.was and entry.was.period.overlaps(ahead))
        and not entry.is_side_effect
    }
    contracts = ledger.view.reads_now(models.Contract, taken, unit__status=Status.TERMINATED)
    unit_ids = sorted({taken[contract_id] for contract_id in contracts})
    named = [each for each in unit_ids if ledger.view.name(ControllableUnit, each) is not None]
    for unit_id in named:
        sentence = _("%(unit)s is terminated, and only the register's operator can undo that.")
        yield Line(sentence, {"unit": unit(unit_id)})
    if len(named) < len(unit_ids):
        yield Line(
            _(
                "A unit that is taken over is terminated, "
                "and only the register's operator can undo that."
            )
        )


def terminated_units_grouped(ledger: Ledger) -> Iterator[Line]:
    """By the version that the reader sees, since a warning must not show a later one."""
    joined = [
        entry.now
        for entry in ledger.entries(models.Membership)
        if entry.now
        and not entry.was
        and ledger.view.version(ControllableUnit, entry.now.unit_id)
        and ledger.view.version(models.Group, entry.now.group_id)
    ]
    unit_ids = [row.unit_id for row in joined]
    terminated = ledger.view.reads_now(ControllableUnit, unit_ids, status=Status.TERMINATED)
    for row in joined:
        if row.unit_id in terminated:
            yield Line(_("%(unit)s is terminated, so it adds nothing to %(group)s."), words_of(row))
