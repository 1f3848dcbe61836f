"""The API clients of a person or of an organisation: listing, making, changing and deleting."""

import secrets
from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from flexreg import actions
from flexreg.access import CREATE, READ, require, visible
from flexreg.models import Client
from flexreg.portal.pages import can, fetch, require_can
from flexreg.portal.parts.cells import Cell, plain
from flexreg.portal.parts.fields import form_field
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import Listing, list_page
from flexreg.portal.parts.tables import Column, column, facts
from flexreg.portal.people import access
from flexreg.portal.people.keepers import Keeper
from flexreg.portal.saving import locker


class ClientForm(RecordForm):
    model = Client
    names = ("name", "party_id", "scopes", "public_key")

    # Declared, since the model's own field would list every party.
    party_id = forms.TypedChoiceField(
        label=_("Acts as"), coerce=int, empty_value=None, required=False
    )

    def __init__(self, request: HttpRequest, keeper: Keeper, client: Client | None = None) -> None:
        super().__init__(request, keeper.actor, client)
        choices = dict(access.party_choices(keeper.parties()))
        if client and client.party_id:
            # Or saving the form would untie a client from a party that is no longer offered.
            choices.setdefault(client.party_id, str(_("The party that it has now")))
        party: Any = self.fields["party_id"]
        party.choices = [("", _("Any of its owner's parties")), *choices.items()]
        self.fields["name"].help_text = _("Such as the system that will use it.")
        self.fields["scopes"] = access.scopes_field(filter(keeper.actor.covers, access.SCOPES))
        self.fields["public_key"] = form_field(
            Client,
            "public_key",
            widget=forms.Textarea({"rows": 4, "class": "code", "spellcheck": "false"}),
            help_text=_("To log in with an RSA key, paste its public half here, as PEM."),
        )

    def clean_public_key(self) -> str | None:
        return self.cleaned_data["public_key"] or None


class NewClientForm(ClientForm):
    wants_secret = forms.BooleanField(
        label=_("Make a secret for it"),
        help_text=_("The next page shows the secret, for a few minutes only."),
        required=False,
        initial=True,
    )


def _search(rows: QuerySet[Client], text: str) -> QuerySet[Client]:
    return rows.filter(Q(name__icontains=text) | Q(client_id=text.lower()))


def listing(keeper: Keeper) -> Listing:
    require(keeper.actor, READ, Client)
    may_add = can(keeper.actor, CREATE, Client(entity_id=keeper.entity_id))
    add = Cell(str(_("New API client")), f"{keeper.folder}new/", style="primary")
    return Listing(
        title=_("API clients"),
        rows=visible(keeper.actor, Client),
        columns=[
            Column(_("Name"), lambda reader, client: keeper.link(client), "name"),
            column("client_id", minor=True),
            access.PARTY_COLUMN,
            access.SCOPES_COLUMN,
        ],
        empty=_("There are no API clients. Make one for each system that is to use the API."),
        search=_search,
        search_hint=_("Name or client id"),
        order="name",
        buttons=[add] if may_add else [],
    )


def index(request: HttpRequest, keeper: Keeper) -> HttpResponseBase:
    return list_page(request, keeper.actor, listing(keeper))


def detail(request: HttpRequest, keeper: Keeper, id: int) -> HttpResponse:
    client = fetch(keeper.actor, Client, id)
    here, obstacle = keeper.link(client).href, keeper.obstacle(client)
    buttons = [
        Cell(str(_("Edit")), f"{here}edit/"),
        Cell(str(_("Make a new secret")), f"{here}secret/"),
        Cell(str(_("Remove the secret")), f"{here}secret/remove/", style="danger"),
        Cell(str(_("Delete")), f"{here}delete/", style="danger"),
    ]
    has_key = Column(_("Has a public key"), lambda reader, row: plain(bool(row.public_key)))
    shown = [column("client_id"), access.PARTY_COLUMN, access.SCOPES_COLUMN, has_key]
    context = {
        "title": str(client),
        "crumbs": [keeper.home],
        "buttons": [] if obstacle else buttons,
        "obstacle": obstacle,
        "facts": facts(keeper.actor, client, [*shown, column("recorded_at")]),
        "token_address": f"{settings.FIS_PUBLIC_URL}/auth/v0/token",
        "secret": locker.get(request, _secret_of(client)),
    }
    return render(request, "portal/people/client.html", context)


def _secret_of(client: Client) -> str:
    """Named by the stored hash, so that a secret since replaced is never shown."""
    return f"secret {client.client_id} {client.client_secret}"


def _form_with_secret(
    request: HttpRequest,
    keeper: Keeper,
    form: RecordForm,
    write: Callable[[str], Client],
    **options: Any,
) -> HttpResponse:
    """A form page whose `write` is given a fresh secret, which the client's page then shows."""
    secret = secrets.token_hex(24)

    def done(client: Client) -> str:
        if client.client_secret:
            locker.put(request, _secret_of(client), secret)
        return str(keeper.link(client).href)

    return form_page(request, form, perform=lambda: write(secret), done=done, **options)


def add(request: HttpRequest, keeper: Keeper) -> HttpResponse:
    require_can(keeper.actor, CREATE, Client(entity_id=keeper.entity_id))
    form = NewClientForm(request, keeper)

    def write(secret: str) -> Client:
        values = form.values() | {"entity_id": keeper.entity_id}
        if form.cleaned_data["wants_secret"]:
            values["client_secret"] = secret
        return actions.create(keeper.actor, Client, values)

    return _form_with_secret(
        request,
        keeper,
        form,
        write,
        title=_("New API client"),
        submit=_("Make the client"),
        message=_("The client is made."),
        crumbs=[keeper.home],
    )


def edit(request: HttpRequest, keeper: Keeper, id: int) -> HttpResponse:
    client = keeper.to_change(id)
    form = ClientForm(request, keeper, client)
    return form_page(
        request,
        form,
        title=_("Edit the client"),
        intro=_(
            "A scope that you take away is gone at once, and one that you add needs a new token. "
            "Replacing or removing the key ends the client's tokens."
        ),
        submit=_("Save"),
        perform=form.update,
        done=str(keeper.link(client).href),
        message=_("The client is saved."),
        crumbs=[keeper.home, keeper.link(client)],
    )


def renew_secret(request: HttpRequest, keeper: Keeper, id: int) -> HttpResponse:
    client = keeper.to_change(id)
    form = RecordForm(request, keeper.actor, client)
    return _form_with_secret(
        request,
        keeper,
        form,
        lambda secret: form.update({"client_secret": secret}),
        title=_("Make a new secret"),
        effects=[
            _("If the client has a secret, that and its tokens stop working at once."),
            _("The next page shows the new secret, for a few minutes only."),
        ],
        submit=_("Make a new secret"),
        message=_("The client has a new secret."),
        crumbs=[keeper.home, keeper.link(client)],
        danger=True,
    )


def remove_secret(request: HttpRequest, keeper: Keeper, id: int) -> HttpResponse:
    client = keeper.to_change(id)
    form = RecordForm(request, keeper.actor, client)
    with_key = _("The client can then log in only with its key.")
    without = _("The client has no key, so it can no longer log in.")
    return form_page(
        request,
        form,
        title=_("Remove the secret"),
        effects=[
            with_key if client.public_key else without,
            _("If the client has a secret, that and its tokens stop working at once."),
        ],
        submit=_("Remove the secret"),
        perform=lambda: form.update({"client_secret": None}),
        done=str(keeper.link(client).href),
        message=_("The client has no secret now."),
        crumbs=[keeper.home, keeper.link(client)],
        danger=True,
    )


def delete(request: HttpRequest, keeper: Keeper, id: int) -> HttpResponse:
    client = keeper.to_change(id)
    form = RecordForm(request, keeper.actor, client)
    return form_page(
        request,
        form,
        title=_("Delete the client"),
        effects=[
            _("It can no longer log in, and its tokens stop working at once."),
            _("What it has recorded stays in the register."),
        ],
        submit=_("Delete the client"),
        perform=form.delete,
        done=str(keeper.home.href),
        message=_("The client is deleted."),
        crumbs=[keeper.home, keeper.link(client)],
        danger=True,
    )
