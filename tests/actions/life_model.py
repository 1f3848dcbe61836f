"""One unit's life, with contracts as sets of numbered days. It shares no code with the register."""

from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count, takewhile

# Further ahead than any run reaches, so a set that includes the day before it has no end.
HORIZON = 1000
FISO = "FISO"


def days_between(start, end):
    return set() if start is None else set(range(start, HORIZON if end is None else end))


@dataclass(eq=False)
class Deal:
    """A contract. One without days is withdrawn."""

    provider: str
    end_user: str
    days: set = field(default_factory=set)
    # The days that it had before it was displaced.
    remembered: set = field(default_factory=set)

    @property
    def parties(self):
        return self.provider, self.end_user

    @property
    def start(self):
        return min(self.days, default=None)

    @property
    def end(self):
        return None if not self.days or HORIZON - 1 in self.days else max(self.days) + 1

    def left_by(self, newer):
        """Its days before the newer deal, or else those after."""
        if not self.days & newer.days:
            return self.days
        return {day for day in self.days if day < newer.start} or self.days - newer.days

    def displace(self, kept):
        self.remembered = self.remembered or self.days
        self.days = kept


@dataclass
class Life:
    # Who lives at the accounting point on each day.
    residents: dict
    # Each provider's party status.
    statuses: dict
    today: int = 0
    # In the order in which they were last written.
    deals: list = field(default_factory=list)
    # Pairs of a deal and a day on which its end user revoked it.
    revocations: set = field(default_factory=set)
    # Those who have held the unit, even by a deal that they have since withdrawn.
    holders: set = field(default_factory=set)

    # Words

    def is_running(self, deal):
        return self.today in deal.days

    def is_coming(self, deal):
        return bool(deal.days) and deal.start > self.today

    def is_near(self, deal):
        return self.is_coming(deal) and deal.start < self.today + 28

    def is_far(self, deal):
        return self.is_coming(deal) and not self.is_near(deal)

    def has_days_left(self, deal):
        return any(day >= self.today for day in deal.days)

    def abandoned_days(self, deal):
        return {day for day in deal.days if self.residents[day] != deal.end_user}

    def is_abandoned(self, deal):
        return self.today in self.abandoned_days(deal)

    def is_obstacle(self, deal):
        is_terminated = self.statuses[deal.provider] == "terminated"
        return self.has_days_left(deal) and not self.is_abandoned(deal) and not is_terminated

    def is_barred(self, deal):
        return any(
            revoked.parties == deal.parties and self.today < day + 14
            for revoked, day in self.revocations
        )

    def rivals_of(self, deal):
        return [other for other in self.deals if other.provider != deal.provider]

    def days_of(self, party):
        """A provider's or an end user's periods on the unit."""
        held = {day for deal in self.deals if deal.provider == party for day in deal.days}
        return held | {day for day, resident in self.residents.items() if resident == party}

    def can_act(self, party):
        return self.statuses.get(party) != "terminated"

    def reads(self, party, deal):
        lived_there = any(self.residents[day] == party for day in deal.days)
        return party == deal.provider or lived_there

    # What is refused

    def verdict(self, actor, deal, start, end):
        """The first rule that the actor breaks by giving a deal these bounds, if any."""
        if end is not None and (start is None or end <= start):
            return "TIME-VAL002"
        wanted = Deal(*deal.parties, days_between(start, end))
        rules = {
            FISO: [
                ("PTY-VAL006", self.dates_for_the_terminated),
                ("CUSP-VAL004", self.names_a_stranger),
            ],
            deal.provider: [
                ("PTY-VAL006", self.grows_while_in_trouble),
                ("CUSP-VAL004", self.names_a_stranger),
                ("CUSP-VAL004", self.guesses_without_dates),
                ("CUSP-VAL004", self.prolongs_the_abandoned),
                ("CUSP-VAL001", self.moves_a_frozen_bound),
                ("CUSP-VAL002", self.starts_outside_the_window),
                ("CUSP-VAL003", self.repeats_its_own),
                ("CUSP-VAL005", self.takes_days_without_notice),
                ("CUSP-VAL005", self.spoils_a_switch),
                ("CUSP-VAL005", self.parks),
                ("CUSP-VAL005", self.parks_its_other_deal),
                ("CUSP-VAL005", self.parks_behind_a_rival_that_returns),
                ("CUSP-VAL006", self.returns_after_revocation),
            ],
        }
        return next((key for key, is_broken in rules[actor] if is_broken(deal, wanted)), None)

    def dates_for_the_terminated(self, deal, wanted):
        return self.statuses[deal.provider] == "terminated" and is_dated(deal, wanted)

    def grows_while_in_trouble(self, deal, wanted):
        only_shortens = deal in self.deals and wanted.days <= deal.days
        return self.statuses[deal.provider] != "active" and not only_shortens

    def names_a_stranger(self, deal, wanted):
        return is_dated(deal, wanted) and self.residents[wanted.start] != deal.end_user

    def guesses_without_dates(self, deal, wanted):
        is_undated = deal not in self.deals and not wanted.days
        return is_undated and self.residents[self.today] != deal.end_user

    def prolongs_the_abandoned(self, deal, wanted):
        gains = any(day >= self.today for day in wanted.days - deal.days)
        return gains and (self.is_abandoned(deal) or self.is_abandoned(wanted))

    def moves_a_frozen_bound(self, deal, wanted):
        pairs = [(deal.start, wanted.start), (deal.end, wanted.end)]
        moved = [day for old, new in pairs if old != new for day in (old, new)]
        return any(day is not None and day < self.today - 14 for day in moved)

    def starts_outside_the_window(self, deal, wanted):
        is_held = any(self.is_running(other) and self.is_obstacle(other) for other in self.deals)
        return is_new(deal, wanted) and is_held and wanted.start - self.today not in range(14, 28)

    def repeats_its_own(self, deal, wanted):
        return is_new(deal, wanted) and any(
            other.days & (wanted.days | {wanted.start - 1})
            for other in self.deals
            if other.parties == deal.parties
        )

    def takes_days_without_notice(self, deal, wanted):
        taken = set()
        for rival in self.rivals_of(deal):
            unprotected = self.abandoned_days(rival) if self.is_abandoned(rival) else set()
            taken |= wanted.days & (rival.days - unprotected)
        return any(day < self.today + 14 or not is_new(deal, wanted) for day in taken)

    def spoils_a_switch(self, deal, wanted):
        return deal.provider in self.holders and any(
            self.is_near(rival)
            and self.today not in self.days_of(rival.provider)
            and rival.days & wanted.days
            for rival in self.rivals_of(deal)
        )

    def parks(self, deal, wanted):
        is_contested = any(map(self.is_obstacle, self.rivals_of(deal)))
        return is_dated(deal, wanted) and self.is_far(wanted) and is_contested

    def parks_its_other_deal(self, deal, wanted):
        return bool(wanted.days ^ deal.days) and any(
            self.parks(other, Deal(*other.parties, other.left_by(wanted)))
            for other in self.deals
            if other is not deal and other.provider == deal.provider
        )

    def parks_behind_a_rival_that_returns(self, deal, wanted):
        if deal not in self.deals or not (is_dated(deal, wanted) and self.is_far(wanted)):
            return False
        after, moved = deepcopy((self, deal))
        after.write(deal.provider, moved, wanted.start, wanted.end)
        return any(map(after.is_obstacle, after.rivals_of(moved)))

    def returns_after_revocation(self, deal, wanted):
        return self.is_barred(deal) and bool(wanted.days - deal.days)

    def verdict_on_revoking(self, end_user, deal):
        if not self.reads(end_user, deal):
            return 404
        return None if deal.end_user == end_user and self.has_days_left(deal) else "CUSP-EU003"

    # What happens

    def write(self, actor, deal, start, end):
        wanted = Deal(*deal.parties, days_between(start, end))
        if deal in self.deals and wanted.days == deal.days:
            return
        starts = {each: each.start for each in self.deals if each.days}
        others = [other for other in self.deals if other is not deal]
        if actor != FISO and is_dated(deal, wanted):
            for rival in filter(self.is_far, self.rivals_of(deal)):
                rival.displace(kept=set())
        for other in others:
            if other.days & wanted.days:
                other.displace(kept=other.left_by(wanted))
        deal.days, deal.remembered = wanted.days, set()
        self.deals = [*others, deal]

        withdrawn = [each for each in starts if not each.days]
        if withdrawn or any(each.start > start for each, start in starts.items()):
            self.give_days_back(actor, but_not_to=withdrawn)
        self.note_holders()

    def give_days_back(self, actor=None, but_not_to=()):
        """The deal that was written last goes first, since it has the others' days from them."""
        for deal in reversed(self.deals):
            if deal.remembered and deal not in but_not_to:
                deal.days = self.regrown(deal, actor)

    def regrown(self, deal, actor):
        taken = {day for other in self.deals for day in other.days}
        free = {day for day in deal.remembered - taken if self.residents[day] == deal.end_user}
        if actor == deal.provider:
            free = {day for day in free if day >= self.today - 14}

        def stretch(first, step):
            return set(takewhile(free.__contains__, count(first, step)))

        if deal.days:
            return stretch(deal.start - 1, -1) | deal.days | stretch(max(deal.days) + 1, +1)
        returned = Deal(*deal.parties, stretch(min(deal.remembered), +1))
        return set() if self.parks(deal, returned) else returned.days

    def cut_off(self, deals):
        """Running deals end at the next midnight, and coming ones are withdrawn."""
        withdraws = any(map(self.is_coming, deals))
        for deal in deals:
            deal.days, deal.remembered = {day for day in deal.days if day <= self.today}, set()
        if withdraws:
            self.give_days_back()
        self.note_holders()

    def revoke(self, deal):
        self.revocations.add((deal, self.today))
        for other in self.deals:
            if other.parties == deal.parties:
                other.remembered = set()
        self.cut_off([deal])

    def set_status(self, provider, status):
        self.statuses[provider] = status
        if status == "terminated":
            self.cut_off([deal for deal in self.deals if deal.provider == provider])

    def pass_days(self, days):
        self.today += days
        self.note_holders()

    def note_holders(self):
        begun = [deal for deal in self.deals if deal.days and not self.is_coming(deal)]
        self.holders |= {deal.provider for deal in begun}

    def move_in(self, end_user, first_day):
        self.residents |= dict.fromkeys(range(first_day, HORIZON), end_user)


def is_new(deal, wanted):
    """Restoring a withdrawn deal is judged as making one."""
    return bool(wanted.days) and not deal.days


def is_dated(deal, wanted):
    return bool(wanted.days) and wanted.start != deal.start
