"""Made-up people, addresses, equipment and identifiers."""

from dataclasses import dataclass
from decimal import Decimal
from random import Random
from string import ascii_uppercase
from typing import Any
from uuid import UUID

from stdnum import ean
from stdnum.eu import eic

GIVEN_NAMES = """
    Amina Anders Astrid Bjørn Eirik Elin Emil Frida Geir Håkon Hanne Ingrid Jonas Kari Knut Lars
    Liv Magnus Marit Nora Piotr Ragnhild Sigrid Silje Sindre Solveig Terje Tuva Yusuf Øystein Åse
""".split()  # noqa: SIM905
NAME_STARTS = (
    "Bjørke",
    "Dugg",
    "Furu",
    "Hegge",
    "Kløver",
    "Lyng",
    "Molte",
    "Rogne",
    "Selje",
    "Tyri",
)
NAME_ENDS = (
    "bakken",
    "dalen",
    "haugen",
    "holmen",
    "lia",
    "moen",
    "neset",
    "stølen",
    "vika",
    "åsen",
)
STREET_ENDS = ("veien", "stien", "svingen", "tunet", "bakken")
TRADES = ("Borettslag", "Fiskemottak AS", "Gartneri AS", "Lager AS", "Næringspark AS")

MINUTE = 60
HOUR = 60 * MINUTE


@dataclass(frozen=True)
class Equipment:
    name: str
    share: int
    direction: str
    kilowatts: tuple[str, ...]
    # Minimum, maximum and recovery, in seconds.
    durations: tuple[int, int, int]
    # The name and model of each technical resource.
    parts: tuple[tuple[str, str], ...]
    is_commercial: bool = False


CHARGER = Equipment(
    "Elbillader",
    40,
    "up",
    ("3.7", "7.4", "11", "22"),
    (MINUTE, 4 * HOUR, 15 * MINUTE),
    (("Ladeboks", "Gnist Hjem 2"),),
)
EQUIPMENT = (
    CHARGER,
    Equipment(
        "Varmtvannsbereder",
        27,
        "up",
        ("1.95", "2", "3"),
        (5 * MINUTE, 3 * HOUR, 2 * HOUR),
        (("Varmeelement", "Lunka 200"),),
    ),
    Equipment(
        "Varmepumpe",
        18,
        "up",
        ("1.6", "2.4", "4.5"),
        (10 * MINUTE, HOUR, HOUR),
        (("Kompressor", "Polarvind 35"), ("Tilleggsvarme", "Polarvind EL")),
    ),
    Equipment(
        "Hjemmebatteri",
        9,
        "both",
        ("5", "8", "10"),
        (1, 2 * HOUR, 30 * MINUTE),
        (("Batteripakke", "Stabbur 15"), ("Vekselretter", "Stabbur Hybrid")),
    ),
    Equipment(
        "Ladeanlegg",
        4,
        "up",
        ("88", "132", "220"),
        (MINUTE, 2 * HOUR, 30 * MINUTE),
        (("Laststyring", "Gnist Garasje"),),
        is_commercial=True,
    ),
    Equipment(
        "Batterianlegg",
        2,
        "both",
        ("250", "500", "1200"),
        (1, HOUR, HOUR),
        (("Battericontainer", "Stabbur C20"), ("Omformer", "Stabbur Nett")),
        is_commercial=True,
    ),
)


def ratings(equipment: Equipment, random: Random) -> dict[str, Any]:
    capacity = Decimal(random.choice(equipment.kilowatts))
    least, most, recovery = equipment.durations
    return {
        "regulation_direction": equipment.direction,
        "maximum_available_capacity": capacity,
        "minimum_duration": least,
        "maximum_duration": most,
        "recovery_duration": recovery,
        "ramp_rate": capacity * random.choice((1, 2, 4)),
    }


def nameplate(model: str, random: Random) -> str:
    serial = f"{random.choice(ascii_uppercase)}{random.randrange(10**7):07d}"
    return f"Model: {model}\nSerial number: {serial}"


def _place(random: Random) -> str:
    return random.choice(NAME_STARTS) + random.choice(NAME_ENDS)


def address(random: Random) -> str:
    return f"{random.choice(NAME_STARTS)}{random.choice(STREET_ENDS)} {random.randint(1, 120)}"


def person_name(random: Random) -> str:
    return f"{random.choice(GIVEN_NAMES)} {_place(random)}"


def business_name(random: Random) -> str:
    return f"{_place(random)} {random.choice(TRADES)}"


def person(name: str, serial: int) -> dict[str, str]:
    """With 80 added to the month of birth, the national id is nobody's."""
    born = f"{serial * 11 % 28 + 1:02d}{serial * 5 % 12 + 81}{serial * 7 % 53 + 45}"
    number = f"{born}{(10_000 + serial) % 100_000:05d}"
    return {"name": name, "type": "person", "business_id_type": "pid", "business_id": number}


def organisation(name: str, serial: int) -> dict[str, str]:
    """Real organisation numbers start with 8 or 9."""
    number = str(100_000_000 + serial)
    return {"name": name, "type": "organisation", "business_id_type": "org", "business_id": number}


def _gs1(serial: int, length: int) -> str:
    digits = f"709{serial:0{length - 4}d}"
    return f"{digits}{ean.calc_check_digit(digits)}"


def gln(serial: int) -> str:
    return _gs1(serial, 13)


def gsrn(serial: int) -> str:
    return _gs1(serial, 18)


def eic_code(kind: str, serial: int) -> str:
    """A code may not end in a hyphen, so one of two fillers is used."""
    stems = (f"50{kind}DEMO{filler}{serial:07d}" for filler in "-0")
    codes = (f"{stem}{eic.calc_check_digit(stem)}" for stem in stems)
    return next(code for code in codes if not code.endswith("-"))


def uuid(random: Random) -> str:
    return str(UUID(int=random.getrandbits(128), version=4))
