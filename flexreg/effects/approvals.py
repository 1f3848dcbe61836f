"""Approvals that end or move, decisions that are reset, and the cases that a write opens."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg.actions.rules.market import qualified_in
from flexreg.effects.ledger import Entry, Ledger
from flexreg.effects.lines import Line, Products, unit, words_of
from flexreg.models import (
    ControllableUnit,
    GroupApplication,
    Prequalification,
    ProviderApplication,
    Validation,
)

# Whom each kind of application approves.
_APPLICANTS: dict[type[Model], str] = {ProviderApplication: "provider", GroupApplication: "group"}
# By whether products are lost, and whether others are gained.
_CHANGES: dict[tuple[bool, bool], Any] = {
    (True, False): gettext_lazy("%(applicant)s loses the approval of %(operator)s for %(lost)s."),
    (True, True): gettext_lazy(
        "The approval that %(applicant)s has from %(operator)s moves from %(lost)s to %(gained)s."
    ),
    (False, True): gettext_lazy(
        "The approval that %(applicant)s has from %(operator)s also comes to cover %(gained)s."
    ),
}


def _approved(application: Any) -> set[int]:
    return set(application.product_type_ids) if application.in_force else set()


def approvals_changed(ledger: Ledger) -> Iterator[Line]:
    for model, applicant in _APPLICANTS.items():
        for entry in ledger.updated(model):
            was, now = _approved(entry.was), _approved(entry.now)
            if was and was != now:
                words = words_of(entry.was)
                words |= {"lost": Products(was - now), "gained": Products(now - was)}
                sentence = _CHANGES[bool(was - now), bool(now - was)]
                yield Line(sentence, words | {"applicant": words[applicant]}, entry.is_readable)
    for entry in ledger.updated(Prequalification):
        if entry.was.in_force and not entry.now.in_force:
            sentence = _("%(group)s loses its prequalification for the grid of %(operator)s.")
            yield Line(sentence, words_of(entry.was), entry.is_readable)


def applying_closed(ledger: Ledger) -> Iterator[Line]:
    """Groups apply on the status `qualified`, also while a reopened application stays in force."""
    entries = [entry for entry in ledger.updated(ProviderApplication) if _unqualified(entry)]
    providers = {entry.was.provider_id for entry in entries}
    applications = defaultdict(list)
    for row in ProviderApplication.objects.filter(provider_id__in=providers):
        applications[row.provider_id].append(row)
    for entry in entries:
        left = qualified_in(applications[entry.was.provider_id]).get(entry.was.operator_id, set())
        if lost := _unqualified(entry) - left:
            yield Line(
                _("The groups of %(provider)s can no longer apply to %(operator)s for %(lost)s."),
                words_of(entry.was) | {"lost": Products(lost)},
                entry.is_readable,
            )


def _unqualified(entry: Entry) -> set[int]:
    was, now = (set().union(*qualified_in([row]).values()) for row in (entry.was, entry.now))
    return was - now


def validations_lost(ledger: Ledger) -> Iterator[Line]:
    for entry in ledger.updated(ControllableUnit):
        words = {"unit": unit(entry.id)}
        if entry.was.validated_at and not entry.now.validated_at:
            sentence = _("%(unit)s loses its grid validation, and cannot deliver without it.")
            yield Line(sentence, words, entry.is_readable)
        is_pending = entry.now.grid_validation_status == Validation.PENDING
        if is_pending and "grid_validation_status" in entry.unasked:
            sentence = _(
                "The grid validation of %(unit)s goes back to pending, "
                "since its technical information changes."
            )
            yield Line(sentence, words, entry.is_readable)


def prequalifications_opened(ledger: Ledger) -> Iterator[Line]:
    for entry in ledger.created(Prequalification):
        sentence = _("%(operator)s is asked to prequalify %(group)s for its grid.")
        yield Line(sentence, words_of(entry.now), entry.is_readable)
