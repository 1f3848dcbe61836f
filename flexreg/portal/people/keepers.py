"""Whose API clients a page is about: the signed-in person's, or the organisation's."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg.access import UPDATE, Actor, Role, visible
from flexreg.access.actor import EVERYONE
from flexreg.actions.asking import objection
from flexreg.actions.identities import parties_open_to
from flexreg.actions.rules.parties import no_escalation
from flexreg.models import Client, Party, PartyMembership
from flexreg.models.alphabet import BY_NAME
from flexreg.portal.pages import View, can, fetch, page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.session import person_of
from flexreg.refusals import FORBIDDEN, Refusal


@dataclass(frozen=True)
class Keeper:
    """Whoever manages an entity's clients, and where its pages for them are."""

    actor: Actor
    entity_id: int
    # The page that lists them.
    home: Cell
    folder: str

    def link(self, client: Client) -> Cell:
        return Cell(str(client), f"{self.folder}{client.id}/")

    def parties(self) -> QuerySet[Party]:
        ours = parties_open_to(self.entity_id, visible(self.actor, PartyMembership))
        return visible(self.actor, Party).filter(id__in=ours.values("id")).order_by(*BY_NAME)

    def obstacle(self, client: Client) -> str:
        """Why the client cannot be changed, if it cannot."""
        if not can(self.actor, UPDATE, client):
            return _("Your membership lets you see API clients, but not change them.")
        if objection(self.actor, client, no_escalation):
            return _("This client may do more than you may, so you cannot change it.")
        return ""

    def to_change(self, client_id: int) -> Client:
        client = fetch(self.actor, Client, client_id)
        if obstacle := self.obstacle(client):
            raise Refusal(obstacle, status=FORBIDDEN)
        return client


def for_person(view: View) -> View:
    """A person's clients are its own, so it manages them as itself, whatever party it picked."""

    def as_person(request: HttpRequest, actor: Actor, **arguments: Any) -> HttpResponseBase:
        person = person_of(request)
        assert person
        assert person.entity_id
        home = Cell(_("Your account"), "/account/")
        keeper = Keeper(person, person.entity_id, home, "/account/clients/")
        return view(request, keeper, **arguments)

    return page(EVERYONE)(as_person)


def for_organisation(view: View) -> View:
    def as_organisation(request: HttpRequest, actor: Actor, **arguments: Any) -> HttpResponseBase:
        assert actor.owner_id
        folder = "/organisation/clients/"
        keeper = Keeper(actor, actor.owner_id, Cell(_("API clients"), folder), folder)
        return view(request, keeper, **arguments)

    return page(Role.ORG)(as_organisation)
