"""The ModelAdmin that every resource uses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.templatetags.admin_urls import add_preserved_filters
from django.core.exceptions import PermissionDenied
from django.db.models import BooleanField, Field
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.html import format_html
from django.utils.text import capfirst

from flexreg import actions
from flexreg.access import CREATE, DELETE, HISTORY, READ, UPDATE
from flexreg.admin import popups
from flexreg.admin.acting import acting, allows, fiso, writable
from flexreg.admin.display import address, label_of, link, name_of, shown, shown_fields
from flexreg.admin.filters import PeriodFilter
from flexreg.admin.forms import HALTED, Refused, VersionField, form_for
from flexreg.admin.history import history_page
from flexreg.admin.search import ROW_NUMBER, search
from flexreg.admin.shared import SHOW, ThroughPolicies, can_write
from flexreg.admin.storing import store_page
from flexreg.metrics.refused import count_refusal
from flexreg.models import THREADS, Event, Record
from flexreg.models.messages import EVENT_PARENTS
from flexreg.models.values import UNSTORABLE
from flexreg.portal.parts.paging import Pager
from flexreg.portal.saving import confirming
from flexreg.refusals import Refusal
from flexreg.reports.history import authors

SAVED, SIDE_EFFECTS = "saved", "side_effects"


@dataclass
class _Invalid(Exception):
    """Django has found the form wrong, and has drawn it again."""

    response: HttpResponse


def _has_few_values(field: Field) -> bool:
    return bool(field.choices) or isinstance(field, BooleanField)


class RecordAdmin(ThroughPolicies, admin.ModelAdmin):
    """A resource's pages. The matrix decides what is editable, and the actions store it."""

    subject = ""
    columns: Sequence[str] = ()

    actions = None
    change_form_template = "admin/record.html"
    change_list_template = "admin/records.html"
    list_per_page = 50
    ordering = ["-id"]
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # Django lets whoever may change a record read it too.
        return self.has_view_permission(request) and (
            allows(request, UPDATE, self.model)
            or any(can_write(request, rows.model) for rows in self.inlines)
        )

    # Lists

    def get_list_display(self, request: HttpRequest) -> Any:
        changed = ["recorded_at"] if issubclass(self.model, Record) else []
        return [SHOW + name for name in ("id", *self.columns, *changed)]

    def get_list_display_links(self, request: HttpRequest, list_display: Any) -> Any:
        is_reference = self.opts.get_field(self.columns[0]).is_relation
        return list_display[: 1 if is_reference else 2]

    def get_list_filter(self, request: HttpRequest) -> Any:
        kinds = [field.name for field in shown_fields(self.model) if _has_few_values(field)]
        period = [PeriodFilter] if hasattr(self.model, "period") else []
        return [*self.list_filter, *kinds, *period]

    def get_search_fields(self, request: HttpRequest) -> Any:
        """A search reaches into another table only if the operator may read that one."""

        def is_readable(path: str) -> bool:
            target: Any = self.opts.get_field(path.partition("__")[0]).related_model
            return target is None or allows(request, READ, target)

        return list(filter(is_readable, self.search_fields))

    @property
    def search_help_text(self) -> str:  # type: ignore[override]
        fields = (self.opts.get_field(path.partition("__")[0]) for path in self.search_fields)
        labels = dict.fromkeys(str(label_of(field)) for field in fields)  # type: ignore[arg-type]
        return f"Searches: {', '.join(labels)}, or the row's number."

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        return search(queryset, self.get_search_fields(request), search_term), False

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """Only the filters and whole references, or an address could spell out a secret's hash."""
        names = {"period", "resource", "action", "record_id", "type"} | {
            field.attname
            for field in shown_fields(self.model)
            if field.is_relation or _has_few_values(field)
        }
        return lookup.removesuffix("__exact") in names and not UNSTORABLE.search(value)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"title": capfirst(self.opts.verbose_name_plural)})

    # A record's page

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj is None:
            return writable(request, CREATE, self.model)
        editable = writable(request, UPDATE, self.model)
        names = (field.name for field in shown_fields(self.model))
        lines = [name if name in editable else SHOW + name for name in names]
        return [*lines, "seen_at"] if editable else lines

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any
    ) -> Any:
        return super().get_form(request, obj, change, form=form_for(request), **options)

    def render_change_form(
        self, request: HttpRequest, context: Any, *arguments: Any, **options: Any
    ) -> Any:
        if isinstance(halt := request.__dict__.get(HALTED), confirming.Question):
            context["question"] = halt
        if row := context["original"]:
            context["related"] = list(self._related(request, row))
            context["derived_tables"] = self.derived_tables(request, row)
            context["tools"] = self.tools(request, row)
            context["title"] = context["name"] = name_of(row)
            context["subtitle"] = None
            if hasattr(row, "recorded_by"):
                context["author"] = authors(fiso(request), [row.recorded_by])[row.recorded_by]
        return super().render_change_form(request, context, *arguments, **options)

    def tools(self, request: HttpRequest, row: Any) -> list[tuple[str, str]]:
        """The buttons at the top of a record's page."""
        has_history = isinstance(row, Record) and allows(request, HISTORY, self.model)
        return [("History", address(self.model, "history", row.id))] if has_history else []

    def derived_tables(self, request: HttpRequest, row: Any) -> list[tuple[str, Any, Any, Pager]]:
        """Read-only tables below the inlines: a caption, column labels, lines and a pager."""
        return []

    def _related(self, request: HttpRequest, row: Any) -> Iterator[tuple[str, str]]:
        """The lists of what refers to a row. They can be far too long for an inline."""
        for model in self.admin_site.readable_models(request):
            for field in shown_fields(model):
                if field.related_model is self.model and field.editable:
                    types = field.get_limit_choices_to().get("type__in")  # type: ignore[attr-defined]
                    if not types or row.type in types:
                        query = f"?{field.attname}={row.id}"
                        title = str(capfirst(model._meta.verbose_name_plural))
                        yield title, address(model, "changelist") + query
        if self.model in EVENT_PARENTS and allows(request, READ, Event):
            query = f"?resource={self.opts.db_table}&record_id={row.id}"
            yield "Events", address(Event, "changelist") + query

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if not (issubclass(self.model, Record) and ROW_NUMBER.fullmatch(object_id)):
            raise Http404
        history = history_page(request, self.model, int(object_id))
        row = self.get_object(request, object_id)
        title = f"History of {name_of(row) if row else f'{self.opts.verbose_name} {object_id}'}"
        return self.page(request, "admin/versions.html", title, row, **history)

    def page(
        self, request: HttpRequest, template: str, title: str, row: Any, **context: Any
    ) -> HttpResponse:
        context |= {
            "title": title,
            "opts": self.opts,
            "original": row,
            "name": row and name_of(row),
        }
        return TemplateResponse(request, template, self.admin_site.each_context(request) | context)

    # Writing

    def changeform_view(self, request: HttpRequest, *arguments: Any, **options: Any) -> Any:
        """A refusal or a question undoes the whole save. The forms are then built again."""
        view = partial(super().changeform_view, request, *arguments, **options)
        if request.method != "POST":
            return view()

        def perform() -> HttpResponse:
            response = popups.as_redirect(request, view())
            if response.status_code != HTTPStatus.FOUND:
                raise _Invalid(response)
            return response

        def answer(response: HttpResponse) -> HttpResponse:
            messages.success(request, request.__dict__[SAVED])
            for sentence in request.__dict__[SIDE_EFFECTS]:
                messages.warning(request, sentence)
            return response

        try:
            return confirming.save(request, fiso(request), perform, answer)
        except _Invalid as invalid:
            return invalid.response
        except (Refused, confirming.Question) as halt:
            request.__dict__[HALTED] = halt
        except Refusal as refusal:
            request.__dict__[HALTED] = Refused(None, refusal)
        return view()

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        """For a form whose record is gone, Django would go to the index and drop what was typed."""
        row = super().get_object(request, object_id, from_field)
        if row is None and request.method == "POST":
            raise Http404
        return row

    def save_form(self, request: HttpRequest, form: Any, change: bool) -> Any:
        return form.instance

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if not change:
            form.store()

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        lines = [formset for formset in formsets if can_write(request, formset.model)]
        request.__dict__[SIDE_EFFECTS] = store_page(form, lines)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        if not self.has_delete_permission(request):
            raise PermissionDenied
        row = self.get_object(request, object_id)
        if row is None:
            raise Http404
        actor = acting(request, DELETE, self.model)
        # The preview's seal binds the version. A program may send this in its place.
        seen_at = VersionField(required=False).clean(request.POST.get("seen_at"))
        listing: Any = {"preserved_filters": self.get_preserved_filters(request), "opts": self.opts}
        with_comments = ["Its comments go with it."] if self.model in THREADS else []
        return self.confirmation(
            request,
            row,
            verb="Delete",
            effects=["This cannot be undone.", *with_comments],
            perform=lambda: actions.delete(actor, self.model, row.id, seen_at=seen_at),
            message=f"{name_of(row)} is deleted.",
            done=add_preserved_filters(listing, address(self.model, "changelist")),
        )

    def confirmation(
        self,
        request: HttpRequest,
        row: Any,
        *,
        verb: str,
        effects: Sequence[str],
        perform: Callable[[], Any],
        message: str,
        done: str,
    ) -> HttpResponse:
        """The page for a write with nothing to fill in. It opens with its preview."""

        def answer(result: Any) -> HttpResponse:
            messages.success(request, message)
            return redirect(done)

        facts = [(label_of(field), shown(field, row)) for field in shown_fields(self.model)]
        context: dict[str, Any] = {"verb": verb, "facts": facts}
        try:
            return confirming.save(request, fiso(request), perform, answer, announced=effects)
        except confirming.Question as question:
            context["question"] = question
        except Refusal as refusal:
            if request.method == "POST":
                count_refusal(refusal)
            context["obstacle"] = refusal.message
        return self.page(
            request, "admin/confirmation.html", f"{verb} {name_of(row)}?", row, **context
        )

    # History and events are the log, so Django's hooks for its own only report to the operator.

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        saved = link(self.model, obj.id, name_of(obj))
        request.__dict__[SAVED] = format_html("{} is saved.", saved)

    log_change = log_addition

    def construct_change_message(self, *arguments: Any, **options: Any) -> Any:
        return []

    def message_user(
        self,
        request: HttpRequest,
        message: Any,
        level: Any = messages.INFO,
        *arguments: Any,
        **options: Any,
    ) -> None:
        """Django's own words of success would call a nameless row by its class."""
        if level != messages.SUCCESS:
            super().message_user(request, message, level, *arguments, **options)
