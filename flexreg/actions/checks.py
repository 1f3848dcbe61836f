"""The checks that every write passes before its rules: fields, policies, references, duplicates."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import IntegrityError
from django.db.models import Field, ForeignKey, Model, UniqueConstraint
from django.utils.translation import gettext as _

from flexreg.access import CREATE, Actor, Operation, Role, rights
from flexreg.access.policy import permits, policies_for
from flexreg.actions.change import Change
from flexreg.models.values import as_stored, is_required, problems_with
from flexreg.refusals import CONFLICT, FORBIDDEN, Refusal


def _fields(model: type[Model]) -> dict[str, Field]:
    return {field.attname: field for field in model._meta.fields}


def refuse_unwritable(
    actor: Actor, operation: Operation, model: type[Model], names: Iterable[str]
) -> None:
    """Refuse fields that the matrix does not give the actor, whatever their values."""
    if actor.role is Role.SYSTEM:
        return
    writable = rights(model).writable(actor.role, operation)
    sentence = _("The role %(role)s cannot set this field on %(operation)s.") % {
        "role": actor.role,
        "operation": operation,
    }
    if errors := {name: [sentence] for name in names if name not in writable}:
        raise Refusal(_("Some fields are not yours to set."), status=FORBIDDEN, errors=errors)


def accepted_values(
    operation: Operation, model: type[Model], values: Mapping[str, Any]
) -> dict[str, Any]:
    """The values as they will be stored, or a refusal that names every bad one."""
    fields = _fields(model)
    errors = {
        name: problems
        for name, value in values.items()
        if (problems := problems_with(fields[name], value))
    }
    if operation is CREATE:
        missing = (name for name, field in fields.items() if is_required(field))
        errors |= {name: [_("This field is required.")] for name in missing if name not in values}
    if errors:
        raise Refusal(_("Some fields are missing or wrong."), errors=errors)
    return {name: as_stored(fields[name], value) for name, value in values.items()}


def refuse_unpermitted(change: Change[Any], asked: Operation) -> None:
    row = change.before or change.row
    if permits(change.actor, asked, row, change.facts):
        return
    allowed = policies_for(change.actor, asked, type(row))
    raise Refusal(
        _("No policy lets you %(operation)s this %(resource)s.")
        % {"operation": asked, "resource": row._meta.db_table},
        status=FORBIDDEN,
        hint=" ".join(f"{policy.key} allows: {policy.description}" for policy in allowed) or None,
    )


def refuse_broken_references(change: Change[Any]) -> None:
    for name, field in _fields(type(change.row)).items():
        target_id = getattr(change.row, name)
        if not isinstance(field, ForeignKey) or not field.editable or target_id is None:
            continue
        if not change.changed(name):
            continue
        model: Any = field.related_model
        target = change.facts.find(model, target_id, change.facts.values_of(name))
        types = dict(field.get_limit_choices_to()).get("type__in")  # type: ignore[arg-type]
        if target is None or (types and target.type not in types):
            # The same words for a missing party and one of another type, which may be hidden.
            kind = _(" or ").join(types) if types else model._meta.db_table
            sentence = (
                _("There is no %(kind)s party with the id %(id)s.")
                if types
                else _("There is no %(kind)s with the id %(id)s.")
            )
            raise Refusal(sentence % {"kind": kind, "id": target_id}, status=CONFLICT, field=name)


def refuse_duplicates(change: Change[Any]) -> None:
    """Name a duplicate before the rules run. The constraint itself settles a race."""
    model = type(change.row)
    for constraint in model._meta.constraints:
        if not isinstance(constraint, UniqueConstraint) or not constraint.fields:
            continue
        names = [model._meta.get_field(name).attname for name in constraint.fields]
        if not (change.given.keys() & names and change.changed(*names)):
            continue
        first = names[0]
        peers = change.facts.values_of(first)
        for other in change.facts.where(model, first, getattr(change.row, first), peers):
            if all(getattr(other, name) == getattr(change.row, name) for name in names):
                raise _duplicate(model, constraint)


def explain(model: type[Model], error: IntegrityError) -> Refusal:
    """The refusal for a constraint that the database enforced."""
    name = getattr(getattr(error.__cause__, "diag", None), "constraint_name", None)
    for constraint in model._meta.constraints:
        if constraint.name == name:
            if isinstance(constraint, UniqueConstraint):
                return _duplicate(model, constraint)
            sentence = _("The database refuses this, by its constraint %(name)s.")
            return Refusal(sentence % {"name": name}, rule=constraint.violation_error_code)
    raise error


def _duplicate(model: type[Model], constraint: UniqueConstraint) -> Refusal:
    fields = [field for field in model._meta.fields if field.name in constraint.fields]
    sentence = _("Another %(resource)s already has the same %(fields)s.") % {
        "resource": model._meta.db_table,
        "fields": ", ".join(str(field.column) for field in fields),
    }
    rule = constraint.violation_error_code
    return Refusal(sentence, status=CONFLICT, rule=rule, field=fields[-1].attname)
