"""Events as sentences. Each draws only on versions that the reader may see."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import HISTORY, READ, Actor, may
from flexreg.access.last_seen import last_names
from flexreg.access.policies.messages import notified
from flexreg.access.policy import history_visible_to_role
from flexreg.days import FOREVER
from flexreg.models import Comment, ControllableUnit, Event, Group, Party
from flexreg.models.groups import SHARED_GROUP_ID
from flexreg.models.messages import EVENT_PARENTS
from flexreg.portal.parts.cells import Cell, Reader, fields_of
from flexreg.vocabulary import KINDS, LABELS, address, span_of

MODELS: dict[str, Any] = {model._meta.db_table: model for model in EVENT_PARENTS}
SUBJECTS = {
    "unit_id": ControllableUnit,
    SHARED_GROUP_ID: Group,
    "group_id": Group,
    "provider_id": Party,
}
SUSPENSIONS = (
    models.UnitSuspension,
    models.GridSuspension,
    models.GroupSuspension,
    models.ProviderSuspension,
)
APPLICATIONS = (models.ProviderApplication, models.Prequalification, models.GroupApplication)


class _Recalling(Reader):
    """Calls what the actor sees no longer by the name that it last saw, or else by its number."""

    def __init__(self, actor: Actor, rows: Iterable[Any]) -> None:
        super().__init__(actor, rows)
        self._recalled: dict[Any, dict[int, str]] = {}

    def reference(self, model: Any, row_id: int) -> Cell:
        if model not in (ControllableUnit, Group) or self.record(model, row_id):
            return super().reference(model, row_id)
        if model not in self._recalled:
            lost = [each for each, row in self._found[model].items() if row is None]
            self._recalled[model] = last_names(self.actor, model, lost)
        name = self._recalled[model].get(row_id)
        return Cell(name) if name else _numbered(model, row_id)


def _numbered(model: Any, row_id: int) -> Cell:
    if model not in KINDS:
        return Cell(_("Not shown"))
    return Cell(_("%(kind)s no. %(id)d") % {"kind": KINDS[model], "id": row_id})


def subject_of(reader: Reader, row: Any) -> Cell:
    """The unit, group or party that a record is about."""
    model = getattr(row, "instance_type", type(row))
    if model in SUBJECTS.values():
        return reader.reference(model, row.id)
    name = next((name for name in SUBJECTS if name in fields_of(model)), "operator_id")
    return reader.cell(row, name)


def _source(event: Event) -> tuple[Any, int]:
    table, _slash, row_id = event.source.strip("/").partition("/")
    return MODELS.get(table), int(row_id) if row_id.isdecimal() and len(row_id) < 19 else 0


def versions_of(actor: Actor, events: Sequence[Event]) -> dict[int, tuple[Any, Any]]:
    """By event, the version that it wrote or deleted, and the one before. A comment has its case's.

    They have their true times, which no sentence may tell.
    """
    by_model: dict[Any, list[tuple[Event, int]]] = defaultdict(list)
    for event in events:
        model = MODELS.get(event.resource)
        if model and issubclass(model, Comment):
            model, row_id = _source(event)
        else:
            row_id = event.record_id
        if model and event.action != "lookup" and may(actor, HISTORY, model):
            by_model[model].append((event, row_id))
    found = {}
    for model, wanted in by_model.items():
        times = [event.time for event, _row_id in wanted]
        versions = history_visible_to_role(actor, model).filter(
            Q(replaced_at=None) | Q(replaced_at__gte=min(times)),
            id__in=[row_id for _event, row_id in wanted],
            recorded_at__lte=max(times),
        )
        of_row = defaultdict(list)
        for version in versions.order_by("-recorded_at"):
            of_row[version.id].append(version)
        for event, row_id in wanted:
            for version, before in zip_longest(of_row[row_id], of_row[row_id][1:]):
                # A version that the event replaced tells of it only if the record went with it.
                ended = version.replaced_at or FOREVER
                is_deleted = event.action == "delete" and event.time == ended
                if version.recorded_at <= event.time < ended or is_deleted:
                    found[event.id] = version, before
                    break
    return found


def sentences(actor: Actor, events: Sequence[Event]) -> dict[int, Cell]:
    """By event: what happened, linked to where it can be seen."""
    versions = versions_of(actor, events)
    reader = _Recalling(actor, (version for version, _before in versions.values()))
    for event in events:
        reader.expect(*_source(event))
    for version, _before in versions.values():
        reader.expect(version.instance_type, version.id)
    return {
        event.id: _sentence(reader, event, *versions.get(event.id, (None, None)))
        for event in events
    }


def _sentence(reader: Reader, event: Event, version: Any, before: Any) -> Cell:
    parent, parent_id = _source(event)
    model: Any = MODELS.get(event.resource)
    if version is None:
        is_named = parent in SUBJECTS.values()
        subject = reader.reference(parent, parent_id) if is_named else _numbered(parent, parent_id)
        if event.action == "lookup":
            asker = (event.data or {}).get("requesting_party_name")
            text = _("%(party)s looked up %(subject)s.") % {"party": asker, "subject": subject.text}
        else:
            words = {"kind": KINDS.get(model, event.resource), "subject": subject.text}
            text = _("%(kind)s was changed: %(subject)s.") % words
        return Cell(text, subject.href)

    subject, about = subject_of(reader, version), version.instance_type
    changed = (event.data or {}).get("updated_fields", [])
    words = {
        name.removesuffix("_id"): reader.cell(version, name).text
        for name in fields_of(about).keys() & LABELS.keys() - {"point_id", "end_user_id"}
    }
    words |= {"kind": KINDS[about], "subject": subject.text}
    words["fields"] = ", ".join(
        str(LABELS[name]).lower()
        for name, field in fields_of(about).items()
        if field.column in changed and name in LABELS
    )
    # A withdrawn contract is told with the days that it had.
    if dated := next((row for row in (version, before) if getattr(row, "valid_from", None)), None):
        words["days"] = span_of(dated.instance.period)
    is_comment = about is not model
    wording = (
        _("%(kind)s has a comment: %(subject)s.")
        if is_comment
        else _wording(event, version, changed, has_days=bool(dated))
    )
    page = address(about, version.id)
    return Cell(
        wording % words, page if page and reader.record(about, version.id) else subject.href
    )


def _wording(event: Event, version: Any, changed: list[str], *, has_days: bool) -> str:
    model, action = version.instance_type, event.action
    if model is models.Contract:
        return _of_contract(action, version, changed, has_days=has_days)
    if model in APPLICATIONS:
        if action == "create":
            return _("%(kind)s is sent to %(operator)s: %(subject)s.")
        if "status" in changed:
            return _("%(kind)s of %(subject)s with %(operator)s is now: %(status)s.")
    elif model in (ControllableUnit, Group):
        if action == "create":
            return _("%(subject)s was registered.")
        if "grid_validation_status" in changed:
            return _("Grid validation of %(subject)s is now: %(grid_validation_status)s.")
        if "status" in changed:
            return _("%(subject)s is now: %(status)s.")
        return _("%(subject)s was changed: %(fields)s.")
    return _by_action(model).get(action) or _("%(kind)s was changed: %(subject)s.")


def _of_contract(action: str, version: Any, changed: list[str], *, has_days: bool) -> str:
    if version.valid_from is None and has_days:
        return _("Contract %(contract_reference)s on %(subject)s is withdrawn. It held: %(days)s.")
    if version.valid_from is None:
        return _("Contract %(contract_reference)s on %(subject)s is withdrawn.")
    if action == "create":
        return _("%(provider)s has a new contract on %(subject)s: %(days)s.")
    if "valid_time_range" in changed:
        return _("Contract %(contract_reference)s on %(subject)s now holds: %(days)s.")
    if not changed:
        return _("The end user has revoked contract %(contract_reference)s on %(subject)s.")
    return _("The contract of %(provider)s on %(subject)s has a new reference.")


def _by_action(model: Any) -> dict[str, str]:
    if model in SUSPENSIONS:
        return {
            "create": _("%(operator)s suspended %(subject)s. Reason: %(reason)s."),
            "update": _("%(operator)s changed its suspension of %(subject)s."),
            "delete": _("%(operator)s lifted its suspension of %(subject)s."),
        }
    if model is models.TechnicalResource:
        return {
            "create": _("%(name)s was added to %(subject)s."),
            "update": _("%(name)s was changed in %(subject)s."),
            "delete": _("%(name)s was removed from %(subject)s."),
        }
    if model is models.Membership:
        return {
            "create": _("%(subject)s joins %(group)s: %(days)s."),
            "update": _("%(subject)s is now a member of %(group)s: %(days)s."),
            "delete": _("%(subject)s was removed from %(group)s."),
        }
    if model is models.Grant:
        return {
            "create": _("%(subject)s is shared with %(party)s."),
            "delete": _("%(subject)s is no longer shared with %(party)s."),
        }
    if model is models.Purchase:
        return {
            "create": _("%(operator)s now buys: %(product_type)s."),
            "update": _("%(operator)s's buying of %(product_type)s is now: %(status)s."),
        }
    return {}


def notified_of(actor: Actor, notifications: Sequence[Any]) -> list[Event]:
    """The events of the party's own notifications. One policy gives them all."""
    return list(events_notified(actor, [row.event_id for row in notifications]))


def events_notified(actor: Actor, ids: Sequence[int]) -> QuerySet[Event]:
    if not may(actor, READ, Event):
        return Event.objects.none()
    return Event.objects.filter(notified(actor), id__in=ids)
