"""Checks that every id which the staged rows refer to is in the snapshot."""

from typing import Any

from django.db.models import ForeignKey

from flexreg.exchange.snapshot.fields import AUTHORS
from flexreg.exchange.snapshot.format import BY_MODEL, Resource, SnapshotError
from flexreg.exchange.snapshot.staging import execute, first_row, staged
from flexreg.models import SYSTEM_IDENTITY, Identity, ProductType


def check_references(resource: Resource) -> None:
    for field in resource.fields.values():
        if isinstance(field, ForeignKey):
            _check_reference(resource, field)
    authors = [column for column in resource.columns if column in AUTHORS]
    for column in [*authors, "replaced_by"] if resource.has_versions else authors:
        _check_author(resource, column)


def check_product_types() -> None:
    resource = BY_MODEL[ProductType]
    same = " AND ".join(f"known.{column} = suspect.{column}" for column in resource.columns)
    differs = f"NOT EXISTS (SELECT FROM {resource.name} known WHERE {same})"
    if not (found := first_row(resource, differs, *resource.columns)):
        return
    line, product_id, *given = found
    known = ProductType.objects.filter(id=product_id).first()
    cause = "The catalogue is fixed, and has no such id."
    for column, value in zip(resource.columns, given, strict=True):
        if known and value != getattr(known, column):
            cause = f'{column} is "{value}", but the catalogue has "{getattr(known, column)}".'
    raise SnapshotError(f"{resource.name} {product_id}: {cause}", line)


def _check_reference(resource: Resource, field: Any) -> None:
    target = BY_MODEL[field.related_model]
    table = target.name if target.model is ProductType else staged(target)
    types = field.get_limit_choices_to().get("type__in")

    fits = [f"target.id = suspect.{field.column}"]
    if target.has_versions and field.db_constraint:
        # Only a replaced version may refer to a deleted record.
        fits.append("(target.replaced_at IS NULL OR suspect.replaced_at IS NOT NULL)")
    if types:
        fits.append(f"target.type = ANY('{{{','.join(types)}}}')")
    broken = f"""
        suspect.{field.column} IS NOT NULL
        AND NOT EXISTS (SELECT FROM {table} target WHERE {" AND ".join(fits)})
    """
    if found := first_row(resource, broken, field.column):
        line, record_id, target_id = found
        why = _why_unfit(target, table, target_id, types)
        cause = f"{resource.name} {record_id}: {field.column} is {target_id}, {why}."
        raise SnapshotError(cause, line)


def _why_unfit(target: Resource, table: str, target_id: int, types: list[str] | None) -> str:
    kind = "type" if types else "NULL"
    versions = execute(f"SELECT {kind} FROM {table} WHERE id = %s", [target_id])
    if not versions:
        return f"but there is no such {target.name} in the file"
    if types and (actual := versions[-1][0]) not in types:
        return f"whose type is {actual}. It must be {' or '.join(types)}"
    return f"a deleted {target.name}. Only a replaced version may refer to one"


def _check_author(resource: Resource, column: str) -> None:
    unknown = f"""
        suspect.{column} <> {SYSTEM_IDENTITY} AND NOT EXISTS (
            SELECT FROM {staged(BY_MODEL[Identity])} target WHERE target.id = suspect.{column}
        )
    """
    if found := first_row(resource, unknown, column):
        line, record_id, author = found
        raise SnapshotError(
            f"{resource.name} {record_id}: {column} is {author}, "
            f"but there is no such identity in the file. The system is {SYSTEM_IDENTITY}.",
            line,
        )
