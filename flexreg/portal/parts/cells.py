"""A value as a person reads it. Tables, fact lists, history and exports all show cells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import Field, ForeignKey, Model
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.days import OSLO, day_of, last_day
from flexreg.models import ProductType
from flexreg.models.groups import GUARDIAN_COLUMNS
from flexreg.portal.parts.markup import as_typed
from flexreg.portal.tabs import in_tab
from flexreg.vocabulary import PRODUCTS, TONES, address, number, spell_day


@dataclass(frozen=True, slots=True)
class Cell:
    # Or a text that is translated when it is shown.
    text: Any
    href: str | None = None
    # Makes it a badge: good, wait, warn, bad or quiet.
    tone: str | None = None
    # A class: number, code, muted, or for a link button, primary or danger.
    style: str = ""
    # What an export holds, if not the text. `...` is the text.
    value: Any = ...

    @property
    def html(self) -> SafeString:
        style = f"badge {self.tone}" if self.tone else self.style
        if self.href:
            return format_html(
                '<a class="{}" href="{}">{}</a>', style, in_tab(self.href), self.text
            )
        return format_html('<span class="{}">{}</span>', style, self.text)

    @property
    def exported(self) -> Any:
        return str(self.text) if self.value is ... else self.value


@dataclass(frozen=True, slots=True)
class Links:
    """Several cells in one, such as the things that can be done with a row."""

    cells: Sequence[Cell]
    style: str = "links"

    @property
    def html(self) -> SafeString:
        return format_html_join(" ", "{}", ((cell.html,) for cell in self.cells))

    @property
    def exported(self) -> str:
        return ", ".join(str(cell.text) for cell in self.cells)


@dataclass(frozen=True, slots=True)
class Press:
    """A button that sends a row's id with a form elsewhere on the page."""

    text: str
    form: str
    row_id: int
    style: str = "links"
    exported: None = None

    @property
    def html(self) -> SafeString:
        button = '<button class="button small" form="{}" name="id" value="{}">{}</button>'
        return format_html(button, self.form, str(self.row_id), self.text)


Shown = Cell | Links | Press
EMPTY = Cell("\N{EN DASH}", style="muted", value=None)


def plain(value: Any) -> Cell:
    if value is None or value == "":
        return EMPTY
    if isinstance(value, bool):
        return Cell(_("Yes") if value else _("No"))
    if isinstance(value, int | Decimal):
        return Cell(number(value), style="number", value=value)
    if isinstance(value, datetime):
        local = value.astimezone(OSLO)
        return Cell(f"{spell_day(local.date())}, {local:%H:%M}", style="day", value=value)
    if isinstance(value, date):
        return Cell(spell_day(value), style="day", value=value)
    return Cell(str(value))


def fields_of(model: type[Model]) -> dict[str, Field]:
    """By attribute name. A history row has the fields of its record."""
    return _fields_of(getattr(model, "instance_type", model))


@cache
def _fields_of(record: type[Model]) -> dict[str, Field]:
    fields = (field for field in record._meta.fields if field.column not in GUARDIAN_COLUMNS)
    return {field.attname: field for field in fields}


class Reader:
    """Turns rows' fields into cells, naming what they refer to as far as the actor may see it.

    It fetches the references of all its rows at once, so give it a whole page of them.
    """

    def __init__(self, actor: Actor, rows: Iterable[Model] = ()) -> None:
        self.actor = actor
        self.rows: list[Any] = list(rows)
        self._wanted: dict[Any, set[int]] = defaultdict(set)
        self._found: dict[Any, dict[int, Any]] = defaultdict(dict)
        for row in self.rows:
            for name, field in fields_of(type(row)).items():
                if isinstance(field, ForeignKey) and getattr(row, name) is not None:
                    self.expect(field.related_model, getattr(row, name))

    def expect(self, model: Any, *row_ids: int) -> None:
        """Announce records that will be asked for, so that one query fetches them."""
        self._wanted[model].update(row_ids)

    def record(self, model: Any, row_id: int) -> Any:
        """The record as the actor sees it, or None."""
        found = self._found[model]
        if row_id not in found:
            ids = (self._wanted[model] | {row_id}) - found.keys()
            found.update(dict.fromkeys(ids))
            found.update({row.id: row for row in visible(self.actor, model).filter(id__in=ids)})
        return found[row_id]

    def reference(self, model: Any, row_id: int) -> Cell:
        if model is ProductType:
            return Cell(PRODUCTS[row_id])
        row = self.record(model, row_id)
        if row is None:
            return Cell(_("Not shown"), style="muted", value=None)
        return Cell(str(row), address(model, row_id), style="code" if str(row).isdigit() else "")

    def cell(self, row: Model, name: str) -> Cell:
        field, value = fields_of(type(row))[name], getattr(row, name)
        if name == "valid_to" and value is None and getattr(row, "valid_from", None):
            return Cell(_("No end"), style="muted", value=None)
        if value is None:
            return EMPTY
        if isinstance(field, ForeignKey):
            return self.reference(field.related_model, value)
        if field.choices:
            tone = TONES.get(value) if name.endswith("status") else None
            return Cell(str(dict(field.flatchoices)[value]), tone=tone)
        if name in ("valid_from", "valid_to"):
            return plain(day_of(value) if name == "valid_from" else last_day(value))
        if name == "product_type_ids":
            return Cell(", ".join(str(PRODUCTS[product]) for product in value))
        if name in ("business_id", "grid_node_id", "client_id", "scopes"):
            return Cell(" ".join(value) if name == "scopes" else value, style="code")
        return plain(as_typed(value) if name == "content" else value)
