"""What every page shares: signing in first, finding a record, and the error pages."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from http import HTTPStatus
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from flexreg import faults
from flexreg.access import READ, Actor, Operation, Role, may, require, visible
from flexreg.access.actor import MARKET_PARTIES, Roles, role_set
from flexreg.access.facts import Facts
from flexreg.access.policy import permits
from flexreg.actions import not_found
from flexreg.metrics.refused import count_refusal
from flexreg.models.record_time import present
from flexreg.portal.saving import typed
from flexreg.portal.saving.later import running_of
from flexreg.portal.saving.tickets import sent_with
from flexreg.portal.saving.unsent import refused
from flexreg.portal.session import actor_of
from flexreg.refusals import FORBIDDEN, NOT_FOUND, Refusal

M = TypeVar("M", bound=Model)
View = Callable[..., HttpResponseBase]

PICK_PARTY = "/party/"


def page(roles: Roles = MARKET_PARTIES) -> Callable[[View], View]:
    """Makes a view of `(request, actor, ...)`. A `Refusal` that escapes becomes an error page."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            actor = actor_of(request)
            if actor is None:
                return redirect_to_login(request.get_full_path())
            if actor.role is Role.ENT and Role.ENT not in role_set(roles):
                return redirect_to_login(request.get_full_path(), PICK_PARTY)
            try:
                if actor.role not in role_set(roles):
                    raise Refusal(_("This page is not for your kind of party."), status=FORBIDDEN)
                return view(request, actor, **arguments)
            except Refusal as refusal:
                if running_of(request):
                    raise
                count_refusal(refusal)
                if refusal.status == NOT_FOUND:
                    return missing(request)
                return refused(request, refusal.status, _("You cannot do this"), refusal.sentence)

        return guarded

    return decorate


def fetch(actor: Actor, model: type[M], row_id: int) -> M:
    """A record as the actor sees it, or a 404 page."""
    require(actor, READ, model)
    row = visible(actor, model).filter(id=row_id).first()
    if row is None:
        raise not_found(model)
    return row


def can(actor: Actor, operation: Operation, row: Model, facts: Facts | None = None) -> bool:
    """Whether to offer a write. For a create, pass an unsaved row that has its references.

    Share one `Facts` among the questions of a page, or each will query afresh.
    """
    facts = facts or Facts(present())
    return may(actor, operation, type(row)) and permits(actor, operation, row, facts)


def require_can(actor: Actor, operation: Operation, row: Model) -> None:
    """Refuse to show a form that could never be saved."""
    if not can(actor, operation, row):
        raise Refusal(_("Your party is not allowed to make this change."), status=FORBIDDEN)


def missing(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    sentence = _("There is no such page, or it is not one that your party may see.")
    if sent_with(request):
        sentence = _("This has been removed, or is no longer shown to your party.")
        return refused(request, NOT_FOUND, _("Nothing was saved"), sentence)
    return refused(request, NOT_FOUND, _("Not found"), sentence)


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    sentence = _("Your party is not allowed to make this change.")
    return refused(request, FORBIDDEN, _("You cannot do this"), sentence)


def too_large(request: HttpRequest) -> HttpResponse:
    sentence = _("The file is larger than 20 MB. Split it into several.")
    return refused(request, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, _("You cannot do this"), sentence)


def crashed(request: HttpRequest) -> HttpResponse:
    """Rendered without the request, whose header would need the database."""
    # Django calls this while it handles the error.
    cause = (error := sys.exception()) and faults.explain(error)
    context: dict[str, Any] = {
        "title": _("Something went wrong"),
        "sentence": cause or _("The register could not finish this. Please try again in a moment."),
        "status": 500,
    }
    # Reading the form may be the very thing that failed.
    with suppress(Exception):
        if sent_with(request):
            context["typed"] = typed.in_words(typed.fields_sent(request))
    content = render_to_string("portal/problem.html", context)
    return HttpResponse(content, status=HTTPStatus.INTERNAL_SERVER_ERROR)
