"""`fis import` and `fis grid` as they are typed."""

import pytest
from django.core.management import CommandError, call_command

from flexreg import models
from tests import builders as build
from tests.exchange.spreadsheets import as_csv, new_unit, on
from tests.management.test_snapshot_commands import Terminal


@pytest.fixture
def run(tmp_path):
    def run(command, rows, *options):
        (file := tmp_path / "rows.csv").write_bytes(as_csv(rows))
        call_command(command, str(file), *options)

    return run


def test_import_writes_in_the_partys_name_and_shows_progress(world, run, capsys, monkeypatch):
    party = ("--party", world.provider.business_id)
    run("import", [new_unit(world)], *party, "--dry-run")
    assert "nothing was stored" in capsys.readouterr().out

    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    run("import", [new_unit(world)], *party)
    assert capsys.readouterr().out == "1 created, 0 updated, 0 unchanged, 0 refused.\n"
    assert "1/1" in terminal.getvalue()
    author = models.Identity.objects.get(id=models.ControllableUnit.objects.get().recorded_by)
    assert author.party == world.provider


def test_import_names_each_refusal_and_fails(world, run, capsys):
    with pytest.raises(CommandError, match=r"1 refused. Nothing was stored"):
        run("import", [new_unit(world, resource=None)], "--party", str(world.provider.id))
    warning, refusal = capsys.readouterr().err.splitlines()
    assert warning.startswith("Warning: row 2, end_user: ")
    assert refusal.startswith("row 2, status: CU-VAL004: ")
    with pytest.raises(CommandError, match="no provider or operator"):
        run("import", [new_unit(world)], "--party", str(world.end_user.id))


def test_grid_changes_only_what_differs(world, run, capsys):
    rows = [{"point": f"'{build.gs1(18)}", "area": world.area.business_id, "valid_from": on(0)}]
    for _time in range(2):
        run("grid", rows)
    assert capsys.readouterr().out.splitlines() == [
        "1 created, 0 updated, 0 unchanged, 0 refused.",
        "0 created, 0 updated, 1 unchanged, 0 refused.",
    ]
    with pytest.raises(CommandError, match="No such file"):
        call_command("grid", "missing.csv")
