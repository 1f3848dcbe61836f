"""What an end user can do about a contract: revoke it, or else know whom to contact."""

from typing import Any

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from flexreg import actions
from flexreg.access import Actor, Role, visible
from flexreg.access.facts import Facts
from flexreg.actions.revocation import require_revocable, require_revoking
from flexreg.days import last_day
from flexreg.models import Contract, Party, PartyType
from flexreg.models.parties import GOOD_STANDING
from flexreg.models.record_time import present
from flexreg.portal.pages import fetch, page
from flexreg.portal.parts.cells import Cell, Reader
from flexreg.portal.parts.forms import RecordForm, form_page
from flexreg.refusals import Refusal
from flexreg.vocabulary import address_of, spell_day


def say_of(actor: Actor, contract: Contract) -> tuple[list[Cell], str]:
    """The buttons and the note that an end user gets on a contract's page."""
    now = present()
    if contract.period.end <= now:
        return [], ""
    try:
        require_revocable(actor, contract, Facts(now))
    except Refusal:
        return [], _whom_to_contact(actor, contract)
    return [Cell(_("Revoke"), f"{address_of(contract)}revoke/", style="danger")], ""


def _whom_to_contact(actor: Actor, contract: Contract) -> str:
    is_keeper = Q(type=PartyType.FISO, status__in=GOOD_STANDING)
    parties = visible(actor, Party).filter(is_keeper | Q(id=contract.provider_id)).order_by("-id")
    names = dict(parties.values_list("type", "name"))
    return _(
        "To end this contract, contact %(provider)s. "
        "If you never agreed to it, contact the register's operator: %(operator)s."
    ) % {
        "provider": names.get(PartyType.SERVICE_PROVIDER, _("Not shown")),
        "operator": names.get(PartyType.FISO, _("Not shown")),
    }


@page(Role.EU)
def revoke(request: HttpRequest, actor: Actor, id: int) -> HttpResponse:
    require_revoking(actor)
    contract = fetch(actor, Contract, id)
    require_revocable(actor, contract, Facts(present()))
    reader = Reader(actor)

    def words(row: Contract) -> dict[str, str]:
        return {"reference": str(row), "provider": reader.reference(Party, row.provider_id).text}

    def preview(revoked: Contract) -> dict[str, Any]:
        if revoked.is_withdrawn:
            first = _("Contract %(reference)s with %(provider)s is withdrawn, and never starts.")
            effects = [first % words(revoked)]
        else:
            first = _("Contract %(reference)s with %(provider)s has its last day on %(day)s.")
            effects = [first % (words(revoked) | {"day": spell_day(last_day(revoked.period.end))})]
        told = _("%(provider)s is told, and for 14 days cannot sign you again for this unit.")
        return {"effects": [*effects, told % words(revoked)]}

    return form_page(
        request,
        RecordForm(request, actor, contract),
        title=_("Revoke the contract"),
        intro=_(
            "A contract that has not started is withdrawn, and one that is running ends at "
            "midnight. This changes the register, and not what you have agreed with the provider."
        ),
        submit=_("Revoke the contract"),
        danger=True,
        perform=lambda: actions.revoke(actor, id),
        preview=preview,
        # An end user does not see a withdrawn contract.
        done=lambda revoked: "/contracts/" if revoked.is_withdrawn else address_of(contract),
        message=_("The contract is revoked."),
        crumbs=[Cell(_("Contracts"), "/contracts/"), Cell(str(contract), address_of(contract))],
    )
