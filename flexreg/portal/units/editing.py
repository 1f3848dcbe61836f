"""Changing a unit's facts, its grid node and its technical resources."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import CREATE, DELETE, UPDATE, Actor
from flexreg.actions.rules.units import TECHNICAL_INFORMATION
from flexreg.models import ControllableUnit, TechnicalResource
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.units.detail import crumbs_to
from flexreg.refusals import FORBIDDEN, Refusal
from flexreg.vocabulary import address_of


class UnitForm(RecordForm):
    model = ControllableUnit
    names = ["name", *TECHNICAL_INFORMATION, "start_date"]


class NodeForm(RecordForm):
    model = ControllableUnit
    names = ["grid_node_id"]


class ResourceForm(RecordForm):
    model = TechnicalResource
    names = ["name", "details"]


def _edit_unit(
    request: HttpRequest, actor: Actor, unit_id: int, kind: type[RecordForm], title: str
) -> HttpResponse:
    unit = fetch(actor, ControllableUnit, unit_id)
    require_can(actor, UPDATE, unit)
    form = kind(request, actor, unit)
    if not form.visible_fields():
        raise Refusal(_("Your party is not allowed to make this change."), status=FORBIDDEN)
    return form_page(
        request,
        form,
        title=title,
        submit=_("Save"),
        perform=form.update,
        done=address_of(unit),
        message=_("The unit is saved."),
        crumbs=crumbs_to(unit),
    )


@page()
def edit(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    return _edit_unit(request, actor, id, UnitForm, _("Edit the unit"))


@page()
def set_node(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    return _edit_unit(request, actor, id, NodeForm, _("Set the grid node"))


@page()
def add_resource(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    unit = fetch(actor, ControllableUnit, id)
    require_can(actor, CREATE, TechnicalResource(unit_id=id))
    form = ResourceForm(request, actor)
    return form_page(
        request,
        form,
        title=_("Add a technical resource"),
        intro=_("A piece of equipment in the unit, such as a charger or a heating element."),
        submit=_("Add"),
        perform=lambda: actions.create(actor, TechnicalResource, form.values() | {"unit_id": id}),
        done=address_of(unit),
        message=_("The technical resource is added."),
        crumbs=crumbs_to(unit),
    )


def _resource(
    actor: Actor, unit_id: int, resource_id: int
) -> tuple[ControllableUnit, TechnicalResource]:
    resource = fetch(actor, TechnicalResource, resource_id)
    if resource.unit_id != unit_id:
        raise actions.not_found(TechnicalResource)
    return fetch(actor, ControllableUnit, unit_id), resource


@page()
def edit_resource(request: HttpRequest, actor: Actor, id: int, resource_id: int) -> HttpResponse:
    unit, resource = _resource(actor, id, resource_id)
    require_can(actor, UPDATE, resource)
    form = ResourceForm(request, actor, resource)
    return form_page(
        request,
        form,
        title=_("Edit the technical resource"),
        submit=_("Save"),
        perform=form.update,
        done=address_of(unit),
        message=_("The technical resource is saved."),
        crumbs=crumbs_to(unit),
    )


@page()
def remove_resource(request: HttpRequest, actor: Actor, id: int, resource_id: int) -> HttpResponse:
    unit, resource = _resource(actor, id, resource_id)
    require_can(actor, DELETE, resource)
    form = RecordForm(request, actor, resource)
    return form_page(
        request,
        form,
        title=_("Remove the technical resource"),
        effects=[_("%(name)s is removed from the unit. Its history is kept.") % {"name": resource}],
        submit=_("Remove"),
        danger=True,
        perform=form.delete,
        done=address_of(unit),
        message=_("The technical resource is removed."),
        crumbs=crumbs_to(unit),
    )
