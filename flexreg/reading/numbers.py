"""Numbers, with either decimal mark. Only `1,250` and `1.250` depend on who wrote them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from flexreg.reading.texts import plain, quoted

_EXPONENT = re.compile(r"[-+]?[0-9]([.,][0-9]{1,30})?E[-+]?[0-9]{1,3}", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# Each with the mark that it has between thousands.
_FORMS = [
    (re.compile(rf"(?P<whole>[-+]?(?:{whole}))(?:(?P<mark>{mark})(?P<part>[0-9]{{1,30}}))?"), group)
    for whole, mark, group in [
        (r"[0-9]{0,30}", "[.,]", None),
        (r"[1-9][0-9]{0,2}(?:[ '’][0-9]{3}){1,9}", "[.,]", None),  # noqa: RUF001
        (r"[1-9][0-9]{0,2}(?:\.[0-9]{3}){1,9}", ",", "."),
        (r"[1-9][0-9]{0,2}(?:,[0-9]{3}){1,9}", r"\.", ","),
    ]
]
_OTHER_MARK = {".": ",", ",": "."}
_UNIT_NAMES = {"s": ("s", "sec", "sek", "seconds", "sekunder")}


@dataclass(frozen=True)
class Marks:
    """What a point or a comma before three digits is known to mean."""

    decimal: str | None = None
    thousands: str | None = None


def marks_of(language: str | None = None) -> Marks:
    """As we print numbers in a language, by default the reader's."""
    return Marks(",") if (language or get_language()) == "nb" else Marks(".", ",")


def marks_shown_by(numbers: Iterable[str]) -> Marks | None:
    """What those that have only one reading show of their writer. None if they show nothing."""
    decimal, thousands = set(), set()
    for typed in numbers:
        written = re.sub(r"[^0-9]+\Z", "", plain(typed[:100]))
        if not _THOUSANDS_OR_DECIMALS.fullmatch(written) and (found := _form_of(written)):
            match, group = found
            decimal.add(_OTHER_MARK[group] if group else match["mark"])
            thousands.add(group)
    if len(decimal := decimal - {None}) != 1:
        return Marks() if decimal else None
    return Marks(decimal.pop(), next(iter(thousands - {None}), None))


def unit_in(label: Any) -> str:
    """The unit of “Capacity (kW)”."""
    found = re.search(r"\((.+)\)\Z", str(label))
    return found[1] if found else ""


def is_unit(written: str, unit: str) -> bool:
    return written.strip().lower() in _UNIT_NAMES.get(unit, [unit.lower()])


def number(typed: str, marks: Marks, unit: str = "") -> Decimal:
    """The field's own `unit` may follow the digits, as it does where we print them."""
    written = _without(unit, plain(typed))
    if _EXPONENT.fullmatch(written):
        return Decimal(written.replace(",", "."))
    if _THOUSANDS_OR_DECIMALS.fullmatch(written):
        if written[-4] == marks.thousands:
            return Decimal(written.replace(written[-4], ""))
        if written[-4] != marks.decimal:
            raise _ambiguous(written)
    if found := _form_of(written):
        match, _group = found
        whole = re.sub("[^-0-9]", "", match["whole"])
        return Decimal(f"{whole}.{match['part']}" if match["part"] else whole)
    sentence = _("“%(cell)s” is not a number. Write digits only, with no unit.")
    raise ValueError(sentence % {"cell": quoted(typed)})


def whole_number(typed: str, marks: Marks, unit: str = "") -> int:
    # Nobody writes three decimals of a whole number, so “3.000” is not safely 3.
    return as_whole(number(typed, Marks(thousands=marks.thousands), unit))


def as_whole(value: Decimal) -> int:
    if value != value.to_integral_value():
        raise ValueError(_("“%(cell)s” is not a whole number.") % {"cell": quoted(value)})
    return int(value)


def _without(unit: str, written: str) -> str:
    found = re.fullmatch(r"(.{0,99}[0-9])([^0-9]+)", written) if unit else None
    return found[1] if found and is_unit(found[2], unit) else written


def _form_of(written: str) -> tuple[re.Match[str], str | None] | None:
    for form, group in _FORMS:
        if (match := form.fullmatch(written)) and written[-1:].isdigit():
            return match, group
    return None


def _ambiguous(written: str) -> ValueError:
    sentence = _("“%(cell)s” could be thousands or decimals. Write %(whole)s or %(decimal)s.")
    decimal = written.rstrip("0").rstrip(".,") if written.endswith("0") else f"{written}0"
    ways = {"whole": re.sub("[.,]", "", written), "decimal": decimal}
    return ValueError(sentence % {"cell": written, **ways})
