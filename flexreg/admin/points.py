"""An accounting point's page, with the timelines that follow from its grid area and supplier."""

from typing import Any

from django.http import HttpRequest

from flexreg.admin.acting import rows_of
from flexreg.admin.base import RecordAdmin
from flexreg.admin.display import label_of, link, shown
from flexreg.models import Party, PointBalanceParty, PointZone
from flexreg.portal.parts.paging import Pager, page_of

PERIOD = ("valid_from", "valid_to")


class PointAdmin(RecordAdmin):
    """These two resources have no table and no id, so Django cannot give them pages."""

    def derived_tables(self, request: HttpRequest, row: Any) -> list[tuple[str, Any, Any, Pager]]:
        def page(model: Any, name: str, *ties: str) -> tuple[list[Any], Pager]:
            rows = rows_of(request, model).filter(point_id=row.id).order_by("-valid_from", *ties)
            found = page_of(request.GET, rows, name, by_age=True)
            return found.rows[::-1], found.pager

        zones, zone_pager = page(PointZone, "zones")
        duties, duty_pager = page(PointBalanceParty, "balance", "-energy_direction")
        party_ids = [duty.balance_party_id for duty in duties]
        names = dict(rows_of(request, Party).filter(id__in=party_ids).values_list("id", "name"))

        zone_labels, zone_lines = _table(PointZone, zones, "bidding_zone", *PERIOD)
        duty_labels, duty_lines = _table(PointBalanceParty, duties, "energy_direction", *PERIOD)
        for line, party_id in zip(duty_lines, party_ids, strict=True):
            line.insert(0, link(Party, party_id, names.get(party_id, f"No. {party_id}")))
        return [
            ("Bidding zones", zone_labels, zone_lines, zone_pager),
            ("Balance responsible parties", ["Party", *duty_labels], duty_lines, duty_pager),
        ]


def _table(model: Any, rows: list[Any], *names: str) -> tuple[list[Any], list[list[Any]]]:
    fields = [model._meta.get_field(name) for name in names]
    lines = [[shown(field, row) for field in fields] for row in rows]
    return [label_of(field) for field in fields], lines
