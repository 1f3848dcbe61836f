"""A stored sentence in the reader's language.

An import's sentences come finished from every rule and reader. Checking the file again for each
reader would need the file, which is not kept, so they are matched against the catalogue instead.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from django.utils import translation
from django.utils.translation import trans_real

from flexreg.days import midnight, spell
from flexreg.reading import days

_BLANK = re.compile(r"%\((\w+)\)[sd]")
# These hold what people wrote, which stays as it is. The others may hold words of ours.
_THEIRS = {"cell", "name", "names", "sheet", "heading", "ignored", "text", "group", "unit"}


@dataclass(frozen=True)
class _Sentence:
    # Its longest run of fixed words, which is cheaper to look for than the pattern.
    words: str
    fixed_length: int
    pattern: re.Pattern[str]
    translated: str


def retold(text: str, language: str) -> str:
    """What is in no catalogue stays as it is."""
    reader = translation.get_language()
    if language == reader:
        return text
    sentences, phrases = _catalogue(language, reader)
    likely = [sentence for sentence in sentences if sentence.words in text]
    told = []
    while text:
        matches = ((each.pattern.match(text), each.translated) for each in likely)
        match, translated = next((pair for pair in matches if pair[0]), (None, ""))
        if match:
            told.append(_filled(translated, match.groupdict(), phrases))
            text = text[match.end() :].lstrip()
        else:
            unknown, *rest = re.split(r"(?<=[.:]) ", text, maxsplit=1)
            told.append(unknown)
            text = "".join(rest)
    return " ".join(told)


def _filled(translated: str, words: dict[str, str], phrases: dict[str, str]) -> str:
    def fill(blank: re.Match[str]) -> str:
        word = words.get(blank[1], "")
        if blank[1] in _THEIRS or f"“{blank[0]}”" in translated or f"«{blank[0]}»" in translated:
            return word
        if re.search("[a-z]", word):
            with suppress(ValueError):
                return spell(midnight(days.day(word)))
        return phrases.get(word) or ", ".join(phrases.get(each, each) for each in word.split(", "))

    return _BLANK.sub(fill, translated)


@cache
def _catalogue(source: str, target: str) -> tuple[list[_Sentence], dict[str, str]]:
    """The sentences, with the most particular first, and every phrase."""
    catalogues = [
        dict(trans_real.translation(language)._catalog.items())  # type: ignore[attr-defined]
        for language in (source, target)
    ]
    phrases = {
        catalogues[0].get(key, key): catalogues[1].get(key, key)
        for key in sorted(key for each in catalogues for key in each if isinstance(key, str))
    }
    sentences = [
        _Sentence(words, len(_BLANK.sub("", text)), _pattern(text), translated)
        for text, translated in phrases.items()
        if text.endswith((".", "?")) and len(words := max(_BLANK.split(text)[::2], key=len)) > 5
    ]
    return sorted(sentences, key=lambda each: -each.fixed_length), phrases


def _pattern(text: str) -> re.Pattern[str]:
    pieces, seen = [], set()
    for at, piece in enumerate(_BLANK.split(text)):
        if at % 2 == 0:
            pieces.append(re.escape(piece))
        else:
            # One that opens the sentence must not swallow the sentences before it.
            anything = r"(?:(?!\. [A-ZÆØÅ]).)+?" if pieces == [""] else ".*?"
            pieces.append(f"(?P={piece})" if piece in seen else f"(?P<{piece}>{anything})")
            seen.add(piece)
    return re.compile("".join(pieces) + r"(?= [^a-zæøå0-9]|\Z)", re.DOTALL)
