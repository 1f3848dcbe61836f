"""The database itself refuses to change or delete history and events.

A migration that adds a table with history must seal it too, which a test checks.
"""

from typing import Any

from django.db import migrations

KEEPER = """
    CREATE FUNCTION keep_the_past() RETURNS trigger LANGUAGE plpgsql AS $$
    DECLARE
        closing text[] := '{replaced_at,replaced_by}';
    BEGIN
        IF TG_OP = 'UPDATE' AND TG_TABLE_NAME <> 'event' THEN
            IF OLD.replaced_at IS NULL AND to_jsonb(NEW) - closing = to_jsonb(OLD) - closing THEN
                RETURN NEW;
            END IF;
        ELSIF TG_OP = 'TRUNCATE' AND current_setting('fis.disposable', true) = 'on' THEN
            RETURN NULL;
        END IF;
        RAISE restrict_violation USING
            MESSAGE = TG_TABLE_NAME || ' is a record of the past, and refuses ' || TG_OP;
    END $$
"""
SEAL = """
    CREATE TRIGGER sealed BEFORE UPDATE OR DELETE ON {table}
        FOR EACH ROW EXECUTE FUNCTION keep_the_past();
    CREATE TRIGGER sealed_whole BEFORE TRUNCATE ON {table} EXECUTE FUNCTION keep_the_past()
"""


def seal(apps: Any, schema_editor: Any) -> None:
    for model in apps.get_app_config("flexreg").get_models():
        table = model._meta.db_table
        if table == "event" or table.endswith("_history"):
            schema_editor.execute(SEAL.format(table=table))


class Migration(migrations.Migration):
    dependencies = [("flexreg", "0002_product_types")]

    operations = [
        migrations.RunSQL([KEEPER], "DROP FUNCTION keep_the_past CASCADE"),
        migrations.RunPython(seal, migrations.RunPython.noop),
    ]
