"""The days that memberships and the grid's timelines lose."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg import models
from flexreg.days import Period
from flexreg.effects.ledger import Entry, Ledger
from flexreg.effects.lines import Line, words_of

_TIMELINES: dict[type[Model], Any] = {
    models.AreaOperator: gettext_lazy("%(operator)s does not operate %(area)s %(days)s."),
    models.AreaZone: gettext_lazy("%(area)s is not in bidding zone %(price_area)s %(days)s."),
    models.BalanceResponsibility: gettext_lazy(
        "%(balance_party)s does not answer for the balance of %(supplier)s in %(area)s %(days)s "
        "(%(energy_direction)s)."
    ),
    models.PointArea: gettext_lazy("%(point)s is not in %(area)s %(days)s."),
    models.PointEndUser: gettext_lazy("%(end_user)s is not the end user of %(point)s %(days)s."),
    models.PointSupplier: gettext_lazy("%(supplier)s does not supply %(point)s %(days)s."),
}


def lost_days(entry: Entry) -> list[Period]:
    """A row that comes to say something else keeps none."""
    was, now = entry.was, entry.now
    is_the_same = now and now._replace(period=None) == was._replace(period=None)
    lost: list[Period] = was.period.without([now.period] if is_the_same else [])
    return lost


def memberships_shortened(ledger: Ledger) -> Iterator[Line]:
    for entry in ledger.stored(models.Membership):
        if lost := lost_days(entry):
            words = words_of(entry.was) | {"days": lost}
            sentence = _("%(unit)s is out of %(group)s %(days)s.")
            yield Line(sentence, words, entry.is_readable, entry.is_own)


def timelines_shortened(ledger: Ledger) -> Iterator[Line]:
    for model, sentence in _TIMELINES.items():
        is_readable = ledger.view.keeps(model)
        for entry in ledger.stored(model):
            if lost := lost_days(entry):
                yield Line(sentence, words_of(entry.was) | {"days": lost}, is_readable)
