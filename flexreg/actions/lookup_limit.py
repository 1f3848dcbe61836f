"""The limit on failed lookups, which keeps end users from being found by guessing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import ceil

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role
from flexreg.models import FailedLookup
from flexreg.refusals import FORBIDDEN, Refusal

LIMIT = 100
WINDOW = timedelta(hours=1)


@dataclass
class _Tally:
    """One transaction's misses, and each party's earlier ones, which a batch reads only once."""

    misses: list[FailedLookup] = field(default_factory=list)
    earlier: dict[int, list[datetime]] = field(default_factory=dict)

    def times(self, party_id: int) -> list[datetime]:
        if party_id not in self.earlier:
            stored = FailedLookup.objects.filter(party_id=party_id)
            self.earlier[party_id] = list(stored.values_list("time", flat=True))
        ours = (miss.time for miss in self.misses if miss.party_id == party_id)
        return sorted([*self.earlier[party_id], *ours])


_tally: ContextVar[_Tally | None] = ContextVar("tally", default=None)


def _is_limited(actor: Actor) -> bool:
    # FISO reads every end user anyway.
    return actor.role is Role.SP and not settings.FIS_PILOT


@contextmanager
def counting() -> Iterator[None]:
    """Wrap a transaction, so that misses in it are stored even though it is rolled back."""
    if _tally.get() is not None:
        yield
        return
    tally = _Tally()
    token = _tally.set(tally)
    try:
        yield
    finally:
        _tally.reset(token)
        if tally.misses:
            FailedLookup.objects.filter(time__lte=timezone.now() - WINDOW).delete()
            FailedLookup.objects.bulk_create(tally.misses)


def count_miss(actor: Actor) -> None:
    """Note a wrong guess. Call it inside `counting()`."""
    tally = _tally.get()
    assert tally is not None
    if _is_limited(actor) and actor.party_id is not None:
        tally.misses.append(FailedLookup(party_id=actor.party, time=timezone.now()))


def count_look(actor: Actor) -> None:
    """Note a look at a unit that came to nothing. Unlike a guess, it is undone by a rollback."""
    if _is_limited(actor):
        FailedLookup.objects.create(party_id=actor.party, time=timezone.now())


def refuse_if_exhausted(actor: Actor) -> None:
    """Call before anything that tells the actor whether a guess is right."""
    if not _is_limited(actor):
        return
    now = timezone.now()
    tally = _tally.get() or _Tally()
    times = [time for time in tally.times(actor.party) if time > now - WINDOW]
    if len(times) >= LIMIT:
        wait = ceil((times[-LIMIT] + WINDOW - now).total_seconds())
        raise Refusal(
            _("Too many failed lookups: at most %(limit)d are allowed in an hour.")
            % {"limit": LIMIT},
            status=FORBIDDEN,
            hint=_("Try again in %(seconds)d seconds.") % {"seconds": wait},
            retry_after=wait,
        )
