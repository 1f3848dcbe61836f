"""From a cell to a value. Each reader raises ValueError with what is wrong and how to mend it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from math import isfinite
from typing import Any

from django.conf import settings
from django.db.models import TextChoices
from django.utils import translation
from django.utils.translation import gettext as _

from flexreg.exchange.sheets.headings import fold
from flexreg.exchange.tables import unprotect
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.values import YEARS

EXCEL_EPOCH = date(1899, 12, 30)
# The serial numbers of 1954 to 2119. Other numbers are more likely a slip than a day.
EXCEL_DAYS = range(20_000, 80_000)

_BLANKS = " \t\r\n\xa0\u202f\u2009\u200b\ufeff"
_SPACES = re.compile(r"[\s\u200b]")
_UNBREAKING = re.compile("[\xa0\u202f]")
_EXPONENT = re.compile(r"[-+]?[0-9]([.,][0-9]{1,30})?E[-+]?[0-9]{1,2}", re.IGNORECASE)
_SCIENTIFIC = re.compile(r"[0-9]([.,][0-9]+)?E\+?[0-9]+", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NUMBER_FORMS = [
    re.compile(rf"(?P<whole>[-+]?(?:{whole}))(?:{mark}(?P<part>[0-9]{{1,30}}))?")
    for whole, mark in [
        (r"[0-9]{0,30}", "[.,]"),
        (r"[1-9][0-9]{0,2}(?:[\s'’][0-9]{3}){1,9}", "[.,]"),  # noqa: RUF001
        (r"[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,9}", ","),
        (r"[1-9][0-9]{0,2}(?:,[0-9]{3}){1,9}", r"\."),
    ]
]
_MIDNIGHT = r"(?:[T ]0?0[:.]00(?:[:.]00(?:\.0+)?)?)?"
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})" + _MIDNIGHT)
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4})" + _MIDNIGHT)


@dataclass(frozen=True)
class Habits:
    """What the file as a whole says about how to read one cell."""

    is_workbook: bool
    decimal_mark: str | None


Read = Callable[[Any, Habits], Any]


def trim(cell: Any) -> Any:
    return cell.strip(_BLANKS) if isinstance(cell, str) else cell


def tidy(stored: str) -> str:
    """Text as it comes back from a spreadsheet. Compare stored text with a cell through this."""
    lines = stored.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", _UNBREAKING.sub(" ", lines).strip(_BLANKS))


def text(cell: Any, habits: Habits) -> str:
    if isinstance(cell, str):
        return tidy(cell if habits.is_workbook else unprotect(cell))
    if type(cell) in (int, float) and abs(cell) < 10**15:
        return f"{cell:.15g}"
    raise ValueError(
        _("Excel has made this a date or a number. Format the column as text and type it again.")
    )


def uuid(cell: Any, habits: Habits) -> str:
    return text(cell, habits).lower()


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """The mark that a file's clear numbers use, or else the one that goes with its delimiter."""
    marks = {
        match[1]
        for cell in cells
        if isinstance(cell, str)
        and (match := re.fullmatch(r"[^.,]*([.,])[0-9]+", cell))
        and not _THOUSANDS_OR_DECIMALS.fullmatch(cell)
    }
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return {",": ".", ";": ","}.get(delimiter or "")


def number(cell: Any, habits: Habits) -> Decimal:
    if type(cell) in (int, float) and isfinite(cell):
        # Excel shows 15 digits, and what lies beyond them is binary noise.
        return Decimal(f"{cell:.15g}")
    written = str(cell)
    if _EXPONENT.fullmatch(written):
        return Decimal(written.replace(",", "."))
    if _THOUSANDS_OR_DECIMALS.fullmatch(written) and written[-4] != habits.decimal_mark:
        raise _ambiguous_number(written)
    for form in _NUMBER_FORMS:
        if (match := form.fullmatch(written)) and re.search("[0-9]", written):
            return Decimal(f"{re.sub(r'[^-0-9]', '', match['whole'])}.{match['part'] or 0}")
    raise ValueError(
        _("“%(cell)s” is not a number. Write digits only, with no unit.") % {"cell": cell}
    )


def _ambiguous_number(written: str) -> ValueError:
    sentence = _("“%(cell)s” could be thousands or decimals. Write %(whole)s or %(decimal)s.")
    ways = {"whole": re.sub("[.,]", "", written), "decimal": f"{written}0"}
    return ValueError(sentence % {"cell": written, **ways})


def whole_number(cell: Any, habits: Habits) -> int:
    if isinstance(cell, str) and _THOUSANDS_OR_DECIMALS.fullmatch(cell):
        raise _ambiguous_number(cell)
    value = number(cell, habits)
    if value != value.to_integral_value():
        raise ValueError(_("“%(cell)s” is not a whole number.") % {"cell": cell})
    return int(value)


def day(cell: Any, habits: Habits) -> date:
    found = _day(cell)
    if found is None or found.year not in YEARS:
        sentence = _("“%(cell)s” is not a day. Write it as 31.12.2026 or 2026-12-31.")
        raise ValueError(sentence % {"cell": cell})
    return found


def _day(cell: Any) -> date | None:
    if isinstance(cell, datetime):
        return cell.date() if cell.time() == time.min else None
    if isinstance(cell, date):
        return cell
    written = str(cell)
    if serial := re.fullmatch(r"([0-9]{5})(?:[.,]0+)?", written):
        return EXCEL_EPOCH + timedelta(int(serial[1])) if int(serial[1]) in EXCEL_DAYS else None
    if match := _YEAR_FIRST.fullmatch(written):
        year, month, number_of_day = map(int, match.groups())
    elif match := _YEAR_LAST.fullmatch(written):
        number_of_day, month, year = int(match[1]), int(match[3]), int(match[4])
        if match[2] != "." and month != number_of_day and max(month, number_of_day) <= 12:
            sentence = _(
                "“%(cell)s” could be two different days. Write it as 31.12.2026 or 2026-12-31."
            )
            raise ValueError(sentence % {"cell": cell})
        if match[2] != "." and month > 12:
            number_of_day, month = month, number_of_day
    else:
        return None
    try:
        return date(year, month, number_of_day)
    except ValueError:
        return None


def choice(choices: type[TextChoices]) -> Read:
    """Takes the API's value, or its label in any of our languages."""

    @cache
    def spellings() -> dict[str, str]:
        found = {fold(value): value for value in choices.values}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                found |= {fold(label): value for value, label in choices.choices}
        return found

    def read(cell: Any, habits: Habits) -> str:
        if fold(cell) not in spellings():
            allowed = ", ".join(str(label) for label in choices.labels)
            raise ValueError(
                _("“%(cell)s” is not one of: %(allowed)s.") % {"cell": cell, "allowed": allowed}
            )
        return spellings()[fold(cell)]

    return read


def _digits(cell: Any) -> str:
    """An identifier, without the spaces and the guards that people put round it."""
    if type(cell) in (int, float) and abs(cell) < 10**15 and cell == int(cell):
        return str(int(cell))
    written = _SPACES.sub("", str(cell))
    if not isinstance(cell, str) or _SCIENTIFIC.fullmatch(written):
        raise _destroyed()
    return re.sub(r"""\A(?:'|=")|"\Z""", "", written)


def _destroyed() -> ValueError:
    return ValueError(
        _(
            "Excel has stored this id as a number and lost its last digits. "
            "Format the column as text, and paste the ids in again from their source."
        )
    )


def identifier(id_type: str) -> Read:
    def read(cell: Any, habits: Habits) -> str:
        written = _digits(cell).upper()
        if not ID_FORMATS[id_type].accepts(written):
            words = {"cell": written, "format": ID_FORMATS[id_type].description}
            raise ValueError(_("“%(cell)s” is not %(format)s.") % words)
        return written

    return read


def gsrn(cell: Any, habits: Habits) -> str:
    # Excel keeps 15 digits, and one such stump in ten has a correct check digit by chance.
    written = _digits(cell)
    if re.fullmatch(r"[0-9]{15}000", written):
        if not ID_FORMATS["gsrn"].accepts(written):
            raise _destroyed()
        if not habits.is_workbook and cell[0].isdigit():
            advice = _("If it really ends in 000, put an apostrophe before it.")
            raise ValueError(f"{_destroyed()} {advice}")
    accepted: str = identifier("gsrn")(cell, habits)
    return accepted


def end_user(cell: Any, habits: Habits) -> str:
    written = _digits(cell)
    if re.fullmatch(r"[0-9]{10}", written):
        raise ValueError(
            _(
                "This has 10 digits, so it may be a national id that has lost its leading 0. "
                "Format the column as text and type it again."
            )
        )
    if not (ID_FORMATS["pid"].accepts(written) or ID_FORMATS["org"].accepts(written)):
        raise ValueError(_("Must be a national id of 11 digits or an organisation number of 9."))
    return written
