"""Fills an empty register by playing every plot, from its founding until yesterday."""

from random import Random

from django.db import connection, transaction
from django.utils import timezone

from flexreg import actions
from flexreg.access import UPDATE, Role
from flexreg.days import day_of
from flexreg.demo import nation
from flexreg.demo.cast import CAST, FISO, IN_TROUBLE, Character
from flexreg.demo.founding import FIRST_DAY, founding_plots
from flexreg.demo.market import market_plots
from flexreg.demo.plans import plan_story
from flexreg.demo.player import Calendar, Deed, Plot, play, until, update
from flexreg.demo.state import DemoState
from flexreg.demo.units import Life
from flexreg.exchange.snapshot import claim_empty_register
from flexreg.models import Notification, Party, PartyStatus
from flexreg.refusals import CONFLICT, Refusal

DEFAULT_UNITS = 300
DEFAULT_SEED = 1
# A larger register is the default story, and the rest of the country round it.
MOST_PLAYED = 1000
INBOXES_READ = -21


def fill(units: int = DEFAULT_UNITS, seed: int = DEFAULT_SEED, *, progress: bool = False) -> None:
    """All or nothing. The same size, seed and day give the same story."""
    demo = DemoState(Calendar(day_of(timezone.now())), Random(seed))
    played = units if units <= MOST_PLAYED else DEFAULT_UNITS
    unit_plans, groups = plan_story(played, demo.random)
    plots = [
        *founding_plots(demo),
        *market_plots(demo, groups),
        *(Life(demo, plan, number, groups).plot() for number, plan in enumerate(unit_plans, 1)),
        *(_reads_inbox(demo, each) for each in CAST if each.role in (Role.SP, Role.SO, Role.EU)),
        _suspends_a_provider(demo),
    ]
    # Not `together`, which would hold back the notifications that the cast reads on the way.
    with transaction.atomic():
        if not claim_empty_register():
            raise Refusal(
                "The register is not empty, and made-up data must not mix with real. "
                "`fis serve --demo` keeps the demo in a folder of its own.",
                status=CONFLICT,
            )
        play(plots, demo.calendar, FIRST_DAY, demo.random)
        connection.cursor().execute("ANALYZE")
        if units > played:
            nation.grow(units - played, seed, demo.calendar, progress=progress)
    if units > played and not connection.in_atomic_block:
        # Until then, no query can be answered from an index alone.
        connection.cursor().execute("VACUUM")


def _suspends_a_provider(demo: DemoState) -> Plot[None]:
    yield from until(-1)
    yield from update(
        demo.actors[FISO], Party(id=IN_TROUBLE.party_id), status=PartyStatus.SUSPENDED
    )


def _reads_inbox(demo: DemoState, character: Character) -> Plot[None]:
    yield from until(INBOXES_READ)
    unread = Notification.objects.filter(party_id=character.party_id).order_by("id")
    ids = unread.values_list("id", flat=True)
    if writes := [actions.Write({"acknowledged": True}, each) for each in ids]:
        yield Deed(demo.actors[character], UPDATE, Notification, writes)
