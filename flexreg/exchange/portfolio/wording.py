"""A cell's value and a field's name, as they are said to people and to programs."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.text import Truncator
from django.utils.translation import gettext as _

from flexreg.exchange.changes import Changes
from flexreg.exchange.portfolio.columns import CHOICES, COLUMNS, DAYS, NUMBERS
from flexreg.exchange.portfolio.marks import as_text
from flexreg.vocabulary import number, spell_day

# In the API, `valid_to` is the midnight after the last day.
_API_NAMES = {"valid_from": "first_day", "valid_to": "last_day"}


def heading(key: str) -> str:
    return COLUMNS[key].label if key else ""


def api_name(key: str) -> str | None:
    return _API_NAMES.get(key, key) or None


def spelt(key: str, text: str | None) -> str | None:
    """Takes what `as_text` gives."""
    if text is None:
        return None
    if key in NUMBERS:
        return number(Decimal(text))
    if key in DAYS:
        return spell_day(date.fromisoformat(text))
    return str(CHOICES[key][text]) if key in CHOICES else text


def quoted(key: str, value: Any) -> str:
    text = spelt(key, as_text(value))
    return _("“%(value)s”") % {"value": Truncator(text).chars(120)} if text else _("empty")


def erased(changes: Changes) -> str:
    """Names every column that loses a value, however many of the changes are listed."""
    columns = ", ".join(f"{heading(key)} ({number(count)})" for key, count in changes.erasures)
    return columns and _("Values are erased in these columns: %(columns)s.") % {"columns": columns}
