"""Which subcommands `fis help` shows, and which of Django's own cannot work on a register."""

import django
from django.core.management import get_commands, load_command_class

from fis.errors import SetupError

OURS = ("fis", "flexreg")
FOR_DEVELOPERS = ("makemigrations", "reference")
INSTEAD = {
    "createsuperuser": "FIS has no superusers: rights belong to parties. "
    "Run `fis operator` to make the first one, or `fis login` to give a person a login.",
    "flush": "A register's history cannot be deleted. "
    "To start afresh, point FIS_DATA_DIR or FIS_DATABASE_URL at an empty place.",
    "loaddata": "Records that are loaded without their history would corrupt the register. "
    "Use `fis load` for a snapshot, `fis import` for units, or `fis grid` for grid data.",
    "testserver": "It loads fixtures, which a register cannot take. Run `fis serve --demo`.",
    "populate_history": "Every record has its history already. `fis audit` checks it.",
    "clean_old_history": "A register's history cannot be deleted.",
    "clean_duplicate_history": "A register's history cannot be deleted.",
    "procrastinate": "Run `fis worker` for the jobs, and see them in the admin.",
}


def overview() -> str:
    django.setup()
    ours = {name: app for name, app in get_commands().items() if app in OURS}
    lines = [
        f"  {name:<10}{_first_sentence(load_command_class(app, name).help)}"
        for name, app in sorted(ours.items())
        if name not in FOR_DEVELOPERS
    ]
    return "\n".join(
        [
            "Usage: fis COMMAND [options]\n",
            *lines,
            "\n`fis help COMMAND` explains one. `fis help --commands` lists Django's own too.",
        ]
    )


def _first_sentence(text: str) -> str:
    return text.partition(". ")[0].removesuffix(".")


def refuse_if_unfit(subcommand: str) -> None:
    if subcommand in INSTEAD:
        raise SetupError(f"`{subcommand}` cannot work here. {INSTEAD[subcommand]}")
