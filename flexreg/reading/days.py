"""Days, in figures or with the month's name in any of our languages."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from functools import cache

from django.conf import settings
from django.utils import translation
from django.utils.dates import MONTHS
from django.utils.translation import gettext as _

from flexreg.days import day_of, is_midnight
from flexreg.models.values import YEARS
from flexreg.reading.texts import plain, quoted

# Where other systems have no end, they write a day of this year.
ENDLESS_YEAR = 9999

_TIME = re.compile(
    r"(?P<day>.{6,40}?),?(?:t| | kl\.? )(?P<clock>[0-9]{1,2}(?:[:.][0-9]{2}){1,2}(?:[.,][0-9]+)?"
    r"(?: ?[ap]m)?) ?(?P<zone>z|utc|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)
_MIDNIGHT = re.compile(r"[0:.,]+|12[0:.,]+ ?am")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4})")
_SHORT_YEAR = re.compile(r"[0-9]{1,2}[-/. ]+\w+[-/. ]+[0-9]{2}|[0-9]{6}")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})"
_YEAR = r"(?P<year>[0-9]{4})"
_NAMED = [
    re.compile("[-/., ]{0,3}".join(parts))
    for parts in [(_DAY, _MONTH, _YEAR), (_MONTH, rf"{_DAY}\b", _YEAR), (_YEAR, _MONTH, _DAY)]
]


def day(typed: str) -> date:
    return in_range(any_day(typed), typed)


def in_range(found: date, typed: object) -> date:
    if found.year not in YEARS:
        sentence = _("“%(cell)s” is not a day in the years 1900 to 9998.")
        raise ValueError(sentence % {"cell": quoted(typed)})
    return found


def any_day(typed: str) -> date:
    """In whichever year. A time after it must be midnight."""
    written = plain(typed).lower()
    timed = _TIME.fullmatch(written)
    readings = set()
    for parts in _readings(timed["day"] if timed else written):
        with suppress(ValueError):
            readings.add(date(*parts))
    if len(readings) == 1:
        return _begun(readings.pop(), timed, typed) if timed else readings.pop()
    if readings:
        sentence = _(
            "“%(cell)s” could be two different days. Write it as 31.12.2026 or 2026-12-31."
        )
    elif _SHORT_YEAR.fullmatch(written):
        sentence = _("“%(cell)s” is not a day with a year of four digits. Write it as 31.12.2026.")
    else:
        raise no_day(typed)
    raise ValueError(sentence % {"cell": quoted(typed)})


def no_day(typed: object) -> ValueError:
    sentence = _("“%(cell)s” is not a day. Write it as 31.12.2026 or 2026-12-31.")
    return ValueError(sentence % {"cell": quoted(typed)})


def has_a_time(typed: object) -> ValueError:
    sentence = _("“%(cell)s” is not a day, but a time of day. Write only the day.")
    return ValueError(sentence % {"cell": quoted(typed)})


def _readings(written: str) -> Iterator[tuple[int, int, int]]:
    """Each year, month and day that it might mean."""
    if match := _YEAR_FIRST.fullmatch(written):
        yield int(match[1]), int(match[3]), int(match[4])
    elif match := _YEAR_LAST.fullmatch(written):
        yield int(match[4]), int(match[3]), int(match[1])
        # Those who put the month first do not write points.
        if match[2] != ".":
            yield int(match[4]), int(match[1]), int(match[3])
    elif re.fullmatch("[0-9]{8}", written):
        if re.match("19|20|9999", written):
            yield int(written[:4]), int(written[4:6]), int(written[6:])
        if re.match("19|20|9999", written[4:]):
            yield from _readings(f"{written[:2]}/{written[2:4]}/{written[4:]}")
    for form in _NAMED:
        if (match := form.fullmatch(written)) and match["month"] in _months():
            yield int(match["year"]), _months()[match["month"]], int(match["day"])


@cache
def _months() -> dict[str, int]:
    found: dict[str, int] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            for month, name in MONTHS.items():
                found |= {str(name).lower()[:length]: month for length in (3, 4, None)}
    return found


def _begun(found: date, timed: re.Match[str], typed: str) -> date:
    """The day that starts at this time in Oslo. The API writes that as 23:00 the day before."""
    if found.year not in YEARS:
        return found
    instant = None
    if timed["zone"]:
        with suppress(ValueError):
            zone = timed["zone"].replace("utc", "z").upper()
            instant = datetime.fromisoformat(f"{found}T{timed['clock']}{zone}")
    if instant and is_midnight(instant):
        return day_of(instant)
    if _MIDNIGHT.fullmatch(timed["clock"]) and (not instant or day_of(instant) == found):
        return found
    raise has_a_time(typed)
