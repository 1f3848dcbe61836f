"""A client counts the times that its tokens were ended. Released tokens belong to count 0."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0007_displacement"),
    ]

    operations = [
        migrations.AddField(
            model_name="client",
            name="spared_token",
            field=models.CharField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="client",
            name="token_generation",
            field=models.BigIntegerField(default=0, editable=False),
        ),
        migrations.AddField(
            model_name="historicalclient",
            name="spared_token",
            field=models.CharField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="historicalclient",
            name="token_generation",
            field=models.BigIntegerField(default=0, editable=False),
        ),
    ]
