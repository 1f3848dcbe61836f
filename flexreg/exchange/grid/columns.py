"""The four kinds of grid table, each known by a column that only it has."""

from typing import Any

from flexreg.exchange.sheets import cells
from flexreg.exchange.sheets.table import Column, Table
from flexreg.models import BiddingZone, EnergyDirection, PartyType
from flexreg.refusals import Refusal


def _party(cell: Any, habits: cells.Habits) -> str:
    """A GLN, or else an EIC X code."""
    is_eic = isinstance(cell, str) and cell[2:3] in ("X", "x")
    business_id: str = cells.identifier("eic_x" if is_eic else "gln")(cell, habits)
    return business_id


COLUMNS = {
    column.key: column
    for column in [
        Column("point", "Accounting point", "Målepunkt", cells.gsrn),
        Column("area", "Grid area", "Nettområde", cells.identifier("eic_y")),
        Column("name", "Name", "Navn"),
        Column("zone", "Bidding zone", "Budområde", cells.choice(BiddingZone)),
        Column("operator", "System operator", "Systemoperatør", _party),
        Column("end_user", "End user", "Sluttbruker", cells.end_user),
        Column("supplier", "Energy supplier", "Kraftleverandør", _party),
        Column("balance_party", "Balance responsible party", "Balanseansvarlig", _party),
        Column("direction", "Direction", "Retning", cells.choice(EnergyDirection)),
        Column("valid_from", "First day", "Første dag", cells.day),
        Column("valid_to", "Last day", "Siste dag", cells.day),
        Column("gln", "GLN", "GLN", cells.identifier("gln")),
        Column("org", "Organisation number", "Organisasjonsnummer", cells.identifier("org")),
        Column("type", "Kind", "Type", cells.choice(PartyType)),
    ]
}

# In the order of loading: the columns that every row must fill, and then the optional ones.
KINDS = {
    "areas": ("area valid_from", "name zone operator valid_to"),
    "balance": ("balance_party area supplier direction valid_from", "valid_to"),
    "points": ("point valid_from", "area end_user name supplier valid_to"),
    "parties": ("gln org name type", ""),
}


def required(kind: str) -> list[str]:
    return KINDS[kind][0].split()


def kind_of(table: Table) -> str:
    """Refuses a table that lacks a column of its kind, or has one of another."""
    marked = (kind for kind in reversed(KINDS) if required(kind)[0] in table.keys)
    kind = next(marked, "areas")
    where = f"The sheet “{table.sheet.name}”" if table.sheet.name else "The file"
    if missing := [key for key in required(kind) if key not in table.keys]:
        raise Refusal(f"{where} needs the column “{COLUMNS[missing[0]].label}”.")
    if foreign := sorted(table.keys - set(" ".join(KINDS[kind]).split())):
        mark, other = COLUMNS[required(kind)[0]].label, COLUMNS[foreign[0]].label
        raise Refusal(f"{where} cannot have both “{mark}” and “{other}”. Make two tables.")
    return kind
