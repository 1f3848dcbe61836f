"""Lookups, which find what the policies hide for a caller who already knows enough about it."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from http import HTTPStatus

from django.utils.translation import gettext as _

from flexreg.access import Actor, Role, require_scope
from flexreg.access.trouble import not_in_good_standing
from flexreg.actions import clock, datahub, lookup_limit
from flexreg.actions.events import publish
from flexreg.actions.locks import Space, hold
from flexreg.actions.transactions import together
from flexreg.actions.write import create
from flexreg.days import days_after
from flexreg.models import (
    AccountingPoint,
    ControllableUnit,
    Entity,
    EntityType,
    Event,
    GridArea,
    Introduction,
    Party,
    PartyStatus,
    PartyType,
    PointArea,
    PointEndUser,
    TechnicalResource,
)
from flexreg.models.identifiers import ID_FORMATS
from flexreg.models.messages import TYPE_PREFIX
from flexreg.models.periods import holding
from flexreg.refusals import CONFLICT, FORBIDDEN, NOT_FOUND, UNAUTHENTICATED, Refusal

logger = logging.getLogger(__name__)

ID_TYPES = {EntityType.PERSON.value: "pid", EntityType.ORGANISATION.value: "org"}
IMPORT_BACKDATED_DAYS = 2
ENTITY_LOOKUP = "use:data:entity:lookup"
UNIT_LOOKUP = "use:data:controllable_unit:lookup"


@dataclass(frozen=True)
class Found:
    point: AccountingPoint
    end_user_id: int
    units: list[ControllableUnit]
    technical_resources: list[TechnicalResource]


# Who has been shown which unit, and whose it is: the actor, the unit's id and the end user's.
_shown: ContextVar[list[tuple[Actor, int, int]]] = ContextVar("shown")


def may_look_up_entities(actor: Actor) -> bool:
    return actor.role in (Role.FISO, Role.ORG) and actor.covers(ENTITY_LOOKUP)


def require_entity_lookup(actor: Actor) -> None:
    """Clients of API v0 understand no refusal of this lookup but 401."""
    if not may_look_up_entities(actor):
        raise Refusal(
            _("Only FISO or an organisation, with the scope use:data:entity:lookup, can do this."),
            status=UNAUTHENTICATED,
        )


def look_up_entity(actor: Actor, business_id: str, name: str, type: str) -> tuple[Entity, bool]:
    """The entity with a business id, and whether it had to be created."""
    require_entity_lookup(actor)
    id_format = ID_FORMATS[ID_TYPES[type]]
    if not id_format.accepts(business_id):
        sentence = _("The business id must be %(format)s.") % {"format": id_format.description}
        raise Refusal(sentence, field="business_id")
    entity, is_new = _find_or_create_entity(actor.trusted(), business_id, name, type)
    if actor.role is Role.ORG and actor.owner_id and entity.type == EntityType.PERSON:
        known = Introduction(organisation_id=actor.owner_id, person_id=entity.id)
        Introduction.objects.bulk_create([known], ignore_conflicts=True)
    return entity, is_new


def require_unit_lookup(actor: Actor) -> None:
    require_scope(actor, UNIT_LOOKUP)
    if actor.role not in (Role.SP, Role.FISO):
        sentence = _("Only a service provider or FISO can look up units.")
        raise Refusal(sentence, status=UNAUTHENTICATED)
    if actor.is_in_trouble:
        raise not_in_good_standing()


def look_up_units(
    actor: Actor, end_user: str, *, unit_uuid: str | None = None, gsrn: str | None = None
) -> Found:
    """One unit, or every unit at an accounting point, if `end_user` holds that point now."""
    require_unit_lookup(actor)
    is_unknown = gsrn and not AccountingPoint.objects.filter(business_id=gsrn).exists()
    # Asked before the transaction, so that a slow hub holds no lock.
    area = _ask_hub(gsrn) if gsrn and is_unknown and actor.role is Role.FISO else None
    with together():
        lookup_limit.refuse_if_exhausted(actor)
        if gsrn and area:
            _import_point(actor.trusted(), gsrn, area, end_user)
        try:
            found = _find(end_user, unit_uuid, gsrn)
        except Refusal:
            lookup_limit.count_miss(actor)
            raise
        _tell_end_users(actor, [(unit.id, found.end_user_id) for unit in found.units])
    return found


class EndUserMatcher:
    """Checks many rows' pairs of point and end user as a lookup would, under the same limit.

    It shows nothing of the units at a point, so it tells no end user. Use it inside `together()`.
    """

    def __init__(self, actor: Actor, point_ids: Iterable[int], unit_uuids: Iterable[str]) -> None:
        self._actor = actor
        stays = PointEndUser.objects.filter(holding(clock.now()), point__in=list(point_ids))
        pairs = stays.values_list("point", "end_user__entity__business_id", "end_user")
        self._end_users = {(point, number): party for point, number, party in pairs}
        units = ControllableUnit.objects.filter(business_id__in=list(unit_uuids))
        self._units = {row[:2]: row[2] for row in units.values_list("point", "business_id", "id")}

    def end_user(self, point_id: int, business_id: str) -> int:
        sentence = _("This end user does not hold the accounting point today.")
        return self._guess(self._end_users.get((point_id, business_id)), sentence, "end_user")

    def unit(self, point_id: int, uuid: str) -> int:
        """Ask only about a point whose end user has matched."""
        sentence = _("There is no unit with this id at the accounting point.")
        return self._guess(self._units.get((point_id, uuid)), sentence, "uuid")

    def _guess(self, found: int | None, sentence: str, field: str) -> int:
        if self._actor.role is not Role.SP:
            raise Refusal(_("Only a provider can import contracts."), status=FORBIDDEN)
        require_unit_lookup(self._actor)
        lookup_limit.refuse_if_exhausted(self._actor)
        if found is None:
            lookup_limit.count_miss(self._actor)
            raise Refusal(sentence, status=FORBIDDEN, field=field)
        return found


def names_at(point_ids: Iterable[int]) -> list[tuple[int, int, str]]:
    """The id, point and name of each unit at some points, to choose what to ask `show_units`."""
    units = ControllableUnit.objects.filter(point__in=list(point_ids)).order_by("id")
    return list(units.values_list("id", "point", "name"))


def show_units(actor: Actor, end_users: dict[int, int]) -> dict[int, tuple[str, list[str]]]:
    """The UUID and the equipment of units whose end users an `EndUserMatcher` has matched.

    Each end user is told, as of a lookup. Use it inside `telling_end_users()`.
    """
    units = ControllableUnit.objects.filter(id__in=end_users).values_list("id", "business_id")
    found: dict[int, tuple[str, list[str]]] = {unit_id: (uuid, []) for unit_id, uuid in units}
    resources = TechnicalResource.objects.filter(unit__in=end_users).order_by("id")
    for unit_id, name in resources.values_list("unit", "name"):
        found[unit_id][1].append(name)
    _shown.get().extend((actor, *pair) for pair in end_users.items())
    return found


@contextmanager
def telling_end_users() -> Iterator[None]:
    """Wrap a transaction, so that end users hear of what it showed even if it is rolled back."""
    if _shown.get(None) is not None:
        yield
        return
    shown: list[tuple[Actor, int, int]] = []
    token = _shown.set(shown)
    try:
        yield
    finally:
        _shown.reset(token)
    if shown:
        with together():
            _tell_end_users(shown[0][0], [each[1:] for each in shown])


def _find(end_user: str, unit_uuid: str | None, gsrn: str | None) -> Found:
    if unit_uuid:
        units = ControllableUnit.objects.filter(business_id=unit_uuid)
        point = AccountingPoint.objects.filter(id__in=units.values("point")).first()
        missing = _("There is no unit with this id.")
    else:
        point = AccountingPoint.objects.filter(business_id=gsrn or "").first()
        units = ControllableUnit.objects.filter(point=point)
        missing = _("There is no accounting point with this id.")
    if point is None:
        field = "controllable_unit" if unit_uuid else "accounting_point"
        raise Refusal(missing, status=NOT_FOUND, field=field)
    stay = PointEndUser.objects.filter(
        holding(clock.now()), point=point, end_user__entity__business_id=end_user
    ).first()
    if stay is None:
        sentence = _("This end user does not hold the accounting point today.")
        raise Refusal(sentence, status=FORBIDDEN, field="end_user")
    found = list(units.order_by("id"))
    resources = TechnicalResource.objects.filter(unit__in=found).order_by("id")
    return Found(point, stay.end_user_id, found, list(resources))


def _tell_end_users(actor: Actor, shown: list[tuple[int, int]]) -> None:
    """Each pair is a unit's id and its end user's."""
    now = clock.now()
    data = {"requesting_party_name": Party.objects.get(id=actor.party).name}

    def event(unit_id: int) -> Event:
        return Event(
            time=now,
            type=f"{TYPE_PREFIX}controllable_unit.lookup",
            source=f"/controllable_unit/{unit_id}",
            data=data,
            recorded_by=actor.identity_id,
        )

    publish(actor, [(event(unit_id), [end_user_id]) for unit_id, end_user_id in shown])


def _ask_hub(gsrn: str) -> GridArea | None:
    try:
        code = datahub.grid_area_of(gsrn)
    except datahub.HubUnavailable as error:
        logger.warning("The metering point data hub is unavailable: %s", error)
        raise Refusal(
            _("We do not know this accounting point, and the data hub was unavailable."),
            status=NOT_FOUND,
            field="accounting_point",
        ) from error
    area = GridArea.objects.filter(business_id=code).first() if code is not None else None
    if code is not None and area is None:
        logger.error("The data hub places %s in the unregistered grid area %.32s", gsrn, code)
        raise Refusal(
            _("The data hub places this point in grid area %(code)s, which is not registered.")
            % {"code": code[:32]},
            status=HTTPStatus.INTERNAL_SERVER_ERROR,
        )
    return area


def _import_point(register: Actor, gsrn: str, area: GridArea, end_user: str) -> None:
    # One import at a time, so that none creates the point or the party that another is.
    hold(Space.GRID)
    if AccountingPoint.objects.filter(business_id=gsrn).exists():
        return
    point = create(register, AccountingPoint, {"business_id": gsrn})
    since = {"point_id": point.id, "valid_from": days_after(clock.now(), -IMPORT_BACKDATED_DAYS)}
    create(register, PointArea, {"area_id": area.id, **since})

    is_person = ID_FORMATS["pid"].accepts(end_user)
    kind = EntityType.PERSON if is_person else EntityType.ORGANISATION
    entity, _created = _find_or_create_entity(register, end_user, f"{gsrn} - ENT", kind.value)
    parties = Party.objects.filter(entity=entity, type=PartyType.END_USER).order_by("id")
    party = parties.first() or create(
        register,
        Party,
        {
            "entity_id": entity.id,
            "name": f"{gsrn} - EU",
            "type": PartyType.END_USER,
            "role": f"flex_{PartyType.END_USER}",
            "status": PartyStatus.ACTIVE,
        },
    )
    create(register, PointEndUser, {"end_user_id": party.id, **since})


def _find_or_create_entity(
    register: Actor, business_id: str, name: str, type: str
) -> tuple[Entity, bool]:
    values = {"business_id": business_id, "business_id_type": ID_TYPES[type]}
    try:
        return create(register, Entity, values | {"name": name, "type": type}), True
    except Refusal as refusal:
        if refusal.status != CONFLICT:
            raise
        return Entity.objects.get(business_id=business_id), False
