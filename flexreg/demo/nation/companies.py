"""The country's providers, grid operators and grid areas: the cast's, and a long tail."""

from dataclasses import dataclass
from itertools import cycle, product
from typing import Any

from django.db.models import Model

from flexreg import models
from flexreg.access import CREATE, SYSTEM, Role
from flexreg.actions import Write, clock, identities, write_many
from flexreg.demo import cast, inventions
from flexreg.demo.founding import FIRST_DAY, LONG_AGO
from flexreg.demo.player import Calendar

TAIL = 200
OPERATORS = 100
SMALL_PROVIDER = cast.MYRULL.name
FORMER_PROVIDER = "Solefall Fleks AS"
# Clear of the numbers that the story gives its entities.
FIRST_SERIAL = 1_000_000


@dataclass(frozen=True)
class Companies:
    """Lists of ids. Each is in order of size, the largest first."""

    # The largest, then the tail, and last the one that has lost all its units.
    providers: list[int]
    areas: list[int]


def found(calendar: Calendar) -> Companies:
    with clock.set_to(calendar.midnight(FIRST_DAY + 3)):
        known = [cast.TINDRE, cast.HAVBRIS, cast.LUNVARME]
        names = _names(("Fleks", "Styring"), TAIL - len(known))
        *tail, former = _parties(Role.SP, [*names, FORMER_PROVIDER], FIRST_SERIAL)
        providers = [*(each.party_id for each in known), *tail, cast.MYRULL.party_id, former]

        areas = list(models.GridArea.objects.order_by("id").values_list("id", flat=True))
        names = _names(("Nett",), OPERATORS - len({area.operator for area in cast.AREAS}))
        areas += _areas(calendar, names, _parties(Role.SO, names, 2 * FIRST_SERIAL))
    for party in models.Party.objects.filter(type__in=[Role.SP, Role.SO]).select_related("entity"):
        identities.assume(identities.sign_in(party.entity), party.id)
    return Companies(providers, areas)


def _names(trades: tuple[str, ...], count: int) -> list[str]:
    parts = product(trades, inventions.NAME_ENDS, inventions.NAME_STARTS)
    return [f"{start}{end} {trade} AS" for trade, end, start in parts][:count]


def _create(model: type[Model], rows: list[dict[str, Any]]) -> list[int]:
    writes = [Write(values) for values in rows]
    write_many(SYSTEM, CREATE, model, writes)
    for write in writes:
        if write.refusal:
            raise write.refusal
    return [write.row.id for write in writes]


def _parties(role: Role, names: list[str], first_serial: int) -> list[int]:
    numbered = list(enumerate(names, first_serial))
    owners = _create(
        models.Entity, [inventions.organisation(name, serial) for serial, name in numbered]
    )
    kind = {"type": role.value, "role": f"flex_{role}", "status": models.PartyStatus.ACTIVE}
    return _create(
        models.Party,
        [
            {"entity_id": owner, "name": name, "business_id": inventions.gln(serial)}
            | {"business_id_type": "gln", **kind}
            for owner, (serial, name) in zip(owners, numbered, strict=True)
        ],
    )


def _areas(calendar: Calendar, names: list[str], operators: list[int]) -> list[int]:
    areas = _create(
        models.GridArea,
        [
            {"name": name.split()[0], "business_id": inventions.eic_code("Y", serial)}
            for serial, name in enumerate(names, FIRST_SERIAL)
        ],
    )
    rows: dict[type[Model], list[dict[str, Any]]] = {
        models.AreaZone: [],
        models.AreaOperator: [],
        models.BalanceResponsibility: [],
    }
    for area, operator, zone in zip(areas, operators, cycle(models.BiddingZone.values)):
        always = {"area_id": area, "valid_from": calendar.midnight(LONG_AGO)}
        rows[models.AreaZone].append(always | {"price_area": zone})
        rows[models.AreaOperator].append(always | {"operator_id": operator})
        rows[models.BalanceResponsibility] += [
            always
            | {"supplier_id": supplier.party_id, "energy_direction": direction}
            | {"balance_party_id": cast.balance_party(supplier, zone).party_id}
            for supplier, direction in product(cast.SUPPLIERS, models.EnergyDirection.values)
        ]
    for model, values in rows.items():
        _create(model, values)
    return areas
