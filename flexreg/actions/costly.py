"""Each party's share of the costly work, which is counted in PostgreSQL and so across servers."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from flexreg import shares
from flexreg.access import Actor
from flexreg.actions import locks

# A list or an export of more rows than this is costly.
MANY_ROWS = 1000


def claim(actor: Actor, *, unless: Callable[[], bool] = lambda: False) -> None:
    """Count the rest of this request as costly, or tell it busy. Call it outside any transaction.

    `unless` is asked only when the share is used up, and lets through what proves to be small.
    """
    stay = shares.current_stay()
    if stay is None or stay.is_costly:
        return
    whose = shares.caller_name(actor.party_id, actor.entity_id)
    for place in range(settings.FIS_SHARE_COSTLY if stay.has_room_for_costly() else 0):
        with ExitStack() as held:
            if held.enter_context(locks.attempt(locks.Space.COSTLY, f"{whose} {place}")):
                stay.holdings.enter_context(held.pop_all())
                stay.become_costly()
                return
    if not unless():
        sentence = _(
            "The register is busy with other imports, exports and long lists. "
            "Try again when one of yours has ended."
        )
        raise shares.busy(shares.Cause.COSTLY, sentence, retry_after=5)


def are_few(rows: QuerySet[Any]) -> bool:
    return not rows[MANY_ROWS:].exists()
