"""Decides what will happen to each unit, before any of it is played."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from random import Random

from flexreg.demo import cast
from flexreg.demo.cast import Area, Character
from flexreg.demo.inventions import CHARGER, EQUIPMENT, Equipment
from flexreg.demo.market import GROUPS, GroupPlan
from flexreg.models import Validation

# Providers register units in campaigns, and changes gather on a few days too.
CAMPAIGNS = (-1200, -1020, -840, -660, -480, -300, -140, -45)
THIS_WEEK = -6
TWIST_DAYS = (-930, -570, -210, -70)


class Twist(Enum):
    """The one thing that happens to a unit after it has settled in."""

    NONE = auto()
    SWITCH = auto()
    COMING_SWITCH = auto()
    CANCELLED_SWITCH = auto()
    MOVE = auto()
    UNNOTICED_MOVE = auto()
    NEW_SUPPLIER = auto()
    UPGRADE = auto()
    RETIREMENT = auto()
    SUSPENSION = auto()
    LIFTED_SUSPENSION = auto()


TWIST_SHARES = {
    Twist.NONE: 50,
    Twist.SWITCH: 14,
    Twist.COMING_SWITCH: 3,
    Twist.MOVE: 9,
    Twist.NEW_SUPPLIER: 16,
    Twist.UPGRADE: 5,
    Twist.RETIREMENT: 3,
}
RECENT_TWISTS = (Twist.COMING_SWITCH, Twist.UNNOTICED_MOVE, Twist.SUSPENSION)
PROVIDER_SHARES = {cast.TINDRE: 50, cast.HAVBRIS: 32, cast.LUNVARME: 18}
# Where a unit of this week's stands. None is a draft that its provider has not activated.
FRESH_VERDICTS = (None, *Validation)


@dataclass(frozen=True)
class UnitPlan:
    provider: Character = cast.TINDRE
    area: Area = cast.OSTLIA_TOWN
    equipment: Equipment = CHARGER
    supplier: Character = cast.FOSSEGLIMT
    registered: int = CAMPAIGNS[0]
    verdict: Validation | None = Validation.VALIDATED
    # The operator first asks for more information, and gets it.
    is_sent_back: bool = False
    twist: Twist = Twist.NONE
    twist_day: int = TWIST_DAYS[2]
    rival: Character = cast.HAVBRIS
    is_showcase: bool = False


def plan_story(units: int, random: Random) -> tuple[list[UnitPlan], list[GroupPlan]]:
    """The first units show one of everything, and the rest are drawn by lot."""
    # The first group's first member is the showcase, registered ahead of all others.
    founders = [
        UnitPlan(registered=CAMPAIGNS[0] - 10, is_showcase=True),
        *(_founder(group, random) for group in GROUPS[1:]),
    ]
    examples = [
        *(UnitPlan(twist=twist) for twist in Twist if twist is not Twist.NONE),
        *(
            UnitPlan(_fresh_provider(verdict), registered=THIS_WEEK, verdict=verdict)
            for verdict in FRESH_VERDICTS
        ),
        UnitPlan(is_sent_back=True),
    ]
    plans = [*founders, *(replace(plan, equipment=_equipment(random)) for plan in examples)][:units]
    plans += [_drawn(random) for _ in range(units - len(plans))]
    return plans, list(GROUPS[:units])


def _fresh_provider(verdict: Validation | None) -> Character:
    """So that the provider in trouble always has a unit."""
    return cast.IN_TROUBLE if verdict is Validation.VALIDATED else cast.TINDRE


def _equipment(random: Random) -> Equipment:
    return random.choices(EQUIPMENT, [each.share for each in EQUIPMENT])[0]


def _founder(group: GroupPlan, random: Random) -> UnitPlan:
    area = next(area for area in cast.AREAS if area.zone == group.zone)
    return UnitPlan(group.provider, area, _equipment(random))


def _drawn(random: Random) -> UnitPlan:
    [provider] = random.choices(list(PROVIDER_SHARES), list(PROVIDER_SHARES.values()))
    zones = {group.zone for group in GROUPS if group.provider is provider}
    [area] = random.choices(cast.AREAS, [12 if area.zone in zones else 1 for area in cast.AREAS])
    plan = UnitPlan(provider, area, _equipment(random), random.choice(cast.SUPPLIERS))
    if random.random() < 0.08:
        return replace(
            plan,
            provider=random.choice([provider, cast.MYRULL]),
            registered=THIS_WEEK,
            verdict=random.choice([*FRESH_VERDICTS, Validation.PENDING, Validation.PENDING]),
        )

    registered = random.choice(CAMPAIGNS)
    later_days = [day for day in TWIST_DAYS if day > registered]
    if not later_days:
        return replace(plan, registered=registered)
    return replace(
        plan,
        registered=registered,
        twist=random.choices(list(TWIST_SHARES), list(TWIST_SHARES.values()))[0],
        twist_day=random.choice(later_days),
        rival=random.choice([other for other in PROVIDER_SHARES if other is not provider]),
    )
