"""The `fis` command: Django's, with faults in its surroundings told without a traceback."""

import argparse
import gc
import os
import signal
import sys
from importlib.metadata import version

import psycopg
from django.core.management import execute_from_command_line
from django.db import Error

from fis import environment, listening, memory, secret_key, subcommands
from fis.errors import SetupError
from flexreg import faults

# These sign nothing, so they have no reason to make a data folder for a key.
KEYLESS = {"check", "compilemessages", "findstatic", "help", "makemessages", "makemigrations"}
# Nor have these, which must leave a place without a register as it is. A restore brings its key.
KEYLESS |= {"audit", "backup", "dump", "restore"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "fis.settings"
    memory.spare_address_space()
    # By default, a quarter of a first migration goes to looking for garbage among Django's models.
    gc.set_threshold(20_000)
    # An orderly exit rolls back, and waits for the embedded database to stop.
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    subcommand, *arguments = sys.argv[1:] or ["help"]
    if subcommand in ("version", "--version"):
        print(version("fis"))
        return
    try:
        if subcommand in ("help", "-h", "--help") and not arguments:
            print(subcommands.overview())
            return
        if not {"-h", "--help"} & {subcommand, *arguments}:
            _prepare(subcommand, arguments)
        execute_from_command_line(sys.argv)
    except (SetupError, Error, psycopg.Error, OSError) as error:
        if "--traceback" in arguments or not (sentence := _in_words(error)):
            raise
        sys.exit(f"fis: {sentence}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _in_words(error: Exception) -> str | None:
    """None for a bug, which keeps its traceback."""
    if isinstance(error, SetupError):
        return str(error)
    fault, cause = faults.find(error) or (None, error)
    if fault is None:
        return None
    faults.FAULTS.add(fault)
    if fault is faults.Fault.DISK_FULL:
        sentence = f"The disk is full: {cause}"
    else:
        sentence = f"The database cannot be used: {cause}"
    if faults.is_fate_unknown(error):
        sentence += "\nIt is not known whether the last change was saved."
    return sentence


def _prepare(subcommand: str, arguments: list[str]) -> None:
    """Settle what the settings depend on, before Django reads them."""
    subcommands.refuse_if_unfit(subcommand)
    if subcommand == "serve":
        parser = argparse.ArgumentParser(prog="fis serve", add_help=False)
        listening.add_arguments(parser)
        options, _ = parser.parse_known_args(arguments)
        os.environ[environment.LISTENING_URL] = listening.url(options.host, options.port)
        if options.demo:
            os.environ[environment.DEMO] = "1"
    if subcommand not in KEYLESS:
        secret_key.keep()
