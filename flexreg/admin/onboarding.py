"""Onboarding a company on one page: its entity, parties, people, memberships and logins."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from flexreg import actions
from flexreg.access import CREATE, READ, Actor, may, scopes
from flexreg.actions import logins
from flexreg.admin.acting import fiso, rows_of
from flexreg.admin.fields import line_of_text
from flexreg.admin.forms import renamed
from flexreg.admin.logins import login_of
from flexreg.models import Entity, EntityType, Party, PartyMembership, PartyStatus, PartyType
from flexreg.portal.parts.forms import show_refusal
from flexreg.refusals import Refusal

LINES = 4
ACCESS = {"write": list(scopes.BROWSER), "read": ["manage:auth", "read:data"]}
KINDS = [choice for choice in PartyType.choices if choice[0] != PartyType.END_USER]


class CompanyForm(forms.Form):
    name = line_of_text("Company name")
    business_id = line_of_text("Organisation number")


class PartyForm(forms.Form):
    type = forms.ChoiceField(label="Kind", choices=[("", "---------"), *KINDS])
    business_id = line_of_text("GLN or EIC", required=False)
    name = line_of_text("Name, if not the company's", required=False)


class PersonForm(forms.Form):
    name = line_of_text("Full name")
    business_id = line_of_text("Email or national id")
    username = line_of_text("Username", required=False)
    access = forms.ChoiceField(
        label="Access",
        choices=[("write", "Read and write"), ("read", "Read only")],
        initial="write",
    )


def can_onboard(operator: Actor) -> bool:
    return all(
        may(operator, operation, model)
        for operation in (READ, CREATE)
        for model in (Entity, Party, PartyMembership)
    )


def onboard(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    if not can_onboard(fiso(request)):
        raise PermissionDenied
    onboarding = Onboarding(request)
    if onboarding.is_valid():
        try:
            with actions.together():
                outcome = onboarding.store()
        except Refusal:
            pass  # Its form shows it.
        else:
            title = f"{outcome['company']} is onboarded"
            return TemplateResponse(
                request, "admin/onboarded.html", context | outcome | {"title": title}
            )
    context |= {"title": "Onboard a company", "onboarding": onboarding}
    return TemplateResponse(request, "admin/onboard.html", context)


class Onboarding:
    """The page's forms. A company or a person that is already known is used as it stands."""

    def __init__(self, request: HttpRequest) -> None:
        self.request, self.operator = request, fiso(request)
        data = request.POST if request.method == "POST" else None
        party_lines = forms.formset_factory(PartyForm, min_num=1, extra=LINES - 1)
        person_lines = forms.formset_factory(PersonForm, extra=LINES)
        self.company = CompanyForm(data, prefix="company")
        self.parties = party_lines(data, prefix="parties")
        self.people = person_lines(data, prefix="people")

    def is_valid(self) -> bool:
        return self.company.is_valid() and self.parties.is_valid() and self.people.is_valid()

    def store(self) -> dict[str, Any]:
        with _showing_refusals(self.company) as typed:
            company = self._entity(EntityType.ORGANISATION, "org", typed)
        parties, people, links = [], [], []
        form: forms.Form
        for form in filter(forms.Form.has_changed, self.parties):
            with _showing_refusals(form) as typed:
                parties.append(self._party(company, typed))
        for form in filter(forms.Form.has_changed, self.people):
            with _showing_refusals(form) as typed:
                person = self._member(parties, typed)
                people.append(person)
                if username := typed["username"]:
                    links.append((person, username, self._invite(person, username)))
        return {"company": company, "parties": parties, "people": people, "links": links}

    def _entity(self, kind: str, id_type: str, typed: dict[str, str]) -> Entity:
        business_id = _unspaced(typed["business_id"]).lower()
        entities = rows_of(self.request, Entity)
        known = entities.filter(business_id=business_id, type=kind).first()
        values = {"business_id": business_id, "business_id_type": id_type, "name": typed["name"]}
        return known or actions.create(self.operator, Entity, values | {"type": kind})

    def _party(self, company: Entity, typed: dict[str, str]) -> Party:
        business_id = _unspaced(typed["business_id"]).upper()
        if typed["type"] == PartyType.ORGANISATION:
            if business_id not in ("", company.business_id):
                sentence = "Leave this empty: an organisation goes by the company's number."
                raise Refusal(sentence, field="business_id")
            id_type, business_id = "org", company.business_id
        else:
            id_type = "eic_x" if business_id[2:3] == "X" else "gln"
        values = {
            "entity_id": company.id,
            "name": typed["name"] or company.name,
            "type": typed["type"],
            "role": f"flex_{typed['type']}",
            "business_id_type": id_type,
        }
        identifier = {"business_id": business_id} if business_id else {}
        party = actions.create(self.operator, Party, values | identifier)
        return actions.update(self.operator, Party, party.id, {"status": PartyStatus.ACTIVE.value})

    def _member(self, parties: list[Party], typed: dict[str, str]) -> Entity:
        id_type = "pid" if _unspaced(typed["business_id"]).isdigit() else "email"
        person = self._entity(EntityType.PERSON, id_type, typed)
        values = {"entity_id": person.id, "scopes": ACCESS[typed["access"]]}
        for party in parties:
            actions.create(self.operator, PartyMembership, values | {"party_id": party.id})
        return person

    def _invite(self, person: Entity, username: str) -> str:
        if login_of(self.request, person):
            # Inviting would end the password that the person has.
            raise Refusal(f"{person} already has a login. Leave this empty.", field="username")
        return logins.invite(self.operator, person.id, username)


def _unspaced(identifier: str) -> str:
    return "".join(identifier.split())


@contextmanager
def _showing_refusals(form: forms.Form) -> Iterator[dict[str, str]]:
    try:
        yield form.cleaned_data
    except Refusal as refusal:
        show_refusal(form, renamed(refusal, {"entity_id": "business_id"}))
        raise
