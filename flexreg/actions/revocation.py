"""An end user's revocation of its contract."""

from django.conf import settings
from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE, Actor, Role, require_scope, visible
from flexreg.access.facts import Facts
from flexreg.access.policy import permits, scope_for
from flexreg.actions import clock
from flexreg.actions.events import remind
from flexreg.actions.termination import cut_short
from flexreg.actions.transactions import lock, together
from flexreg.actions.write import not_found, update
from flexreg.days import days_after
from flexreg.models import Contract, Displacement, Revocation
from flexreg.refusals import FORBIDDEN, Refusal

KEY = "CUSP-EU003"
SCOPE = scope_for(Contract, UPDATE)


def require_revoking(actor: Actor) -> None:
    """Refuse an actor that can revoke no contract at all."""
    if not settings.FIS_END_USER_REVOCATION:
        raise Refusal(
            _("This register does not let end users revoke contracts."),
            status=FORBIDDEN,
            rule=KEY,
            hint=_("Ask the provider to end the contract, or else the register's operator."),
        )
    if actor.role is not Role.EU:
        raise _not_the_end_user()
    require_scope(actor, SCOPE)


def require_revocable(actor: Actor, contract: Contract, facts: Facts) -> None:
    require_revoking(actor)
    if not permits(actor, CREATE, Revocation(contract=contract), facts):
        raise _not_the_end_user()
    if contract.period.end <= facts.now:
        raise Refusal(_("This contract has ended, so there is nothing to revoke."), rule=KEY)


def revoke(actor: Actor, contract_id: int) -> Contract:
    """Withdraw a coming contract, or end a running one at the next midnight."""
    require_revoking(actor)
    seen = visible(actor, Contract).filter(id=contract_id)
    with together():
        lock(actor, UPDATE, Contract, list(seen.all()))
        now, before = clock.now(), seen.first()
        if before is None:
            raise not_found(Contract)
        require_revocable(actor, before, Facts(now))
        # Or one that the end user cannot even see could grow back in its place.
        alike = {name: getattr(before, name) for name in ("unit_id", "provider_id", "end_user_id")}
        Displacement.objects.filter(contract__in=Contract.objects.filter(**alike)).delete()
        contract = update(actor.trusted(), Contract, contract_id, cut_short(before, now))
        if contract.period == before.period:
            # It ends tonight as it is, but must now not be extended.
            today = Revocation.objects.filter(contract=contract, revoked_at__gte=days_after(now, 0))
            if today.exists():
                return contract
            remind(actor, contract, now, [contract.provider_id])
        Revocation.objects.create(contract=contract, revoked_at=now)
    return contract


def _not_the_end_user() -> Refusal:
    return Refusal(_("Only the contract's own end user can revoke it."), status=FORBIDDEN, rule=KEY)
