"""Install the national catalogue of product types."""

from typing import Any

from django.db import migrations

CONGESTION = "congestion management"
VOLTAGE = "voltage control"
BALANCING = "balancing"
CATALOGUE = [
    (1, "manual_congestion", "Manual Congestion", CONGESTION, "LongFlex, ShortFlex"),
    (2, "automatic_congestion", "Automatic Congestion", CONGESTION, "MaxUsage"),
    (3, "automatic_voltage", "Automatic Voltage", VOLTAGE, ""),
    (4, "manual_voltage", "Manual Voltage", VOLTAGE, ""),
    (5, "automatic_fast_frequency", "Fast Frequency", BALANCING, "FFR Profil, FFR Flex"),
    (6, "automatic_frequency_containment", "Frequency Containment", BALANCING, "FCR-N, FCR-D"),
    (7, "automatic_frequency_restoration", "Automatic Frequency Restoration", BALANCING, "aFRR CM"),
    (
        8,
        "manual_frequency_restoration",
        "Manual Frequency Restoration",
        BALANCING,
        "mFRR EAM, mFRR CM",
    ),
    (
        9,
        "manual_frequency_restoration_disruption",
        "Frequency Restoration Disruption",
        BALANCING,
        "mFRR-D",
    ),
]


def install(apps: Any, schema_editor: Any) -> None:
    product_type = apps.get_model("flexreg", "ProductType")
    columns = ("id", "business_id", "name", "service", "products")
    product_type.objects.bulk_create(
        product_type(**dict(zip(columns, row, strict=True))) for row in CATALOGUE
    )


class Migration(migrations.Migration):
    dependencies = [("flexreg", "0001_initial")]
    operations = [migrations.RunPython(install, migrations.RunPython.noop)]
