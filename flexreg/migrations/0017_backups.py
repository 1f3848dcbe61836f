"""Remembers backups, and lets a party with an id from after a restore hold a grant."""

from django.db import migrations, models

# The auth group that stands for a party has the party's id, which may need 64 bits.
HOLDER_COLUMNS = [
    ("auth_group", "id"),
    ("service_providing_group_grant", "auth_group_id"),
    ("service_providing_group_grant_history", "auth_group_id"),
]


def holders_as(kind: str) -> tuple[str, ...]:
    return tuple(
        f"ALTER TABLE {table} ALTER {column} TYPE {kind}" for table, column in HOLDER_COLUMNS
    )


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0016_record_time_and_key"),
    ]

    operations = [
        migrations.CreateModel(
            name="BackupFolder",
            fields=[
                ("path", models.CharField(primary_key=True, serialize=False)),
                ("taken_at", models.DateTimeField(null=True)),
                ("tried_at", models.DateTimeField(null=True)),
            ],
            options={
                "db_table": "backup_folder",
                "default_permissions": (),
            },
        ),
        migrations.RunSQL(holders_as("bigint"), holders_as("integer")),
    ]
