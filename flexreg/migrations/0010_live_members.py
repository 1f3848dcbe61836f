"""The table of live members. `fis migrate` fills it, as it does every derived table."""

from django.db import migrations, models

import flexreg.models.projections


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0009_endings"),
    ]

    operations = [
        migrations.CreateModel(
            name="LiveMember",
            fields=[
                ("unit_id", models.BigIntegerField(db_index=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "group_id",
                        "operator_id",
                        "unit_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("group_id", models.BigIntegerField()),
                ("operator_id", models.BigIntegerField()),
                ("periods", flexreg.models.projections.PeriodsField()),
                ("for_sale", flexreg.models.projections.PeriodsField()),
            ],
            options={
                "db_table": "live_member",
                "abstract": False,
                "default_permissions": (),
            },
        ),
    ]
