"""Mends derived data that has drifted. No record changes, so there is no history or event."""

from django.db import transaction

from flexreg import projections
from flexreg.models import ControllableUnit


def refresh_drifted() -> int:
    """Returns the number of units that it mended."""
    unit_ids = {unit_id for ids in projections.drifted().values() for unit_id in ids}
    with transaction.atomic():
        units = ControllableUnit.objects.filter(id__in=unit_ids).order_by("id")
        list(units.select_for_update(no_key=True).values_list("id"))
        projections.refresh(unit_ids)
    return len(unit_ids)
