"""Slows down the guessing of secrets and passwords, and asking for mail, for each source."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from math import ceil
from time import sleep
from typing import TypeVar

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg.actions import locks
from flexreg.models import LoginThrottle
from flexreg.refusals import Refusal

T = TypeVar("T")


@dataclass(frozen=True)
class Profile:
    free: int
    base: timedelta
    factor: float
    cap: timedelta
    max: int
    reset: timedelta
    pause: timedelta

    def wait_after(self, failures: int) -> timedelta | None:
        if failures >= self.max:
            return self.reset
        if failures >= self.free:
            return min(self.cap, self.base * self.factor ** (failures - self.free))
        return None


PRODUCTION = Profile(
    free=5,
    base=timedelta(seconds=120),
    factor=1.1,
    cap=timedelta(hours=1),
    max=20,
    reset=timedelta(hours=1),
    pause=timedelta(seconds=2),
)
RELAXED = Profile(
    free=2,
    base=timedelta(seconds=0.5),
    factor=2,
    cap=timedelta(seconds=2),
    max=6,
    reset=timedelta(seconds=5),
    pause=timedelta(0),
)


def attempt(source: str, check: Callable[[], T | None]) -> T | None:
    """Run a check of credentials, which gives None for wrong ones, unless the source must wait.

    A wait is a Refusal with `retry_after`. Call this outside any transaction, or a rollback
    would forget the failure.

    Hashing is slow, so checks run side by side and only their outcomes take turns. An outcome
    that finds a wait begun in the meantime is withheld, right or wrong: guesses made in parallel
    learn no more than guesses made one by one.
    """
    profile = RELAXED if settings.FIS_PILOT else PRODUCTION
    _admit(source, profile)
    outcome = check()
    with transaction.atomic():
        _take_turn(source)
        failures = _admit(source, profile)
        if outcome is not None:
            return outcome
        # Stored ahead of the pause, so that it counts against attempts made during it.
        answered_at = timezone.now() + profile.pause
        LoginThrottle(source=source, failures=failures + 1, last_failure=answered_at).save()
    LoginThrottle.objects.filter(last_failure__lte=timezone.now() - PRODUCTION.reset).delete()
    _pause_until(answered_at)
    return None


def spend(source: str) -> None:
    """Count something that is sent on request, or refuse it. Call this in its transaction."""
    _take_turn(source)
    try:
        count = _admit(source, PRODUCTION)
    except Refusal as wait:
        sentence = _("Too many links have been asked for. Try again in %(seconds)d s.")
        raise Refusal(
            sentence % {"seconds": wait.retry_after},
            status=wait.status,
            retry_after=wait.retry_after,
        ) from None
    LoginThrottle(source=source, failures=count + 1, last_failure=timezone.now()).save()


def _admit(source: str, profile: Profile) -> int:
    """Refuse during a wait. Otherwise give the number of failures that still count."""
    state = LoginThrottle.objects.filter(source=source).first()
    now = timezone.now()
    if state is None or state.last_failure is None or now >= state.last_failure + profile.reset:
        return 0
    wait = profile.wait_after(state.failures)
    if wait is not None and now < state.last_failure + wait:
        seconds = ceil((state.last_failure + wait - now).total_seconds())
        raise Refusal(
            _("Too many failed logins. Try again in %(seconds)d s.") % {"seconds": seconds},
            status=HTTPStatus.TOO_MANY_REQUESTS,
            retry_after=seconds,
        )
    return state.failures


def _take_turn(source: str) -> None:
    # Not a row lock, since a source that has never failed has no row.
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [f"login {source}"])


def _pause_until(instant: datetime) -> None:
    seconds = (instant - timezone.now()).total_seconds()
    if seconds > 0:
        with locks.resting():
            sleep(seconds)
