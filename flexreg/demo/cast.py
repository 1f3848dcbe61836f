"""The demo's parties and grid areas. Their ids are the same on any day and with any seed."""

from dataclasses import dataclass

from flexreg.access import Role
from flexreg.demo import inventions

CLIENT_SECRET = "demo-secret-not-for-real-use"


@dataclass(frozen=True)
class Character:
    """A party, with the person who works for it."""

    party_id: int
    role: Role
    name: str
    # The person's login. An end user is that person.
    username: str
    person: str
    has_client: bool = False

    @property
    def client_id(self) -> str:
        return f"00000000-0000-4000-8000-{self.party_id:012d}"


FISO = Character(1, Role.FISO, "Fleksregisteret AS", "fiso", "Runa Duggstad", True)
TINDRE = Character(2, Role.SP, "Tindrefleks AS", "provider", "Eskil Tyrivoll", True)
HAVBRIS = Character(3, Role.SP, "Havbris Lading AS", "rival", "Maren Seljeskjær", True)
OSTLIA = Character(4, Role.SO, "Østlia Nett AS", "grid", "Torunn Heggevoll", True)
TRANSMISSION = Character(5, Role.SO, "Riksspenn AS", "transmission", "Vidar Moltefjell", True)
RESIDENT = Character(6, Role.EU, "Kari Demonsen", "resident", "Kari Demonsen", True)
FOSSEGLIMT = Character(7, Role.ES, "Fosseglimt Strøm AS", "supplier", "Iver Rognestøl", True)
LIKEVEKT = Character(8, Role.BRP, "Likevekt Kraft AS", "balance", "Oda Lyngtjern", True)
MARKET = Character(9, Role.MO, "Flekstorget AS", "market", "Brage Kløverøy", True)
ANALYST = Character(10, Role.TP, "Måltrost Analyse AS", "analyst", "Live Furuskjær", True)
ORGANISATION = Character(11, Role.ORG, TINDRE.name, "organisation", "Aksel Bjørkestøl", True)
LUNVARME = Character(12, Role.SP, "Lunvarme Styring AS", "lunvarme", "Gro Duggdalen")
MYRULL = Character(13, Role.SP, "Myrull Batteri AS", "myrull", "Stian Molteneset")
ELVEMO = Character(14, Role.SO, "Elvemo Nett AS", "elvemo", "Unni Tyriholmen")
SORSKJAR = Character(15, Role.SO, "Sørskjær Nett AS", "sorskjar", "Jarle Seljestølen")
MIDTVIDDA = Character(16, Role.SO, "Midtvidda Nett AS", "midtvidda", "Berit Kløverneset")
NORDVAR = Character(17, Role.SO, "Nordvær Nett AS", "nordvar", "Mikkel Duggvika")
VESTBRE = Character(18, Role.SO, "Vestbre Nett AS", "vestbre", "Synne Rogneholmen")
KVELDSLYS = Character(19, Role.ES, "Kveldslys Energi AS", "kveldslys", "Hedda Moltelia")
SNOFONN = Character(20, Role.ES, "Snøfonn Strøm AS", "snofonn", "Tor Heggestølen")
VIPPE = Character(21, Role.BRP, "Vippe Balanse AS", "vippe", "Ylva Tyrineset")
GRID_ORGANISATION = Character(22, Role.ORG, OSTLIA.name, "ostlia", "Pål Duggmoen")
# FISO suspends it on the story's last day.
IN_TROUBLE = Character(23, Role.SP, "Skralvind Fleks AS", "skralvind", "Tuva Lyngskjær")

# In the order of their ids.
CAST = (
    *(FISO, TINDRE, HAVBRIS, OSTLIA, TRANSMISSION, RESIDENT, FOSSEGLIMT, LIKEVEKT, MARKET, ANALYST),
    *(ORGANISATION, LUNVARME, MYRULL, ELVEMO, SORSKJAR, MIDTVIDDA, NORDVAR, VESTBRE),
    *(KVELDSLYS, SNOFONN, VIPPE, GRID_ORGANISATION, IN_TROUBLE),
)
SUPPLIERS = (FOSSEGLIMT, KVELDSLYS, SNOFONN)


def balance_party(supplier: Character, zone: str) -> Character:
    """Only NO2 has two, since a group that mixes them gives its provider a notice."""
    is_vippes = zone in ("NO4", "NO5") or (zone == "NO2" and supplier is SNOFONN)
    return VIPPE if is_vippes else LIKEVEKT


@dataclass(frozen=True)
class Area:
    name: str
    zone: str
    operator: Character


OSTLIA_TOWN = Area("Østlia by", "NO1", OSTLIA)
AREAS = (
    OSTLIA_TOWN,
    Area("Østlia bygd", "NO1", OSTLIA),
    Area("Elvemo", "NO1", ELVEMO),
    Area("Sørskjær kyst", "NO2", SORSKJAR),
    Area("Sørskjær hei", "NO2", SORSKJAR),
    Area("Midtvidda", "NO3", MIDTVIDDA),
    Area("Nordvær", "NO4", NORDVAR),
    Area("Vestbre", "NO5", VESTBRE),
)

# The unit for trying a switch: RESIDENT's charger, which TINDRE holds with no end in sight.
SHOWCASE_UNIT_ID = 1
SHOWCASE_GSRN = inventions.gsrn(SHOWCASE_UNIT_ID)
RESIDENT_PID = inventions.person(RESIDENT.person, RESIDENT.party_id)["business_id"]
