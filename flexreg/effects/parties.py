"""What parties and people lose: their standing, and their access."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Count, Model, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from flexreg.access import SYSTEM, UPDATE, Actor, scopes, visible
from flexreg.actions.change import Change
from flexreg.actions.termination import grants_of, unended_contracts
from flexreg.days import days_after
from flexreg.effects.ledger import Ledger
from flexreg.effects.lines import HIDDEN, Line, party, words_of
from flexreg.models import Client, Contract, Grant, Party, PartyMembership, PartyStatus, PartyType
from flexreg.models.parties import GOOD_STANDING
from flexreg.models.periods import unended
from flexreg.models.record_time import present

_DELETED: dict[type[Model], Any] = {
    Grant: gettext_lazy("%(party)s no longer sees %(shared_group)s, or what happens to its units."),
    PartyMembership: gettext_lazy("%(entity)s can no longer act as %(party)s."),
    Client: gettext_lazy("The API client %(client)s can no longer log in, and its tokens end."),
}
_NARROWED: dict[type[Model], Any] = {
    PartyMembership: gettext_lazy("%(entity)s loses these scopes in %(party)s: %(scopes)s."),
    Client: gettext_lazy("The API client %(client)s loses these scopes: %(scopes)s."),
}


def leftovers(actor: Actor, provider_id: int) -> dict[str, int]:
    """What a termination would take: `running` and `coming` contracts, and `grants`."""
    now = present()
    contracts = unended_contracts(visible(actor, Contract), provider_id, now)
    counts: dict[str, int] = contracts.aggregate(
        running=Count("id", filter=Q(valid_from__lte=now) & unended(days_after(now, 1))),
        coming=Count("id", filter=Q(valid_from__gt=now)),
    )
    return counts | {"grants": grants_of(visible(actor, Grant), provider_id).count()}


def measure(ledger: Ledger, changes: Sequence[Change[Any]]) -> None:
    """Asking again to terminate a provider ends what is left, though the party does not change."""
    for change in changes:
        row = change.row
        is_asked = (
            change.operation is UPDATE and change.given.get("status") == PartyStatus.TERMINATED
        )
        if is_asked and isinstance(row, Party) and row.type == PartyType.SERVICE_PROVIDER:
            ledger.notebook.page("terminations").setdefault(row.id, None)


def standing_lost(ledger: Ledger) -> Iterator[Line]:
    for entry in ledger.updated(Party):
        was, now = entry.was.status, entry.now.status
        if was != now == PartyStatus.TERMINATED:
            sentence = _("%(party)s is terminated, and nobody can act as it any more.")
        elif was not in GOOD_STANDING or now in GOOD_STANDING:
            continue
        elif entry.now.type == PartyType.SERVICE_PROVIDER:
            sentence = _(
                "%(party)s is no longer in good standing. It can only read, comment, acknowledge, "
                "and shorten or delete its contracts, memberships and grants."
            )
        else:
            sentence = _("%(party)s is no longer in good standing.")
        yield Line(sentence, {"party": party(entry.id)}, entry.is_readable)


def termination(ledger: Ledger) -> Iterator[Line]:
    """Its steps are taken only after the commit, so they are counted and not watched."""
    asked = Party.objects.filter(id__in=ledger.notebook.page("terminations"))
    for provider in asked.filter(status=PartyStatus.TERMINATED).order_by("id"):
        counts = leftovers(ledger.reader, provider.id)
        for kind, sentence in _endings(counts).items():
            if counts[kind]:
                yield Line(sentence, {"party": party(provider.id), "count": counts[kind]})
        if any(counts.values()):
            yield Line(_("Making it active again brings none of this back."))
        if counts != leftovers(SYSTEM, provider.id):
            yield HIDDEN


def _endings(counts: dict[str, int]) -> dict[str, str]:
    return {
        "running": ngettext(
            "%(count)s running contract of %(party)s ends at the next midnight.",
            "%(count)s running contracts of %(party)s end at the next midnight.",
            counts["running"],
        ),
        "coming": ngettext(
            "%(count)s coming contract of %(party)s is withdrawn. Days that it took go back.",
            "%(count)s coming contracts of %(party)s are withdrawn. Days that they took go back.",
            counts["coming"],
        ),
        "grants": ngettext(
            "%(count)s grant that shares a group of %(party)s is deleted.",
            "%(count)s grants that share groups of %(party)s are deleted.",
            counts["grants"],
        ),
    }


def access_lost(ledger: Ledger) -> Iterator[Line]:
    for model, sentence in _DELETED.items():
        for entry in ledger.stored(model):
            was, now = entry.was, entry.now
            words = words_of(was) | (
                {"client": was.name or was.client_id} if model is Client else {}
            )
            if not now:
                yield Line(sentence, words, entry.is_readable, entry.is_own)
            elif model in _NARROWED and (lost := _beyond(was.scopes, now.scopes)):
                words |= {"scopes": ", ".join(lost)}
                yield Line(_NARROWED[model], words, entry.is_readable, entry.is_own)


def _beyond(had: list[str], has: list[str]) -> list[str]:
    return sorted(scope for scope in had if not scopes.covers(has, scope))
