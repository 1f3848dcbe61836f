"""A unit's life: its accounting point, registration, validation, group, and later twist."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from flexreg import models
from flexreg.access import SYSTEM, Actor, Role
from flexreg.demo import cast, inventions
from flexreg.demo.cast import Character
from flexreg.demo.founding import LONG_AGO
from flexreg.demo.market import GroupPlan
from flexreg.demo.plans import RECENT_TWISTS, THIS_WEEK, Twist, UnitPlan
from flexreg.demo.player import NOW, Plot, create, delete, until, update
from flexreg.demo.state import DemoState
from flexreg.models import Status, Validation

RECENTLY = -5
NOTICE = 21
NOTES = {
    Validation.INCOMPLETE_INFORMATION: "Please state the size of the main fuse.",
    Validation.FAILED: "The transformer has no room for this load returning all at once.",
}


@dataclass
class Life:
    """The rows that a unit has gathered so far, and the scenes that add to them."""

    demo: DemoState
    plan: UnitPlan
    number: int
    groups: Collection[GroupPlan]

    stay: models.PointEndUser = field(init=False)
    supply: models.PointSupplier = field(init=False)
    unit: models.ControllableUnit = field(init=False)
    contract: models.Contract = field(init=False)
    parts: list[models.TechnicalResource] = field(default_factory=list)
    membership: models.Membership | None = None

    @property
    def provider(self) -> Actor:
        return self.demo.actors[self.plan.provider]

    @property
    def operator(self) -> Actor:
        return self.demo.actors[self.plan.area.operator]

    def plot(self) -> Plot[None]:
        plan = self.plan
        yield from until(plan.registered - 1)
        yield from self.connect()
        yield from until(plan.registered)
        yield from self.register()
        if plan.verdict is None:
            return
        yield from self.validate()
        if plan.registered == THIS_WEEK:
            return

        day = RECENTLY if plan.twist in RECENT_TWISTS else plan.twist_day
        before = 0 if plan.twist is Twist.NONE else day
        yield from self.join_group(plan.provider, plan.registered + 6, before)
        if plan.twist is not Twist.NONE:
            yield from until(day)
            yield from TWISTS[plan.twist](self, day)

    # Settling in

    def connect(self) -> Plot[None]:
        point = yield from create(
            SYSTEM, models.AccountingPoint, business_id=inventions.gsrn(self.number)
        )
        end_user_id = (
            cast.RESIDENT.party_id if self.plan.is_showcase else (yield from self.settler())
        )
        always = {"point_id": point.id, "valid_from": self.demo.calendar.midnight(LONG_AGO)}
        area_id = self.demo.area_ids[self.plan.area]
        yield from create(SYSTEM, models.PointArea, area_id=area_id, **always)
        self.stay = yield from create(
            SYSTEM, models.PointEndUser, end_user_id=end_user_id, **always
        )
        self.supply = yield from create(
            SYSTEM, models.PointSupplier, supplier_id=self.plan.supplier.party_id, **always
        )

    def settler(self) -> Plot[int]:
        """A new end user's party id."""
        random, serial = self.demo.random, next(self.demo.serials)
        if self.plan.equipment.is_commercial:
            values = inventions.organisation(inventions.business_name(random), serial)
        else:
            values = inventions.person(inventions.person_name(random), serial)
        entity = yield from create(SYSTEM, models.Entity, **values)
        party = yield from create(
            SYSTEM,
            models.Party,
            entity_id=entity.id,
            name=entity.name,
            type=Role.EU.value,
            role=f"flex_{Role.EU}",
            business_id=inventions.uuid(random),
            status=models.PartyStatus.ACTIVE,
        )
        return party.id

    def register(self) -> Plot[None]:
        plan, random = self.plan, self.demo.random
        self.unit = yield from create(
            self.provider,
            models.ControllableUnit,
            point_id=self.stay.point_id,
            name=f"{plan.equipment.name}, {inventions.address(random)}",
            start_date=self.demo.calendar.date(plan.registered),
            **inventions.ratings(plan.equipment, random),
        )
        self.contract = yield from self.sign(plan.provider, plan.registered)
        for name, model in plan.equipment.parts:
            part = yield from create(
                self.provider,
                models.TechnicalResource,
                unit_id=self.unit.id,
                name=name,
                details=inventions.nameplate(model, random),
            )
            self.parts.append(part)
        if plan.verdict is not None:
            yield from until(plan.registered + 1)
            yield from update(self.provider, self.unit, status=Status.ACTIVE)

    def sign(self, provider: Character, start: int) -> Plot[models.Contract]:
        return create(
            self.demo.actors[provider],
            models.Contract,
            unit_id=self.unit.id,
            provider_id=provider.party_id,
            end_user_id=self.stay.end_user_id,
            contract_reference=f"{provider.name[:3].upper()}-{self.demo.random.randrange(10**6):06d}",
            valid_from=self.demo.calendar.midnight(start),
        )

    def validate(self) -> Plot[None]:
        if self.plan.is_sent_back:
            yield from until(self.plan.registered + 2)
            yield from self.judge(Validation.INCOMPLETE_INFORMATION)
            yield from until(self.plan.registered + 3)
            details = f"{self.parts[0].details}\nMain fuse: 63 A"
            yield from update(self.provider, self.parts[0], details=details)
        if self.plan.verdict not in (None, Validation.PENDING):
            yield from until(self.plan.registered + 4)
            yield from self.judge(Validation(self.plan.verdict))

    def judge(self, verdict: Validation) -> Plot[None]:
        return update(
            self.operator,
            self.unit,
            grid_node_id=inventions.uuid(self.demo.random),
            grid_validation_status=verdict,
            grid_validation_notes=NOTES.get(verdict),
            validated_at=NOW if verdict is Validation.VALIDATED else None,
        )

    def join_group(self, provider: Character, earliest: int, before: int = 0) -> Plot[None]:
        """Join the provider's group in the unit's zone, if it has one in time."""
        key = (provider, self.plan.area.zone)
        founded = [group.founded for group in self.groups if (group.provider, group.zone) == key]
        if not founded or (day := max(earliest, founded[0] + 1)) >= before:
            return
        yield from until(day)
        self.membership = yield from create(
            self.demo.actors[provider],
            models.Membership,
            unit_id=self.unit.id,
            group_id=self.demo.groups[key].id,
            valid_from=self.demo.calendar.midnight(day),
        )

    def leave_group(self, day: int) -> Plot[None]:
        if self.membership:
            end = self.demo.calendar.midnight(day)
            yield from update(self.provider, self.membership, valid_to=end)

    # Twists

    def switch(self, day: int) -> Plot[None]:
        yield from self.sign(self.plan.rival, day + NOTICE)
        yield from until(day + 1)
        yield from self.leave_group(day + NOTICE)
        yield from self.join_group(self.plan.rival, day + NOTICE)

    def coming_switch(self, day: int) -> Plot[None]:
        """The provider has yet to end the membership."""
        yield from self.sign(self.plan.rival, day + self.demo.random.randint(NOTICE, 27))

    def cancelled_switch(self, day: int) -> Plot[None]:
        contract = yield from self.sign(self.plan.rival, day + NOTICE)
        yield from until(day + 4)
        yield from delete(self.demo.actors[self.plan.rival], contract)

    def unnoticed_move(self, day: int) -> Plot[None]:
        """The contract still names those who have left."""
        moving_day = self.demo.calendar.midnight(day)
        newcomer_id = yield from self.settler()
        yield from update(SYSTEM, self.stay, valid_to=moving_day)
        self.stay = yield from create(
            SYSTEM,
            models.PointEndUser,
            point_id=self.stay.point_id,
            end_user_id=newcomer_id,
            valid_from=moving_day,
        )

    def move(self, day: int) -> Plot[None]:
        yield from self.unnoticed_move(day)
        yield from until(day + 3)
        yield from update(self.provider, self.contract, valid_to=self.stay.valid_from)
        yield from self.sign(self.plan.provider, day)

    def new_supplier(self, day: int) -> Plot[None]:
        others = [supplier for supplier in cast.SUPPLIERS if supplier is not self.plan.supplier]
        start = self.demo.calendar.midnight(day + 1)
        yield from update(SYSTEM, self.supply, valid_to=start)
        yield from create(
            SYSTEM,
            models.PointSupplier,
            point_id=self.supply.point_id,
            supplier_id=self.demo.random.choice(others).party_id,
            valid_from=start,
        )

    def upgrade(self, day: int) -> Plot[None]:
        name, model = self.plan.equipment.parts[0]
        yield from create(
            self.provider,
            models.TechnicalResource,
            unit_id=self.unit.id,
            name=name,
            details=inventions.nameplate(f"{model} Pluss", self.demo.random),
        )
        yield from delete(self.provider, self.parts[0])
        capacity = self.unit.maximum_available_capacity * Decimal("1.5")
        yield from update(self.provider, self.unit, maximum_available_capacity=capacity)

    def retire(self, day: int) -> Plot[None]:
        yield from update(self.provider, self.unit, status=Status.TERMINATED)
        yield from self.leave_group(day + 1)
        end = self.demo.calendar.midnight(day + 1)
        yield from update(self.provider, self.contract, valid_to=end)

    def suspension(self, day: int) -> Plot[models.UnitSuspension]:
        operator, comment = self.plan.area.operator, self.demo.comment
        case = yield from create(
            self.operator,
            models.UnitSuspension,
            unit_id=self.unit.id,
            reason="compromises_safe_operation",
        )
        yield from comment(operator, case, "The voltage dips in the street when this unit starts.")
        yield from comment(operator, case, "Logger fitted at the substation.", is_internal=True)
        yield from until(day + 2)
        yield from comment(self.plan.provider, case, "An electrician will fit a soft starter.")
        return case

    def lifted_suspension(self, day: int) -> Plot[None]:
        case = yield from self.suspension(day)
        yield from until(day + 12)
        yield from self.demo.comment(self.plan.area.operator, case, "The readings are fine now.")
        yield from delete(self.operator, case)


TWISTS: dict[Twist, Callable[[Life, int], Plot[Any]]] = {
    Twist.SWITCH: Life.switch,
    Twist.COMING_SWITCH: Life.coming_switch,
    Twist.CANCELLED_SWITCH: Life.cancelled_switch,
    Twist.MOVE: Life.move,
    Twist.UNNOTICED_MOVE: Life.unnoticed_move,
    Twist.NEW_SUPPLIER: Life.new_supplier,
    Twist.UPGRADE: Life.upgrade,
    Twist.RETIREMENT: Life.retire,
    Twist.SUSPENSION: Life.suspension,
    Twist.LIFTED_SUSPENSION: Life.lifted_suspension,
}
