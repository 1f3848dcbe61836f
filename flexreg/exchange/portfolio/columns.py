"""The columns of a portfolio. A key that is a unit's attribute stands for that field."""

from django.utils.translation import gettext_lazy as _

from flexreg.access import Role
from flexreg.exchange.sheets import cells
from flexreg.exchange.sheets.table import Column
from flexreg.models import ControllableUnit, Direction, Status, Validation
from flexreg.reading import check_digits

IDENTITY = [
    Column(
        "uuid",
        "Unit UUID",
        "Enhetens UUID",
        cells.uuid,
        _("Empty for a new unit. An export fills it in."),
    ),
    Column(
        "accounting_point",
        "Accounting point",
        "Målepunkt",
        cells.gsrn,
        _("The 18 digits of the GSRN, as text."),
        "709000000000000057",
    ),
]
DESCRIPTION = [
    Column(
        "name",
        "Name",
        "Navn",
        cells.text,
        _("Tells the unit from others at the same point."),
        "Varmtvannsbereder",
    ),
    Column(
        "status",
        "Status",
        "Status",
        cells.choice(Status),
        _("New, Active, Inactive or Terminated."),
        "Active",
    ),
    Column(
        "regulation_direction",
        "Direction",
        "Retning",
        cells.choice(Direction),
        _("Up, Down, or Up and down."),
        "Up",
    ),
    Column(
        "maximum_available_capacity",
        "Capacity (kW)",
        "Kapasitet (kW)",
        cells.number,
        _("With at most three decimals."),
        "2.5",
    ),
    Column(
        "minimum_duration",
        "Shortest activation (s)",
        "Korteste aktivering (s)",
        cells.whole_number,
        _("Optional."),
        "60",
    ),
    Column(
        "maximum_duration",
        "Longest activation (s)",
        "Lengste aktivering (s)",
        cells.whole_number,
        _("Optional."),
        "7200",
    ),
    Column(
        "recovery_duration",
        "Recovery time (s)",
        "Hviletid (s)",
        cells.whole_number,
        _("Optional."),
        "900",
    ),
    Column(
        "ramp_rate",
        "Ramp rate (kW/min)",
        "Rampehastighet (kW/min)",
        cells.number,
        _("Optional."),
        "5",
    ),
    Column("start_date", "In use from", "I bruk fra", cells.day, _("Optional."), "31.12.2026"),
]
EQUIPMENT = [
    Column(
        "resource",
        "Technical resource",
        "Teknisk ressurs",
        cells.text,
        _("The unit's first piece of equipment. An active unit needs one."),
        "Varmeelement",
    ),
    Column(
        "details", "Details", "Detaljer", cells.text, _("Such as make, model and rating."), "300 l"
    ),
]
CONTRACT = [
    Column(
        "end_user",
        "End user",
        "Sluttbruker",
        cells.end_user,
        _("National id or organisation number, as text. Needed only for a new contract."),
        "01819912345",
        doubt=check_digits.doubt,
    ),
    Column(
        "contract_reference",
        "Contract reference",
        "Avtalereferanse",
        cells.text,
        _("Your own reference to the agreement with the end user."),
        "K-1001",
    ),
    Column(
        "valid_from",
        "First day",
        "Første dag",
        cells.day,
        _("The contract's first day."),
        "2026-12-31",
    ),
    Column(
        "valid_to",
        "Last day",
        "Siste dag",
        cells.last_day,
        _("This day is included. Leave it empty for no end."),
    ),
    Column(
        "group",
        "Group",
        "Gruppe",
        cells.text,
        _("The name of one of your groups, which the unit joins."),
    ),
]
VALIDATION = [
    Column(
        "grid_node_id",
        "Grid node",
        "Nettnode",
        cells.uuid,
        _("The node's UUID in the operator's grid model."),
    ),
    Column(
        "grid_validation_status",
        "Grid validation",
        "Nettvalidering",
        cells.choice(Validation),
        _("The operator's decision, such as Validated or Incomplete information."),
    ),
    Column(
        "grid_validation_notes",
        "Operator's notes",
        "Nettselskapets merknader",
        cells.text,
        _("The provider reads these."),
    ),
]
MARK = Column("export_mark", "Export mark", "Eksportmerke", is_hidden=True)

COLUMNS = {
    column.key: column
    for column in (*IDENTITY, *DESCRIPTION, *EQUIPMENT, *CONTRACT, *VALIDATION, MARK)
}
UNIT_FIELDS = [column.key for column in (*DESCRIPTION, *VALIDATION)]
EQUIPMENT_CELLS = [column.key for column in EQUIPMENT]
CONTRACT_CELLS = ["contract_reference", "valid_from", "valid_to"]
CHOICES = {
    field.name: dict(field.flatchoices) for field in ControllableUnit._meta.fields if field.choices
}
NUMBERS = {
    "maximum_available_capacity",
    "minimum_duration",
    "maximum_duration",
    "recovery_duration",
    "ramp_rate",
}
DAYS = {"start_date", "valid_from", "valid_to"}
_NULLABLE = {field.attname for field in ControllableUnit._meta.fields if field.null}
ERASABLE = {"details", "valid_to", *_NULLABLE.intersection(UNIT_FIELDS)}


def exported_for(role: Role) -> list[Column]:
    return [column for column in COLUMNS.values() if role is Role.SP or column not in CONTRACT]


def template_for(role: Role) -> list[Column]:
    if role is Role.SP:
        return [*IDENTITY, *DESCRIPTION, *EQUIPMENT, *CONTRACT]
    return [IDENTITY[0], *VALIDATION]
