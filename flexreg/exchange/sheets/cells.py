"""From a cell to a value. Each reader raises ValueError with what is wrong and how to mend it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from math import isfinite
from typing import Any

from django.conf import settings
from django.db.models import TextChoices
from django.utils import translation
from django.utils.translation import gettext as _

from flexreg.exchange.sheets import formats
from flexreg.exchange.sheets.files import Formatted
from flexreg.exchange.sheets.headings import fold
from flexreg.exchange.tables import unprotect
from flexreg.models.identifiers import ID_FORMATS
from flexreg.reading import days, numbers
from flexreg.reading.numbers import Marks
from flexreg.reading.texts import compact, quoted, tidy, visible

EXCEL_EPOCH = date(1899, 12, 30)
# The serial numbers of 1954 to 2119. Other numbers are more likely a slip than a day.
EXCEL_DAYS = range(20_000, 80_000)

_SCIENTIFIC = re.compile(r"[0-9]([.,][0-9]+)?E\+?[0-9]+", re.IGNORECASE)
_ID_AS_NUMBER = re.compile(r"([0-9]+)[.,]00?|([0-9]{1,3}(?:[.,][0-9]{3})+)")
# Excel keeps 15 digits of a number.
_STUMP = re.compile(r"[0-9]{15}000")


@dataclass(frozen=True)
class Habits:
    """What the file as a whole, and the cell's column, say about how to read one cell."""

    is_workbook: bool
    marks: Marks = field(default_factory=Marks)
    unit: str = ""
    counts_from_1904: bool = False
    # The column's name, if the file has the API's name for it and not ours.
    api_name: str = ""
    keeps_long_numbers: bool = False


Read = Callable[[Any, Habits], Any]


def trim(cell: Any) -> Any:
    return visible(cell) if type(cell) is str else cell


def text(cell: Any, habits: Habits) -> str:
    if isinstance(cell, str):
        return tidy(cell if habits.is_workbook else unprotect(cell))
    value = _held(cell)
    if value is not None and abs(value) < 10**15:
        if not isinstance(cell, Formatted):
            return f"{value:f}"
        if not (display := _display(cell, value)).is_approximate:
            return tidy(display.text)
    raise ValueError(
        _("Excel has made this a date or a number. Format the column as text and type it again.")
    )


def uuid(cell: Any, habits: Habits) -> str:
    return compact(text(cell, habits)).lower()


def _held(cell: Any) -> Decimal | None:
    value: Any = cell.value if isinstance(cell, Formatted) else cell
    # Excel shows 15 digits, and what lies beyond them is binary noise.
    return Decimal(f"{value:.15g}") if type(value) in (int, float) and isfinite(value) else None


def _display(cell: Formatted, value: Decimal) -> formats.Display:
    display = formats.of_number(value, cell.code)
    if not display.text:
        raise hidden_by_format()
    return display


def hidden_by_format() -> ValueError:
    return ValueError(
        _("The cell looks empty, but its format hides a value. Empty it, or format it as General.")
    )


def _shown_otherwise(display: formats.Display, value: Decimal) -> ValueError:
    sentence = _(
        "The cell shows “%(cell)s” but holds %(value)s. "
        "Format it as General, and type what you mean."
    )
    return ValueError(sentence % {"cell": quoted(display.text), "value": quoted(f"{value:f}")})


def number(cell: Any, habits: Habits) -> Decimal:
    if isinstance(cell, date | time | timedelta):
        raise ValueError(
            _("Excel has made this a date or a time. Format the cell as General and type it again.")
        )
    value = _held(cell)
    if value is None:
        return numbers.number(_unguarded(str(cell)), habits.marks, habits.unit)
    if isinstance(cell, Formatted):
        display = _display(cell, value)
        is_dash = value == 0 and display.words == "-"
        is_in_unit = not display.words or numbers.is_unit(display.words, habits.unit)
        if not is_dash and not (display.number == value and is_in_unit):
            raise _shown_otherwise(display, value)
    return value


def whole_number(cell: Any, habits: Habits) -> int:
    if isinstance(cell, str):
        return numbers.whole_number(_unguarded(cell), habits.marks, habits.unit)
    return numbers.as_whole(number(cell, habits))


def day(cell: Any, habits: Habits) -> date:
    return days.in_range(_any_day(cell, habits), cell)


def last_day(cell: Any, habits: Habits) -> date | None:
    """None is no end. Under the API's name, the cell holds the day after the last."""
    found = _any_day(cell, habits)
    if found.year == days.ENDLESS_YEAR:
        return None
    if re.search(r"[\s-]", habits.api_name):
        sentence = _(
            "“%(heading)s” could mean the last day or the day after it. Name the column "
            "“Last day” if the day is included, or “valid_to” if it is not."
        )
        raise ValueError(sentence % {"heading": habits.api_name})
    return days.in_range(found, cell) - timedelta(days=1 if habits.api_name else 0)


def _any_day(cell: Any, habits: Habits) -> date:
    if isinstance(cell, datetime):
        if cell.time() != time.min and cell.year != days.ENDLESS_YEAR:
            raise days.has_a_time(cell)
        return cell.date()
    if isinstance(cell, date):
        return cell
    written = _unguarded(str(cell)) if _held(cell) is None else text(cell, habits)
    if not (serial := re.fullmatch(r"([0-9]{5})(?:[.,]0+)?", written)):
        return days.any_day(written)
    # 50326 is what a spreadsheet keeps of 050326.
    if "01" <= written[1:3] <= "12" or habits.counts_from_1904:
        sentence = _(
            "The number %(cell)s could be two different days. Write it as 31.12.2026 or 2026-12-31."
        )
        raise ValueError(sentence % {"cell": serial[1]})
    if int(serial[1]) not in EXCEL_DAYS:
        raise days.no_day(written)
    return EXCEL_EPOCH + timedelta(int(serial[1]))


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
            words = {"cell": quoted(cell), "allowed": ", ".join(map(str, choices.labels))}
            raise ValueError(_("“%(cell)s” is not one of: %(allowed)s.") % words)
        return spellings()[fold(cell)]

    return read


def _unguarded(written: str) -> str:
    """Without what people put round a value to keep Excel from changing it."""
    return re.sub(r"""\A(?:'|=")|"\Z""", "", written)


def _digits(cell: Any) -> str:
    value = _held(cell)
    if value is not None and abs(value) < 10**15 and value == int(value):
        # A format may show the leading zeros that the number has lost.
        shown = compact(_display(cell, value).text) if isinstance(cell, Formatted) else ""
        return shown if shown.lstrip("0") == str(int(value)) else str(int(value))
    written = compact(str(cell))
    if not isinstance(cell, str) or _SCIENTIFIC.fullmatch(written):
        raise _destroyed()
    if as_number := _ID_AS_NUMBER.fullmatch(written):
        written = re.sub("[.,]", "", as_number[1] or as_number[2])
        if len(written) > 15:
            raise _destroyed()
    return _unguarded(written)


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
            words = {"cell": quoted(written), "format": ID_FORMATS[id_type].description}
            raise ValueError(_("“%(cell)s” is not %(format)s.") % words)
        return written

    return read


def keeps_long_numbers(column: Iterable[Any]) -> bool:
    """A program that had cut one bare GSRN short would have cut them all."""
    written = (compact(cell) for cell in column if isinstance(cell, str))
    return any(ID_FORMATS["gsrn"].accepts(each) and not _STUMP.fullmatch(each) for each in written)


def gsrn(cell: Any, habits: Habits) -> str:
    # One stump in ten has a correct check digit by chance.
    written = _digits(cell)
    if _STUMP.fullmatch(written):
        if not ID_FORMATS["gsrn"].accepts(written):
            raise _destroyed()
        if not (habits.is_workbook or habits.keeps_long_numbers) and cell[0].isdigit():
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
