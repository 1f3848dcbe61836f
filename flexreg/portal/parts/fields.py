"""Form fields made from the models' fields, and what their values are to the models."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext as _

from flexreg.days import end_of_day, midnight
from flexreg.portal.parts.cells import fields_of
from flexreg.portal.parts.texts import LONG_TEXT, is_text, text_field
from flexreg.reading import days, numbers, texts
from flexreg.vocabulary import HELP, LABELS, PRODUCTS, spell_day


def _read(parse: Callable[[str], Any], value: Any) -> Any:
    """Django gives a field both what was typed and the value that it started from."""
    if not isinstance(value, str):
        return value
    try:
        return parse(value) if texts.visible(value) else None
    except ValueError as error:
        raise forms.ValidationError(str(error), code="invalid") from None


class NumberField(forms.DecimalField):
    """Takes a number as the reader's pages print it. A browser's own box for numbers would not."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            return f"{value.normalize():f}".replace(".", numbers.marks_of().decimal or ".")
        return value

    def to_python(self, value: Any) -> Any:
        marks, unit = numbers.marks_of(), numbers.unit_in(self.label)
        number = _read(lambda typed: numbers.number(typed, marks, unit), value)
        # Zeros at the end are no decimals.
        return None if number is None else Decimal(f"{Decimal(number).normalize():f}")


class WholeNumberField(forms.IntegerField):
    widget = forms.TextInput({"inputmode": "numeric"})

    def to_python(self, value: Any) -> int | None:
        marks, unit = numbers.marks_of(), numbers.unit_in(self.label)
        whole: int | None = _read(lambda typed: numbers.whole_number(typed, marks, unit), value)
        return whole


def number_field(field: models.Field, **options: Any) -> forms.Field | None:
    """The form field for a model's field that holds a number, and None for any other."""
    if isinstance(field, models.DecimalField):
        return field.formfield(form_class=NumberField, **options)
    if isinstance(field, models.IntegerField):
        return field.formfield(form_class=WholeNumberField, **options)
    return None


class DayField(forms.DateField):
    """A date picker. From a browser that has none, it takes a day as a spreadsheet does."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)

    def to_python(self, value: Any) -> date | None:
        return super().to_python(_read(days.day, value))

    def allow(self, first: date, last: date | None = None) -> None:
        """Show the range of days that the rules will accept."""
        self.widget.attrs |= {"min": first.isoformat()} | (
            {"max": last.isoformat()} if last else {}
        )
        ends = {"first": spell_day(first), "last": last and spell_day(last)}
        sentence = _("From %(first)s to %(last)s.") if last else _("%(first)s or later.")
        self.help_text = f"{sentence % ends} {self.help_text}".strip()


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
    if is_text(field):
        box = {"widget": forms.Textarea({"rows": 3})} if name in LONG_TEXT else {}
        return text_field(field, **box | options)
    made = number_field(field, **options) or field.formfield(**options)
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
