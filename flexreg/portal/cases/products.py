"""Who buys which product, and an operator switching its own on and off."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import CREATE, UPDATE, Actor, Role, may, require, visible
from flexreg.models import Party, ProviderApplication, Purchase, PurchaseStatus
from flexreg.portal.cases.kinds import COMPANY_APPLICATION
from flexreg.portal.cases.offers import unrepeated
from flexreg.portal.cases.starting import asked_id
from flexreg.portal.pages import can, fetch, page, require_can
from flexreg.portal.parts.cells import EMPTY, Cell, Links, Reader
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.pickers import PickerField
from flexreg.portal.parts.tables import Column, column, table
from flexreg.refusals import Refusal
from flexreg.vocabulary import LABELS, PRODUCTS, address_of, history_of

HERE = "/products/"
BUYERS = {Role.SO, Role.FISO}


@page()
def products(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    def search(rows: Rows, text: str) -> Rows:
        operators = visible(actor, Party).filter(name__icontains=text)
        return rows.filter(operator_id__in=operators.values("id"))

    is_provider = actor.role is Role.SP
    adds = actor.role is Role.FISO and may(actor, CREATE, Purchase)
    listing = Listing(
        title=_("Products"),
        rows=visible(actor, Purchase),
        columns=[
            "product_type_id",
            "operator_id",
            column("status"),
            *([_application_column(actor)] if is_provider else []),
            Column("", lambda reader, row: _links(actor, row), minor=is_provider),
        ],
        empty=_("No operator has said yet what it buys."),
        search=search,
        search_hint=LABELS["operator_id"],
        filters={
            "product": choice(
                LABELS["product_type_id"],
                list(PRODUCTS.items()),
                lambda rows, product: rows.filter(product_type_id=product),
            ),
            "status": None,
        },
        order="product_type_id",
        buttons=[Cell(_("Add a product"), f"{HERE}new/", style="primary")] if adds else [],
    )
    ours = _our_products(actor) if actor.role is Role.SO else None
    return list_page(request, actor, listing, "portal/cases/products.html", ours=ours)


def _is_on(purchase: Purchase) -> bool:
    return purchase.status == PurchaseStatus.ACTIVE


def _links(actor: Actor, purchase: Purchase) -> Links:
    links = []
    if can(actor, UPDATE, purchase):
        label = _("Switch off") if _is_on(purchase) else _("Switch on")
        links.append(Cell(label, f"{HERE}{purchase.id}/switch/"))
    return Links([*links, Cell(_("History"), history_of(purchase))])


def _application_column(actor: Actor) -> Column:
    applications = visible(actor, ProviderApplication).exclude(status=COMPANY_APPLICATION.refusal)
    # One in force wins, and then the latest.
    standing = {
        (row.operator_id, product): row
        for row in sorted(unrepeated(applications), key=lambda row: (row.in_force, row.id))
        for product in row.product_type_ids
    }

    def cell(reader: Reader, purchase: Purchase) -> Cell:
        operator, product = purchase.operator_id, purchase.product_type_id
        if application := standing.get((operator, product)):
            return Cell(application.get_status_display(), address_of(application))
        if not _is_on(purchase) or not may(actor, CREATE, ProviderApplication):
            return EMPTY
        href = f"{COMPANY_APPLICATION.address}new/?operator={operator}&product={product}"
        return Cell(_("Apply"), href, value=None)

    return Column(_("Your application"), cell)


def _our_products(actor: Actor) -> Any:
    """Every product, with an unsaved row for those that the operator has never bought."""
    ours = visible(actor, Purchase).filter(operator_id=actor.party)
    rows = {product: Purchase(product_type_id=product) for product in PRODUCTS}
    rows |= {row.product_type_id: row for row in ours}

    def status(reader: Reader, row: Purchase) -> Cell:
        return reader.cell(row, "status") if row.id else Cell(_("Not bought"), style="muted")

    def links(reader: Reader, row: Purchase) -> Links:
        if row.id:
            return _links(actor, row)
        start = Cell(_("Start buying"), f"{HERE}new/?product={row.product_type_id}")
        return Links([start] if may(actor, CREATE, Purchase) else [])

    columns = [column("product_type_id"), Column(LABELS["status"], status), Column("", links)]
    return table(actor, rows.values(), columns)


@page(BUYERS)
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    require(actor, CREATE, Purchase)
    form = RecordForm(request, actor, initial={"product_type_id": asked_id(request, "product")})
    if actor.role is Role.FISO:
        form.fields["operator_id"] = PickerField(actor, "operator", label=LABELS["operator_id"])
    taken = visible(actor, Purchase).filter(operator_id=actor.party)
    ours = set(taken.values_list("product_type_id", flat=True))
    form.fields["product_type_id"] = forms.TypedChoiceField(
        label=LABELS["product_type_id"],
        choices=[(product, name) for product, name in PRODUCTS.items() if product not in ours],
        coerce=int,
        widget=forms.RadioSelect,
    )

    def create() -> Purchase:
        operator = form.cleaned_data.get("operator_id")
        values = {
            "operator_id": operator.id if operator else actor.party,
            "product_type_id": form.cleaned_data["product_type_id"],
        }
        if visible(actor, Purchase).filter(**values).exists():
            sentence = _("The operator has this product already. Switch it on in the list.")
            raise Refusal(sentence, field="product_type_id")
        return actions.create(actor, Purchase, values)

    return form_page(
        request,
        form,
        title=_("Start buying a product"),
        intro=_("Every active provider is told, and can apply for it."),
        submit=_("Start buying"),
        perform=create,
        done=HERE,
        message=_("Providers can now apply for the product."),
        crumbs=[Cell(_("Products"), HERE)],
    )


@page(BUYERS)
def switch(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    purchase = fetch(actor, Purchase, id)
    require_can(actor, UPDATE, purchase)
    form = RecordForm(request, actor, purchase)
    names = {
        "product": PRODUCTS[purchase.product_type_id],
        "operator": Reader(actor).cell(purchase, "operator_id").text,
    }
    if is_on := _is_on(purchase):
        effects = [
            _("Providers can no longer apply to %(operator)s for %(product)s.") % names,
            _("Group applications that list it can only be rejected until it is on again."),
            _("Approvals that are already given stay in force."),
        ]
    else:
        effects = [_("Providers can again apply to %(operator)s for %(product)s.") % names]
    values = {"status": (PurchaseStatus.INACTIVE if is_on else PurchaseStatus.ACTIVE).value}
    return form_page(
        request,
        form,
        title=(_("Switch off %(product)s") if is_on else _("Switch on %(product)s")) % names,
        submit=_("Switch off") if is_on else _("Switch on"),
        perform=lambda: form.update(values),
        danger=is_on,
        done=HERE,
        message=_("The product is switched off.") if is_on else _("The product is switched on."),
        crumbs=[Cell(_("Products"), HERE)],
        effects=effects,
    )
