"""One backup a night, and a metric that tells when there has been none."""

from math import inf

import pytest

from fis.backups import nightly, running
from fis.errors import SetupError
from fis.metrics import readings
from tests.backups.typed import back_up, fis, listed


@pytest.fixture
def tick(register, folder, clock, settings, monkeypatch):
    """Runs the task at a time in Oslo, and gives how many backups there then are."""

    def tick(time):
        clock.move_to(time)
        nightly.back_up(timestamp=0)
        return len(listed(folder)) if folder.exists() else 0

    settings.FIS_BACKUP_DIR = folder
    # Another process would not see this test's transaction.
    monkeypatch.setattr(running, "fis", lambda *arguments, variables: fis(*arguments))
    return tick


def age():
    found = [each.figures for each in readings.read() if each.name == "fis_backup_age_seconds"]
    return found[0] if found else None


def test_the_first_is_made_at_once_and_then_one_a_night(tick):
    assert tick("2027-06-15 14:00") == 1
    assert tick("2027-06-16 00:50") == 1
    assert tick("2027-06-16 01:00") == 2
    assert tick("2027-06-16 04:00") == 2
    assert tick("2027-06-19 09:00") == 3


def test_a_clock_that_was_ahead_does_not_put_the_next_one_off(tick):
    assert tick("2037-06-15 14:00") == 1
    assert tick("2027-06-15 15:00") == 2
    assert age() < 3600


def test_a_failure_is_logged_and_tried_again_after_an_hour(tick, folder, caplog):
    folder.touch()
    with pytest.raises(SetupError, match="It is a file"):
        fis("backup", folder)
    folder.unlink()
    folder.symlink_to(folder.with_name("unmounted"))

    assert tick("2027-06-16 01:00") == 0
    assert "The nightly backup failed" in caplog.text
    assert age() == inf
    folder.with_name("unmounted").mkdir()
    assert tick("2027-06-16 01:30") == 0
    assert tick("2027-06-16 02:10") == 1


def test_the_age_is_absent_until_a_backup_is_expected_or_made(register, folder, clock, settings):
    assert age() is None
    settings.FIS_BACKUP_DIR = folder
    assert age() == inf

    settings.FIS_BACKUP_DIR = None
    clock.move_to("2027-06-16 01:00")
    back_up(folder)
    clock.move_to("2027-06-17 01:00")
    assert age() == pytest.approx(24 * 3600, abs=600)
