"""A person's own page: its login, the parties that it may act as, and its API clients."""

from dataclasses import replace

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.access import visible
from flexreg.actions.identities import assumable_parties
from flexreg.models import Entity, Login, Party, PartyMembership
from flexreg.models.alphabet import BY_NAME
from flexreg.portal.pages import fetch
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.lists import list_page
from flexreg.portal.parts.paging import page_of
from flexreg.portal.parts.tables import Column, column, facts, table
from flexreg.portal.people import clients
from flexreg.portal.people.access import spell_scopes
from flexreg.portal.people.keepers import Keeper


def account(request: HttpRequest, keeper: Keeper) -> HttpResponseBase:
    person, login = keeper.actor, request.user
    assert isinstance(login, Login)
    entity = fetch(person, Entity, login.entity_id)
    about = [column("name"), column("business_id", label=entity.get_business_id_type_display())]
    if login.has_usable_password():
        about.append(Column(_("Username"), lambda reader, row: Cell(login.username)))

    parties = page_of(request.GET, assumable_parties(person).order_by(*BY_NAME), "parties")
    memberships = visible(person, PartyMembership).filter(
        entity_id=entity.id, party_id__in=[party.id for party in parties.rows]
    )
    granted = dict(memberships.values_list("party_id", "scopes"))

    def allowed(reader: Reader, party: Party) -> Cell:
        if party.id in granted:
            return Cell(spell_scopes(granted[party.id]))
        return Cell(_("Everything, as its owner"))

    listing = clients.listing(keeper)
    return list_page(
        request,
        person,
        replace(listing, title=_("Your account"), buttons=[]),
        "portal/people/account.html",
        facts=facts(person, entity, about),
        has_password=login.has_usable_password(),
        parties=table(
            person, parties.rows, ["name", "type", Column(_("You may"), allowed)], parties.pager
        ),
        client_buttons=listing.buttons,
    )
