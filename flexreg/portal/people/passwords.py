"""Choosing a password behind a link or in place of the one you have, and asking for a link."""

from http import HTTPStatus
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.hashers import check_password
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.debug import sensitive_post_parameters

from flexreg.access import Actor
from flexreg.access.actor import EVERYONE
from flexreg.actions import logins, mail
from flexreg.actions.mail import addresses, forgotten
from flexreg.models import Login
from flexreg.portal.pages import page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.forms import form_page, show_refusal
from flexreg.portal.people.entering import turned_away
from flexreg.portal.people.signing_in import password_field, throttled
from flexreg.refusals import FORBIDDEN, NOT_FOUND, Refusal
from flexreg.web.source import source_address

TEMPLATE = "portal/people/password.html"


class PasswordForm(forms.Form):
    password = password_field(_("New password"), "new-password")
    again = password_field(_("The new password again"), "new-password")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.fields["password"].help_text = _(
            "At least %(count)d characters. A few unrelated words make a good one."
        ) % {"count": logins.SHORTEST_PASSWORD}

    def clean_again(self) -> Any:
        again = self.cleaned_data["again"]
        if again != self.cleaned_data.get("password", again):
            raise forms.ValidationError(_("The two passwords differ."))
        return again


def current_password_field(**options: Any) -> forms.CharField:
    return password_field(_("Current password"), "current-password", **options)


def check_current(request: HttpRequest, form: forms.Form, login: Login) -> None:
    """Call it ahead of the page's transaction, whose rollback would forget a wrong guess."""
    if form.is_valid():
        typed = form.cleaned_data["current"]
        try:
            if not throttled(request, lambda: check_password(typed, login.password) or None):
                form.add_error("current", _("This is not your current password."))
        except Refusal as refusal:
            show_refusal(form, refusal)


class ChangeForm(PasswordForm):
    current = current_password_field()
    field_order = ["current"]


class ForgotForm(forms.Form):
    username = UsernameField(
        label=_("Username or e-mail address"), max_length=addresses.LONGEST_ADDRESS
    )


@sensitive_post_parameters()
def forgot(request: HttpRequest) -> HttpResponse:
    title = _("Forgotten password")
    if not mail.is_on():
        sentence = _("This register sends no e-mail. Its operator can give you a link.")
        return turned_away(request, str(title), str(sentence), HTTPStatus.OK)
    form = ForgotForm(request.POST if request.method == "POST" else None)
    return form_page(
        request,
        form,
        title=title,
        intro=_("We send a link to the e-mail address that you have confirmed."),
        submit=_("Send the link"),
        perform=lambda: forgotten.ask(source_address(request), form.cleaned_data["username"]),
        done=settings.LOGIN_URL,
        message=_(
            "If that login has a password and a confirmed address, a link is on its way. "
            "If none comes, ask the register's operator."
        ),
        crumbs=[Cell(str(_("Sign in")), settings.LOGIN_URL)],
        template=TEMPLATE,
    )


@sensitive_post_parameters()
def choose(request: HttpRequest, login_id: int, token: str) -> HttpResponse:
    login = logins.invited(login_id, token)
    if login is None:
        sentence = _("It has been used, or has expired. The register's operator can make another.")
        return turned_away(request, str(_("This link does not work")), str(sentence), NOT_FOUND)
    form = PasswordForm(request)
    return form_page(
        request,
        form,
        title=_("Choose a password"),
        intro=_("Your username is %(username)s.") % {"username": login.username},
        submit=_("Save the password"),
        perform=lambda: logins.accept(login, token, form.cleaned_data["password"]),
        done=settings.LOGIN_URL,
        message=_("Your password is saved. Sign in as %(username)s.")
        % {"username": login.username},
        crumbs=[Cell(str(_("Sign in")), settings.LOGIN_URL)],
        template=TEMPLATE,
        username=login.username,
    )


@sensitive_post_parameters()
@page(EVERYONE)
def change(request: HttpRequest, actor: Actor) -> HttpResponse:
    login = request.user
    assert isinstance(login, Login)
    if not login.has_usable_password():
        sentence = _("You have no password. The register's operator can let you choose one.")
        raise Refusal(str(sentence), status=FORBIDDEN)
    form = ChangeForm(request)
    check_current(request, form, login)

    def perform() -> None:
        update_session_auth_hash(request, logins.set_password(login, form.cleaned_data["password"]))

    return form_page(
        request,
        form,
        title=_("Change your password"),
        intro=_("This signs you out of every other browser."),
        submit=_("Save the password"),
        perform=perform,
        done="/account/",
        message=_("Your password is changed."),
        crumbs=[Cell(str(_("Your account")), "/account/")],
        template=TEMPLATE,
        username=login.username,
    )
