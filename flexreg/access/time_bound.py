"""The time-bound view: declaring a role's periods on units, and reading through them.

A party sees a record as it stood in the last instant of its last period, or as it stands if that
period has not ended. For all that it may know, that version is still the current one.
`policies/sight.py` says what the periods are.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from django.db.models import BooleanField, DateTimeField, Exists, Func, OuterRef, Q, QuerySet

from flexreg.access.actor import Actor, Role
from flexreg.access.matrix import HISTORY, READ
from flexreg.access.policy import Versions, policy
from flexreg.models import ControllableUnit, Record, Sight, TechnicalResource
from flexreg.models.derived import Source
from flexreg.models.periods import Span
from flexreg.models.record_time import present


@dataclass(frozen=True)
class Periods:
    """A SELECT of parties and their periods on `unit`."""

    sql: str
    # Whether they also cover what is on the unit, such as its technical resources.
    covers_parts: bool


# By the key of the policy that gives them.
PERIODS: dict[str, Periods] = {}
TIME_BOUND: set[Role] = set()


def sees_during(
    role: Role, words: str, *, unit: tuple[str, str], resources: tuple[str, str], periods: str
) -> None:
    """Declare a role's view of units and their technical resources.

    Each pair of keys is that of the policy for reading, and that for history.
    """
    PERIODS[unit[0]] = Periods(periods, covers_parts=True)
    TIME_BOUND.add(role)
    at_the_end = f"As it stood at the end of {words}."
    overlapping = f"Versions that overlap {words}."
    policy(unit[0], ControllableUnit, role, [READ], at_the_end, rows=seen_units)
    policy(unit[1], ControllableUnit, role, [HISTORY], overlapping, rows=unit_versions)
    policy(resources[0], TechnicalResource, role, [READ], at_the_end, rows=seen_resources)
    policy(resources[1], TechnicalResource, role, [HISTORY], overlapping, rows=resource_versions)


def sees_unit_alone_during(key: str, role: Role, description: str, *, periods: str) -> None:
    """Declare further periods for a time-bound role, which cover nothing that is on the unit."""
    PERIODS[key] = Periods(periods, covers_parts=False)
    policy(key, ControllableUnit, role, [READ], description, rows=seen_units)


# PostgreSQL guesses that a bare comparison of times hardly ever holds, and would then sort all of a
# party's rows rather than stop at the end of the page.
_LIKELY = "coalesce(%s, false)"


@cache
def _seen_units_sql() -> str:
    indexed = {"id": "sight.unit_id AS id"} | {name: f"sight.{name}" for name in Sight.COPIED}
    columns = ", ".join(
        indexed.get(str(field.column), f"version.{field.column}")
        for field in ControllableUnit._meta.fields
    )
    return f"""
        SELECT {columns} FROM sight
        LEFT JOIN controllable_unit_history version ON version.history_id = sight.version_id
        WHERE sight.party_id = %s
    """


@cache
def _seen_resources_sql() -> str:
    columns = ", ".join(f"version.{field.column}" for field in TechnicalResource._meta.fields)
    covers_the_end = """
        version.recorded_at < coalesce(upper(sight.periods), 'infinity')
        AND coalesce(version.replaced_at, 'infinity') >= coalesce(upper(sight.periods), 'infinity')
    """
    return f"""
        SELECT {columns} FROM sight
        JOIN technical_resource_history version ON version.controllable_unit_id = sight.unit_id
        WHERE sight.party_id = %s AND NOT isempty(sight.periods)
            AND {_LIKELY % covers_the_end}
    """


@cache
def _versions_sql(model: type[Record], *, is_masked: bool) -> str:
    is_unit = model is ControllableUnit
    unit, periods = ("id", "unit_periods") if is_unit else ("controllable_unit_id", "periods")
    table = model.history.model._meta
    columns = {field.column: f"version.{field.column}" for field in table.fields}
    for name in ("replaced_at", "replaced_by") if is_masked else ():
        columns[name] = f"""
            CASE WHEN version.replaced_at < coalesce(upper(sight.{periods}), 'infinity')
            THEN version.{name} END AS {name}
        """
    overlaps = f"sight.{periods} && tstzrange(version.recorded_at, version.replaced_at)"
    return f"""
        SELECT {", ".join(columns.values())} FROM {table.db_table} version
        JOIN sight ON sight.unit_id = version.{unit}
        WHERE sight.party_id = %s AND {_LIKELY % overlaps}
    """


def versions_during(actor: Actor, model: type[Record]) -> Versions:
    """Versions of a unit, or of what is on it, whose record time overlaps the party's periods."""
    return Versions(
        masked=Source(_versions_sql(model, is_masked=True), [actor.party]),
        with_true_times=Source(_versions_sql(model, is_masked=False), [actor.party]),
    )


def unit_versions(actor: Actor) -> Versions:
    return versions_during(actor, ControllableUnit)


def resource_versions(actor: Actor) -> Versions:
    return versions_during(actor, TechnicalResource)


def seen_units(actor: Actor) -> Source:
    return Source(_seen_units_sql(), [actor.party])


def seen_resources(actor: Actor) -> Source:
    return Source(_seen_resources_sql(), [actor.party])


def seen_unit_ids(actor: Actor) -> QuerySet[Any, Any]:
    return Sight.objects.filter(party_id=actor.party).values("unit_id")


def seen_until(actor: Actor, unit_id: int) -> datetime | None:
    """When the party's last period on a unit ended, if it has."""
    end = Func("unit_periods", function="upper", output_field=DateTimeField())
    ours = Sight.objects.filter(party_id=actor.party, unit_id=unit_id).annotate(end=end)
    ended: datetime | None = ours.filter(end__lte=present()).values_list("end", flat=True).first()
    return ended


def _meets(actor: Actor, sign: str, time: Any) -> Q:
    template = _LIKELY % "%(expressions)s"
    test = Func("periods", time, template=template, arg_joiner=sign, output_field=BooleanField())
    return Q(Exists(Sight.objects.filter(test, party_id=actor.party, unit_id=OuterRef("unit_id"))))


def overlaps_periods(actor: Actor, span: Span) -> Q:
    """Rows with a span of time that overlaps one of the party's periods on their unit."""
    return _meets(actor, " && ", span)


def during_periods(actor: Actor, instant: str) -> Q:
    """Rows with an instant that lies in one of the party's periods on their unit."""
    return _meets(actor, " @> ", OuterRef(instant))
