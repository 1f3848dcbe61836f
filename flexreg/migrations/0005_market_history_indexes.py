"""Indexes that find the versions of a party's market cases."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("flexreg", "0004_unit_names"),
    ]

    operations = [
        migrations.AlterField(
            model_name="historicalgridsuspension",
            name="group",
            field=models.ForeignKey(
                blank=True,
                db_column="service_providing_group_id",
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.group",
            ),
        ),
        migrations.AlterField(
            model_name="historicalgridsuspension",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="impacted_system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalgroupapplication",
            name="group",
            field=models.ForeignKey(
                blank=True,
                db_column="service_providing_group_id",
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.group",
            ),
        ),
        migrations.AlterField(
            model_name="historicalgroupapplication",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="procuring_system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalgroupsuspension",
            name="group",
            field=models.ForeignKey(
                blank=True,
                db_column="service_providing_group_id",
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.group",
            ),
        ),
        migrations.AlterField(
            model_name="historicalgroupsuspension",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="procuring_system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalprequalification",
            name="group",
            field=models.ForeignKey(
                blank=True,
                db_column="service_providing_group_id",
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.group",
            ),
        ),
        migrations.AlterField(
            model_name="historicalprequalification",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="impacted_system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalproviderapplication",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalproviderapplication",
            name="provider",
            field=models.ForeignKey(
                blank=True,
                db_column="service_provider_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["service_provider"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalprovidersuspension",
            name="operator",
            field=models.ForeignKey(
                blank=True,
                db_column="procuring_system_operator_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["system_operator"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.AlterField(
            model_name="historicalprovidersuspension",
            name="provider",
            field=models.ForeignKey(
                blank=True,
                db_column="service_provider_id",
                db_constraint=False,
                limit_choices_to={"type__in": ["service_provider"]},
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="flexreg.party",
            ),
        ),
    ]
