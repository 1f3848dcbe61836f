"""`fis login`: sets up or resets a person's login, or switches it off or on."""

from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from flexreg.access import SYSTEM
from flexreg.actions import fingerprint, logins
from flexreg.models import Entity, EntityType, Login
from flexreg.models.values import problems_with
from flexreg.refusals import Refusal


class Command(BaseCommand):
    help = (
        "Set up or reset a person's login, and print a link at which the person chooses a "
        "password. The old password, and every session, stop working at once."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("person", help="the person's email address, national id or username")
        choices = parser.add_mutually_exclusive_group()
        choices.add_argument(
            "--username", help="default: the one that the person has, or else the email address"
        )
        choices.add_argument("--off", action="store_true", help="switch the login off instead")
        choices.add_argument("--on", action="store_true", help="switch the login on again instead")

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", interactive=False, verbosity=0)
        person = self.find(options["person"].strip())
        try:
            if options["off"] or options["on"]:
                self.switch(person, options["on"])
            else:
                self.invite(person, options["username"])
        except Refusal as refusal:
            where = "--username: " if refusal.field == "username" else ""
            raise CommandError(f"{where}{refusal.message}") from refusal

    def find(self, text: str) -> Entity:
        if not problems_with(Login._meta.get_field("username"), text):
            people = Entity.objects.filter(type=EntityType.PERSON)
            if person := people.filter(business_id=text.lower()).first():
                return person
            if login := Login.objects.filter(username=Login.normalize_username(text)).first():
                return login.entity
        raise CommandError(
            f"No person has the email address, national id or username {text!r}. "
            "Add the person in the admin first."
        )

    def switch(self, person: Entity, is_active: bool) -> None:
        logins.set_active(SYSTEM, person.id, is_active)
        if is_active:
            self.stdout.write(f"{person.name} can sign in again.")
        else:
            self.stdout.write(f"{person.name} cannot sign in, and neither can their API clients.")

    def invite(self, person: Entity, username: str | None) -> None:
        if username is None:
            username = logins.usual_username(person)
        if username is None:
            raise CommandError(f"{person.name} has no username yet. Give one with --username.")
        if not fingerprint.adopt_key():
            raise CommandError("The secret key is not the register's. Run `fis key` to see more.")
        link = logins.invite(SYSTEM, person.id, username)
        hours = settings.PASSWORD_RESET_TIMEOUT // 3600
        self.stdout.write(
            f"Give {person.name} this link to choose a password. "
            f"It works once, within {hours} hours.\n\n"
            f"  username  {Login.objects.get(entity=person).username}\n"
            f"  link      {link}"
        )
