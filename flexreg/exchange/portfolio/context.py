"""What the rows of one import share."""

from collections import defaultdict

from flexreg.access import Actor, Role, visible
from flexreg.exchange.portfolio.cautions import Cautions
from flexreg.exchange.portfolio.holdings import Holdings
from flexreg.models import Group, Membership
from flexreg.reading.texts import tidy


class Context:
    # Of the batch at hand.
    holdings: Holdings

    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.cautions = Cautions()
        groups = visible(actor, Group).values_list("id", "name") if actor.role is Role.SP else ()
        self.group_names: dict[int, str] = dict(groups)
        self._group_ids: dict[str, list[int]] = defaultdict(list)
        for group_id, name in self.group_names.items():
            self._group_ids[tidy(name).casefold()].append(group_id)

    def groups_named(self, name: str | None) -> list[int]:
        return self._group_ids.get(name.casefold(), []) if name else []

    def memberships_in(self, name: str | None, unit_id: int) -> list[Membership]:
        group_ids = self.groups_named(name)
        return [row for row in self.holdings.memberships[unit_id] if row.group_id in group_ids]
