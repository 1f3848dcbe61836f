"""Events, which say what changed; notifications, which tell a party; and notices, its to-dos."""

from typing import Any

from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Func, Q, Value
from django.db.models.functions import Cast, Coalesce

from flexreg.models import groups, market, units
from flexreg.models.columns import reference, unique
from flexreg.models.comments import THREADS
from flexreg.models.history import SYSTEM_IDENTITY, Record
from flexreg.models.parties import Party, PartyMembership

TYPE_PREFIX = "no.elhub.flex."
TYPE_PATTERN = r"^no.elhub.flex."
PATH_PATTERN = r"^(\/([a-z][a-z_]*|[0-9]+))+$"

# A migration defines the function.
THIS_CLUSTER = Func(function="this_cluster", output_field=models.BigIntegerField())
_THIS_TRANSACTION = Func(
    template="pg_current_xact_id()::text::bigint", output_field=models.BigIntegerField()
)

# The records whose changes are events, each with the field that names the event's source, if
# that is not the record itself.
EVENT_PARENTS: dict[type[Record], str | None] = {
    Party: None,
    PartyMembership: "party",
    units.ControllableUnit: None,
    units.Contract: "unit",
    units.TechnicalResource: "unit",
    units.UnitSuspension: "unit",
    groups.Group: None,
    groups.Membership: "group",
    groups.Grant: groups.SHARED_GROUP,
    market.Purchase: None,
    market.ProviderApplication: None,
    market.ProviderSuspension: None,
    market.Prequalification: "group",
    market.GridSuspension: "group",
    market.GroupApplication: "group",
    market.GroupSuspension: "group",
    **dict.fromkeys(THREADS.values(), "case"),
}


def _part_of(text: Any, pattern: str, kind: models.Field) -> Any:
    """A stored column with the part of a text that a pattern captures."""
    part = Func(text, Value(pattern), function="substring", output_field=models.CharField())
    return models.GeneratedField(expression=Cast(part, kind), output_field=kind, db_persist=True)


# Set when a record is made, and so never among an event's `updated_fields`.
SET_ONCE = {"created_by_party_id", "auth_group_id", "permission_id"}


class _Stamp(models.BigIntegerField):
    """A number that only the database fills in. Like a generated column, no door shows it.

    Django leaves it out of an INSERT, where a plain `db_default` would slow a batch by a tenth.
    """

    generated = True
    db_returning = False

    def deconstruct(self) -> Any:
        name, _path, arguments, options = super().deconstruct()
        return name, "django.db.models.BigIntegerField", arguments, options

    def clone(self) -> Any:
        """To migrations it is an ordinary column."""
        return models.BigIntegerField(**self.deconstruct()[3])


class Event(models.Model):
    """Something that happened to a record. It never changes."""

    time = models.DateTimeField()
    type = models.CharField(validators=[RegexValidator(TYPE_PATTERN)])
    source = models.CharField(validators=[RegexValidator(PATH_PATTERN)])
    subject = models.CharField(null=True, blank=True)
    data = models.JSONField(null=True, blank=True)
    recorded_by = models.BigIntegerField(default=SYSTEM_IDENTITY)

    # The transaction that wrote it, which says when it became visible: see `reports/following.py`.
    # Its number means something only on the PostgreSQL cluster that gave it.
    cluster_id = _Stamp(db_default=THIS_CLUSTER, editable=False)
    transaction_id = _Stamp(db_default=_THIS_TRANSACTION, editable=False)

    # The event's target is its subject, or else its source.
    resource = _part_of(Coalesce("subject", "source"), "^/([a-z_]+)/", models.CharField())
    record_id = _part_of(Coalesce("subject", "source"), "/([0-9]{1,18})$", models.BigIntegerField())
    action = _part_of(F("type"), "[.]([a-z_]+)$", models.CharField())
    unit_id = _part_of(F("source"), "^/controllable_unit/([0-9]{1,18})$", models.BigIntegerField())

    class Meta:
        db_table = "event"
        indexes = [
            models.Index(fields=["record_id", "resource"]),
            models.Index(
                fields=["unit_id", "id"], condition=Q(unit_id__isnull=False), name="event_unit"
            ),
            models.Index(fields=["cluster_id", "transaction_id", "id"], name="event_transaction"),
        ]


class Notification(Record):
    """Points one party to one event."""

    acknowledged = models.BooleanField(default=False)
    event = reference(Event, "event_id", db_index=False)
    party = reference(Party, "party_id", db_index=False)

    class Meta:
        db_table = "notification"
        indexes = [
            models.Index(fields=["party", "id"]),
            models.Index(fields=["party", "id"], condition=Q(acknowledged=False), name="unread"),
        ]
        constraints = [unique("event", "party")]


class Notice(models.Model):
    """Something that a party should see to. It has no table: it exists while its cause does."""

    party_id = models.BigIntegerField()
    # Django wants a primary key. A notice has none, and nothing treats this as one.
    type = models.CharField(primary_key=True, validators=[RegexValidator(TYPE_PATTERN)])
    # Null on `party.missing`, which has no record to point to.
    source = models.CharField(null=True, validators=[RegexValidator(PATH_PATTERN)])
    data = models.JSONField(null=True, blank=True)
    # For the portal's queues: the source's id, and when that record last changed.
    record_id = models.BigIntegerField(null=True)
    since = models.DateTimeField(null=True)

    class Meta:
        managed = False
        db_table = "notice"
