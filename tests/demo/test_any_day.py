"""The demo can be made on any day, and what is documented about it is then true."""

import pytest
from django.db import transaction

from flexreg import demo, models
from flexreg.actions import identities
from flexreg.demo import cast
from tests import builders as build

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("now", "seed"), [("2027-03-28 03:00", 2), ("2027-10-31 23:30", 3), ("2028-02-29 00:00", 4)]
)
def test_the_rival_can_take_over_the_showcase_unit(clock, now, seed):
    clock.move_to(now)
    demo.fill(units=30, seed=seed)

    unit = models.ControllableUnit.objects.get(id=1)
    held = models.Contract.objects.get(unit=unit)
    assert (unit.status, unit.point.business_id) == ("active", "709000000000000019")
    assert (held.provider_id, held.end_user_id, held.valid_to) == (2, 6, None)
    assert held.end_user.entity.business_id == "11878710006"

    client = models.Client.objects.get(client_id=cast.HAVBRIS.client_id)
    rival = identities.assume(identities.sign_in(client.entity, client), 3)
    terms = {"provider_id": 3, "end_user_id": 6, "contract_reference": "Switch"}
    build.make(models.Contract, rival, unit_id=1, valid_from=build.day(14), **terms)
    held.refresh_from_db()
    assert held.valid_to == build.day(14)


def test_the_seed_decides_the_story(clock):
    def story(seed):
        with transaction.atomic():
            demo.fill(units=2, seed=seed)
            names = models.ControllableUnit.objects.order_by("id").values_list("name")
            told = [*names, *models.Event.objects.order_by("id").values_list("time", "source")]
            transaction.set_rollback(True)
        return told

    assert story(5) == story(5) != story(6)
