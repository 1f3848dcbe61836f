"""What a record's page and an inline share: reading through the policies."""

from typing import Any

from django.db.models import Field, ForeignKey, QuerySet
from django.http import HttpRequest

from flexreg.access import CREATE, DELETE, READ
from flexreg.access.matrix import WRITE
from flexreg.admin.acting import allows, rows_of, with_references
from flexreg.admin.display import column, label_of
from flexreg.admin.fields import ReferenceField, ReferenceWidget, value_field

SHOW = "show_"


class ThroughPolicies:
    """Each field has a read-only twin, `show_<name>`."""

    model: Any
    admin_site: Any

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        for field in self.model._meta.fields:
            setattr(self, SHOW + field.name, column(field))

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = with_references(request, self.model, rows_of(request, self.model))
        return rows.order_by(*self.get_ordering(request))  # type: ignore[attr-defined]

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return allows(request, READ, self.model)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return allows(request, CREATE, self.model)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return allows(request, DELETE, self.model)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        raise NotImplementedError

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [name for name in self.get_fields(request, obj) if name.startswith(SHOW)]

    def formfield_for_dbfield(self, db_field: Field, request: Any, **options: Any) -> Any:
        if not isinstance(db_field, ForeignKey):
            return value_field(db_field)
        return super().formfield_for_dbfield(  # type: ignore[misc]
            db_field,
            request,
            form_class=ReferenceField,
            label=label_of(db_field),
            queryset=rows_of(request, db_field.related_model),
            widget=ReferenceWidget(db_field, self.admin_site),
        )


def can_write(request: HttpRequest, model: Any) -> bool:
    return any(allows(request, operation, model) for operation in WRITE)
