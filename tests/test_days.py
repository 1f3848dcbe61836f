"""Oslo days across both changes of the clock, and the arithmetic of periods."""

from datetime import UTC, date, datetime, timedelta

import pytest

from flexreg import days
from flexreg.days import Period, midnight


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def june(start, end=None):
    return Period(*(midnight(date(2027, 6, day)) for day in (start, end) if day))


@pytest.mark.parametrize(
    ("day", "start", "hours"),
    [
        (date(2027, 1, 15), "2027-01-14 23:00", 24),
        (date(2027, 3, 28), "2027-03-27 23:00", 23),
        (date(2027, 7, 15), "2027-07-14 22:00", 24),
        (date(2027, 10, 31), "2027-10-30 22:00", 25),
    ],
)
def test_a_day_runs_from_one_oslo_midnight_to_the_next(day, start, hours):
    start, tick = utc(start), timedelta(microseconds=1)
    assert midnight(day) == start
    assert days.days_after(start, 1) - start == timedelta(hours=hours)
    assert (days.day_of(start - tick), days.day_of(start)) == (day - timedelta(days=1), day)
    assert days.is_midnight(start)
    assert not days.is_midnight(start + tick)
    assert not days.is_midnight(utc(day.isoformat()))


@pytest.mark.parametrize(
    ("now", "frozen", "opens", "closes"),
    [
        ("2027-03-20 22:59", "2027-03-05 23:00", "2027-04-02 22:00", "2027-04-16 22:00"),
        ("2027-03-20 23:00", "2027-03-06 23:00", "2027-04-03 22:00", "2027-04-17 22:00"),
        ("2027-04-01 10:00", "2027-03-17 23:00", "2027-04-14 22:00", "2027-04-28 22:00"),
        ("2027-10-10 10:00", "2027-09-25 22:00", "2027-10-23 22:00", "2027-11-06 23:00"),
        ("2027-11-05 10:00", "2027-10-21 22:00", "2027-11-18 23:00", "2027-12-02 23:00"),
    ],
)
def test_the_freeze_line_and_the_window_count_calendar_days(now, frozen, opens, closes):
    assert days.freeze_line(utc(now)) == utc(frozen)
    assert days.switching_window(utc(now)) == Period(utc(opens), utc(closes))


def test_a_sentence_names_the_oslo_day():
    assert days.spell(utc("2027-05-03 22:00")) == "4 May 2027"


def test_a_period_holds_its_start_and_not_its_end():
    period = june(1, 5)
    assert period.start in period
    assert period.end not in period
    assert utc("9000-01-01") in june(1)


@pytest.mark.parametrize(
    ("other", "overlaps", "within"),
    [
        (june(1, 5), False, False),
        (june(1, 6), True, False),
        (june(5, 10), True, True),
        (june(6, 7), True, True),
        (june(9), True, False),
        (june(10), False, False),
    ],
)
def test_periods_that_only_touch_do_not_overlap(other, overlaps, within):
    period = june(5, 10)
    assert (other.overlaps(period), period.overlaps(other)) == (overlaps, overlaps)
    assert other.within(period) == within


@pytest.mark.parametrize(
    ("others", "left"),
    [
        ([], [june(5, 20)]),
        ([june(1, 5), june(20)], [june(5, 20)]),
        ([june(10), june(1, 10)], []),
        ([june(15, 16), june(7, 12), june(8, 9)], [june(5, 7), june(12, 15), june(16, 20)]),
    ],
)
def test_a_period_without_others_is_its_gaps_in_order(others, left):
    assert june(5, 20).without(others) == left


@pytest.mark.parametrize(
    ("day", "end"),
    [
        (date(2027, 3, 27), "2027-03-27T23:00"),
        (date(2027, 3, 28), "2027-03-28T22:00"),
        (date(2027, 10, 31), "2027-10-31T23:00"),
    ],
)
def test_a_period_ends_at_the_midnight_after_its_last_day(day, end):
    assert days.end_of_day(day) == utc(end)
    assert days.last_day(utc(end)) == day
