"""Displaced contracts remember their period. Those displaced before this remember none."""

import datetime

import django.db.models.deletion
import django.db.models.lookups
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0006_event_cursor"),
    ]

    operations = [
        migrations.CreateModel(
            name="Displacement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "contract",
                    models.ForeignKey(
                        db_column="controllable_unit_service_provider_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.contract",
                    ),
                ),
            ],
            options={
                "db_table": "displacement",
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("contract",), name="displacement_one_contract"),
                    models.CheckConstraint(
                        condition=models.Q(
                            django.db.models.lookups.Exact(
                                models.Func(
                                    models.F("valid_from"),
                                    output_field=models.TimeField(),
                                    template="(%(expressions)s AT TIME ZONE 'Europe/Oslo')::time",
                                ),
                                datetime.time(0, 0),
                            ),
                            django.db.models.lookups.Exact(
                                models.Func(
                                    models.F("valid_to"),
                                    output_field=models.TimeField(),
                                    template="(%(expressions)s AT TIME ZONE 'Europe/Oslo')::time",
                                ),
                                datetime.time(0, 0),
                            ),
                        ),
                        name="displacement_midnight",
                        violation_error_code="TIME-VAL001",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("valid_to__isnull", True),
                            models.Q(
                                ("valid_from__isnull", False),
                                ("valid_to__gt", models.F("valid_from")),
                            ),
                            _connector="OR",
                        ),
                        name="displacement_order",
                        violation_error_code="TIME-VAL002",
                    ),
                ],
            },
        ),
    ]
