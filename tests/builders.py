"""Small builders for test data. They write through the actions, as the register itself."""

from datetime import date, timedelta
from itertools import count

from django.utils import timezone
from stdnum import ean
from stdnum.eu import eic

from flexreg import actions, models
from flexreg.access import SYSTEM, Role
from flexreg.days import day_of, midnight

LONG_AGO = -2000
ALL_SCOPES = ["manage:auth", "manage:data"]

_serial = count(1)


def day(offset):
    """The Oslo midnight that starts a date, or the day so many days from today."""
    if offset is None:
        return None
    if isinstance(offset, date):
        return midnight(offset)
    return midnight(day_of(timezone.now()) + timedelta(days=offset))


def period(start, end):
    return {"valid_from": day(start), "valid_to": day(end)}


def make(model, by=SYSTEM, **values):
    return actions.create(by, model, values)


def edit(row, by=SYSTEM, **values):
    return actions.update(by, type(row), row.id, values)


def remove(row, by=SYSTEM):
    actions.delete(by, type(row), row.id)


def gs1(length):
    digits = f"70{next(_serial):0{length - 3}d}"
    return digits + ean.calc_check_digit(digits)


def eic_y():
    while True:
        code = f"50Y{next(_serial):012d}"
        if (check := eic.calc_check_digit(code)) != "-":
            return code + check


def organisation(name="Testselskap AS"):
    number = str(900_000_000 + next(_serial))
    return make(
        models.Entity, name=name, type="organisation", business_id_type="org", business_id=number
    )


def person(name="Test Person"):
    number = f"0181{next(_serial):07d}"
    return make(models.Entity, name=name, type="person", business_id_type="pid", business_id=number)


def party(role, owner=None, **values):
    """An active party of a role's type, with an entity of its own unless one is given."""
    owner = owner or (person() if role is Role.EU else organisation())
    if role is Role.EU:
        identifier = {}
    elif role is Role.ORG:
        identifier = {"business_id_type": "org", "business_id": owner.business_id}
    else:
        identifier = {"business_id_type": "gln", "business_id": gs1(13)}
    defaults = {"name": f"{role.name} {next(_serial)}", "status": "active", **identifier}
    return make(
        models.Party, entity_id=owner.id, type=role.value, role=f"flex_{role}", **defaults | values
    )


def member(of, entity=None, scopes=ALL_SCOPES):
    """A membership of a party, for a new person unless an entity is given."""
    entity = entity or person()
    return make(models.PartyMembership, party_id=of.id, entity_id=entity.id, scopes=scopes)


def client(entity, **values):
    return make(models.Client, entity_id=entity.id, **{"scopes": ALL_SCOPES} | values)


def area(operator, zone="NO1"):
    made = make(models.GridArea, name=f"Area {next(_serial)}", business_id=eic_y())
    always = period(LONG_AGO, None)
    make(models.AreaOperator, area_id=made.id, operator_id=operator.id, **always)
    make(models.AreaZone, area_id=made.id, price_area=zone, **always)
    return made


def point(in_area, end_user=None, supplier=None):
    """An accounting point whose relations began long ago and have no end."""
    made = make(models.AccountingPoint, business_id=gs1(18))
    always = {"point_id": made.id, **period(LONG_AGO, None)}
    make(models.PointArea, area_id=in_area.id, **always)
    if end_user:
        make(models.PointEndUser, end_user_id=end_user.id, **always)
    if supplier:
        make(models.PointSupplier, supplier_id=supplier.id, **always)
    return made


def balance(in_area, supplier, party, start=LONG_AGO, end=None, direction="consumption"):
    return make(
        models.BalanceResponsibility,
        area_id=in_area.id,
        supplier_id=supplier.id,
        balance_party_id=party.id,
        energy_direction=direction,
        **period(start, end),
    )


def unit(at_point, by=SYSTEM, **values):
    defaults = {"name": "Charger", "regulation_direction": "up", "maximum_available_capacity": 11}
    return make(models.ControllableUnit, by, point_id=at_point.id, **defaults | values)


def technical_resource(of, **values):
    return make(models.TechnicalResource, unit_id=of.id, **{"name": "Element"} | values)


def contract(on, provider, end_user, start=-100, end=None, contract_reference=None):
    return make(
        models.Contract,
        unit_id=on.id,
        provider_id=provider.id,
        end_user_id=end_user.id,
        contract_reference=contract_reference or f"REF-{next(_serial)}",
        **period(start, end),
    )


def group(provider, **values):
    defaults = {"name": "Pool", "bidding_zone": "NO1"}
    return make(models.Group, provider_id=provider.id, **defaults | values)


def membership(of, in_group, start=-50, end=None):
    return make(models.Membership, unit_id=of.id, group_id=in_group.id, **period(start, end))
