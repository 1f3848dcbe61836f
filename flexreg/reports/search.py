"""Finds units by name, UUID, accounting point or contract reference.

An index over the whole register may say where to look. What matches is decided on the rows that
the actor sees, in the versions that it sees. A hidden match never changes which queries run, and
costs at most a few index entries.
"""

import re

from django.db.models import Count, Func, Q, QuerySet, Value

from flexreg.access import Actor, visible
from flexreg.models import AccountingPoint, Contract, ControllableUnit, UnitName
from flexreg.models.columns import UUID4
from flexreg.models.derived import id_among
from flexreg.models.projections import Trigrams
from flexreg.reading.texts import compact

# A party with fewer units reads all its names, in a time that no hidden unit has a part in.
SAMPLE = 2000
# If this many of them match, a page of matches is soon found by reading on.
COMMON = 20
# Up to so many ids are fetched once, for all of a page's queries to use.
MOST_LISTED = 1000
MOST_TRIGRAMS = 10


def search_units(actor: Actor, text: str) -> QuerySet[ControllableUnit]:
    """Of the units that the actor sees, those that the text finds."""
    units = visible(actor, ControllableUnit)
    return units.filter(_found(actor, units, text))


def found_by(actor: Actor, text: str) -> Q:
    """The same as a filter, for a list that has narrowed or annotated its visible units."""
    return _found(actor, visible(actor, ControllableUnit), text)


def _found(actor: Actor, units: QuerySet[ControllableUnit], text: str) -> Q:
    uuid = gsrn = compact(text).lower()
    contracts = visible(actor, Contract).filter(contract_reference=text)
    by_reference = Q(id__in=list(contracts.values_list("unit", flat=True)))
    if re.fullmatch(UUID4, uuid) or re.fullmatch("[0-9]{18}", gsrn):
        return by_reference | _identified(actor, units, uuid, gsrn)
    return by_reference | _named(units, text)


def _identified(actor: Actor, units: QuerySet[ControllableUnit], uuid: str, gsrn: str) -> Q:
    """Neither ever changes, so the unit table's indexes serve for every version."""
    points = visible(actor, AccountingPoint).filter(business_id=gsrn).values_list("id", flat=True)
    anyones = ControllableUnit.objects.filter(Q(business_id=uuid) | Q(point__in=list(points)))
    seen = units.filter(id_among(anyones.values("id")))
    return Q(id__in=list(seen.values_list("id", flat=True)))


def _named(units: QuerySet[ControllableUnit], text: str) -> Q:
    matches = Q(name__icontains=text)
    if len(text) >= 3 and _is_rare_among_many(units, matches):
        matches &= _ever_named(text)
    ids = list(units.filter(matches).values_list("id", flat=True)[: MOST_LISTED + 1])
    return matches if len(ids) > MOST_LISTED else Q(id__in=ids)


def _ever_named(text: str) -> Q:
    """Trigrams side by side narrow nearly as much as all of them, in a quarter of the time."""
    pieces = [text[start : start + 3] for start in range(0, len(text) - 3, 3)][:MOST_TRIGRAMS]
    trigrams = [Trigrams(Value(piece)) for piece in [*pieces, text[-3:]]]
    wanted = Func(*trigrams, template="(%(expressions)s)", arg_joiner=" || ")
    names = UnitName.objects.alias(parts=Trigrams("name"))
    return id_among(names.filter(name__icontains=text, parts__contains=wanted).values("unit_id"))


def _is_rare_among_many(units: QuerySet[ControllableUnit], matches: Q) -> bool:
    sample = (
        units.order_by("id")
        .values("name")[:SAMPLE]
        .aggregate(size=Count("name"), hits=Count("name", filter=matches))
    )
    return bool(sample["size"] == SAMPLE and sample["hits"] < COMMON)
