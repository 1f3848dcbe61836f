"""Creating, renaming, activating and sharing a group."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from flexreg import actions
from flexreg.access import CREATE, DELETE, UPDATE, Actor, Role, require, visible
from flexreg.models import Grant, Group, Status
from flexreg.models.groups import shared_group
from flexreg.portal.groups.listing import crumbs_to
from flexreg.portal.pages import fetch, page, require_can
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.pickers import PickerField
from flexreg.portal.units.decisions import StatusForm
from flexreg.refusals import Refusal
from flexreg.vocabulary import LABELS, address_of


class GroupForm(RecordForm):
    model = Group
    names = ["name", "bidding_zone"]


class GroupStatusForm(StatusForm):
    model = Group


class GrantForm(RecordForm):
    model = Grant

    def __init__(self, request: HttpRequest, actor: Actor) -> None:
        super().__init__(request, actor)
        label = gettext_lazy("Market operator or third party")
        self.fields["party_id"] = PickerField(actor, "receiver", label=label)


@page()
def create(request: HttpRequest, actor: Actor) -> HttpResponse:
    require(actor, CREATE, Group)
    form = GroupForm(request, actor)
    if actor.role is not Role.SP:
        form.fields["provider_id"] = PickerField(actor, "provider", label=LABELS["provider_id"])
    return form_page(
        request,
        form,
        title=_("Create a group"),
        intro=_("All members must lie in the group's bidding zone, which cannot be changed later."),
        submit=_("Create"),
        perform=lambda: actions.create(actor, Group, {"provider_id": actor.party} | form.values()),
        done=address_of,
        message=_("The group is created."),
        crumbs=[Cell(_("Groups"), "/groups/")],
    )


def _editable(actor: Actor, group_id: int) -> Group:
    group = fetch(actor, Group, group_id)
    require_can(actor, UPDATE, group)
    return group


@page()
def rename(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = _editable(actor, id)
    form = GroupForm(request, actor, group)
    return form_page(
        request,
        form,
        title=_("Rename the group"),
        submit=_("Save"),
        perform=form.update,
        done=address_of(group),
        message=_("The group is saved."),
        crumbs=crumbs_to(group),
    )


@page()
def set_status(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = _editable(actor, id)
    wished = {"status": request.GET["status"]} if "status" in request.GET else {}
    form = GroupStatusForm(request, actor, group, initial=wished)

    def effects(saved: Group) -> dict[str, list[str]]:
        label = Status(saved.status).label
        sentences = [_("The status becomes: %(status)s.") % {"status": label}]
        if saved.status != Status.ACTIVE:
            sentences.append(_("A group that is not active is not ready for any market."))
        if saved.status == Status.TERMINATED:
            sentences.append(_("Only the register's operator can undo a termination."))
        return {"effects": sentences}

    return form_page(
        request,
        form,
        title=_("Change status"),
        submit=_("Save"),
        perform=lambda: form.update(form.decision()),
        preview=effects,
        done=address_of(group),
        message=_("The group is saved."),
        crumbs=crumbs_to(group),
    )


@page()
def share(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = fetch(actor, Group, id)
    require_can(actor, CREATE, Grant(**shared_group(id)))
    form = GrantForm(request, actor)

    def perform() -> Grant:
        values = form.values() | shared_group(id)
        if visible(actor, Grant).filter(**values).exists():
            raise Refusal(_("The group is already shared with this party."), field="party_id")
        return actions.create(actor, Grant, values)

    def effects(grant: Grant) -> dict[str, list[str]]:
        sees = _("%(party)s sees the group, its members and their equipment.")
        return {
            "effects": [
                sees % {"party": form.cleaned_data["party_id"]},
                _("It never sees contracts or end users."),
                _("If you stop sharing, it keeps its view of the units as they then are."),
            ]
        }

    return form_page(
        request,
        form,
        title=_("Share the group"),
        submit=_("Share"),
        perform=perform,
        preview=effects,
        done=address_of(group),
        message=_("The group is shared."),
        crumbs=crumbs_to(group),
    )


@page()
def stop_sharing(request: HttpRequest, actor: Actor, id: int, grant_id: int) -> HttpResponse:
    group, grant = fetch(actor, Group, id), fetch(actor, Grant, grant_id)
    if grant.shared_group_id != id:
        raise actions.not_found(Grant)
    require_can(actor, DELETE, grant)
    form = RecordForm(request, actor, grant)
    effect = _("%(party)s no longer sees the group, nor later changes to its units.")
    return form_page(
        request,
        form,
        title=_("Stop sharing"),
        effects=[effect % {"party": Reader(actor).cell(grant, "party_id").text}],
        submit=_("Stop sharing"),
        danger=True,
        perform=form.delete,
        done=address_of(group),
        message=_("The group is no longer shared."),
        crumbs=crumbs_to(group),
    )
