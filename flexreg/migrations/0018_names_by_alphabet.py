"""Indexes for sorting units by the Norwegian alphabet."""

from django.db import migrations, models

import flexreg.models.alphabet


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0017_backups"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="controllableunit",
            index=models.Index(
                flexreg.models.alphabet.Alphabetical("name"), models.F("id"), name="unit_by_name"
            ),
        ),
        migrations.AddIndex(
            model_name="sight",
            index=models.Index(
                models.F("party_id"),
                flexreg.models.alphabet.Alphabetical("name"),
                models.F("unit_id"),
                name="sight_by_name",
            ),
        ),
    ]
