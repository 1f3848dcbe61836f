"""What parties and people lose: their standing, and their access."""

from django.db.models import Count, Q
from django.utils import timezone

from flexreg.access import Actor, visible
from flexreg.actions.termination import grants_of, unended_contracts
from flexreg.days import days_after
from flexreg.models import Contract, Grant
from flexreg.models.periods import unended


def leftovers(actor: Actor, provider_id: int) -> dict[str, int]:
    """What a termination would take: `running` and `coming` contracts, and `grants`."""
    now = timezone.now()
    contracts = unended_contracts(visible(actor, Contract), provider_id, now)
    counts: dict[str, int] = contracts.aggregate(
        running=Count("id", filter=Q(valid_from__lte=now) & unended(days_after(now, 1))),
        coming=Count("id", filter=Q(valid_from__gt=now)),
    )
    return counts | {"grants": grants_of(visible(actor, Grant), provider_id).count()}
