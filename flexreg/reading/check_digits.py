"""Doubts about a typed id. They are never refusals, since test data has wrong check digits."""

from django.utils.translation import gettext as _
from stdnum.no import orgnr

from flexreg.models.identifiers import ID_FORMATS

_FIRST_WEIGHTS = (3, 7, 6, 1, 8, 9, 4, 5, 2, 1)
_SECOND_WEIGHTS = (5, 4, 3, 2, 7, 6, 5, 4, 3, 2, 1)


def doubt(business_id: str) -> str | None:
    """It does not quote the id, which may be a person's."""
    if ID_FORMATS["org"].accepts(business_id) and not orgnr.is_valid(business_id):
        return _("The organisation number has a wrong check digit. Look for a typing error.")
    if ID_FORMATS["pid"].accepts(business_id) and not _adds_up(business_id):
        return _("The national id has a wrong check digit. Look for a typing error.")
    return None


def _adds_up(national_id: str) -> bool:
    """stdnum knows neither synthetic numbers, nor that from 2032 the first check may leave 3."""
    first, second = (
        sum(weight * int(digit) for weight, digit in zip(weights, national_id, strict=False)) % 11
        for weights in (_FIRST_WEIGHTS, _SECOND_WEIGHTS)
    )
    return first <= 3 and second == 0
