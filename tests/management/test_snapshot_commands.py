"""`fis load` and `fis dump` as they are typed."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db.migrations.recorder import MigrationRecorder

from tests.exchange.snapshots import encode, small_register

pytestmark = pytest.mark.django_db


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "register.jsonl"
    path.write_bytes(encode(small_register()))
    return path


def test_load_and_dump_say_how_much_they_moved_and_nothing_else(file, capsys):
    call_command("load", str(file))
    call_command("dump", str(file))

    assert capsys.readouterr() == (
        f"Loaded 19 versions from {file}.\nWrote 27 versions to {file}.\n",
        "",
    )


def test_load_shows_progress_on_a_terminal(file, monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    call_command("load", str(file))

    assert "Reading" in terminal.getvalue()
    assert "Storing controllable_unit" in terminal.getvalue()


def test_load_names_the_file_and_the_line(file):
    file.write_bytes(file.read_bytes() + b"oops\n")

    with pytest.raises(CommandError, match=r"register.jsonl: line 21: .*\nNothing was loaded"):
        call_command("load", str(file))


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("load", "missing.jsonl", "no such file"),
        ("load", ".", "Is a directory"),
        ("dump", "missing/out.jsonl", "No such file or directory"),
    ],
)
def test_a_path_that_will_not_do_is_explained(tmp_path, file, command, name, cause):
    if command == "dump":
        call_command("load", str(file))
    with pytest.raises(CommandError, match=cause):
        call_command(command, str(tmp_path / name))


def test_a_dump_after_a_failed_load_leaves_the_good_file(file, tmp_path):
    good, bad = file.read_bytes(), tmp_path / "bad.jsonl"
    bad.write_bytes(good + b"oops\n")
    with pytest.raises(CommandError, match="Nothing was loaded"):
        call_command("load", str(bad))

    with pytest.raises(CommandError, match="no register here"):
        call_command("dump", str(file))
    assert file.read_bytes() == good
    assert sorted(tmp_path.iterdir()) == [bad, file]


def test_dump_refuses_a_database_that_is_not_migrated(file, tmp_path):
    call_command("load", str(file))
    MigrationRecorder.Migration.objects.filter(app="flexreg").latest("name").delete()

    with pytest.raises(CommandError, match="fis migrate"):
        call_command("dump", str(tmp_path / "out.jsonl"))
    assert list(tmp_path.iterdir()) == [file]
