"""The register remembers its latest record time, and its secret key's fingerprint."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0015_file_parts"),
    ]

    operations = [
        migrations.CreateModel(
            name="KeyFingerprint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField()),
            ],
            options={
                "db_table": "key_fingerprint",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="RecordTime",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
            ],
            options={
                "db_table": "record_time",
                "default_permissions": (),
            },
        ),
    ]
