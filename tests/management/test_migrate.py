"""`fis migrate` brings derived tables up to date with the SELECTs that fill them."""

from dataclasses import replace

import pytest
from django.core.management import call_command

from flexreg import models, projections
from flexreg.exchange.snapshot import refilling
from flexreg.projections.names import UNIT_NAMES


@pytest.fixture
def earlier_release(world):
    """Its SELECT put the names in upper case."""
    assert world.held_unit.name == "Charger"
    shouting = "SELECT upper(unit.name) AS name"
    refilling.bring_up_to_date(replace(UNIT_NAMES, rows=shouting))
    assert projections.drifted() == {"unit_name": [world.held_unit.id]}


def test_a_table_whose_select_has_changed_is_refilled_once(earlier_release, capsys):
    call_command("migrate")
    assert projections.drifted() == {}
    assert capsys.readouterr().out.count("Working out") == 1

    models.UnitName.objects.all().delete()
    call_command("migrate")
    assert not models.UnitName.objects.exists()


@pytest.mark.parametrize("flag", ["--plan", "--check"])
def test_asking_what_would_be_migrated_refills_nothing(earlier_release, flag):
    call_command("migrate", flag)
    assert refilling.outdated() == [UNIT_NAMES]
