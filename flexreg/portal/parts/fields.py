"""Form fields made from the models' fields, and what their values are to the models."""

from datetime import date
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext as _

from flexreg.days import end_of_day, midnight
from flexreg.models.values import YEARS
from flexreg.portal.parts.cells import fields_of
from flexreg.portal.parts.texts import LONG_TEXT, is_text, text_field
from flexreg.vocabulary import HELP, LABELS, PRODUCTS, spell_day


class DayField(forms.DateField):
    """A date picker. Only ISO dates are taken, as browsers send them, so none is misread."""

    def __init__(self, **options: Any) -> None:
        widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        super().__init__(input_formats=["%Y-%m-%d"], widget=widget, **options)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(self.error_messages["invalid"])

    def allow(self, first: date, last: date | None = None) -> None:
        """Show the range of days that the rules will accept."""
        self.widget.attrs |= {"min": first.isoformat()} | (
            {"max": last.isoformat()} if last else {}
        )
        days = {"first": spell_day(first), "last": last and spell_day(last)}
        sentence = _("From %(first)s to %(last)s.") if last else _("%(first)s or later.")
        self.help_text = f"{sentence % days} {self.help_text}".strip()


def form_field(model: type[models.Model], name: str, **options: Any) -> forms.Field:
    """The form field for a model's field that is not a reference."""
    field = fields_of(model)[name]
    options = {"label": LABELS[name], "help_text": HELP.get(name, "")} | options
    if isinstance(field, models.DateField):
        return DayField(**{"required": not field.null} | options)
    if name == "product_type_ids":
        options = {"choices": list(PRODUCTS.items())} | options
        widget = forms.CheckboxSelectMultiple
        return forms.TypedMultipleChoiceField(coerce=int, widget=widget, **options)
    if isinstance(field, models.DecimalField):
        options |= {"localize": True, "widget": forms.TextInput({"inputmode": "decimal"})}
    elif is_text(field):
        box = {"widget": forms.Textarea({"rows": 3})} if name in LONG_TEXT else {}
        return text_field(field, **box | options)
    made = field.formfield(**options)
    assert made is not None
    if isinstance(made, forms.ChoiceField):
        choices: Any = made.choices
        made.choices = [(value, label if value else _("Choose")) for value, label in choices]
    return made


def stored_value(model: type[models.Model], name: str, value: Any) -> Any:
    """What a form's cleaned value is to the model's field."""
    field = fields_of(model)[name]
    if isinstance(field, models.DateTimeField) and type(value) is date:
        return end_of_day(value) if field.name == "valid_to" else midnight(value)
    return value.pk if isinstance(value, models.Model) else value
