"""Comment threads. Six kinds of case have one, each in a table of its own."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import one_of, reference
from flexreg.models.history import Record
from flexreg.models.market import (
    GridSuspension,
    GroupSuspension,
    Prequalification,
    ProviderApplication,
    ProviderSuspension,
)
from flexreg.models.units import UnitSuspension


class Visibility(models.TextChoices):
    SAME_PARTY = "same_party", _("Only our party")
    ANY_INVOLVED_PARTY = "any_involved_party", _("Everyone involved")


class Comment(Record):
    """A note on a case, for the author's own party or for the other side too."""

    case: Any
    case_id: int
    history_indexes = ("case",)

    created_by = models.BigIntegerField(editable=False)
    created_at = models.DateTimeField(editable=False)
    visibility = models.CharField(choices=Visibility, default=Visibility.SAME_PARTY.value)
    content = models.CharField(max_length=2048)

    class Meta:
        abstract = True
        constraints = [one_of("visibility", Visibility)]


def _case(model: type[Record]) -> Any:
    return reference(model, f"{model._meta.db_table}_id")


class UnitSuspensionComment(Comment):
    case = _case(UnitSuspension)

    class Meta(Comment.Meta):
        db_table = "controllable_unit_suspension_comment"


class ProviderApplicationComment(Comment):
    case = _case(ProviderApplication)

    class Meta(Comment.Meta):
        db_table = "service_provider_product_application_comment"


class ProviderSuspensionComment(Comment):
    case = _case(ProviderSuspension)

    class Meta(Comment.Meta):
        db_table = "service_provider_product_suspension_comment"


class PrequalificationComment(Comment):
    case = _case(Prequalification)

    class Meta(Comment.Meta):
        db_table = "service_providing_group_grid_prequalification_comment"


class GridSuspensionComment(Comment):
    case = _case(GridSuspension)

    class Meta(Comment.Meta):
        db_table = "service_providing_group_grid_suspension_comment"


class GroupSuspensionComment(Comment):
    case = _case(GroupSuspension)

    class Meta(Comment.Meta):
        db_table = "service_providing_group_product_suspension_comment"


# Each kind of case, with the model of its comments.
THREADS: dict[type[Record], Any] = {
    UnitSuspension: UnitSuspensionComment,
    ProviderApplication: ProviderApplicationComment,
    ProviderSuspension: ProviderSuspensionComment,
    Prequalification: PrequalificationComment,
    GridSuspension: GridSuspensionComment,
    GroupSuspension: GroupSuspensionComment,
}
