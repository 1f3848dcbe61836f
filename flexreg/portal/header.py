"""The header of every page: who is acting, where they can go, and what is unread."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from flexreg.access import Actor, Role, visible
from flexreg.access.actor import MARKET_PARTIES
from flexreg.access.trouble import not_in_good_standing
from flexreg.models import Notification, Party
from flexreg.portal.session import actor_of, parties_of

MOST_UNREAD = 99
TRADERS = {Role.SP, Role.SO, Role.FISO}

SECTIONS: list[tuple[Any, str, Any]] = [
    (_("Home"), "/", MARKET_PARTIES),
    (_("Units"), "/units/", MARKET_PARTIES),
    (_("Contracts"), "/contracts/", TRADERS | {Role.EU}),
    (_("Groups"), "/groups/", TRADERS | {Role.MO, Role.TP}),
    (_("Applications"), "/applications/", TRADERS),
    (_("Suspensions"), "/suspensions/", TRADERS),
    (_("Products"), "/products/", MARKET_PARTIES),
    (_("Members"), "/organisation/members/", {Role.ORG}),
    (_("API clients"), "/organisation/clients/", {Role.ORG}),
    (_("Admin"), "/admin/", {Role.FISO}),
]


@dataclass
class Header:
    """Works each thing out when a template asks for it."""

    request: HttpRequest

    @cached_property
    def actor(self) -> Actor | None:
        return actor_of(self.request)

    @property
    def parties(self) -> list[Party]:
        return parties_of(self.request)

    @cached_property
    def party(self) -> Party | None:
        acting = self.actor and self.actor.party_id
        return next((party for party in self.parties if party.id == acting), None)

    @property
    def in_market(self) -> bool:
        return self.actor is not None and self.actor.role in MARKET_PARTIES

    @property
    def trouble(self) -> str:
        """Why a provider is offered so little."""
        if self.actor is None or not self.actor.is_in_trouble:
            return ""
        refusal = not_in_good_standing()
        return f"{refusal.sentence} {refusal.hint}"

    @cached_property
    def unread(self) -> str:
        assert self.actor is not None
        ours = visible(self.actor, Notification).filter(party_id=self.actor.party)
        count = ours.filter(acknowledged=False)[: MOST_UNREAD + 1].count()
        return f"{MOST_UNREAD}+" if count > MOST_UNREAD else str(count or "")

    @property
    def sections(self) -> list[tuple[str, str, bool]]:
        path = self.request.path_info
        return [
            (label, address, path == address or (address != "/" and path.startswith(address)))
            for label, address, roles in SECTIONS
            if self.actor and self.actor.role in roles
        ]


def context(request: HttpRequest) -> dict[str, Any]:
    return {"header": Header(request), "is_demo": settings.FIS_DEMO}
