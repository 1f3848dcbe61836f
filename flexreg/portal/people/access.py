"""Scopes and parties in words, as the pages of members and of clients show and offer them."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from flexreg.models import Party
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.tables import Column

# Without its context, the translation would also be used for the month.
MAY = pgettext_lazy("is allowed to", "May")

SCOPES: dict[str, Any] = {
    "read:data": _("Read data"),
    "use:data": _("Read and look up data"),
    "manage:data": _("Read, look up and change data"),
    "use:data:entity:lookup": _("Look up people and organisations"),
    "manage:data:party_membership": _("Manage members"),
    "manage:data:entity_client": _("Manage API clients"),
    "read:auth": _("See its own API login"),
    "use:auth": _("Act as a party in the API"),
    "manage:auth": _("Act as a party in the API, and leave it"),
}
# The least that is of any use.
STARTING_SCOPES = ("read:data", "use:auth")


def scopes_field(offered: Iterable[str] = SCOPES) -> forms.Field:
    choices = [
        (scope, format_html('<span>{} <small class="code">{}</small></span>', SCOPES[scope], scope))
        for scope in offered
    ]
    return forms.MultipleChoiceField(
        label=MAY,
        choices=choices,
        initial=STARTING_SCOPES,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("These only limit what the party itself is allowed to do."),
        error_messages={"required": _("Tick at least one.")},
    )


def spell_scopes(scopes: Iterable[str]) -> str:
    held = set(scopes)
    return "; ".join(str(words) for scope, words in SCOPES.items() if scope in held)


def party_choices(parties: Iterable[Party]) -> list[tuple[int, str]]:
    """A company's parties often share its name, and even the kind may not tell two apart."""
    names = {party: spell_party(party) for party in parties}
    counts = Counter(names.values())
    return [
        (party.id, f"{name} {party.business_id}" if counts[name] > 1 else name)
        for party, name in names.items()
    ]


def spell_party(party: Party) -> str:
    return f"{party.name} ({party.get_type_display()})"


def party_cell(reader: Reader, row: Any) -> Cell:
    if row.party_id is None:
        return Cell(str(_("Any of its owner's parties")), style="muted")
    party = reader.record(Party, row.party_id)
    return Cell(spell_party(party)) if party else reader.cell(row, "party_id")


PARTY_COLUMN = Column(_("Acts as"), party_cell)
SCOPES_COLUMN = Column(MAY, lambda reader, row: Cell(spell_scopes(row.scopes)), minor=True)
