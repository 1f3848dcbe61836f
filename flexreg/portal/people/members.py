"""An organisation's members: who may act as each of its parties, and how far."""

from typing import Any

from django import forms
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext_lazy as _

from flexreg import actions
from flexreg.access import CREATE, DELETE, READ, UPDATE, Actor, Role, may, require, visible
from flexreg.access.matrix import HISTORY
from flexreg.actions.lookups import ID_TYPES, look_up_entity, may_look_up_entities
from flexreg.models import Entity, Party, PartyMembership, PartyStatus
from flexreg.models.alphabet import BY_NAME
from flexreg.models.identifiers import ID_FORMATS
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.cells import EMPTY, Cell, Links, Reader
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import Listing, choice, list_page
from flexreg.portal.parts.tables import Column
from flexreg.portal.parts.texts import TextField
from flexreg.portal.people import access
from flexreg.reading.texts import compact
from flexreg.refusals import CONFLICT, FORBIDDEN, Refusal
from flexreg.vocabulary import history_of

FOLDER = "/organisation/members/"


def _parties(actor: Actor) -> QuerySet[Party]:
    return visible(actor, Party).filter(Q(entity_id=actor.owner_id)).order_by(*BY_NAME)


def _crumbs() -> list[Cell]:
    return [Cell(str(_("Members")), FOLDER)]


def _names(actor: Actor, membership: PartyMembership) -> dict[str, str]:
    reader = Reader(actor, [membership])
    return {
        "member": reader.cell(membership, "entity_id").text,
        "party": access.party_cell(reader, membership).text,
    }


def _identifier(reader: Reader, membership: PartyMembership) -> Cell:
    entity = reader.record(Entity, membership.entity_id)
    return reader.cell(entity, "business_id") if entity else EMPTY


def _links(reader: Reader, membership: PartyMembership) -> Links:
    offers = [
        (UPDATE, Cell(str(_("Change")), f"{FOLDER}{membership.id}/edit/")),
        (DELETE, Cell(str(_("Remove")), f"{FOLDER}{membership.id}/remove/")),
        (HISTORY, Cell(str(_("History")), history_of(membership))),
    ]
    return Links([link for needs, link in offers if may(reader.actor, needs, PartyMembership)])


@page(Role.ORG)
def index(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    require(actor, READ, PartyMembership)
    entities = visible(actor, Entity)

    def search(rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        found = entities.filter(Q(name__icontains=text) | Q(business_id=text.lower()))
        return rows.filter(entity_id__in=found.values("id"))

    name = Subquery(entities.filter(id=OuterRef("entity_id")).values("name"))
    add = Cell(str(_("Add a member")), f"{FOLDER}new/", style="primary")
    listing = Listing(
        title=_("Members"),
        rows=visible(actor, PartyMembership).annotate(member=name),
        columns=[
            Column(_("Member"), lambda reader, row: reader.cell(row, "entity_id"), "member"),
            Column(_("Identifier"), _identifier, minor=True),
            access.PARTY_COLUMN,
            access.SCOPES_COLUMN,
            Column("", _links),
        ],
        empty=_("Nobody is a member yet. Add those who are to act for your parties."),
        search=search,
        search_hint=_("Name, national id or email address"),
        filters={
            "party": choice(
                _("Party"),
                access.party_choices(_parties(actor)),
                lambda rows, party_id: rows.filter(party_id=party_id),
            )
        },
        order="member",
        buttons=[add] if may(actor, CREATE, PartyMembership) else [],
    )
    return list_page(request, actor, listing)


class NewMemberForm(forms.Form):
    business_id = TextField(
        stored_in=Entity,
        label=_("National id or email address"),
        help_text=_("For a company, give its organisation number."),
        max_length=128,
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    name = TextField(
        stored_in=Entity,
        label=_("Name"),
        max_length=128,
        required=False,
        help_text=_("Needed for a person who is not yet among your members."),
    )
    party_id = forms.TypedChoiceField(label=_("Acts as"), coerce=int)

    def __init__(self, request: HttpRequest, actor: Actor) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        parties = _parties(actor).exclude(status=PartyStatus.TERMINATED)
        party: Any = self.fields["party_id"]
        party.choices = [("", _("Choose a party")), *access.party_choices(parties)]
        self.fields["scopes"] = access.scopes_field()

    def clean_business_id(self) -> str:
        typed: str = self.cleaned_data["business_id"].lower()
        # Both numbers are commonly written in groups.
        business_id = typed if "@" in typed else compact(typed)
        if not any(ID_FORMATS[kind].accepts(business_id) for kind in ("pid", "email", "org")):
            raise forms.ValidationError(
                _(
                    "Give a national id of 11 digits, an email address, "
                    "or an organisation number of 9 digits."
                )
            )
        return business_id


def _entity(actor: Actor, business_id: str, name: str) -> Entity:
    """One that the organisation can see already, or else the one that a lookup gives."""
    if known := visible(actor, Entity).filter(business_id=business_id).first():
        return known
    kinds = [kind for kind, id_type in ID_TYPES.items() if ID_FORMATS[id_type].accepts(business_id)]
    if not kinds:
        sentence = _(
            "You can see nobody with this email address. "
            "Use the national id, or ask the register's operator to add the member."
        )
        raise Refusal(str(sentence), field="business_id")
    if not may_look_up_entities(actor):
        sentence = _("Your membership does not let you look up people and organisations.")
        raise Refusal(str(sentence), status=FORBIDDEN, field="business_id")
    if not name:
        raise Refusal(str(_("Give the name of the new member.")), field="name")
    return look_up_entity(actor, business_id, name, kinds[0])[0]


@page(Role.ORG)
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    require(actor, CREATE, PartyMembership)
    require(actor, READ, Party)
    form = NewMemberForm(request, actor)

    def perform() -> PartyMembership:
        typed = form.cleaned_data
        entity = _entity(actor, typed["business_id"], typed["name"])
        pair = {"entity_id": entity.id, "party_id": typed["party_id"]}
        if visible(actor, PartyMembership).filter(**pair).exists():
            sentence = _("This is a member of that party already.")
            raise Refusal(str(sentence), status=CONFLICT, field="business_id")
        return actions.create(actor, PartyMembership, pair | {"scopes": typed["scopes"]})

    # No preview: it would give the name behind any national id, and leave no trace.
    return form_page(
        request,
        form,
        title=_("Add a member"),
        intro=_("A new member who needs a password asks the register's operator for one."),
        submit=_("Add the member"),
        perform=perform,
        done=FOLDER,
        message=lambda added: _("%(member)s can now act as %(party)s.") % _names(actor, added),
        crumbs=_crumbs(),
    )


def _own_warning(actor: Actor, membership: PartyMembership) -> list[Any]:
    if (membership.entity_id, membership.party_id) != (actor.entity_id, actor.party_id):
        return []
    return [_("This is the membership that you are using. You may be unable to undo this.")]


@page(Role.ORG)
def edit(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    membership = fetch(actor, PartyMembership, id)
    require_can(actor, UPDATE, membership)
    form = RecordForm(request, actor, membership, initial={"scopes": membership.scopes})
    form.fields["scopes"] = access.scopes_field()

    def perform() -> None:
        values = {"scopes": form.cleaned_data["scopes"]} if "scopes" in form.changed_data else {}
        form.update(values)

    return form_page(
        request,
        form,
        title=_("Change a membership"),
        intro=_("%(member)s acts as %(party)s.") % _names(actor, membership),
        effects=[
            _("A change holds at once. In the API, an added scope needs a new token."),
            *_own_warning(actor, membership),
        ],
        submit=_("Save"),
        perform=perform,
        done=FOLDER,
        message=_("The membership is saved."),
        crumbs=_crumbs(),
    )


def _what_remains(actor: Actor, others: list[PartyMembership]) -> str:
    reader = Reader(actor, others)
    parties = ", ".join(access.party_cell(reader, row).text for row in others)
    sentence = _("They are also a member of: %(parties)s.") % {"parties": parties}
    kinds = (reader.record(Party, row.party_id) for row in others)
    if any(party and party.type == Role.ORG for party in kinds):
        warning = _("As a member of the organisation, they may add themselves back.")
        return f"{sentence} {warning}"
    return sentence


@page(Role.ORG)
def remove(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    membership = fetch(actor, PartyMembership, id)
    require_can(actor, DELETE, membership)
    form = RecordForm(request, actor, membership)
    theirs = visible(actor, PartyMembership).filter(entity_id=membership.entity_id)
    others = list(theirs.filter(party__in=_parties(actor)).exclude(id=id).order_by("id"))
    if others:
        form.fields["everywhere"] = forms.BooleanField(
            label=_("End all their memberships in this organisation"),
            help_text=_what_remains(actor, others),
            required=False,
        )
    ends_all = form.is_valid() and form.cleaned_data.get("everywhere")
    effects = []
    for ending in [membership, *(others if ends_all else ())]:
        if ending.entity_id == actor.owner_id:
            said = _(
                "%(member)s owns %(party)s, and will act as it with no limit from a membership."
            )
        else:
            said = _("%(member)s can no longer act as %(party)s, in the portal or the API.")
        effects += [said % _names(actor, ending), *_own_warning(actor, ending)]

    def perform() -> None:
        form.delete()
        for other in others if ends_all else ():
            actions.delete(actor, PartyMembership, other.id)

    return form_page(
        request,
        form,
        title=_("Remove a member"),
        effects=effects,
        submit=_("Remove the member"),
        perform=perform,
        preview=(lambda removed: {}) if ends_all else None,
        done=FOLDER,
        message=_("The member is removed."),
        crumbs=_crumbs(),
        danger=True,
    )
