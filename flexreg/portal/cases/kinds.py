"""The seven kinds of case, and what the pages need to know about each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from flexreg import models
from flexreg.access import Actor
from flexreg.portal.parts.cells import Cell, Reader, fields_of
from flexreg.vocabulary import FOLDERS, KINDS, PRODUCTS, address_of

SECTIONS = {"applications": _("Applications"), "suspensions": _("Suspensions")}
SUBJECTS: dict[str, Any] = {
    "unit": models.ControllableUnit,
    "group": models.Group,
    "provider": models.Party,
}


@dataclass(frozen=True)
class StatusMeaning:
    next_step: Any
    # Who must act: the `operator`, the `provider`, or nobody.
    turn: str | None = None
    # The time of approval that a decision for this status sets.
    stamp: str | None = None


@dataclass(frozen=True)
class Kind:
    model: Any
    # What a case is about: a key of `SUBJECTS`.
    subject: str
    tab: Any
    purpose: Any
    empty: Any
    # What starting one is called.
    start: Any
    # An application has statuses, the usual ways through them, and a status that says no.
    statuses: Mapping[str, StatusMeaning] = field(default_factory=dict)
    flows: Sequence[Sequence[str]] = ()
    refusal: str | None = None
    # A suspension has an effect instead.
    effect: Any = None

    @property
    def address(self) -> str:
        return f"/{FOLDERS[self.model]}/"

    @property
    def section(self) -> str:
        return FOLDERS[self.model].partition("/")[0]

    @property
    def subject_field(self) -> str:
        return f"{self.subject}_id"

    @property
    def stamps(self) -> list[str]:
        return list(
            dict.fromkeys(meaning.stamp for meaning in self.statuses.values() if meaning.stamp)
        )

    def having(self, *names: str) -> list[str]:
        """Those of the fields that this kind has."""
        return [name for name in names if name in fields_of(self.model)]

    def label(self, status: str) -> str:
        return str(dict(fields_of(self.model)["status"].flatchoices)[status])


COMPANY_APPLICATION = Kind(
    models.ProviderApplication,
    "provider",
    tab=_("Company applications"),
    purpose=_("An operator vets a provider as a company before it buys from any of its groups."),
    empty=_("No company applications yet. A provider applies to each operator it will sell to."),
    start=_("Apply as a company"),
    statuses={
        "requested": StatusMeaning(_("The operator takes up the application."), "operator"),
        "in_progress": StatusMeaning(
            _("The operator vets the company's finances, agreements and systems."), "operator"
        ),
        "communication_test": StatusMeaning(
            _("The operator tests communication with the provider, and then decides."), "operator"
        ),
        "qualified": StatusMeaning(
            _("The provider can apply for its active groups with these products."),
            stamp="qualified_at",
        ),
        "not_qualified": StatusMeaning(
            _("The operator can reopen the application, or the provider can make a new one.")
        ),
    },
    flows=[
        ("requested", "in_progress", "communication_test", "qualified"),
        ("requested", "in_progress", "not_qualified"),
    ],
    refusal="not_qualified",
)

PREQUALIFICATION = Kind(
    models.Prequalification,
    "group",
    tab=_("Grid prequalifications"),
    purpose=_("Each operator whose grid a group affects decides whether the group is safe for it."),
    empty=_("No grid prequalifications yet. They open by themselves when a group is activated."),
    start=_("Open a grid prequalification"),
    statuses={
        "requested": StatusMeaning(_("The operator takes up the prequalification."), "operator"),
        "in_progress": StatusMeaning(
            _("The operator checks whether the group is safe for its grid."), "operator"
        ),
        "approved": StatusMeaning(
            _("Nothing more is needed. The operator may look again if the group changes."),
            stamp="prequalified_at",
        ),
        "conditionally_approved": StatusMeaning(
            _("The group can deliver as long as it keeps to the operator's conditions."),
            stamp="prequalified_at",
        ),
        "not_approved": StatusMeaning(
            _("The provider changes the group, and asks in a shared comment for a new look."),
            "provider",
        ),
    },
    flows=[
        ("requested", "in_progress", "approved"),
        ("requested", "in_progress", "conditionally_approved"),
        ("requested", "in_progress", "not_approved"),
    ],
    refusal="not_approved",
)

GROUP_APPLICATION = Kind(
    models.GroupApplication,
    "group",
    tab=_("Group applications"),
    purpose=_("A provider offers one group to an operator that has qualified the company."),
    empty=_("No group applications yet. They need an active group and a qualified company."),
    start=_("Apply for a group"),
    statuses={
        "requested": StatusMeaning(
            _("The operator either checks the group first, or admits it on trial."), "operator"
        ),
        "prequalification_pending": StatusMeaning(
            _("The operator arranges its check of the group."), "operator"
        ),
        "in_progress": StatusMeaning(
            _("The operator checks the group, and then decides."), "operator"
        ),
        "prequalified": StatusMeaning(
            _("Nothing more is needed. The group is admitted for these products."),
            stamp="prequalified_at",
        ),
        "temporary_qualified": StatusMeaning(
            _("The group delivers on trial, and the operator verifies its deliveries."), "operator"
        ),
        "verified": StatusMeaning(
            _("Nothing more is needed. The group has proved itself in real deliveries."),
            stamp="verified_at",
        ),
        "rejected": StatusMeaning(
            _("The provider mends what the operator's notes ask for, and resubmits."), "provider"
        ),
    },
    flows=[
        ("requested", "prequalification_pending", "in_progress", "prequalified"),
        ("requested", "temporary_qualified", "verified"),
        ("requested", "rejected"),
    ],
    refusal="rejected",
)

UNIT_SUSPENSION = Kind(
    models.UnitSuspension,
    "unit",
    tab=_("Units"),
    purpose=_("An operator stops a unit that affects its grid."),
    empty=_("No unit is suspended."),
    start=_("Suspend a unit"),
    effect=_("While %(subject)s is suspended, it counts in none of its groups."),
)

GRID_SUSPENSION = Kind(
    models.GridSuspension,
    "group",
    tab=_("Groups in the grid"),
    purpose=_("An operator that has approved a group for its grid stops all its deliveries."),
    empty=_("No group is suspended from the grid."),
    start=_("Suspend a group from the grid"),
    effect=_("While %(subject)s is suspended, it cannot deliver any product to any operator."),
)

_NO_DELIVERY = _("While suspended, %(subject)s cannot deliver to %(operator)s: %(products)s.")

GROUP_SUSPENSION = Kind(
    models.GroupSuspension,
    "group",
    tab=_("Products of a group"),
    purpose=_("An operator stops buying some products from one group."),
    empty=_("No group has a suspended product."),
    start=_("Suspend a group's products"),
    effect=_NO_DELIVERY,
)

PROVIDER_SUSPENSION = Kind(
    models.ProviderSuspension,
    "provider",
    tab=_("Products of a provider"),
    purpose=_("An operator stops buying some products from all of a provider's groups."),
    empty=_("No provider has a suspended product."),
    start=_("Suspend a provider's products"),
    effect=_NO_DELIVERY,
)

APPLICATIONS = (COMPANY_APPLICATION, PREQUALIFICATION, GROUP_APPLICATION)
SUSPENSIONS = (UNIT_SUSPENSION, GRID_SUSPENSION, GROUP_SUSPENSION, PROVIDER_SUSPENSION)


def spell_products(product_ids: Sequence[int]) -> str:
    return ", ".join(str(PRODUCTS[product]) for product in product_ids)


def names_in(actor: Actor, kind: Kind, case: Any) -> dict[str, Any]:
    """What fills the placeholders of a sentence about a case."""
    reader = Reader(actor, [case])
    return {
        "kind": KINDS[kind.model],
        "subject": reader.cell(case, kind.subject_field).text,
        "operator": reader.cell(case, "operator_id").text,
        "products": spell_products(getattr(case, "product_type_ids", ())),
    }


def provider_of(actor: Actor, case: Any) -> int | None:
    """The provider that a case names, itself or through a group that the actor may read."""
    if hasattr(case, "group_id"):
        case = Reader(actor).record(models.Group, case.group_id)
    return getattr(case, "provider_id", None)


def list_crumb(kind: Kind) -> Cell:
    return Cell(SECTIONS[kind.section], kind.address)


def crumbs_to(actor: Actor, kind: Kind, case: Any) -> list[Cell]:
    title = _("%(kind)s: %(subject)s") % names_in(actor, kind, case)
    return [list_crumb(kind), Cell(title, address_of(case))]
