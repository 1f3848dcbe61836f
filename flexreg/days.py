"""Oslo calendar days, and the periods that are made of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.utils.formats import date_format

OSLO = ZoneInfo("Europe/Oslo")
FOREVER = datetime.max.replace(tzinfo=UTC)

FREEZE_DAYS = 14
NOTICE_DAYS = 14
WINDOW_DAYS = 14


def day_of(instant: datetime) -> date:
    return instant.astimezone(OSLO).date()


def midnight(day: date) -> datetime:
    """The instant at which a day begins, in UTC."""
    return datetime.combine(day, time.min, OSLO).astimezone(UTC)


def is_midnight(instant: datetime) -> bool:
    return instant.astimezone(OSLO).time() == time.min


def days_after(instant: datetime, days: int) -> datetime:
    """The start of the day so many calendar days after the one that holds the instant."""
    return midnight(day_of(instant) + timedelta(days=days))


def end_of_day(day: date) -> datetime:
    """People name the last day of a period, where the register stores the midnight after it."""
    return midnight(day + timedelta(days=1))


def last_day(end: datetime) -> date:
    """The inverse of `end_of_day`."""
    return day_of(end) - timedelta(days=1)


def spell(instant: datetime) -> str:
    """An instant's day as it is written in a sentence."""
    return date_format(day_of(instant), "DATE_FORMAT")


@dataclass(frozen=True, order=True, slots=True)
class Period:
    """From `start` up to, but not including, `end`."""

    start: datetime
    end: datetime = FOREVER

    def __contains__(self, instant: datetime) -> bool:
        return self.start <= instant < self.end

    def __and__(self, other: "Period") -> "Period":
        """The days that they share."""
        if not self.overlaps(other):
            return NO_DAYS
        return Period(max(self.start, other.start), min(self.end, other.end))

    def overlaps(self, other: "Period") -> bool:
        return self.start < other.end and other.start < self.end

    def touches(self, other: "Period") -> bool:
        """Whether they overlap, or one starts where the other ends."""
        return self.start <= other.end and other.start <= self.end

    def within(self, other: "Period") -> bool:
        return other.start <= self.start and self.end <= other.end

    def without(self, others: Iterable["Period"]) -> list["Period"]:
        """The parts that none of the others covers, in time order."""
        gaps = []
        reached = self.start
        for other in sorted(other for other in others if other.overlaps(self)):
            if other.start > reached:
                gaps.append(Period(reached, other.start))
            reached = max(reached, other.end)
        if reached < self.end:
            gaps.append(Period(reached, self.end))
        return gaps


# The period of a withdrawn contract, which holds no instant and overlaps nothing.
NO_DAYS = Period(FOREVER, FOREVER)
ALWAYS = Period(datetime.min.replace(tzinfo=UTC))


def freeze_line(now: datetime) -> datetime:
    """A provider cannot change who held a unit before this instant."""
    return days_after(now, -FREEZE_DAYS)


def switching_window(now: datetime) -> Period:
    """When a new contract may start on a unit that has a provider."""
    return Period(days_after(now, NOTICE_DAYS), days_after(now, NOTICE_DAYS + WINDOW_DAYS))
