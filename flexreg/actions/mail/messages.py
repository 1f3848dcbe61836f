"""A message, and its text. All mail is plain text, and no national id gets past this module."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from django.conf import settings

from flexreg.models.identifiers import ID_FORMATS

# Eleven digits or more, however they are grouped.
_LONG_NUMBER = re.compile(r"\d(?:[ ._/\N{HYPHEN}-\N{EM DASH}-]?\d){10,}")
HIDDEN = "[\N{HORIZONTAL ELLIPSIS}]"


@dataclass(frozen=True)
class Link:
    """A page of ours, below a line about it. In a party's message it opens as that party."""

    path: str
    text: str = ""


@dataclass(frozen=True)
class Message:
    subject: str
    paragraphs: Sequence[str | Link]


def body_of(message: Message, party_id: int | None) -> str:
    start = settings.FIS_PUBLIC_URL + (f"/as/{party_id}" if party_id else "")
    paragraphs = (
        f"{one_line(each.text)}\n{start}{each.path}" if isinstance(each, Link) else one_line(each)
        for each in message.paragraphs
    )
    return "\n\n".join(paragraph.strip() for paragraph in paragraphs)


def subject_of(message: Message) -> str:
    # In a header, `=?` starts encoded text, which could hold anything.
    return one_line(message.subject).replace("=?", "= ?")


def one_line(text: str) -> str:
    """People name things freely, so a name may hold a line break or a national id."""
    shown = (sign for sign in str(text) if sign.isspace() or unicodedata.category(sign)[0] != "C")
    return _LONG_NUMBER.sub(_hide, " ".join("".join(shown).split()))


def _hide(number: re.Match[str]) -> str:
    # Units are often named after their accounting point.
    return number[0] if ID_FORMATS["gsrn"].accepts(number[0]) else HIDDEN
