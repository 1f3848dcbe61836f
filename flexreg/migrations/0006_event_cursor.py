"""Events remember their transaction, by which a cursor follows them. No row is rewritten."""

from django.db import migrations, models

# Immutable, so that it is worked out once for a statement rather than for each row.
THIS_CLUSTER = """
    CREATE FUNCTION this_cluster() RETURNS bigint LANGUAGE sql IMMUTABLE
    RETURN (SELECT system_identifier FROM pg_control_system())
"""


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0005_market_history_indexes"),
    ]

    operations = [
        migrations.RunSQL([THIS_CLUSTER], "DROP FUNCTION this_cluster"),
        migrations.RemoveIndex(
            model_name="event",
            name="event_unit",
        ),
        migrations.AddField(
            model_name="event",
            name="cluster_id",
            field=models.BigIntegerField(
                db_default=models.Func(
                    function="this_cluster", output_field=models.BigIntegerField()
                ),
                editable=False,
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="transaction_id",
            field=models.BigIntegerField(
                db_default=models.Func(
                    output_field=models.BigIntegerField(),
                    template="pg_current_xact_id()::text::bigint",
                ),
                editable=False,
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                condition=models.Q(("unit_id__isnull", False)),
                fields=["unit_id", "id"],
                name="event_unit",
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                fields=["cluster_id", "transaction_id", "id"], name="event_transaction"
            ),
        ),
    ]
