"""An entity's pages, with a person's login: setting it up, resetting it and switching it off."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from flexreg.access import UPDATE
from flexreg.actions import logins
from flexreg.admin.acting import allows, fiso, rows_of
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import address
from flexreg.admin.fields import line_of_text
from flexreg.models import Entity, EntityType, Login
from flexreg.portal.parts.forms import show_refusal
from flexreg.refusals import Refusal


class UsernameForm(forms.Form):
    username = line_of_text("Username")


def login_of(request: HttpRequest, person: Entity) -> Login | None:
    return rows_of(request, Login).filter(entity_id=person.id).first()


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
        if request.POST.get("switch") in ("on", "off"):
            _switch(request, person, request.POST["switch"])
            return redirect(request.path)

        login = login_of(request, person)
        email = person.business_id if person.business_id_type == "email" else ""
        form = UsernameForm(
            request.POST if request.method == "POST" else None,
            initial={"username": login.username if login else email},
        )
        if form.is_valid():
            try:
                link = logins.invite(fiso(request), person.id, form.cleaned_data["username"])
            except Refusal as refusal:
                show_refusal(form, refusal)
            else:
                links = [(person, form.cleaned_data["username"], link)]
                title = f"A new link for {person}"
                return self.page(request, "admin/links.html", title, person, links=links)
        title = f"The login of {person}"
        return self.page(request, "admin/person_login.html", title, person, form=form, login=login)


def _switch(request: HttpRequest, person: Entity, position: str) -> None:
    try:
        logins.set_active(fiso(request), person.id, position == "on")
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        messages.success(request, f"The login is switched {position}.")
