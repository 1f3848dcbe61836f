"""The lines below a record, such as a unit's contracts."""

from functools import cached_property, partial
from typing import Any

from django.contrib import admin
from django.db.models import F
from django.forms import inlineformset_factory
from django.http import HttpRequest

from flexreg.access import CREATE, UPDATE
from flexreg.admin.acting import writable
from flexreg.admin.display import link, shown_fields
from flexreg.admin.forms import ActionFormSet, form_for
from flexreg.admin.search import ROW_NUMBER
from flexreg.admin.shared import SHOW, ThroughPolicies, can_write
from flexreg.portal.parts.paging import Page, page_of


class PagedFormSet(ActionFormSet):
    """A page of a record's lines, oldest first within it."""

    @cached_property
    def page(self) -> Page | None:
        """None once the form is sent: its lines are then those that it names."""
        if self.is_bound:
            return None
        query = self.form.request.GET
        return page_of(query, self._rows, str(self.prefix), by_age=True)

    @property
    def _rows(self) -> Any:
        return self.queryset

    @cached_property
    def _lines(self) -> list[Any]:
        if self.page:
            return sorted(self.page.rows, key=lambda row: (getattr(row, "period", ()), row.id))
        # By number, since a line that was added meanwhile has moved the pages.
        places = range(min(self.initial_form_count(), self.absolute_max))
        sent = (self.data.get(f"{self.add_prefix(place)}-id", "") for place in places)
        ids = [int(text) for text in sent if ROW_NUMBER.fullmatch(text)]
        return sorted(self._rows.filter(id__in=ids), key=lambda row: ids.index(row.id))

    def get_queryset(self) -> Any:
        return self._lines


class RecordInline(ThroughPolicies, admin.TabularInline):
    template = "admin/inline.html"

    @admin.display(description="No.")
    def show_link(self, row: Any) -> str:
        return link(self.model, row.id, row.id) if row.id else ""

    def get_ordering(self, request: HttpRequest) -> Any:
        """The order of the pages. A withdrawn contract has no first day, and comes last."""
        latest = [F("valid_from").desc(nulls_last=True)] if hasattr(self.model, "period") else []
        return [*latest, "-id"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return can_write(request, self.model)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = writable(request, CREATE, self.model) + writable(request, UPDATE, self.model)
        names = [field.name for field in shown_fields(self.model) if field.name != self.fk_name]
        lines = [name if name in editable else SHOW + name for name in ("link", *names)]
        return [*lines, "seen_at"] if editable else lines

    def get_formset(self, request: HttpRequest, obj: Any = None, **options: Any) -> Any:
        """Django's own would refuse to delete a suspension whose comments go with it."""
        return inlineformset_factory(
            self.parent_model,
            self.model,
            form=form_for(request),
            formset=PagedFormSet,
            fk_name=self.fk_name,
            fields=[name for name in self.get_fields(request) if not name.startswith(SHOW)],
            formfield_callback=partial(self.formfield_for_dbfield, request=request),
            extra=0,
            can_delete=self.has_delete_permission(request),
        )


def inline(model: Any, parent: str) -> type[RecordInline]:
    """The rows of a model whose field `parent` names the page's record."""
    return type(f"{model.__name__}Inline", (RecordInline,), {"model": model, "fk_name": parent})
