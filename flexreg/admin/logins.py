"""An entity's pages, with a person's login: setting it up, resetting it and switching it off."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from flexreg.access import UPDATE
from flexreg.actions import logins, mail, retries
from flexreg.admin.acting import allows, fiso, rows_of
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import address
from flexreg.admin.fields import line_of_text
from flexreg.models import Entity, EntityType, Login, Mailbox
from flexreg.portal.parts.forms import show_refusal
from flexreg.portal.parts.texts import TidyField
from flexreg.portal.saving import confirming, locker
from flexreg.refusals import Refusal


def login_of(request: HttpRequest, person: Entity) -> Login | None:
    return rows_of(request, Login).filter(entity_id=person.id).first()


def _state_of(login: Login | None) -> str:
    """A login has no versions, so its page binds what it showed."""
    return retries.digest(login and (login.username, login.is_active, login.password))


def _link_of(login: Login | None) -> str:
    return f"link {_state_of(login)}"


def address_field(help_text: str = "") -> forms.CharField:
    widget = forms.EmailInput({"class": "vTextField", "autocomplete": "off"})
    return TidyField(label="Send the link to", required=False, widget=widget, help_text=help_text)


def registered_address(person: Entity) -> str:
    return person.business_id if person.business_id_type == "email" else ""


class LoginForm(forms.Form):
    """Switches the login on or off if `switch` is sent, and else makes a link."""

    username = line_of_text("Username", Login)
    address = address_field("Leave it empty to get the link here, and pass it on yourself.")

    def __init__(self, request: HttpRequest, person: Entity, login: Login | None) -> None:
        email = registered_address(person)
        data = request.POST if request.method == "POST" else None
        super().__init__(data, initial={"username": login.username if login else email})
        self.fields["address"].initial = email
        if not mail.is_on():
            del self.fields["address"]
        self.request, self.person = request, person
        self.switch = request.POST.get("switch")
        self.fields["username"].disabled = self.switch in ("on", "off")
        self.fields["username"].required = not self.fields["username"].disabled

    def store(self) -> str:
        """Gives what to tell the operator."""
        request, person_id = self.request, self.person.id
        state = _state_of(logins.locked(fiso(request), person_id))
        if request.POST.get("seen", state) != state:
            raise Refusal("This login has changed since you opened the page. Nothing was saved.")
        if self.fields["username"].disabled:
            logins.set_active(fiso(request), person_id, self.switch == "on")
            return f"The login is switched {self.switch}."
        username = self.cleaned_data["username"]
        if to := self.cleaned_data.get("address"):
            to = logins.invite_by_mail(fiso(request), person_id, username, to)
            return f"A link for {self.person} is on its way to {to}."
        link = logins.invite(fiso(request), person_id, username)
        locker.put(request, _link_of(login_of(request, self.person)), link)
        return f"There is a new link for {self.person}."


class EntityAdmin(RecordAdmin):
    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.login_view)
        login = path("<int:entity_id>/login/", view, name="flexreg_entity_login")
        return [login, *super().get_urls()]

    def tools(self, request: HttpRequest, row: Any) -> list[tuple[str, str]]:
        tools = super().tools(request, row)
        if row.type == EntityType.PERSON and allows(request, UPDATE, Entity):
            return [("Login", address(Entity, "login", row.id)), *tools]
        return tools

    def login_view(self, request: HttpRequest, entity_id: int) -> HttpResponse:
        if not allows(request, UPDATE, Entity):
            raise PermissionDenied
        person = rows_of(request, Entity).filter(id=entity_id, type=EntityType.PERSON).first()
        if person is None:
            raise Http404
        login = login_of(request, person)
        form = LoginForm(request, person, login)

        def answer(message: str) -> HttpResponse:
            messages.success(request, message)
            return redirect(request.path)

        if form.is_valid():
            try:
                return confirming.save(request, fiso(request), form.store, answer)
            except Refusal as refusal:
                show_refusal(form, refusal)
        link = locker.get(request, _link_of(login))
        return self.page(
            request,
            "admin/person_login.html",
            f"The login of {person}",
            person,
            form=form,
            login=login,
            mailbox=login and rows_of(request, Mailbox).filter(login=login).first(),
            sends_mail=mail.is_on(),
            seen=_state_of(login),
            links=[(person, login.username, link)] if login and link else [],
        )
