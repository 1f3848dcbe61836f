"""A backup is whole or absent, private, and never costs a good one its place."""

import os
import shutil
import stat
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.core.management import CommandError

from fis import secret_key
from fis.backups import ages, trial
from fis.backups.folder import DRAFT, drafting
from fis.errors import SetupError
from flexreg import disk
from flexreg.actions import fingerprint
from tests.backups.typed import back_up, contents, cut_short, fis, listed, then_lost
from tests.conftest import START
from tests.exchange.snapshots import MARCH, small_register


def test_a_backup_is_dated_and_only_its_owner_can_read_it(register, folder):
    mask = os.umask(0)
    try:
        made = back_up(folder)
    finally:
        os.umask(mask)

    assert made.name.startswith("fis-2027-06-15T10")
    modes = {stat.S_IMODE(path.stat().st_mode) for path in [folder, *folder.rglob("*")]}
    assert modes == {0o600, 0o700}


def test_the_newest_are_kept_whatever_the_clock_says(register, folder, clock):
    made = []
    for days in (0, 400, 0, -3):
        clock.move_to(START + timedelta(days=days))
        made.append(back_up(folder, "--keep=2"))

    assert len(set(made)) == 4
    assert listed(folder) == set(made[2:])


def test_a_damaged_backup_keeps_no_good_one_out(register, folder, settings):
    settings.FIS_BACKUP_KEEP = 2
    good, damaged = back_up(folder), back_up(folder)
    cut_short(damaged / "register.jsonl.gz")

    assert f"{damaged} is damaged" in fis("backup", folder)
    assert good in listed(folder)
    back_up(folder)
    assert not {good, damaged} & listed(folder)


def test_nothing_but_the_registers_own_backups_is_removed(load, folder):
    with then_lost():
        load()
        lost = back_up(folder)
    (folder / "fis-notes").mkdir()
    lines = small_register()
    lines["entity"]["data"]["recorded_at"] = MARCH
    load(lines)

    assert "of another register" in fis("backup", folder, "--keep=1")
    assert {lost, folder / "fis-notes"} < listed(folder)
    with pytest.raises(SetupError, match="backups of 2 registers"):
        fis("restore", folder)


@pytest.mark.parametrize("files_written", range(5))
def test_a_disk_that_fills_leaves_the_folder_as_it_was(
    register, folder, clock, monkeypatch, files_written
):
    def fill_up(_descriptor):
        if next(room, None) is None:
            raise OSError(28, "No space left on device")

    back_up(folder)
    before, room = contents(folder), iter(range(files_written))
    clock.advance(2)
    monkeypatch.setattr(os, "fsync", fill_up)

    with pytest.raises(SetupError, match=r"No backup was made .* No space left"):
        fis("backup", folder, "--keep=1")
    assert contents(folder) == before
    assert ages.seconds() > timedelta(days=1).total_seconds()


def test_a_disk_without_room_for_another_is_not_filled(register, folder, settings, monkeypatch):
    settings.FIS_DISK_RESERVE = 0
    back_up(folder)
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=100))

    with pytest.raises(SetupError, match="MB free"):
        fis("backup", folder)


def test_the_reserve_of_the_databases_disk_is_spared(register, folder, monkeypatch):
    reserve = 2 * shutil.disk_usage(folder.parent).total
    monkeypatch.setattr(disk, "reserve_bytes", lambda: reserve)
    monkeypatch.setattr("django.conf.settings.FIS_DATA_DIR", folder.parent)

    with pytest.raises(SetupError, match="MB free"):
        fis("backup", folder)


def test_a_folder_that_has_gone_is_not_made_on_another_disk(register, folder):
    with pytest.raises(SetupError, match="folder is missing"):
        fis("backup", folder / "unmounted")
    back_up(folder)
    shutil.rmtree(folder)

    with pytest.raises(SetupError, match="folder is missing"):
        fis("backup", folder)
    assert not folder.exists()


def test_of_two_at_once_the_second_is_refused_and_spares_the_first(register, folder):
    folder.mkdir()
    with drafting(folder) as first:
        with pytest.raises(SetupError, match="Another backup is being written"):
            fis("backup", folder)
        assert listed(folder) == {first.path}


def test_what_a_killed_backup_left_is_no_backup_and_is_cleared(register, folder):
    back_up(folder).rename(folder / f"{DRAFT}killed")
    with pytest.raises(SetupError, match="no backup in"):
        fis("restore", folder)

    made = back_up(folder)
    assert listed(folder) == {made}


def test_one_that_fails_its_trial_is_set_aside(register, folder, clock, monkeypatch):
    def damaged(_backup):
        raise SetupError("The register is damaged.")

    good = back_up(folder)
    clock.advance(2)
    monkeypatch.setattr(trial, "restore_and_audit", damaged)
    for _night in range(2):
        with pytest.raises(SetupError, match="could not be verified:\nThe register is damaged"):
            fis("backup", folder, "--verify", "--keep=1")

    assert [path.suffix for path in listed(folder) - {good}] == [".unverified"]
    assert good in listed(folder)
    assert ages.seconds() > timedelta(days=1).total_seconds()


def test_there_is_no_backup_without_the_key(register, folder, monkeypatch):
    monkeypatch.delenv("FIS_SECRET_KEY")
    assert not secret_key.is_kept()

    with pytest.raises(SetupError, match="needs the register's secret key"):
        fis("backup", folder)


def test_there_is_no_backup_with_another_key_than_the_registers(register, folder, settings):
    fingerprint.accept_key()
    settings.SECRET_KEY = "another key"

    with pytest.raises(SetupError, match="needs the register's secret key"):
        fis("backup", folder)
    assert not folder.exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [([], "Name a folder"), (["x", "--keep=0"], "at least 1"), (["x"], "no register here")],
)
def test_what_cannot_be_done_is_explained(db, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(CommandError, match=cause):
        fis("backup", *arguments)
    assert not list(tmp_path.iterdir())
