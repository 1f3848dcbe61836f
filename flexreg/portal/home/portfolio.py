"""The figures and charts on a provider's start page."""

from collections import Counter
from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _

from flexreg.access import Actor, visible
from flexreg.models import Contract, Validation
from flexreg.portal.parts.cells import EMPTY, Cell, plain
from flexreg.portal.parts.charts import Bar, bars
from flexreg.portal.parts.lists import MOST_COUNTED, wants_totals
from flexreg.reports.totals import Share, portfolio
from flexreg.vocabulary import TONES, number


def portfolio_totals(request: HttpRequest, actor: Actor) -> dict[str, Any]:
    labels = (_("Units held today"), _("Active units"), _("kW up"), _("kW down"))
    if not wants_totals(request) and visible(actor, Contract)[MOST_COUNTED:].exists():
        return {"figures": [(label, EMPTY) for label in labels], "awaits_totals": True}
    shares = portfolio(actor)
    active = [share for share in shares if share.is_offered]
    figures = (
        Cell(number(sum(each.units for each in shares)), "/units/?held=now"),
        Cell(number(sum(each.units for each in active)), "/units/?held=now&status=active"),
        plain(round(sum(each.up for each in active))),
        plain(round(sum(each.down for each in active))),
    )
    charts = {
        _("Active capacity by bidding zone (kW)"): _by_zone(active),
        _("Units by grid validation"): _by_validation(shares),
    }
    return {
        "figures": list(zip(labels, figures, strict=True)),
        "charts": [(label, chart) for label, chart in charts.items() if chart],
    }


def _by_zone(shares: list[Share]) -> Any:
    def cluster(zone: str) -> list[Bar]:
        there = [share for share in shares if (share.zone or "") == zone]
        return [
            Bar(_("Up"), sum((share.up for share in there), Decimal(0)), "up"),
            Bar(_("Down"), sum((share.down for share in there), Decimal(0)), "down"),
        ]

    zones = sorted({share.zone or "" for share in shares})
    return bars([(Cell(zone or _("Unknown")), cluster(zone)) for zone in zones])


def _by_validation(shares: list[Share]) -> Any:
    counts: Counter[str] = Counter()
    for share in shares:
        counts[share.validation] += share.units
    link = "/units/?held=now&grid_validation_status="
    return bars(
        [
            (Cell(str(label), link + value, TONES[value]), [Bar("", counts[value], TONES[value])])
            for value, label in Validation.choices
            if counts[value]
        ]
    )
