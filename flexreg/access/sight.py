"""The time-bound view: reading through the `sight` table, which `flexreg.projections` keeps."""

from datetime import datetime
from functools import cache
from typing import Any

from django.db.models import BooleanField, DateTimeField, Exists, Func, OuterRef, Q
from django.utils import timezone

from flexreg.access.actor import Actor
from flexreg.models import ControllableUnit, Sight, TechnicalResource
from flexreg.models.derived import Source
from flexreg.models.periods import Span
from flexreg.projections.sight import COPIED

# PostgreSQL guesses that a bare comparison of times hardly ever holds, and would then sort all of a
# party's rows rather than stop at the end of the page.
_LIKELY = "coalesce(%s, false)"


@cache
def _seen_units_sql() -> str:
    indexed = {"id": "sight.unit_id AS id"} | {name: f"sight.{name}" for name in COPIED}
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


def seen_units(actor: Actor) -> Source:
    return Source(_seen_units_sql(), [actor.party])


def seen_resources(actor: Actor) -> Source:
    return Source(_seen_resources_sql(), [actor.party])


def seen_until(actor: Actor, unit_id: int) -> datetime | None:
    """When the party's last period on a unit ended, if it has."""
    end = Func("unit_periods", function="upper", output_field=DateTimeField())
    ours = Sight.objects.filter(party_id=actor.party, unit_id=unit_id).annotate(end=end)
    ended: datetime | None = (
        ours.filter(end__lte=timezone.now()).values_list("end", flat=True).first()
    )
    return ended


def _meets(actor: Actor, unit: str, periods: str, sign: str, time: Any) -> Q:
    template = _LIKELY % "%(expressions)s"
    test = Func(periods, time, template=template, arg_joiner=sign, output_field=BooleanField())
    return Q(Exists(Sight.objects.filter(test, party_id=actor.party, unit_id=OuterRef(unit))))


def _record_time() -> Span:
    return Span(OuterRef("recorded_at"), OuterRef("replaced_at"))


def unit_versions(actor: Actor) -> Q:
    """Versions of a unit whose record time overlaps one of the party's periods."""
    return _meets(actor, "id", "unit_periods", " && ", _record_time())


def part_versions(actor: Actor) -> Q:
    """Versions of something on a unit whose record time overlaps one of the party's periods."""
    return _meets(actor, "unit_id", "periods", " && ", _record_time())


def during_periods(actor: Actor, instant: str) -> Q:
    """Rows with an instant that lies in one of the party's periods on their unit."""
    return _meets(actor, "unit_id", "periods", " @> ", OuterRef(instant))
