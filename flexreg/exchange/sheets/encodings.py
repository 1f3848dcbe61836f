"""From a text file's bytes to its text, in the capped child."""

import codecs
import re

from flexreg.capped.wire import Unreadable
from flexreg.capped.wire import gettext_noop as _

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LETTER = r"[A-Za-z]"
# What UTF-8 is in Windows-1252, and words of another alphabet.
_MIXED = re.compile(r"Ã[¦¸¥†˜…©¤¶¼]|â€|[\xc0-\xff]{5}")  # noqa: RUF001
# What the Nordic letters of the Mac and DOS code pages are in Windows-1252.
_MISREAD_LETTER = re.compile(
    rf"[¿Œ¯]|[¾›†]{_LETTER}|{_LETTER}[¾›†‘‚„Ÿ]|[a-z][ŽŠ]|{_LETTER}”{_LETTER}"  # noqa: RUF001
    rf"|(?<!\w)[®’]{_LETTER}|[A-Z][®][A-Z]|[A-Z]’[A-RT-Z]|‘(?![^’\n]{{0,200}}’)| † "  # noqa: RUF001
)
_NORWEGIAN_LETTER = re.compile("[æøåÅ]")


def decode(content: bytes) -> str:
    encodings = [name for mark, name in _BOMS if content.startswith(mark)][:1]
    if not encodings and content[:200].count(0) > len(content[:200]) // 4:
        encodings = [
            "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        ]
    advice = _("Save it as XLSX, or as CSV in UTF-8.")
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding).rstrip("\x1a")
        except UnicodeError:
            continue
        if "\0" in text:
            if encoding == "utf-8" and text.count("\0") < len(text) // 20:
                line = _line_at(text, text.index("\0"))
                raise Unreadable(_("Line %(line)d holds a NUL character."), line=line)
            break
        # Anything may be stored as text, so only a doubtful decoding is refused.
        if encoding == "cp1252" and (odd := _misread(text)):
            sentence = _("Line %(line)d reads as “%(text)s”, so the file's encoding is unknown.")
            near = text[max(odd.start() - 20, 0) : odd.start()], text[odd.end() : odd.end() + 20]
            word = re.split(r"\W", near[0])[-1] + odd[0] + re.split(r"\W", near[1])[0]
            raise Unreadable(sentence, advice, line=_line_at(text, odd.start()), text=word)
        return text
    sentence = _("The file is not text in an encoding that we can tell.")
    raise Unreadable(sentence, advice)


def _misread(text: str) -> re.Match[str] | None:
    """Where the Norwegian letters come out right, the signs that could be letters are signs."""
    if mixed := _MIXED.search(text):
        return mixed
    return None if _NORWEGIAN_LETTER.search(text) else _MISREAD_LETTER.search(text)


def _line_at(text: str, position: int) -> int:
    return max(text.count("\n", 0, position), text.count("\r", 0, position)) + 1
