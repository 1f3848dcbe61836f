"""What a provider may not do after an end user has revoked its contract."""

from django.utils.translation import gettext as _

from flexreg.access import Role
from flexreg.actions.change import Change, rule
from flexreg.days import day_of, spell
from flexreg.models import Contract
from flexreg.refusals import Refusal


@rule("CUSP-VAL006", Contract, binds=Role.SP)
def takes_no_for_an_answer(change: Change[Contract]) -> None:
    """For 14 days after a revocation, its provider adds no day with that end user on that unit."""
    ours, facts = change.row, change.facts
    if not change.added_days:
        return
    ends = [
        revocation.bars_until
        for contract in facts.every_contract(ours.unit_id)
        if (contract.provider_id, contract.end_user_id) == (ours.provider_id, ours.end_user_id)
        for revocation in facts.revocations(contract)
    ]
    if ends and change.now < max(ends):
        raise Refusal(
            _(
                "This end user has revoked your contract on the unit, "
                "so you cannot add days with them until %(day)s."
            )
            % {"day": spell(max(ends))},
            field="valid_from" if change.changed("valid_from") else "valid_to",
            hint=_("Try again on %(day)s, or ask the register's operator.")
            % {"day": day_of(max(ends)).isoformat()},
        )
