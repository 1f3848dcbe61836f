"""A stored sentence is read in another language than it was made in."""

import re

import polib
import pytest
from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext

from flexreg.exchange.sheets.retelling import retold

WAYS = [("en-gb", "nb"), ("nb", "en-gb")]


def in_each(make):
    told = {}
    for language in ("en-gb", "nb"):
        with translation.override(language):
            told[language] = make()
    return told


@pytest.mark.parametrize(("source", "target"), WAYS)
def test_every_sentence_in_the_catalogue_is_retold(source, target):
    catalogue = polib.pofile(str(settings.LOCALE_PATHS[0] / "nb/LC_MESSAGES/django.po"))
    pairs = [
        {"en-gb": entry.msgid, "nb": entry.msgstr}
        for entry in catalogue
        if entry.msgid.endswith(".") and len(entry.msgid) > 40
        if not (entry.msgid_plural or entry.msgctxt)
    ]
    assert len(pairs) > 100
    blank = re.compile(r"%\((\w+)\)[sd]")
    meanings = {}
    for pair in pairs:
        filled = {key: blank.sub(lambda name: f"<{name[1]}>", text) for key, text in pair.items()}
        meanings.setdefault(filled[source], set()).add(filled[target])
    with translation.override(target):
        assert [text for text in meanings if retold(text, source) not in meanings[text]] == []


@pytest.mark.parametrize(("source", "target"), WAYS)
def test_our_words_in_a_sentence_are_retold_and_the_files_own_are_not(source, target):
    def make():
        words = {"cell": "Active. New", "allowed": f"{gettext('New')}, {gettext('Active')}"}
        ignored = gettext("These columns are unknown, and are ignored: %(ignored)s.")
        choice = gettext("“%(cell)s” is not one of: %(allowed)s.")
        return f"{choice % words} Not in a catalogue. {ignored % {'ignored': 'Name, Org.nr.'}}"

    told = in_each(make)
    with translation.override(target):
        assert retold(told[source], source) == told[target]
