"""An index on the parts of units' names, which needs no extension."""

from django.contrib.postgres.indexes import GinIndex
from django.db import migrations, models

from flexreg.models.projections import Trigrams

TRIGRAMS = """
    CREATE FUNCTION trigrams(words text) RETURNS integer[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ARRAY(
        SELECT hashtext(substr(letters, place, 3))
        FROM (SELECT upper(words) AS letters OFFSET 0) whole,
            generate_series(1, length(letters) - 2) place
    )
"""
FILL = """
    INSERT INTO unit_name (unit_id, name)
    SELECT DISTINCT id, name FROM controllable_unit_history ORDER BY id, name
"""


class Migration(migrations.Migration):
    dependencies = [("flexreg", "0003_sealed_history")]

    operations = [
        migrations.RunSQL([TRIGRAMS], "DROP FUNCTION trigrams"),
        migrations.CreateModel(
            name="UnitName",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "unit_id",
                        "name",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("unit_id", models.BigIntegerField()),
                ("name", models.CharField()),
            ],
            options={"db_table": "unit_name", "abstract": False, "default_permissions": ()},
        ),
        migrations.RunSQL([FILL], migrations.RunSQL.noop),
        migrations.AddIndex(
            "unitname",
            GinIndex(Trigrams("name"), gin_pending_list_limit=256, name="unit_name_parts"),
        ),
        migrations.RunSQL(["ANALYZE unit_name"], migrations.RunSQL.noop),
    ]
