"""`fis operator`: creates or rescues the FISO party, with a person and a client to act as it."""

import secrets
import sys
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from flexreg.actions import logins, operator
from flexreg.refusals import Refusal

QUESTIONS = {
    "organisation": "Name of the organisation that runs the register",
    "org_number": "Its organisation number",
    "business_id": "Its GLN or EIC X code",
    "person": "Name of the person who will sign in",
    "person_id": "The person's email address or national id",
    "username": "Username",
}


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"


class Command(BaseCommand):
    help = (
        "Create the register's operator: a FISO party, a person who can sign in as it, and an "
        "API client. It also rescues a register in which nobody can act as FISO. "
        "On a terminal, it asks for what the options leave out."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        hints = {"username": "Username (default: the email address)"}
        for name, question in (QUESTIONS | hints).items():
            parser.add_argument(_option(name), help=question[0].lower() + question[1:])
        parser.add_argument(
            "--password-stdin",
            action="store_true",
            help="read the password from standard input; otherwise it is asked for or generated",
        )
        parser.add_argument(
            "--rescue",
            action="store_true",
            help="go on though the register has an operator, whose credentials are lost",
        )
        parser.add_argument(
            "--no-input", "--noinput", action="store_true", help="never ask, even on a terminal"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        may_ask = sys.stdin.isatty() and not options["no_input"]
        call_command("migrate", interactive=False, verbosity=0)
        try:
            if not options["rescue"]:
                self.refuse_second_operator()
            details = self.details(options, may_ask)
            if options["password_stdin"]:
                chosen = sys.stdin.readline().rstrip("\r\n")
                logins.check_password(chosen, details.username)
            else:
                chosen = self.ask_password(details.username) if may_ask else ""
            password = chosen or secrets.token_urlsafe(18)
            made = operator.create_operator(details, password, rescue=options["rescue"])
        except Refusal as refusal:
            where = {name: f"{_option(name)}: " for name in QUESTIONS}.get(refusal.field or "", "")
            raise CommandError(f"{where}{refusal.message}") from refusal
        except EOFError:
            raise CommandError("The input ended, and nothing was created.") from None
        self.report(made, "as you gave it" if chosen else password)

    def refuse_second_operator(self) -> None:
        try:
            operator.refuse_second_operator()
        except Refusal as refusal:
            hint = "If its passwords and secrets are lost, use `fis login`, or add --rescue."
            raise CommandError(f"{refusal.message} {hint}") from refusal

    def details(self, options: dict[str, Any], may_ask: bool) -> operator.Details:
        answers = {name: options[name].strip() for name in QUESTIONS if options[name] is not None}
        for name, answer in answers.items():
            operator.check_detail(name, answer)
        for name in QUESTIONS:
            if name == "username" and "@" in answers.get("person_id", ""):
                answers.setdefault(name, answers["person_id"].lower())
            if name not in answers and may_ask:
                answers[name] = self.ask(name)
        if missing := [_option(name) for name in QUESTIONS if name not in answers]:
            raise CommandError(f"Give {', '.join(missing)}, or run this on a terminal to be asked.")
        return operator.Details(**answers)

    def ask(self, name: str) -> str:
        while True:
            answer = input(f"{QUESTIONS[name]}: ").strip()
            try:
                operator.check_detail(name, answer)
            except Refusal as refusal:
                self.stderr.write(refusal.message)
            else:
                return answer

    def ask_password(self, username: str) -> str:
        while password := getpass("Password (leave empty to have one generated): "):
            try:
                logins.check_password(password, username)
            except Refusal as refusal:
                self.stderr.write(refusal.message)
                continue
            if getpass("The password again: ") == password:
                break
            self.stderr.write("The two passwords differ.")
        return password

    def report(self, made: operator.Operator, password: str) -> None:
        self.stdout.write(
            f"{made.party.name} is now the register's operator.\n\n"
            f"  party id       {made.party.id}\n"
            f"  username       {made.login.username}\n"
            f"  password       {password}\n"
            f"  client id      {made.client.client_id}\n"
            f"  client secret  {made.client_secret}\n\n"
            "Keep these safe. The register stores only hashes, and cannot show them again."
        )
