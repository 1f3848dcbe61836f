"""Points `fis dbshell` at the embedded server, with the psql that comes with it."""

from collections.abc import Iterable
from typing import Any

from django.db.backends.postgresql import client

from fis.embedded.membership import join
from fis.embedded.programs import client_program


class DatabaseClient(client.DatabaseClient):
    @classmethod
    def settings_to_cmd_args_env(
        cls, settings_dict: dict[str, Any], parameters: Iterable[str]
    ) -> tuple[list[str], dict[str, str] | None]:
        cluster = settings_dict["OPTIONS"].get("embedded")
        if cluster is None:
            return super().settings_to_cmd_args_env(settings_dict, parameters)
        located = settings_dict | {"HOST": join(cluster)}
        command, environment = super().settings_to_cmd_args_env(located, parameters)
        return [str(client_program("psql")), *command[1:]], environment
