"""`fis demo` as it is typed."""

import pytest
from django.core.management import CommandError, call_command

from flexreg import demo, models
from tests import builders as build

pytestmark = pytest.mark.django_db


def test_the_smallest_demo_has_one_unit_and_says_how_to_get_in(capsys, settings):
    call_command("demo", "--units", "1", "--seed", "7")

    assert models.ControllableUnit.objects.count() == 1
    assert demo.welcome(settings.FIS_PUBLIC_URL) in capsys.readouterr().out


def test_a_register_that_holds_anything_is_left_alone():
    build.organisation()

    with pytest.raises(CommandError, match="not empty"):
        call_command("demo")
    assert models.Entity.objects.count() == 1


@pytest.mark.parametrize("units", ["0", "-3", "30000001"])
def test_a_size_out_of_range_is_refused(units):
    with pytest.raises(CommandError, match="--units must be between"):
        call_command("demo", "--units", units)
