"""Takes a table's indexes away while it is filled: building one beats growing it row by row."""

from collections.abc import Iterator
from contextlib import contextmanager

from flexreg.exchange.snapshot.staging import execute

# Pairs of statements, to drop and to restore. Primary keys stay, as other tables lean on them.
_DEFINITIONS = """
    SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
        format(
            'ALTER TABLE %%s ADD CONSTRAINT %%I %%s',
            conrelid::regclass, conname, pg_get_constraintdef(oid)
        )
    FROM pg_constraint
    WHERE conrelid = %(table)s::regclass AND contype IN ('u', 'x', 'f')
    UNION ALL
    SELECT format('DROP INDEX %%s', indexrelid::regclass), pg_get_indexdef(indexrelid)
    FROM pg_index
    WHERE indrelid = %(table)s::regclass AND NOT EXISTS (
        SELECT FROM pg_constraint WHERE conrelid = indrelid AND conindid = indexrelid
    )
"""


@contextmanager
def indexed_afterwards(table: str) -> Iterator[None]:
    """Put off indexes and foreign keys. Use it in a transaction, which undoes a failure."""
    definitions = execute(_DEFINITIONS, {"table": table})
    for drop, _restore in definitions:
        execute(drop)
    yield
    for _drop, restore in definitions:
        execute(restore)
