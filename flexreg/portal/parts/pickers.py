"""Picking a record by typing its name. Suggestions come by htmx, and typing works without them."""

import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, visible
from flexreg.actions import not_found
from flexreg.models import ControllableUnit, Group, Party, PartyStatus
from flexreg.models.alphabet import BY_NAME
from flexreg.portal.pages import page
from flexreg.portal.parts.texts import TidyField
from flexreg.portal.tabs import in_tab
from flexreg.reading.texts import compact, tidy

SUGGESTIONS = 10


def _parties(*roles: Role) -> Callable[[Actor], QuerySet[Any]]:
    def rows(actor: Actor) -> QuerySet[Party]:
        parties = visible(actor, Party).filter(type__in=roles)
        return parties.exclude(status=PartyStatus.TERMINATED)

    return rows


CANDIDATES: dict[str, Callable[[Actor], QuerySet[Any]]] = {
    "operator": _parties(Role.SO),
    "provider": _parties(Role.SP),
    "receiver": _parties(Role.MO, Role.TP),
    "group": lambda actor: visible(actor, Group),
    "unit": lambda actor: visible(actor, ControllableUnit),
}


def _containing(rows: QuerySet[Any], text: str) -> list[Any]:
    by_id = Q() if rows.model is Group else Q(business_id=compact(text))
    return list(rows.filter(Q(name__icontains=text) | by_id).order_by(*BY_NAME)[:SUGGESTIONS])


def _spellings(rows: list[Any]) -> list[str]:
    """Each row's name, with a number where two have the same."""
    names = [row.name.casefold() for row in rows]
    return [
        f"{row.name} #{row.id}" if names.count(row.name.casefold()) > 1 else row.name
        for row in rows
    ]


class PickerInput(forms.TextInput):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = f"{name}-options"
        attrs = (attrs or {}) | {
            "list": options,
            "autocomplete": "off",
            "hx-trigger": "focus once, input changed delay:200ms",
            "hx-target": f"#{options}",
        }
        field = super().render(name, value, attrs, renderer)
        return format_html('{}<datalist id="{}"></datalist>', field, options)


class PickerField(TidyField):
    """Cleans to one of the records of a kind in `CANDIDATES`. Its `initial` may be a record."""

    def __init__(self, actor: Actor, kind: str, **options: Any) -> None:
        options.setdefault("help_text", _("Type part of the name."))
        super().__init__(widget=PickerInput({"hx-get": in_tab(f"/pick/{kind}/")}), **options)
        self.rows = CANDIDATES[kind](actor)

    def prepare_value(self, value: Any) -> Any:
        return getattr(value, "name", value)

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        if not text:
            return None
        found = list(self.rows.filter(name__iexact=text).order_by("id")[:SUGGESTIONS])
        if not found and (numbered := re.fullmatch(r"(.*) #([0-9]{1,18})", text)):
            found = list(self.rows.filter(name__iexact=numbered[1], id=numbered[2]))
        found = found or _containing(self.rows, text)
        if not found:
            raise forms.ValidationError(_("Nothing has this name."))
        if len(found) > 1:
            names = ", ".join(_spellings(found))
            raise forms.ValidationError(
                _("Several match. Type one of: %(names)s") % {"names": names}
            )
        return found[0]


@page()
def suggest(request: HttpRequest, actor: Actor, kind: str) -> HttpResponse:
    if kind not in CANDIDATES:
        raise not_found(Party)
    # htmx sends the input under its own name.
    text = next(iter(request.GET.dict().values()), "")
    rows = _containing(CANDIDATES[kind](actor), tidy(str(text).replace("\0", "")))
    options = format_html_join("", '<option value="{}"></option>', zip(_spellings(rows)))
    return HttpResponse(options)
