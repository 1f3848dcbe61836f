"""The routes of the portal and the admin, and those with a POST that a crawl has left out."""

import re

from django.apps import apps
from django.urls import get_resolver

from tests.saving.browsing import route_of
from tests.saving.stored import Difference

# The forms that stand outside the mechanism. None of them writes to the register.
EXEMPT = {
    "/sign-in/": "nobody is signed in yet",
    "/sign-in/demo/": "nobody is signed in yet",
    "/sign-in/oidc/": "nobody is signed in yet",
    "/sign-in/oidc/callback/": "nobody is signed in yet",
    "/sign-out/": "it works from any tab, however old",
    "/language/setlang/": "the language belongs to the browser",
    "/party/": "it is what changes the party",
}
REFUSED = (403, 405)


def routes_of(urlconf):
    return list(_routes(get_resolver(urlconf).url_patterns, "/"))


def _routes(patterns, prefix):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from _routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield prefix + str(each.pattern).removeprefix("^")


def left_out(routes, crawls):
    """A sentence for each route that takes a POST, and whose form none of the crawls has saved."""
    saved = {route for crawl in crawls for route in crawl.saved_routes}
    for route in sorted(set(routes) - saved - EXEMPT.keys()):
        crawl = next((each for each in crawls if route in each.opened), crawls[0])
        address, moment = crawl.opened.get(route) or (_address_of(route, crawl), crawl.start)
        if address is None:
            yield f"{route} is never reached"
        elif _takes_a_post(crawl.member, address, moment):
            yield f"{route} takes a POST, and no form for it was saved"


def _address_of(route, crawl):
    """For a route that nothing links to. Only in the admin does it say which record it needs."""
    if match := re.match(r"/admin/flexreg/(\w+)/<path:object_id>/", route):
        row = apps.get_model("flexreg", match[1]).objects.earliest("id")
        route = route.replace("<path:object_id>", str(row.id))
    return None if "<" in route else crawl.member.tab + route


def _takes_a_post(member, address, moment):
    """It does unless it refuses one, or answers just as it does to a GET and has no form."""
    browser = member.browser
    browser.return_to(moment)
    answer = member.post(address)
    if answer.status in REFUSED:
        return False
    has_form = any(form.is_post and form.kind[0] == route_of(address) for form in answer.forms)
    if has_form or Difference(moment.rows, browser.now().rows).writes:
        return True
    return answer.status != 200 and answer.status != browser.get(address).status
