"""Rules on valid time, for everything that has it."""

from datetime import timedelta
from typing import Any

from django.utils.translation import gettext as _

from flexreg import models
from flexreg.actions.change import Change, rule
from flexreg.days import day_of, is_midnight
from flexreg.refusals import Refusal

DATED = (
    models.Contract,
    models.Membership,
    models.AreaZone,
    models.AreaOperator,
    models.BalanceResponsibility,
    models.PointArea,
    models.PointEndUser,
    models.PointSupplier,
)


@rule("TIME-VAL001", DATED)
def at_midnight(change: Change[Any]) -> None:
    """A period starts and ends at midnight in Europe/Oslo."""
    for name in ("valid_from", "valid_to"):
        bound = getattr(change.row, name)
        if bound is not None and not is_midnight(bound):
            raise Refusal(
                _("A period starts and ends at midnight in Europe/Oslo."),
                field=name,
                hint=_("A date alone, such as %(day)s, means that midnight.")
                # The nearest one: a slip of daylight saving is an hour either way.
                % {"day": day_of(bound + timedelta(hours=12)).isoformat()},
            )


@rule("TIME-VAL002", DATED)
def ends_after_it_starts(change: Change[Any]) -> None:
    """A period that has an end has a start before it."""
    start, end = change.row.valid_from, change.row.valid_to
    if end is not None and start is None:
        raise Refusal(_("A period that has an end must have a start."), field="valid_from")
    if end is not None and end <= start:
        raise Refusal(_("A period must end after it starts."), field="valid_to")
