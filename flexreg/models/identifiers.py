"""The formats of business ids."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from stdnum import ean
from stdnum.eu import eic


@dataclass(frozen=True)
class IdFormat:
    shape: str
    description: Any
    check_digit: Callable[[str], str] | None = None

    def has_shape(self, text: str) -> bool:
        return re.fullmatch(self.shape, text) is not None

    def accepts(self, text: str) -> bool:
        if not self.has_shape(text):
            return False
        return self.check_digit is None or self.check_digit(text[:-1]) == text[-1]

    def validate(self, text: str) -> None:
        if not self.accepts(text):
            raise ValidationError(_("Must be %(format)s.") % {"format": self.description})


ID_FORMATS = {
    "pid": IdFormat(r"[0-9]{11}", _("a national id of 11 digits")),
    "org": IdFormat(r"[1-9][0-9]{8}", _("an organisation number of 9 digits")),
    "email": IdFormat(
        r"(?=.{1,128}$)[^@\s]+@[^@\s.]+(\.[^@\s.]+)+",
        _("an email address of at most 128 characters"),
    ),
    "gln": IdFormat(
        r"[1-9][0-9]{12}", _("a GLN of 13 digits with a correct check digit"), ean.calc_check_digit
    ),
    "gsrn": IdFormat(
        r"[1-9][0-9]{17}", _("a GSRN of 18 digits with a correct check digit"), ean.calc_check_digit
    ),
    "eic_x": IdFormat(
        r"[0-9]{2}X[0-9A-Z-]{12}[0-9A-Z]",
        _("an EIC X code of 16 characters with a correct check character"),
        eic.calc_check_digit,
    ),
    "eic_y": IdFormat(
        r"[0-9]{2}Y[0-9A-Z-]{12}[0-9A-Z]",
        _("an EIC Y code of 16 characters with a correct check character"),
        eic.calc_check_digit,
    ),
    "uuid": IdFormat(
        r"[0-9a-f]{8}-[0-9a-f]{4}-[47][0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}",
        _("a version 4 or 7 UUID in lower case"),
    ),
}


def validate_gsrn(text: str) -> None:
    ID_FORMATS["gsrn"].validate(text)


def validate_gln(text: str) -> None:
    ID_FORMATS["gln"].validate(text)


def validate_org(text: str) -> None:
    ID_FORMATS["org"].validate(text)


def validate_eic_y(text: str) -> None:
    ID_FORMATS["eic_y"].validate(text)


def validate_end_user(text: str) -> None:
    if not (ID_FORMATS["pid"].accepts(text) or ID_FORMATS["org"].accepts(text)):
        raise ValidationError(
            _("Must be a national id of 11 digits or an organisation number of 9.")
        )
