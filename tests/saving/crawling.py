"""Finding every form that a person can reach, by following links, searches and saved forms."""

import re
from collections import Counter, deque
from urllib.parse import parse_qs, urljoin, urlsplit

from django.conf import settings

from flexreg.portal import tabs
from flexreg.portal.saving.typed import PASSWORDS
from tests.saving import filling
from tests.saving.browsing import route_of
from tests.saving.routes import EXEMPT

ADDRESSES = {"href", "action", "formaction", "hx-get", "hx-post", "data-ajax--url"}
FOR_NO_PARTY = ("/sign-in/", "/sign-out/", "/api/", settings.STATIC_URL)
# A link with one of these gives what another link does, in another order, format or window.
VIEWS = {"sort", "page", "export", "back", "o", "p", "_changelist_filters", "_popup"}
MOST_RECORDS = 4


class Crawl:
    """Iterate it for a way to save each kind of form on `routes`. It notes `faults` on the way.

    Between opening a form and sending it, the member chooses its other party in another tab.
    """

    def __init__(self, member, samples, routes, starts):
        self.member, self.browser, self.samples = member, member.browser, samples
        self.routes = {*routes, *map(route_of, starts)} - EXEMPT.keys()
        self.faults = []
        # By route: an address that opened, and the moment at which it did.
        self.opened = {}
        self.saved, self._unsent = set(), {}
        self.start = self.browser.now()
        self._waiting = deque((address, self.start) for address in starts)
        # Other records on a route that is opened already.
        self._spare = deque()
        self._known, self._alike, self._visits = set(), set(), Counter()

    def __iter__(self):
        while self._waiting or self._spare:
            address, moment = (self._waiting or self._spare)[0]
            is_news = self._is_news(*self._waiting.popleft()) if self._waiting else self._may_help()
            if is_news:
                self.browser.return_to(moment)
                yield from self._visit(address, moment)
        for kind, reason in self._unsent.items():
            self.faults.append(f"{kind[0]} could not be saved: {reason}")

    @property
    def saved_routes(self):
        return {route for route, _fields in self.saved}

    def _is_news(self, address, moment):
        route = route_of(address)
        names = frozenset(parse_qs(urlsplit(address).query, keep_blank_values=True))
        if route not in self.routes or names & VIEWS or address in self._known:
            return False
        self._known.add(address)
        # The queries of a list are filters, and one will do. Those of a form may change it.
        alike = (route, names if route in self.saved_routes else bool(names))
        if alike in self._alike:
            self._spare.append((address, moment))
            return False
        self._alike |= {(route, names), (route, bool(names))}
        return True

    def _may_help(self):
        """A record's page offers what its state allows, so another may lead to what is lacking."""
        route = route_of(self._spare.popleft()[0])
        stuck = {route for route, _fields in self._unsent}
        lacking = stuck | (self.routes - self.opened.keys() - self.saved_routes)
        is_above = "<" in route and any(
            each.startswith(route.removesuffix("change/")) for each in lacking
        )
        self._visits[route] += (may_help := route in stuck or is_above)
        return may_help and self._visits[route] < MOST_RECORDS

    def _visit(self, address, moment):
        page = self.browser.get(address)
        if page.location:
            self._follow(page.location, moment)
        if page.status != 200:
            return
        self.opened.setdefault(route_of(address), (address, moment))
        self.faults += (f"{route_of(address)} {fault}" for fault in self._faults_of(page))
        for link in page.soup.find_all(lambda tag: tag.name == "a" or tag.has_attr("hx-get")):
            self._follow(urljoin(address, link.get("href") or link.get("hx-get", "")), moment)
        opened = None
        for form in page.forms:
            if not form.is_post:
                self._follow(form.query(_all_ticks(form)), moment)
            elif route_of(form.address) in self.routes and form.kind not in self.saved:
                if opened is None:
                    self.member.choose(self.member.other)
                    opened = self.browser.now()
                yield from self._save(form, opened)

    def _save(self, form, opened):
        try:
            saved = filling.save(self.browser, opened, form, self.samples)
        except filling.Unsendable as reason:
            self._unsent.setdefault(form.kind, reason)
            return
        self.saved.add(form.kind)
        self._unsent.pop(form.kind, None)
        onward = saved.answer.location
        if route_of(onward) not in self.opened:
            self.member.choose(self.member.party)
            self._follow(onward, self.browser.now())
        elif any(not each.before for each in saved.difference.records):
            # The page may offer more now, such as editing the comment just written.
            self._spare.appendleft((onward, saved.after))
        yield form, saved

    def _follow(self, address, moment):
        if tabs.split(address)[0] == self.member.party.id:
            self._waiting.append((address.partition("#")[0].removesuffix("?"), moment))

    def _faults_of(self, page):
        for field in page.soup.find_all("input", type="password"):
            if field.get("name") not in PASSWORDS:
                yield f"has a password that would be kept: {field.get('name')}"
        for tag in page.soup.find_all(lambda tag: ADDRESSES & tag.attrs.keys()):
            for name in ADDRESSES & tag.attrs.keys():
                address = urljoin(page.address, tag[name])
                if self._leaves_tab(page, tag, address):
                    yield f"leaves its tab's party: {address}"

    def _leaves_tab(self, page, tag, address):
        if page.address.startswith(FOR_NO_PARTY) or address.startswith(FOR_NO_PARTY):
            return False
        named = tabs.split(address)[0]
        opens_own_tab = named and tag.get("target") == "_blank"
        return re.match("/(?!/)", address) and named != self.member.party.id and not opens_own_tab


def _all_ticks(form):
    return {"id": [tick["value"] for tick in form.fields["id"]]} if "id" in form.fields else {}
