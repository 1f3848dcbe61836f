"""Refuses a place that holds no register, so that it never passes for a sound or a saved one."""

from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from flexreg.models import Entity


def holds_register() -> bool:
    """It creates nothing, and works on a database of any earlier version."""
    cluster = connection.settings_dict["OPTIONS"].get("embedded")
    # Connecting would make the embedded database.
    if cluster and not cluster.data.exists():
        return False
    is_migrated = Entity._meta.db_table in connection.introspection.table_names()
    return is_migrated and (Entity.objects.exists() or Entity.history.exists())


def require_register() -> None:
    if not holds_register():
        database = connection.settings_dict
        cluster = database["OPTIONS"].get("embedded")
        place = cluster.folder if cluster else f"the database {database['NAME']}"
        raise CommandError(
            f"There is no register here: {place} holds no records. "
            "Check FIS_DATA_DIR or FIS_DATABASE_URL."
        )


def require_current_register() -> None:
    require_register()
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is older than this FIS. Run `fis migrate` first.")
