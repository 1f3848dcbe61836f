"""What people type is read as they meant it, and what we print can be typed back."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from flexreg import vocabulary
from flexreg.days import midnight, spell
from flexreg.reading import check_digits, days, numbers, texts


@pytest.mark.parametrize("language", ["en-gb", "nb"])
def test_what_we_print_can_be_typed_back(language):
    with translation.override(language):
        for value in map(Decimal, ["1200", "1.2", "1.234", "999999.999", "-3500", "0.125"]):
            for ending in ("", " kW"):
                printed = vocabulary.number(value) + ending
                assert numbers.number(printed, numbers.marks_of(), "kW") == value
        assert numbers.whole_number(vocabulary.number(3600), numbers.marks_of()) == 3600
        for day in (date(2031, month, 3) for month in range(1, 13)):
            assert days.day(vocabulary.spell_day(day)) == days.day(spell(midnight(day))) == day


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("4.500", "Write 4500 or 4.5"),
        ("4 MW", "not a number"),
        ("45 00", "not a number"),
        ("4,5,6", "not a number"),
        ("4²", "not a number"),
        ("-", "not a number"),
    ],
)
def test_a_doubtful_norwegian_number_is_refused(typed, cause):
    with pytest.raises(ValueError, match=cause):
        numbers.number(typed, numbers.marks_of("nb"), "kW")


@pytest.mark.parametrize(
    "typed",
    [
        *("17.5.2031", "17/05/2031", "5/17/2031", "2031/05/17", "20310517", "17052031"),
        *("17. mai 2031", "May 17th, 2031", "17-MAY-2031", "\u200e17.\u200e05.\u200e2031"),
        *("17.05.2031 00:00", "5/17/2031 12:00:00 AM", "2031-05-17T00:00:00+02:00"),
        *("2031-05-16T22:00:00Z", "2031-05-17T00:00:00.000Z", "2031\u201105\u201117"),
    ],
)
def test_a_day_is_read_however_it_is_written(typed):
    assert days.day(typed) == date(2031, 5, 17)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("06-05-2031", "two different days"),
        ("06052031", "two different days"),
        ("17.05.31", "four digits"),
        ("170531", "four digits"),
        ("2031-05-17 12:00", "time of day"),
        ("2031-05-17T22:00:00+02:00", "time of day"),
        ("May 2031", "not a day"),
        ("01.01.1899", "1900 to 9998"),
    ],
)
def test_a_doubtful_day_is_refused(typed, cause):
    with pytest.raises(ValueError, match=cause):
        days.day(typed)


def test_invisible_marks_go_but_those_that_shape_the_text_stay():
    assert texts.tidy("\u202aVarme\xadpum\u200dpe\xa0pa\u030a loftet\u202c ") == (
        "Varmepumpe på loftet"
    )
    for shaped in ("👩\u200d🔧", "می\u200cروم", "1\ufe0f\u20e3"):
        assert texts.tidy(shaped) == shaped


@pytest.mark.parametrize(
    ("business_id", "is_doubted"),
    [
        ("974760673", False),
        ("974760674", True),
        # Synthetic numbers. The second leaves a remainder in the first check, as from 2032.
        ("15908500080", False),
        ("15908500005", False),
        ("15908500081", True),
        ("15908500013", True),
    ],
)
def test_only_a_wrong_check_digit_is_doubted(business_id, is_doubted):
    assert bool(check_digits.doubt(business_id)) == is_doubted
