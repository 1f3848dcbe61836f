"""The sign-in page: a password, the way to an OpenID provider, and the demo's one click."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any, TypeVar

from django import forms
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.forms import UsernameField
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from flexreg.actions import mail, throttle
from flexreg.models import Login, PartyType
from flexreg.portal.parts.forms import show_refusal
from flexreg.portal.people import oidc
from flexreg.portal.people.entering import enter, next_of
from flexreg.refusals import Refusal
from flexreg.web.source import source_address

T = TypeVar("T")


def password_field(label: Any, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class SignInForm(forms.Form):
    username = UsernameField(label=_("Username"), max_length=128)
    password = password_field(_("Password"), "current-password")


def throttled(request: HttpRequest, check: Callable[[], T | None]) -> T | None:
    """Counted apart from clients' secrets, so that a person's typos stop no machine."""
    return throttle.attempt(f"password {source_address(request)}", check)


@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    form = SignInForm(request.POST if request.method == "POST" else None)
    wait = None
    if form.is_valid():
        try:
            login = throttled(request, lambda: auth.authenticate(request, **form.cleaned_data))
        except Refusal as refusal:
            show_refusal(form, refusal)
            wait = refusal.retry_after
        else:
            if login:
                return enter(request, login, next_of(request))
            form.add_error(None, _("The username or the password is wrong."))
    context = {
        "title": _("Sign in"),
        "form": form,
        "next": next_of(request),
        "sends_mail": mail.is_on(),
        "has_provider": oidc.is_configured(),
        "cast": [(each, PartyType(each.role.value).label) for each in _demo_cast()],
    }
    status = HTTPStatus.BAD_REQUEST if form.errors else HTTPStatus.OK
    response = render(request, "portal/people/sign_in.html", context, status=status)
    if wait:
        response.status_code = HTTPStatus.TOO_MANY_REQUESTS
        response["Retry-After"] = wait
    return response


def sign_in_to_demo(request: HttpRequest) -> HttpResponse:
    for character in _demo_cast():
        if character.username == request.POST.get("username"):
            login = get_object_or_404(Login, username=character.username, is_active=True)
            return enter(request, login, next_of(request), character.party_id)
    raise Http404


def _demo_cast() -> list[Any]:
    """The leading characters, which cover every kind of party. Outside the demo, nobody."""
    cast = import_string(settings.FIS_DEMO_CAST) if settings.FIS_DEMO else ()
    return [character for character in cast if character.has_client]
