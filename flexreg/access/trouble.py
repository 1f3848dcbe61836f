"""What is left to a provider that is not in good standing."""

from django.db.models import Model
from django.utils.translation import gettext as _

from flexreg.access.actor import Actor
from flexreg.access.matrix import CREATE, DELETE, HISTORY, READ, UPDATE, Operation
from flexreg.models import THREADS, Contract, Grant, Membership, Notification, Webhook
from flexreg.refusals import FORBIDDEN, Refusal

KEY = "PTY-VAL006"

# `flexreg.actions.rules.trouble` narrows the updates of contracts and memberships to shortening.
_WRITES_LEFT: dict[type[Model], tuple[Operation, ...]] = {
    Contract: (UPDATE, DELETE),
    Membership: (UPDATE, DELETE),
    Grant: (DELETE,),
    Notification: (UPDATE,),
    # A webhook is a way to read.
    Webhook: (CREATE, UPDATE, DELETE),
    **dict.fromkeys(THREADS.values(), (CREATE, UPDATE)),
}


def is_barred(actor: Actor, operation: Operation, model: type[Model]) -> bool:
    return actor.is_in_trouble and operation not in (READ, HISTORY, *_WRITES_LEFT.get(model, ()))


def not_in_good_standing() -> Refusal:
    return Refusal(
        _(
            "Your party is not in good standing, so it can only read, comment, acknowledge, "
            "and shorten or delete its contracts, memberships and grants."
        ),
        status=FORBIDDEN,
        rule=KEY,
        hint=_("The register's operator can make it active again."),
    )
