"""An import's changes, as a table on its page and as a file."""

from typing import Any

from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.exchange.changes import Change, Changes
from flexreg.exchange.portfolio.wording import erased, heading, spelt
from flexreg.portal.parts.exports import download
from flexreg.vocabulary import number

MOST_SHOWN = 200


def shown(changes: Changes) -> dict[str, Any]:
    """The first changes, and as many of the first erasures."""
    listed = changes.first()
    erasures = [change for change in listed if change.is_erasure]
    others = [change for change in listed if not change.is_erasure]
    chosen = {*others[:MOST_SHOWN], *erasures[:MOST_SHOWN]}
    first = [change for change in listed if change in chosen]
    return {
        "lines": [_spelt(change) for change in first],
        "erased": erased(changes),
        "count": number(changes.count) if changes.count > len(first) else None,
    }


def as_file(changes: Changes, kind: str) -> HttpResponseBase:
    heads = [_("Row"), _("Unit"), _("Column"), _("From"), _("To"), _("What happens")]
    return download(_("Changes"), kind, heads, map(_spelt, changes.every()))


def _spelt(change: Change) -> Change:
    key = change.field
    return change._replace(
        field=heading(key), before=spelt(key, change.before), after=spelt(key, change.after)
    )
