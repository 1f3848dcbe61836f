"""Makes and inspects contracts, with days given as offsets from today or as dates."""

from django.utils import timezone

from flexreg import models
from flexreg.days import day_of
from tests.builders import day, edit, make, period
from tests.calling import Caller, refusal

CONTRACTS = "controllable_unit_service_provider"


def sign(world, provider, start, end=None, *, by=None, unit=None, end_user=None):
    """A new contract on the world's `unit` with its `end_user`, unless others are given."""
    return Caller(by or provider).post(
        CONTRACTS,
        controllable_unit_id=(unit or world.unit).id,
        service_provider_id=provider.id,
        end_user_id=(end_user or world.end_user).id,
        contract_reference="Signed",
        **period(start, end),
    )


def verdict(response):
    """None for a success, or else the refusal."""
    return refusal(response) if response.status_code >= 400 else None


def span(row):
    """A row's stored bounds, in days from today."""
    row.refresh_from_db()
    today = day_of(timezone.now())
    return tuple(bound and (day_of(bound) - today).days for bound in (row.valid_from, row.valid_to))


def values_of(unit, provider, end_user, start, end=None):
    """A contract as the actions take it."""
    parties = {"provider_id": provider.id, "end_user_id": end_user.id}
    return {"unit_id": unit.id, "contract_reference": "Signed", **parties, **period(start, end)}


def move_out(world, on):
    """The world's `other_end_user` takes over its point."""
    edit(models.PointEndUser.objects.get(point=world.point), valid_to=day(on))
    newcomer = {"point_id": world.point.id, "end_user_id": world.other_end_user.id}
    make(models.PointEndUser, **newcomer, valid_from=day(on))
