"""A small register that most tests start from."""

from functools import cached_property

from flexreg.access import Role
from tests import builders as build


def _party(role):
    return cached_property(lambda world: build.party(role))


class World:
    """One party of each kind and a rival or two, each made when a test first asks for it.

    `unit` is new, lies in `operator`'s grid in NO1, belongs to `end_user`, and has no contract.
    `held_unit` is at the same point, active, with one technical resource, and `provider` has
    held it for 100 days.
    """

    fiso = _party(Role.FISO)
    provider = _party(Role.SP)
    rival = _party(Role.SP)
    operator = _party(Role.SO)
    other_operator = _party(Role.SO)
    end_user = _party(Role.EU)
    other_end_user = _party(Role.EU)
    supplier = _party(Role.ES)
    balance_party = _party(Role.BRP)
    market_operator = _party(Role.MO)
    third_party = _party(Role.TP)
    organisation = _party(Role.ORG)

    @cached_property
    def area(self):
        return build.area(self.operator)

    @cached_property
    def point(self):
        return build.point(self.area, self.end_user)

    @cached_property
    def unit(self):
        return build.unit(self.point)

    @cached_property
    def held_unit(self):
        unit = build.unit(self.point)
        build.technical_resource(unit)
        build.contract(unit, self.provider, self.end_user)
        return build.edit(unit, status="active")

    @cached_property
    def group(self):
        """The provider's, new and empty."""
        return build.group(self.provider)

    @cached_property
    def active_group(self):
        """The provider's, with `held_unit` as a member, so `operator` has a prequalification."""
        group = build.group(self.provider)
        build.membership(self.held_unit, group)
        return build.edit(group, status="active")
