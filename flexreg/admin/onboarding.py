"""Onboarding a company on one page: its entity, parties, people, memberships and logins."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from flexreg import actions
from flexreg.access import CREATE, READ, Actor, may, scopes
from flexreg.actions import logins, mail
from flexreg.admin.acting import fiso, rows_of
from flexreg.admin.fields import line_of_text
from flexreg.admin.forms import renamed
from flexreg.admin.logins import address_field, login_of, registered_address
from flexreg.metrics.refused import count_refusal
from flexreg.models import Entity, EntityType, Login, Party, PartyMembership, PartyStatus, PartyType
from flexreg.models.parties import is_placeholder
from flexreg.portal.parts.forms import show_refusal
from flexreg.portal.saving import confirming, locker
from flexreg.portal.saving.tickets import new_number
from flexreg.reading.texts import compact
from flexreg.refusals import Refusal

LINES = 4
ACCESS = {
    "admin": list(scopes.BROWSER),
    "write": list(scopes.BROWSER),
    "read": ["manage:auth", "read:data"],
}
KINDS = [choice for choice in PartyType.choices if choice[0] != PartyType.END_USER]


class CompanyForm(forms.Form):
    name = line_of_text("Company name", Entity)
    business_id = line_of_text("Organisation number", Entity)


class PartyForm(forms.Form):
    type = forms.ChoiceField(label="Kind", choices=[("", "---------"), *KINDS])
    business_id = line_of_text("GLN or EIC", Party, required=False)
    name = line_of_text("Name, if not the company's", Party, required=False)


class PersonForm(forms.Form):
    name = line_of_text("Full name", Entity)
    business_id = line_of_text("Email or national id", Entity)
    username = line_of_text("Username", Login, required=False)
    address = address_field()
    access = forms.ChoiceField(
        label="Access",
        choices=[("write", "Read and write"), ("read", "Read only"), ("admin", "Administrator")],
        initial="write",
    )

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if not mail.is_on():
            del self.fields["address"]

    def clean_address(self) -> str:
        address: str = self.cleaned_data["address"]
        if address and not self.cleaned_data.get("username"):
            raise forms.ValidationError("A link is for a login. Give a username too.")
        return address


def can_onboard(operator: Actor) -> bool:
    return all(
        may(operator, operation, model)
        for operation in (READ, CREATE)
        for model in (Entity, Party, PartyMembership)
    )


def onboard(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    operator = fiso(request)
    if not can_onboard(operator):
        raise PermissionDenied
    onboarding = Onboarding(request)

    def answer(outcome: dict[str, Any]) -> HttpResponse:
        messages.success(request, f"{outcome['company']['name']} is onboarded.")
        number = new_number()
        locker.put(request, f"onboarded {number}", outcome)
        return redirect("admin:onboarded", number)

    if onboarding.is_valid():
        known = onboarding.known()
        preview = (lambda outcome: {"effects": known}) if known else None
        try:
            return confirming.save(request, operator, onboarding.store, answer, preview=preview)
        except confirming.Question as question:
            context["question"] = question
        except Refusal as refusal:
            count_refusal(refusal)
            context["obstacle"] = refusal.sentence
    context |= {"title": "Onboard a company", "onboarding": onboarding, "sends_mail": mail.is_on()}
    return TemplateResponse(request, "admin/onboard.html", context)


def onboarded(request: HttpRequest, context: dict[str, Any], number: str) -> HttpResponse:
    outcome = locker.get(request, f"onboarded {number}")
    if outcome is None:
        messages.warning(request, "Those links are no longer shown. A person's page makes another.")
        return redirect("admin:index")
    title = f"{outcome['company']['name']} is onboarded"
    return TemplateResponse(request, "admin/onboarded.html", context | outcome | {"title": title})


class Onboarding:
    """The page's forms. A known company or person is used, once the operator has seen who it is."""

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

    def known(self) -> list[str]:
        """Who the typed numbers turn out to be."""
        people = [(EntityType.PERSON, form) for form in self.people if form.has_changed()]
        sentences = []
        for kind, form in [(EntityType.ORGANISATION, self.company), *people]:
            entity, name = self._known(kind, form.cleaned_data), form.cleaned_data["name"]
            if entity is None:
                continue
            if is_placeholder(entity.name):
                sentences.append(f"{entity.business_id} has no real name yet, and becomes {name}.")
                continue
            sentence = f"This {'number' if entity.business_id.isdigit() else 'address'} is {entity}"
            kept = "" if entity.name == name else f" That name stays, and “{name}” is not stored."
            sentences.append(f"{entity.business_id}: {sentence}.{kept} Continue?")
        return sentences

    def store(self) -> dict[str, Any]:
        with _showing_refusals(self.company) as typed:
            company = self._entity(EntityType.ORGANISATION, "org", typed)
        parties, people, links, mailed = [], [], [], []
        form: forms.Form
        for form in filter(forms.Form.has_changed, self.parties):
            with _showing_refusals(form) as typed:
                parties.append(self._party(company, typed))
        for form in filter(forms.Form.has_changed, self.people):
            with _showing_refusals(form) as typed:
                person = self._member(parties, typed)
                people.append(person)
                if not (username := typed["username"]):
                    continue
                self._refuse_second_login(person)
                if mail.is_on() and (to := typed["address"] or registered_address(person)):
                    to = logins.invite_by_mail(self.operator, person.id, username, to)
                    mailed.append((person.name, to))
                else:
                    link = logins.invite(self.operator, person.id, username)
                    links.append((person.name, username, link))
        return {
            "company": {"id": company.id, "name": company.name},
            "parties": [(row.id, row.name, str(row.get_type_display())) for row in parties],
            "people": [(row.id, row.name) for row in people],
            "links": links,
            "mailed": mailed,
        }

    def _known(self, kind: str, typed: dict[str, str]) -> Entity | None:
        business_id = compact(typed["business_id"]).lower()
        return rows_of(self.request, Entity).filter(business_id=business_id, type=kind).first()

    def _entity(self, kind: str, id_type: str, typed: dict[str, str]) -> Entity:
        name = {"name": typed["name"]}
        if known := self._known(kind, typed):
            is_named = not is_placeholder(known.name)
            return known if is_named else actions.update(self.operator, Entity, known.id, name)
        values = {"business_id": compact(typed["business_id"]).lower(), "type": kind}
        return actions.create(self.operator, Entity, values | name | {"business_id_type": id_type})

    def _party(self, company: Entity, typed: dict[str, str]) -> Party:
        business_id = compact(typed["business_id"]).upper()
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
        id_type = "pid" if compact(typed["business_id"]).isdigit() else "email"
        person = self._entity(EntityType.PERSON, id_type, typed)
        values = {"entity_id": person.id, "scopes": ACCESS[typed["access"]]}
        # A member of the organisation manages everyone's memberships, its own too.
        joined = [
            party
            for party in parties
            if party.type != PartyType.ORGANISATION or typed["access"] == "admin"
        ]
        if not joined:
            sentence = "Only an administrator joins an organisation. Choose that, or add a party."
            raise Refusal(sentence, field="access")
        for party in joined:
            actions.create(self.operator, PartyMembership, values | {"party_id": party.id})
        return person

    def _refuse_second_login(self, person: Entity) -> None:
        if login_of(self.request, person):
            # Inviting would end the password that the person has.
            raise Refusal(f"{person} already has a login. Leave this empty.", field="username")


@contextmanager
def _showing_refusals(form: forms.Form) -> Iterator[dict[str, str]]:
    try:
        yield form.cleaned_data
    except Refusal as refusal:
        show_refusal(form, renamed(refusal, {"entity_id": "business_id"}))
        raise
