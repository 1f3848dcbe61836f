"""Text and identifiers, without what pasting brings along unseen."""

import re
import unicodedata
from typing import Any

LONGEST_QUOTE = 60

_UNSEEN = re.compile(r"[\xad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff]")
# Joiners and variation selectors shape emoji and some scripts, but never Latin letters.
_IDLE_JOINERS = re.compile(
    r"(?<![^\s\0-\xa8\xaa-\xac\xaf-\u036f])[\u200c\u200d\ufe00-\ufe0f]++(?!\u20e3)"
)
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f]")
_PLAIN_SIGNS = {
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], ord("-")),
    # The full-width forms of ASCII.
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
}


def visible(typed: str) -> str:
    """Without invisible marks, and without space at either end."""
    return (typed if typed.isascii() else _IDLE_JOINERS.sub("", _UNSEEN.sub("", typed))).strip()


def tidy(typed: str) -> str:
    """As it is stored and searched for. Texts that look the same come out the same."""
    text = visible(typed).replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", text))


def plain(typed: str) -> str:
    """For a number, a day or an id, where a word processor may have changed the hyphens."""
    text = tidy(typed)
    return text if text.isascii() else text.translate(_PLAIN_SIGNS)


def compact(typed: str) -> str:
    """An identifier, without the spaces that people group its digits by."""
    return "".join(plain(typed).split())


def quoted(typed: Any) -> str:
    """Short enough that the sentence round it is still read."""
    text = str(typed)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}…"
