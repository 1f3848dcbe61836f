"""What the register remembers when contracts are ended over their provider's head."""

from datetime import datetime

from django.db import models

from flexreg.days import days_after
from flexreg.models.columns import party_reference, reference, unique
from flexreg.models.parties import PartyType
from flexreg.models.units import Contract

BARRED_DAYS = 14


class Termination(models.Model):
    """A provider's termination, for as long as it has contracts or grants left to end."""

    provider = party_reference("service_provider_id", PartyType.SERVICE_PROVIDER, db_index=False)
    terminated_at = models.DateTimeField()

    class Meta:
        db_table = "termination"
        default_permissions = ()
        constraints = [unique("provider")]


class Revocation(models.Model):
    """An end user's no to a contract."""

    contract = reference(Contract, "controllable_unit_service_provider_id")
    revoked_at = models.DateTimeField()

    class Meta:
        db_table = "revocation"
        default_permissions = ()

    @property
    def bars_until(self) -> datetime:
        """When the provider may again add days with this end user on the unit."""
        return days_after(self.revoked_at, BARRED_DAYS)
