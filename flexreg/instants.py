"""Reading dates and times as integrators write them."""

import re
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from flexreg.days import OSLO

_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_INSTANT = re.compile(
    rf"(?P<day>{_DAY})"
    r"(?:[Tt ](?P<time>(?:[01][0-9]|2[0-3]):[0-9]{2})"
    r"(?::(?P<seconds>[0-5][0-9]|60)(?:\.(?P<fraction>[0-9]{1,6})[0-9]*)?)?)?"
    r"(?: ?(?P<zone>[-+A-Za-z]\S*))?"
)
_OFFSET = re.compile(
    r"(?P<sign>[-+])(?:(?P<short>[0-9])|(?P<hours>[0-9]{2})(?::?(?P<minutes>[0-5][0-9]))?)"
)
# These are offsets all year, although the zone database gives CET a summer time.
_FIXED_HOURS = {"Z": 0, "z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2}


def parse_day(text: str) -> date:
    try:
        if re.fullmatch(_DAY, text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise ValueError("Must be a date, as YYYY-MM-DD.")


def parse_instant(text: str) -> datetime:
    """A date alone is midnight in Oslo; a time with no zone is UTC. It keeps six decimals."""
    try:
        if match := _INSTANT.fullmatch(text):
            local = datetime.fromisoformat(f"{match['day']}T{match['time'] or '00:00'}")
            default = UTC if match["time"] else OSLO
            zone = _zone(match["zone"]) if match["zone"] else default
            # Added in UTC, so that a leap second is the start of the next minute.
            microseconds = int((match["fraction"] or "").ljust(6, "0"))
            rest = timedelta(seconds=int(match["seconds"] or 0), microseconds=microseconds)
            return local.replace(tzinfo=zone).astimezone(UTC) + rest
    except (ValueError, OverflowError):
        pass
    raise ValueError(
        "Must be a date and time such as 2027-01-04, 2027-01-04T08:00:00+01:00 "
        "or 2027-01-04 08:00 Europe/Oslo."
    )


def _zone(name: str) -> tzinfo:
    if name in _FIXED_HOURS:
        return timezone(timedelta(hours=_FIXED_HOURS[name]))
    if offset := _OFFSET.fullmatch(name):
        size = timedelta(
            hours=int(offset["short"] or offset["hours"]), minutes=int(offset["minutes"] or 0)
        )
        return timezone(-size if offset["sign"] == "-" else size)
    if name in _zone_names():
        return ZoneInfo(name)
    raise ValueError(name)


@cache
def _zone_names() -> set[str]:
    return available_timezones() - {"localtime"}
