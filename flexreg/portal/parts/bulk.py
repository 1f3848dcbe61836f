"""Writing many chosen rows at once."""

from collections.abc import Sequence

from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexreg import actions
from flexreg.access import Actor, Operation
from flexreg.refusals import STALE, Refusal
from flexreg.vocabulary import number

BATCH = 2000

# Each write with the name of the unit that it is about.
Named = Sequence[tuple[str, actions.Write]]


def chosen_units(count: int) -> str:
    sentence = ngettext("%(count)s unit is chosen.", "%(count)s units are chosen.", count)
    return sentence % {"count": number(count)}


def write_each(actor: Actor, operation: Operation, model: type[Model], named: Named) -> None:
    """Leaves each write with its row or its refusal."""
    if not named:
        raise Refusal(_("No units are chosen. Go back and tick some."))
    for start in range(0, len(named), BATCH):
        writes = [write for _name, write in named[start : start + BATCH]]
        actions.write_many(actor, operation, model, writes)


def write_all(actor: Actor, operation: Operation, model: type[Model], named: Named) -> int:
    """Raises the first refusal, so that the transaction round it stores all or nothing."""
    write_each(actor, operation, model, named)
    for name, write in named:
        if write.refusal and (write.refusal.status == STALE or len(named) == 1):
            raise write.refusal
        if write.refusal:
            outcome = _("Nothing was changed.")
            sentence = f"{name}: {write.refusal.sentence} {outcome}"
            raise Refusal(sentence, rule=write.refusal.rule)
    return len(named)
