"""The four kinds of grid table, each known by a column that only it has."""

from typing import Any

from flexreg.exchange.sheets import cells
from flexreg.exchange.sheets.table import Column, Table, naming_ignored
from flexreg.models import BiddingZone, EnergyDirection, PartyType
from flexreg.reading.check_digits import doubt
from flexreg.reading.texts import compact
from flexreg.refusals import Refusal


def _party(cell: Any, habits: cells.Habits) -> str:
    """A GLN, or else an EIC X code."""
    is_eic = isinstance(cell, str) and compact(cell)[2:3] in ("X", "x")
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
        Column("end_user", "End user", "Sluttbruker", cells.end_user, doubt=doubt),
        Column("supplier", "Energy supplier", "Kraftleverandør", _party),
        Column("balance_party", "Balance responsible party", "Balanseansvarlig", _party),
        Column("direction", "Direction", "Retning", cells.choice(EnergyDirection)),
        Column("valid_from", "First day", "Første dag", cells.day),
        Column("valid_to", "Last day", "Siste dag", cells.last_day),
        Column("gln", "GLN", "GLN", cells.identifier("gln")),
        Column(
            "org",
            "Organisation number",
            "Organisasjonsnummer",
            cells.identifier("org"),
            doubt=doubt,
        ),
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
# The columns that show what a table was meant to be, if it has all those of no kind.
HINTS = {
    "points": "point end_user",
    "balance": "balance_party supplier direction",
    "areas": "area",
    "parties": "gln org",
}


def required(kind: str) -> list[str]:
    return KINDS[kind][0].split()


def kind_of(table: Table) -> str:
    """Refuses a table that lacks a column of its kind, or has all those of two kinds."""
    where = f"The sheet “{table.sheet.name}”" if table.sheet.name else "The file"
    # Any table may have a grid area and a first day, so areas are what is left.
    others = [kind for kind in reversed(KINDS) if kind != "areas"]
    whole = [kind for kind in others if table.keys.issuperset(required(kind))]
    if len(whole) > 1:
        one, other = (table.headings[required(kind)[0]] for kind in whole[:2])
        raise Refusal(f"{where} cannot have both “{one}” and “{other}”. Make two tables.")
    hinted = [kind for kind in HINTS if table.keys & set(HINTS[kind].split())]
    kind = [*whole, *hinted, "areas"][0]
    if missing := [key for key in required(kind) if key not in table.keys]:
        sentence = f"{where} needs the column “{COLUMNS[missing[0]].label}”."
        raise Refusal(naming_ignored(sentence, table.ignored))
    return kind


def of_one_kind(table: Table) -> Table:
    """A column that belongs to another kind of table is ignored, as an unknown one is."""
    return table.only(" ".join(KINDS[kind_of(table)]).split())
