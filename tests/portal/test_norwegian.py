"""The portal in Norwegian, and the API never."""

import gettext
import shutil
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import polib
from django.utils import translation

from flexreg.vocabulary import number, spell_day
from tests.calling import Caller
from tests.installed import require
from tests.portal.visiting import Visitor, text_of

ROOT = Path(__file__).parents[2]
CATALOGUE = Path("locale/nb/LC_MESSAGES/django.po")


def texts(catalogue):
    return {(entry.msgctxt, entry.msgid, entry.msgid_plural) for entry in polib.pofile(catalogue)}


def test_every_text_in_the_catalogue_is_translated_and_compiled():
    entries = polib.pofile(ROOT / CATALOGUE)
    assert [entry.msgid for entry in entries if not entry.translated()] == []
    with (ROOT / CATALOGUE).with_suffix(".mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    for entry in entries:
        if entry.msgid_plural:
            assert compiled.ngettext(entry.msgid, "", 1) == entry.msgstr_plural[0]
        else:
            assert compiled.gettext(entry.msgid_with_context) == entry.msgstr


def test_every_text_in_the_code_is_in_the_catalogue(tmp_path):
    require(shutil.which("xgettext"), "GNU gettext")
    for folder in ("fis", "flexreg", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "locale").mkdir()
    extract = "from django.core.management import execute_from_command_line as run; run()"
    command = [sys.executable, "-c", extract, "makemessages", "--locale", "nb"]
    folders = f"{Path(shutil.which('xgettext')).parent}"
    subprocess.run(command, cwd=tmp_path, env={"PATH": folders}, check=True)
    assert texts(tmp_path / CATALOGUE) == texts(ROOT / CATALOGUE)


def test_each_language_has_its_own_dates_and_numbers():
    def spelt(language):
        with translation.override(language):
            return spell_day(date(2026, 5, 17)), number(Decimal("1234.50"))

    assert spelt("en-gb") == ("17 May 2026", "1,234.5")
    assert spelt("nb") == ("17. mai 2026", "1\N{NO-BREAK SPACE}234,5")


def test_pages_follow_the_reader_and_the_api_stays_english(world):
    visitor = Visitor(world.provider)
    visitor.post("/language/setlang/", {"language": "nb"})
    assert "Du har ingen enheter ennå" in text_of(visitor.page("/units/"))

    answer = Caller(world.provider).get("controllable_unit/0", headers={"Accept-Language": "nb"})
    assert answer.json()["message"] == "There is no such controllable_unit."
