"""The limit on failed lookups, which keeps end users from being found by guessing."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from math import ceil

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role
from flexreg.models import FailedLookup
from flexreg.refusals import FORBIDDEN, Refusal

LIMIT = 100
WINDOW = timedelta(hours=1)

_misses: ContextVar[list[FailedLookup] | None] = ContextVar("misses", default=None)


def _is_limited(actor: Actor) -> bool:
    # FISO reads every end user anyway.
    return actor.role is Role.SP and not settings.FIS_PILOT


@contextmanager
def counting() -> Iterator[None]:
    """Wrap a transaction, so that misses in it are stored even though it is rolled back."""
    if _misses.get() is not None:
        yield
        return
    misses: list[FailedLookup] = []
    token = _misses.set(misses)
    try:
        yield
    finally:
        _misses.reset(token)
        if misses:
            FailedLookup.objects.filter(time__lte=timezone.now() - WINDOW).delete()
            FailedLookup.objects.bulk_create(misses)


def count_miss(actor: Actor) -> None:
    """Note a wrong guess. Call it inside `counting()`."""
    misses = _misses.get()
    assert misses is not None
    if _is_limited(actor) and actor.party_id is not None:
        misses.append(FailedLookup(party_id=actor.party, time=timezone.now()))


def refuse_if_exhausted(actor: Actor) -> None:
    """Call before anything that tells the actor whether a guess is right."""
    if not _is_limited(actor):
        return
    now = timezone.now()
    stored = FailedLookup.objects.filter(party_id=actor.party, time__gt=now - WINDOW)
    times = sorted(miss.time for miss in [*stored, *(_misses.get() or ())])
    if len(times) >= LIMIT:
        wait = ceil((times[-LIMIT] + WINDOW - now).total_seconds())
        raise Refusal(
            _("Too many failed lookups: at most %(limit)d are allowed in an hour.")
            % {"limit": LIMIT},
            status=FORBIDDEN,
            hint=_("Try again in %(seconds)d seconds.") % {"seconds": wait},
            retry_after=wait,
        )
