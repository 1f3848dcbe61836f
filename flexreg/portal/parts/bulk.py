"""Writing many chosen rows at once."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Model
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flexreg import actions
from flexreg.access import Actor, Operation
from flexreg.portal.parts.lists import Listing, Rows, matching
from flexreg.portal.parts.tables import Table, as_columns, table
from flexreg.portal.saving.confirming import previewed_ids
from flexreg.refusals import Refusal
from flexreg.vocabulary import number

BATCH = 2000
MOST_SHOWN = 100
MOST_REASONS = 20

# Each write with the name of the unit that it is about.
Named = Sequence[tuple[str, actions.Write]]


@dataclass(frozen=True)
class Selection:
    """The rows that a bulk action is for. Pass it to `form_page`, which shows and binds them."""

    rows: Rows
    count: int
    # The first of them, as they stand before the write.
    table: Table | None = None

    @property
    def sentence(self) -> str:
        sentence = ngettext("%(count)s unit is chosen.", "%(count)s units are chosen.", self.count)
        return sentence % {"count": number(self.count)}

    @property
    def unlisted(self) -> str:
        return number(self.count - MOST_SHOWN) if self.count > MOST_SHOWN else ""


def selection(request: HttpRequest, actor: Actor, listing: Listing) -> Selection:
    """The ticked rows, or all that match. Once they are previewed, it is those and no others."""
    if (ids := previewed_ids(request)) is not None:
        rows = listing.rows.filter(id__in=ids)
    elif request.GET.get("scope") == "all":
        rows = matching(request, listing)
    else:
        ticked = [text for text in request.GET.getlist("id") if re.fullmatch(r"[0-9]{1,18}", text)]
        rows = listing.rows.filter(id__in=ticked)
    if request.method != "POST":
        return Selection(rows, rows.count())
    ids = list(rows.values_list("id", flat=True))
    rows = listing.rows.filter(id__in=ids).order_by(listing.order, "id")
    columns = [column for column in as_columns(listing.columns) if column.label]
    return Selection(rows, len(ids), table(actor, rows[:MOST_SHOWN], columns))


def write_each(actor: Actor, operation: Operation, model: type[Model], named: Named) -> int:
    """How many were written. Each of the others keeps its refusal, for `set_aside`."""
    for start in range(0, len(named), BATCH):
        writes = [write for _name, write in named[start : start + BATCH]]
        actions.write_many(actor, operation, model, writes)
    return sum(not write.refusal for _name, write in named)


def require_any(named: Named) -> None:
    """Refuse a bulk action of which nothing is left."""
    if not named:
        raise Refusal(_("No units are chosen. Go back and tick some."))
    name, first = named[0]
    if first.refusal and all(write.refusal for _name, write in named):
        sentence = _("This can be done with none of them. %(unit)s: %(reason)s")
        words = {"unit": name, "reason": first.refusal.sentence}
        raise Refusal(sentence % words, rule=first.refusal.rule)


def set_aside(named: Named) -> list[str]:
    """A sentence for each row that is refused. Beyond the first ones, one for each reason."""
    refused = [(name, write.refusal.sentence) for name, write in named if write.refusal]
    left_out, more = _("Left out: %(unit)s. %(reason)s"), _("Left out: %(count)s more. %(reason)s")
    others = Counter(reason for _name, reason in refused[MOST_REASONS:])
    return [
        *(left_out % {"unit": name, "reason": reason} for name, reason in refused[:MOST_REASONS]),
        *(more % {"count": number(count), "reason": reason} for reason, count in others.items()),
    ]
