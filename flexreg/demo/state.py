"""What the plots share while they are played."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from random import Random

from flexreg.access import Actor
from flexreg.demo.cast import CAST, Area, Character
from flexreg.demo.player import Calendar, Plot, create
from flexreg.models import THREADS, Group, Record, Visibility


@dataclass
class DemoState:
    calendar: Calendar
    random: Random
    actors: dict[Character, Actor] = field(default_factory=dict)
    area_ids: dict[Area, int] = field(default_factory=dict)
    # By provider and bidding zone.
    groups: dict[tuple[Character, str], Group] = field(default_factory=dict)
    # Numbers the entities that are not in the cast.
    serials: Iterator[int] = field(default_factory=lambda: count(len(CAST) + 1))

    def comment(
        self, author: Character, case: Record, content: str, *, is_internal: bool = False
    ) -> Plot[None]:
        yield from create(
            self.actors[author],
            THREADS[type(case)],
            case_id=case.id,
            content=content,
            visibility=Visibility.SAME_PARTY if is_internal else Visibility.ANY_INVOLVED_PARTY,
        )
