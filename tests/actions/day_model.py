"""One unit's contracts as sets of numbered days. It shares no code with the register."""

from dataclasses import dataclass, field

# Further ahead than any run reaches, so a set that includes the day before it has no end.
HORIZON = 500


def days_between(start, end):
    return set() if start is None else set(range(start, HORIZON if end is None else end))


@dataclass
class Deal:
    provider: int
    end_user: int
    days: set = field(default_factory=set)

    @property
    def bounds(self):
        if not self.days:
            return None, None
        return min(self.days), None if HORIZON - 1 in self.days else max(self.days) + 1


@dataclass
class DayModel:
    # Who lives at the accounting point on each day.
    residents: dict
    today: int = 0
    deals: dict = field(default_factory=dict)

    def days_of(self, provider):
        return {
            day for deal in self.deals.values() if deal.provider == provider for day in deal.days
        }

    def verdict(self, deal, start, end):
        """The first rule that a provider breaks by giving its deal these bounds, if any."""
        if end is not None and (start is None or end <= start):
            return "TIME-VAL002"
        moved = [pair for pair in zip(deal.bounds, (start, end), strict=True) if len(set(pair)) > 1]
        if any(day is not None and day < self.today - 14 for pair in moved for day in pair):
            return "CUSP-VAL001"
        if start is None:
            return None

        others = [other for other in self.deals.values() if other is not deal]
        rivals = {day for other in others if other.provider != deal.provider for day in other.days}
        repeated = {
            day
            for other in others
            if (other.provider, other.end_user) == (deal.provider, deal.end_user)
            for day in other.days
        }
        days, is_new, sets_start = days_between(start, end), not deal.days, start != deal.bounds[0]
        is_held = any(self.today in other.days for other in others)
        if is_new and is_held and start - self.today not in range(14, 28):
            return "CUSP-VAL002"
        if is_new and repeated & (days | {start - 1}):
            return "CUSP-VAL003"
        if sets_start and self.residents[start] != deal.end_user:
            return "CUSP-VAL004"
        if any(not is_new or day < self.today + 14 for day in days & rivals):
            return "CUSP-VAL005"
        if not is_new and sets_start and self.today in rivals and start >= self.today + 28:
            return "CUSP-VAL005"
        return None

    def store(self, deal_id, deal, start, end):
        """Others lose these days, and keep only the first stretch of what they have left."""
        days = days_between(start, end)
        for other in self.deals.values():
            if other.days & days:
                earlier = {day for day in other.days if day < start}
                other.days = earlier or other.days - days
        deal.days = days
        self.deals[deal_id] = deal
