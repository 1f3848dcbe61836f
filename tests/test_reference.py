"""The generated reference is as new as the declarations."""

from pathlib import Path

from django.core.management import call_command

from tests.test_keys import declared_keys

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"


def test_the_reference_is_not_stale(capsys):
    call_command("reference")
    is_current = capsys.readouterr().out == PAGE.read_text()
    assert is_current, "run: python manage.py reference > docs/reference.md"


def test_the_reference_lists_every_key():
    page = PAGE.read_text()
    assert [key for key in declared_keys() if f"| {key} |" not in page] == []
