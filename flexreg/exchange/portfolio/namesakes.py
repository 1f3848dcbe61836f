"""Warning that a new unit's accounting point already has one of that name, as a lookup shows."""

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from flexreg.actions import lookups
from flexreg.exchange.portfolio.context import Context
from flexreg.exchange.portfolio.entries import Entry, likeness


def warn_of_namesakes(context: Context, entries: list[Entry]) -> None:
    """Only for a row whose end user has matched, since that is what a lookup asks for."""
    new = {
        likeness(entry.point_id, entry["name"]): (entry, entry.end_user_id)
        for entry in entries
        if entry.end_user_id and not entry.unit_id
    }
    rows = {
        unit_id: row
        for unit_id, point_id, name in lookups.names_at({point for point, _name in new if point})
        if (row := new.get(likeness(point_id, name)))
    }
    if not rows:
        return
    end_users = {unit_id: end_user_id for unit_id, (_entry, end_user_id) in rows.items()}
    sentence = _(
        "This point already has a unit of this name, with the UUID %(uuid)s (equipment: "
        "%(names)s), and the row registers a second one. If it is the same unit, make the row "
        "a switch: fill in only that UUID, the accounting point, end user, contract and group."
    )
    for unit_id, (uuid, resources) in lookups.show_units(context.actor, end_users).items():
        equipment = Truncator(", ".join(resources)).chars(150) or "\N{EN DASH}"
        context.cautions.warn(rows[unit_id][0], "name", sentence, uuid=uuid, names=equipment)
