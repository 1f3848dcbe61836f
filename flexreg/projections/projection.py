"""A table whose rows for a unit follow from the records, and the SQL that keeps it so."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any


@dataclass(frozen=True)
class Projection:
    model: Any
    # The rows for one unit, called `unit`: a SELECT that names every column but `unit_id`.
    rows: str

    @property
    def table(self) -> str:
        return str(self.model._meta.db_table)

    @cached_property
    def key(self) -> str:
        return ", ".join(self.model._meta.pk.columns)

    @cached_property
    def columns(self) -> list[str]:
        return [field.column for field in self.model._meta.concrete_fields]

    def expected(self, units: str = "true") -> str:
        """What the table should hold for the units that meet a condition."""
        return f"""
            SELECT {", ".join(self.columns)} FROM (
                SELECT unit.id AS unit_id, projected.*
                FROM controllable_unit unit CROSS JOIN LATERAL ({self.rows}) projected
                WHERE {units}
            ) expected
        """

    def refreshing(self, test: str) -> str:
        """WITH clauses that write only what differs, for the units whose id meets a test."""
        table, columns = self.table, ", ".join(self.columns)
        new, old = (
            ", ".join(f"{row}.{name}" for name in self.columns) for row in ("excluded", table)
        )
        return f"""
            {table}_expected AS ({self.expected(f"unit.id {test}")}),
            {table}_lost AS (
                DELETE FROM {table}
                WHERE unit_id {test}
                    AND ({self.key}) NOT IN (SELECT {self.key} FROM {table}_expected)
            ),
            {table}_found AS (
                INSERT INTO {table} ({columns}) SELECT * FROM {table}_expected
                ON CONFLICT ({self.key}) DO UPDATE SET ({columns}) = ({new})
                WHERE ({old}) IS DISTINCT FROM ({new})
            )
        """

    @property
    def filling(self) -> str:
        """In the order of the key, which puts the rows that are read together side by side."""
        columns = ", ".join(self.columns)
        return f"INSERT INTO {self.table} ({columns}) {self.expected()} ORDER BY {self.key}"

    @property
    def fingerprint(self) -> str:
        """Changes with the SELECT, but not with its layout."""
        return sha256(" ".join(self.expected().split()).encode()).hexdigest()

    @property
    def drifted(self) -> str:
        """The ids of the units whose rows are not what they should be."""
        kept, expected = (", ".join(f"{row}.{name}" for name in self.columns) for row in "ab")
        return f"""
            SELECT DISTINCT coalesce(a.unit_id, b.unit_id)
            FROM {self.table} a FULL JOIN ({self.expected()}) b USING ({self.key})
            WHERE ({kept}) IS DISTINCT FROM ({expected})
        """
