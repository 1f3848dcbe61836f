"""`fis import`: imports a portfolio, or validation decisions, in a party's name."""

import re
from typing import Any

from django.core.management import CommandError, CommandParser, call_command
from django.db.models import Q

from flexreg.access import SYSTEM, Actor, visible
from flexreg.actions.identities import assume, sign_in
from flexreg.management.spreadsheets import ImportCommand
from flexreg.models import Party, PartyType
from flexreg.refusals import Refusal


class Command(ImportCommand):
    help = "Import a provider's units, or a system operator's decisions, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--party", required=True, help="whose it is: an id, GLN or EIC X code")

    def handle(self, *args: Any, party: str, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        self.import_file("portfolio", _owner_acting_as(party), options)


def _owner_acting_as(text: str) -> Actor:
    importers = [PartyType.SERVICE_PROVIDER, PartyType.SYSTEM_OPERATOR, PartyType.FISO]
    named = Q(business_id=text)
    if re.fullmatch(r"[0-9]{1,18}", text):
        named |= Q(id=text)
    found = list(visible(SYSTEM, Party).filter(named, type__in=importers).order_by("id"))
    if not found:
        raise CommandError(f"--party: no provider or operator has the id {text}.")
    if len(found) > 1:
        ids = ", ".join(f"{party.id} ({party.type})" for party in found)
        raise CommandError(f"--party: several parties have this id. Give one of: {ids}.")
    try:
        return assume(sign_in(found[0].entity), found[0].id)
    except Refusal as refusal:
        raise CommandError(f"--party: {refusal.message}") from refusal
