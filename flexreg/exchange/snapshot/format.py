"""What a snapshot holds: its first line, its resources in order, and their fields."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Field

from flexreg import models
from flexreg.models.groups import GUARDIAN_COLUMNS
from flexreg.models.parties import TOKEN_COLUMNS

HEADER = {"format": "fis-register", "version": 1}
# A dump announces its last line in its first, so that a file which is cut between two is noticed.
MARKED_HEADER = HEADER | {"end_mark": True}
END_MARK = {"end": "fis-register"}

AUDIT = ("recorded_at", "recorded_by")


class SnapshotError(Exception):
    """Why a snapshot cannot be loaded or written, with the line to blame if there is one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.cause = cause
        self.line = line


@dataclass(frozen=True)
class Resource:
    model: Any
    # Fields that a line may leave out, and that a dump does while they have their default.
    optional: tuple[str, ...] = ()

    @cached_property
    def name(self) -> str:
        return str(self.model._meta.db_table)

    @cached_property
    def has_versions(self) -> bool:
        return issubclass(self.model, models.Record)

    @cached_property
    def is_gapless(self) -> bool:
        return self.has_versions and bool(self.model.has_gapless_history)

    @cached_property
    def full_table(self) -> str:
        """The table with a row for each line."""
        return f"{self.name}_history" if self.has_versions else self.name

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The fields of `data`, by their names in the file."""
        stored = [
            field
            for field in self.model._meta.fields
            if not field.generated and field.column not in GUARDIAN_COLUMNS
        ]
        stored.sort(key=lambda field: field.column in AUDIT)
        return {
            "password_hash" if field.column == "password" else field.column: field
            for field in stored
        }

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {name: self.fields[name].get_default() for name in self.optional}

    @cached_property
    def columns(self) -> list[str]:
        return [str(field.column) for field in self.fields.values()]


RESOURCES = (
    Resource(models.Entity),
    Resource(models.Party),
    Resource(models.Client, optional=TOKEN_COLUMNS),
    Resource(models.Identity),
    Resource(models.PartyMembership),
    Resource(models.StagedParty),
    Resource(models.ProductType),
    Resource(models.GridArea),
    Resource(models.AreaZone),
    Resource(models.AreaOperator),
    Resource(models.BalanceResponsibility),
    Resource(models.AccountingPoint),
    Resource(models.PointArea),
    Resource(models.PointEndUser),
    Resource(models.PointSupplier),
    Resource(models.ControllableUnit),
    Resource(models.TechnicalResource),
    Resource(models.Contract),
    Resource(models.UnitSuspension),
    Resource(models.UnitSuspensionComment),
    Resource(models.Purchase),
    Resource(models.ProviderApplication),
    Resource(models.ProviderApplicationComment),
    Resource(models.ProviderSuspension),
    Resource(models.ProviderSuspensionComment),
    Resource(models.Group),
    Resource(models.Membership),
    Resource(models.Prequalification),
    Resource(models.PrequalificationComment),
    Resource(models.GridSuspension),
    Resource(models.GridSuspensionComment),
    Resource(models.GroupApplication),
    Resource(models.GroupSuspension),
    Resource(models.GroupSuspensionComment),
    Resource(models.Event),
    Resource(models.Notification),
    Resource(models.Grant),
    Resource(models.Login),
    Resource(models.Displacement),
    Resource(models.Revocation),
    Resource(models.Termination),
)
BY_NAME = {resource.name: resource for resource in RESOURCES}
BY_MODEL = {resource.model: resource for resource in RESOURCES}
