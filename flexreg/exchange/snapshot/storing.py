"""Moves staged rows into the register's tables, and finds the line when a constraint refuses."""

from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import CheckConstraint, UniqueConstraint

from flexreg.exchange.snapshot.format import Resource, SnapshotError
from flexreg.exchange.snapshot.indexes import indexed_afterwards
from flexreg.exchange.snapshot.staging import column_list, execute, first_row, staged
from flexreg.models import Grant
from flexreg.models.groups import share_permission, store_grant_holders

CURRENT = "replaced_at IS NULL"
# These bind replaced versions too, whose periods the policies read.
PERIOD_RULES = {
    "TIME-VAL001": "valid_from and valid_to must fall on midnight in Oslo.",
    "TIME-VAL002": "valid_to needs a valid_from, and must be after it.",
}


def store(resource: Resource) -> None:
    """Store the records and their history, and start new ids above them."""
    values = {column: f'"{column}"' for column in resource.columns}
    if resource.model is Grant:
        values |= _as_object_permissions(resource)
    try:
        with transaction.atomic(), indexed_afterwards(resource.name):
            execute(_insert(resource, resource.name, values, CURRENT))
    except IntegrityError as error:
        _blame_record(resource, values, error)
        raise

    if resource.has_versions:
        _store_versions(resource, values)
    numbered = "history_id, id" if resource.has_versions else "id"
    [(highest,)] = execute(f"SELECT max(greatest({numbered})) FROM {resource.full_table}")
    restart_ids(resource, highest + 1)


def restart_ids(resource: Resource, next_id: int) -> None:
    [(sequence,)] = execute("SELECT pg_get_serial_sequence(%s, 'id')", [resource.name])
    # Unlike setval, this is undone with the transaction.
    execute(f"ALTER SEQUENCE {sequence} RESTART WITH {next_id}")


def _insert(resource: Resource, table: str, values: dict[str, str], where: str = "true") -> str:
    return f"""
        INSERT INTO {table} ({column_list(values)})
        SELECT {", ".join(values.values())} FROM {staged(resource)} WHERE {where}
    """


def _as_object_permissions(grants: Resource) -> dict[str, str]:
    parties = execute(f"SELECT DISTINCT party_id FROM {staged(grants)}")
    store_grant_holders(party_id for (party_id,) in parties)
    return {"auth_group_id": "party_id", "permission_id": str(share_permission().id)}


def _store_versions(resource: Resource, values: dict[str, str]) -> None:
    for constraint in resource.model._meta.constraints:
        if constraint.violation_error_code in PERIOD_RULES:
            _blame_check(resource, constraint.name, among="replaced_at IS NOT NULL")

    [(highest,)] = execute(f"SELECT max(greatest(id, version_id)) FROM {staged(resource)}")
    history = {
        "history_id": f"CASE WHEN version_id < 0 THEN {highest} - version_id ELSE version_id END",
        "history_type": "CASE WHEN is_first THEN '+' ELSE '~' END",
        "history_date": "recorded_at",
        "replaced_at": "replaced_at",
        "replaced_by": "replaced_by",
    }
    try:
        with transaction.atomic(), indexed_afterwards(resource.full_table):
            execute(_insert(resource, resource.full_table, values | history))
    except IntegrityError:
        _blame_version_id(resource)
        raise


def _blame_version_id(resource: Resource) -> None:
    repeats = execute(f"""
        SELECT line, id, version_id, earliest FROM (
            SELECT line, id, version_id, min(line) OVER (PARTITION BY version_id) AS earliest
            FROM {staged(resource)}
        ) numbered
        WHERE line > earliest ORDER BY line LIMIT 1
    """)
    for line, record_id, version_id, earliest in repeats:
        raise SnapshotError(
            f"{resource.name} {record_id}: version_id {version_id} is taken by line {earliest}. "
            "A first version that names none has the id of its record.",
            line,
        )


def _blame_record(resource: Resource, values: dict[str, str], error: IntegrityError) -> None:
    name = _diagnosis(error).constraint_name
    if isinstance(_declared(resource, name), CheckConstraint):
        _blame_check(resource, name, among=CURRENT)
        return

    # The table has its indexes again. Offered the rows in order, it leaves out each that clashes.
    in_order = _insert(resource, resource.name, values, CURRENT)
    execute(f"{in_order} ORDER BY line ON CONFLICT DO NOTHING")
    left_out = f"{CURRENT} AND NOT EXISTS (SELECT FROM {resource.name} WHERE id = suspect.id)"
    if found := first_row(resource, left_out):
        line, record_id = found
        try:
            execute(_insert(resource, resource.name, values, f"line = {line}"))
        except IntegrityError as clash:
            cause = _clash(resource, _diagnosis(clash))
            raise SnapshotError(f"{resource.name} {record_id}: {cause}", line) from None


def _clash(resource: Resource, diagnosis: Any) -> str:
    constraint = _declared(resource, diagnosis.constraint_name)
    is_period = constraint is not None and not isinstance(constraint, UniqueConstraint)
    fault = "Its period overlaps that of" if is_period else "It duplicates"
    return f"{_rule(constraint)}{fault} an earlier record. {diagnosis.message_detail}"


def _blame_check(resource: Resource, name: str, among: str) -> None:
    [(condition,)] = execute(
        "SELECT pg_get_expr(conbin, conrelid, true) FROM pg_constraint "
        "WHERE conrelid = %s::regclass AND conname = %s",
        [resource.name, name],
    )
    if found := first_row(resource, f"{among} AND NOT ({condition})"):
        line, record_id = found
        constraint = _declared(resource, name)
        cause = PERIOD_RULES.get(
            constraint.violation_error_code,
            f"It breaks the constraint {name}, which requires {condition.replace('::text', '')}.",
        )
        raise SnapshotError(f"{resource.name} {record_id}: {_rule(constraint)}{cause}", line)


def _diagnosis(error: IntegrityError) -> Any:
    cause: Any = error.__cause__
    return cause.diag


def _declared(resource: Resource, name: str) -> Any:
    return next((each for each in resource.model._meta.constraints if each.name == name), None)


def _rule(constraint: Any) -> str:
    key = constraint and constraint.violation_error_code
    return f"{key}: " if key else ""
