"""A group's members: the list, and ending, correcting and removing memberships."""

from typing import Any

from django.db.models import OuterRef, Q, Subquery
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django_filters import Filter

from flexreg import actions
from flexreg.access import CREATE, DELETE, UPDATE, Actor, visible
from flexreg.days import day_of, end_of_day
from flexreg.models import ControllableUnit, Group, Membership
from flexreg.models.periods import holding
from flexreg.models.record_time import present
from flexreg.portal.groups.listing import crumbs_to
from flexreg.portal.pages import can, fetch, page, require_can
from flexreg.portal.parts.bulk import require_any, selection, set_aside
from flexreg.portal.parts.cells import EMPTY, Cell, Links, Reader
from flexreg.portal.parts.fields import DayField
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.portal.parts.lists import Listing, Rows, choice, list_page
from flexreg.portal.parts.tables import Column, column, paged
from flexreg.portal.units.listing import phase_of
from flexreg.refusals import Refusal
from flexreg.reports.search import search_units
from flexreg.reports.totals import is_live
from flexreg.vocabulary import LABELS, address_of, history_of, number, span_of, spell_day


class PeriodForm(RecordForm):
    model = Membership
    names = ["valid_from", "valid_to"]


class EndForm(RecordForm):
    model = Membership

    valid_to = DayField(label=LABELS["valid_to"], help_text=gettext_lazy("This day is included."))


def adds_members(actor: Actor, group: Group) -> bool:
    return can(actor, CREATE, Membership(group_id=group.id))


def of_unit(name: str, **options: Any) -> Column:
    """A column with a field of the member's unit."""

    def cell(reader: Reader, member: Membership) -> Cell:
        unit = reader.record(ControllableUnit, member.unit_id)
        return reader.cell(unit, name) if unit else EMPTY

    return Column(LABELS[name], cell, **options)


def _state_filter() -> Filter:
    now = present()
    states = {
        "now": (_("Current"), is_live()),
        "lost": (_("Without contract"), holding(now) & ~is_live()),
        "coming": (_("Coming"), Q(valid_from__gt=now)),
        "past": (_("Ended"), Q(valid_to__lte=now)),
    }
    choices = [(key, name) for key, (name, _test) in states.items()]
    return choice(_("State"), choices, lambda rows, key: rows.filter(states[key][1]))


def _listing(actor: Actor, group: Group) -> Listing:
    here, is_manager = f"{address_of(group)}members/", can(actor, UPDATE, Membership(group=group))

    memberships = visible(actor, Membership).filter(group=group)

    def links(reader: Reader, member: Membership) -> Links:
        changes = [
            Cell(_("Correct"), f"{here}{member.id}/edit/"),
            Cell(_("Remove"), f"{here}{member.id}/remove/"),
        ]
        return Links([*(changes if is_manager else []), Cell(_("History"), history_of(member))])

    def search(rows: Rows, text: str) -> Rows:
        units = search_units(actor, text)
        return rows.filter(unit__in=units.values("id"))

    @paged
    def live(reader: Reader) -> dict[int, bool]:
        shown = memberships.filter(id__in=[member.id for member in reader.rows])
        return dict(shown.annotate(is_live=is_live()).values_list("id", "is_live"))

    def state(reader: Reader, member: Membership) -> Cell:
        is_lost = present() in member.period and not live(reader).get(member.id)
        return Cell(_("Without contract"), tone="warn") if is_lost else phase_of(member)

    columns: list[Column | str] = [
        "unit_id",
        of_unit("maximum_available_capacity", is_number=True, minor=True),
        of_unit("grid_validation_status", minor=True),
        column("valid_from", minor=True),
        column("valid_to", minor=True),
        Column(_("State"), state),
    ]
    add = Cell(_("Add units"), f"{address_of(group)}candidates/", style="primary")
    return Listing(
        _("Members"),
        memberships,
        [*columns, Column("", links)],
        empty=_("The group has no members yet."),
        search=search,
        search_hint=_("Name, UUID, accounting point or contract"),
        filters={"state": _state_filter()},
        buttons=[add] if adds_members(actor, group) else [],
        bulk=[Cell(_("End membership"), f"{here}end/")] if is_manager else [],
        crumbs=crumbs_to(group),
        export_columns=[of_unit("business_id"), *columns],
    )


@page()
def members(request: HttpRequest, actor: Actor, id: int) -> HttpResponseBase:
    return list_page(request, actor, _listing(actor, fetch(actor, Group, id)))


def _crumbs(group: Group) -> list[Cell]:
    return [*crumbs_to(group), Cell(_("Members"), f"{address_of(group)}members/")]


@page()
def end(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    group = fetch(actor, Group, id)
    require_can(actor, UPDATE, Membership(group_id=id))
    names = visible(actor, ControllableUnit).filter(id=OuterRef("unit_id")).values("name")
    chosen = selection(request, actor, _listing(actor, group))
    form = EndForm(request, actor, initial={"valid_to": day_of(present())})

    def perform() -> tuple[int, int, list[str]]:
        cut = end_of_day(form.cleaned_data["valid_to"])
        reaching = chosen.rows.filter(Q(valid_to=None) | Q(valid_to__gt=cut))
        ending: list[tuple[str, actions.Write]] = []
        unbegun: list[tuple[str, actions.Write]] = []
        for member in reaching.annotate(name=Subquery(names)).order_by("unit_id", "id"):
            if member.valid_from < cut:
                ending.append((member.name, actions.Write({"valid_to": cut}, member.id)))
            else:
                unbegun.append((member.name, actions.Write(id=member.id)))
        if not ending and not unbegun:
            raise Refusal(_("No chosen membership lasts beyond this day."), field="valid_to")
        ended = chosen.write_each(actor, UPDATE, Membership, ending)
        removed = chosen.write_each(actor, DELETE, Membership, unbegun)
        require_any(ending + unbegun)
        return ended, removed, set_aside(ending + unbegun)

    def effects(outcome: tuple[int, int, list[str]]) -> dict[str, list[str]]:
        ended, removed, left_out = outcome
        ends = ngettext(
            "%(count)s membership has its last day on %(day)s.",
            "%(count)s memberships have their last day on %(day)s.",
            ended,
        )
        goes = ngettext(
            "%(count)s membership would start later, and is removed.",
            "%(count)s memberships would start later, and are removed.",
            removed,
        )
        day = spell_day(form.cleaned_data["valid_to"])
        told = [(ends, ended), (goes, removed)]
        said = [text % {"count": number(count), "day": day} for text, count in told if count]
        return {"effects": said + left_out}

    return form_page(
        request,
        form,
        title=_("End membership"),
        intro=chosen.sentence,
        chosen=chosen,
        submit=_("End membership"),
        danger=True,
        perform=perform,
        preview=effects,
        done=f"{address_of(group)}members/",
        message=_("The members are saved."),
        crumbs=_crumbs(group),
    )


def _member(actor: Actor, group_id: int, member_id: int) -> tuple[Group, Membership, str]:
    group, member = fetch(actor, Group, group_id), fetch(actor, Membership, member_id)
    if member.group_id != group_id:
        raise actions.not_found(Membership)
    return group, member, Reader(actor).cell(member, "unit_id").text


@page()
def correct(request: HttpRequest, actor: Actor, id: int, member_id: int) -> HttpResponse:
    group, member, name = _member(actor, id, member_id)
    require_can(actor, UPDATE, member)
    form = PeriodForm(request, actor, member)
    effect = _("%(unit)s is a member: %(days)s.")
    return form_page(
        request,
        form,
        title=_("Correct the membership"),
        intro=name,
        submit=_("Save"),
        perform=form.update,
        preview=lambda saved: {"effects": [effect % {"unit": name, "days": span_of(saved.period)}]},
        done=f"{address_of(group)}members/",
        message=_("The members are saved."),
        crumbs=_crumbs(group),
    )


@page()
def remove(request: HttpRequest, actor: Actor, id: int, member_id: int) -> HttpResponse:
    group, member, name = _member(actor, id, member_id)
    require_can(actor, DELETE, member)
    form = RecordForm(request, actor, member)
    effect = _("%(unit)s is a member on none of these days, past ones included: %(days)s.")
    return form_page(
        request,
        form,
        title=_("Remove the membership"),
        effects=[effect % {"unit": name, "days": span_of(member.period)}],
        submit=_("Remove"),
        danger=True,
        perform=form.delete,
        done=f"{address_of(group)}members/",
        message=_("The members are saved."),
        crumbs=_crumbs(group),
    )
