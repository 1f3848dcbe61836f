"""Form fields for the models' fields. An untouched one never counts as changed."""

from datetime import datetime
from typing import Any

from django import forms
from django.contrib.admin.widgets import AutocompleteSelect
from django.db import models
from django.utils.html import format_html

from flexreg.admin.display import describe, label_of
from flexreg.admin.search import ROW_NUMBER
from flexreg.days import OSLO
from flexreg.models.parties import STORABLE_SCOPES
from flexreg.portal.parts.fields import DayField, number_field
from flexreg.portal.parts.texts import LONG_TEXT, TextField, is_text, text_field
from flexreg.vocabulary import HELP, PRODUCTS


def text_box() -> forms.Textarea:
    return forms.Textarea({"rows": 2, "class": "vLargeTextField"})


def line_of_text(label: str, stored_in: type[models.Model], *, required: bool = True) -> TextField:
    widget = forms.TextInput({"class": "vTextField", "autocomplete": "off"})
    return TextField(stored_in=stored_in, label=label, required=required, widget=widget)


class InstantField(forms.DateTimeField):
    """A time on the clock in Oslo. Of the hour that comes twice in autumn, it is the first."""

    widget = forms.DateTimeInput({"type": "datetime-local", "step": 1}, "%Y-%m-%dT%H:%M:%S")

    def to_python(self, value: Any) -> datetime | None:
        try:
            typed = datetime.fromisoformat(value) if value else None
        except ValueError:
            raise forms.ValidationError(self.error_messages["invalid"]) from None
        return typed and typed.replace(tzinfo=typed.tzinfo or OSLO)

    def has_changed(self, initial: Any, data: Any) -> bool:
        # Times in one zone compare by the clock, so both of autumn's hours match.
        return super().has_changed(initial and initial.astimezone(OSLO), data)


class ReferenceField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return describe(obj)


class ReferenceWidget(AutocompleteSelect):
    def optgroups(self, name: str, value: Any, attr: Any = None) -> Any:
        """Django would crash on drawing a choice that is not a number."""
        ids = [each for each in value if ROW_NUMBER.fullmatch(str(each))]
        return super().optgroups(name, ids, attr)


class FixedValue(forms.Widget):
    """Stands in for a field that an inline's new rows have but its stored ones cannot change."""

    def __init__(self, text: Any) -> None:
        super().__init__()
        self.text = text

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        return format_html("<p>{}</p>", self.text)


def value_field(field: models.Field) -> forms.Field | None:
    """The form field for a model's field that is not a reference."""
    options: dict[str, Any] = {"label": label_of(field), "required": not field.blank}
    if field.name in ("valid_to", "regulation_direction", "grid_node_id"):
        options["help_text"] = HELP[field.name]
    if field.name in ("valid_from", "valid_to") or type(field) is models.DateField:
        return DayField(**options)
    if isinstance(field, models.DateTimeField):
        return InstantField(**options, help_text="Oslo time.")
    if isinstance(field, models.BooleanField):
        return forms.BooleanField(label=label_of(field), required=False)
    boxes = forms.CheckboxSelectMultiple({"class": "boxes"})
    if field.name == "scopes":
        scopes = [(scope, scope) for scope in STORABLE_SCOPES]
        return forms.MultipleChoiceField(choices=scopes, widget=boxes, **options)
    if field.name == "product_type_ids":
        products = list(PRODUCTS.items())
        return forms.TypedMultipleChoiceField(choices=products, coerce=int, widget=boxes, **options)
    if is_text(field):
        line = forms.TextInput({"class": "vTextField"})
        widget = text_box() if field.name in LONG_TEXT else line
        return text_field(field, widget=widget, **options)
    return number_field(field, **options) or field.formfield(**options)
