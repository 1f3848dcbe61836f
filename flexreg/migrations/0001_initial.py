import datetime
import uuid
from decimal import Decimal

import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.comparison
import django.db.models.functions.text
import django.db.models.lookups
import django.utils.timezone
import simple_history.models
from django.db import migrations, models

import flexreg.models.columns
import flexreg.models.identifiers
import flexreg.models.market
import flexreg.models.parties
import flexreg.models.periods
import flexreg.models.projections


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("party_id", models.BigIntegerField()),
                (
                    "type",
                    models.CharField(
                        primary_key=True,
                        serialize=False,
                        validators=[django.core.validators.RegexValidator("^no.elhub.flex.")],
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        null=True,
                        validators=[
                            django.core.validators.RegexValidator("^(\\/([a-z][a-z_]*|[0-9]+))+$")
                        ],
                    ),
                ),
                ("data", models.JSONField(blank=True, null=True)),
                ("record_id", models.BigIntegerField(null=True)),
                ("since", models.DateTimeField(null=True)),
            ],
            options={
                "db_table": "notice",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="PointBalanceParty",
            fields=[
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "point",
                        "energy_direction",
                        "valid_from",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "balance_party_id",
                    models.BigIntegerField(db_column="balance_responsible_party_id"),
                ),
                (
                    "energy_direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")]
                    ),
                ),
            ],
            options={
                "db_table": "accounting_point_balance_responsible_party",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="PointOperator",
            fields=[
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "point",
                        "valid_from",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("operator_id", models.BigIntegerField(db_column="system_operator_id")),
            ],
            options={
                "db_table": "accounting_point_system_operator",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="PointZone",
            fields=[
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "point",
                        "valid_from",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "bidding_zone",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ]
                    ),
                ),
            ],
            options={
                "db_table": "accounting_point_bidding_zone",
                "managed": False,
            },
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=128)),
                (
                    "bidding_zone",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group",
            },
        ),
        migrations.CreateModel(
            name="Introduction",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "organisation_id",
                        "person_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("organisation_id", models.BigIntegerField()),
                ("person_id", models.BigIntegerField()),
            ],
            options={
                "db_table": "introduction",
            },
        ),
        migrations.CreateModel(
            name="KeptAnswer",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "identity_id",
                        "key",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("identity_id", models.BigIntegerField()),
                ("key", models.CharField()),
                ("request", models.CharField()),
                ("answered_at", models.DateTimeField(db_index=True)),
                ("status", models.PositiveSmallIntegerField()),
                ("headers", models.JSONField()),
                ("body", models.BinaryField()),
            ],
            options={
                "db_table": "kept_answer",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="LoginThrottle",
            fields=[
                ("source", models.CharField(primary_key=True, serialize=False)),
                ("failures", models.PositiveIntegerField(default=0)),
                ("last_failure", models.DateTimeField(null=True)),
            ],
            options={
                "db_table": "login_throttle",
            },
        ),
        migrations.CreateModel(
            name="MemberBalance",
            fields=[
                ("unit_id", models.BigIntegerField(db_index=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "group_id",
                        "party_id",
                        "unit_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("group_id", models.BigIntegerField()),
                ("party_id", models.BigIntegerField()),
                ("periods", flexreg.models.projections.PeriodsField()),
            ],
            options={
                "db_table": "member_balance",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ProductType",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("business_id", models.CharField(unique=True)),
                ("name", models.CharField(max_length=64)),
                ("service", models.CharField()),
                ("products", models.CharField(blank=True)),
            ],
            options={
                "db_table": "product_type",
            },
        ),
        migrations.CreateModel(
            name="Reach",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "unit_id",
                        "operator_id",
                        "group_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("unit_id", models.BigIntegerField()),
                ("operator_id", models.BigIntegerField(db_index=True)),
                ("group_id", models.BigIntegerField(db_index=True)),
                ("periods", flexreg.models.projections.PeriodsField()),
            ],
            options={
                "db_table": "reach",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="UnitNotice",
            fields=[
                ("unit_id", models.BigIntegerField(db_index=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "party_id",
                        "type",
                        "source",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("party_id", models.BigIntegerField()),
                ("type", models.CharField()),
                ("source", models.CharField()),
                ("data", models.JSONField(null=True)),
                ("record_id", models.BigIntegerField()),
                ("since", models.DateTimeField()),
                ("periods", flexreg.models.projections.PeriodsField()),
            ],
            options={
                "db_table": "unit_notice",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kind", models.CharField()),
                ("identity_id", models.BigIntegerField(db_index=True)),
                ("uploaded_at", models.DateTimeField()),
                ("name", models.CharField()),
                ("content", models.BinaryField(null=True)),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("checking", "Checking"),
                            ("checked", "Checked"),
                            ("storing", "Storing"),
                            ("stored", "Stored"),
                            ("failed", "Failed"),
                        ]
                    ),
                ),
                ("rows", models.PositiveIntegerField()),
                ("rows_done", models.PositiveIntegerField(default=0)),
                ("report", models.JSONField(null=True)),
                ("failure", models.CharField(default="")),
            ],
            options={
                "db_table": "upload",
            },
        ),
        migrations.CreateModel(
            name="UsableMember",
            fields=[
                ("unit_id", models.BigIntegerField(db_index=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "group_id",
                        "unit_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("group_id", models.BigIntegerField()),
                ("periods", flexreg.models.projections.PeriodsField()),
                ("regulation_direction", models.CharField()),
                ("maximum_available_capacity", models.DecimalField(decimal_places=3, max_digits=9)),
            ],
            options={
                "db_table": "usable_member",
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="UsedAssertion",
            fields=[
                ("digest", models.CharField(primary_key=True, serialize=False)),
            ],
            options={
                "db_table": "used_assertion",
            },
        ),
        migrations.CreateModel(
            name="AccountingPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(validators=[flexreg.models.identifiers.validate_gsrn]),
                ),
            ],
            options={
                "db_table": "accounting_point",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("business_id",), name="accountingpoint_one_business_id"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="ControllableUnit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(
                        default=flexreg.models.columns.new_uuid,
                        editable=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=512)),
                ("start_date", models.DateField(blank=True, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
                (
                    "regulation_direction",
                    models.CharField(
                        choices=[("up", "Up"), ("down", "Down"), ("both", "Up and down")]
                    ),
                ),
                (
                    "maximum_available_capacity",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=9,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("999999.999")),
                        ],
                    ),
                ),
                ("minimum_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                ("maximum_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                ("recovery_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                (
                    "ramp_rate",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(Decimal("999999.999")),
                        ],
                    ),
                ),
                (
                    "grid_node_id",
                    models.CharField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                (
                    "grid_validation_status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("in_progress", "In progress"),
                            ("incomplete_information", "Incomplete information"),
                            ("validated", "Validated"),
                            ("validation_failed", "Validation failed"),
                        ],
                        default="pending",
                    ),
                ),
                ("grid_validation_notes", models.CharField(blank=True, max_length=512, null=True)),
                ("validated_at", models.DateTimeField(blank=True, null=True)),
                (
                    "point",
                    models.ForeignKey(
                        db_column="accounting_point_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
            ],
            options={
                "db_table": "controllable_unit",
            },
        ),
        migrations.CreateModel(
            name="Entity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("business_id", models.CharField()),
                (
                    "business_id_type",
                    models.CharField(
                        choices=[
                            ("pid", "National id"),
                            ("org", "Organisation number"),
                            ("email", "Email address"),
                        ]
                    ),
                ),
                ("name", models.CharField()),
                (
                    "type",
                    models.CharField(
                        choices=[("person", "Person"), ("organisation", "Organisation")],
                        db_index=True,
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "entities",
                "db_table": "entity",
                "constraints": [
                    models.UniqueConstraint(fields=("business_id",), name="entity_one_business_id"),
                    models.CheckConstraint(
                        condition=models.Q(("business_id_type__in", ["pid", "org", "email"])),
                        name="entity_business_id_type",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("type__in", ["person", "organisation"])),
                        name="entity_type",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("type", "organisation"), ("business_id_type", "org")),
                            models.Q(
                                models.Q(("type", "organisation"), _negated=True),
                                models.Q(("business_id_type", "org"), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="entity_id_fits_type",
                        violation_error_code="ENT-VAL001",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(blank=True, max_length=256, null=True)),
                (
                    "client_id",
                    models.CharField(
                        default=flexreg.models.columns.new_uuid,
                        editable=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("read:data", "read:data"),
                                ("use:data", "use:data"),
                                ("use:data:entity:lookup", "use:data:entity:lookup"),
                                ("manage:data", "manage:data"),
                                ("manage:data:party_membership", "manage:data:party_membership"),
                                ("manage:data:entity_client", "manage:data:entity_client"),
                                ("read:auth", "read:auth"),
                                ("use:auth", "use:auth"),
                                ("manage:auth", "manage:auth"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                (
                    "client_secret",
                    models.CharField(
                        blank=True,
                        db_column="client_secret_hash",
                        null=True,
                        validators=[django.core.validators.MinLengthValidator(12)],
                    ),
                ),
                (
                    "public_key",
                    models.TextField(
                        blank=True,
                        null=True,
                        validators=[flexreg.models.parties.validate_public_key],
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_column="entity_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
            ],
            options={
                "db_table": "entity_client",
            },
        ),
        migrations.CreateModel(
            name="Login",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                ("username", models.CharField(max_length=128, unique=True)),
                ("is_active", models.BooleanField(default=True)),
                (
                    "entity",
                    models.OneToOneField(
                        limit_choices_to={"type__in": ["person"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
            ],
            options={
                "db_table": "login",
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("time", models.DateTimeField()),
                (
                    "type",
                    models.CharField(
                        validators=[django.core.validators.RegexValidator("^no.elhub.flex.")]
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        validators=[
                            django.core.validators.RegexValidator("^(\\/([a-z][a-z_]*|[0-9]+))+$")
                        ]
                    ),
                ),
                ("subject", models.CharField(blank=True, null=True)),
                ("data", models.JSONField(blank=True, null=True)),
                ("recorded_by", models.BigIntegerField(default=0)),
                (
                    "resource",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Cast(
                            models.Func(
                                django.db.models.functions.comparison.Coalesce("subject", "source"),
                                models.Value("^/([a-z_]+)/"),
                                function="substring",
                                output_field=models.CharField(),
                            ),
                            models.CharField(),
                        ),
                        output_field=models.CharField(),
                    ),
                ),
                (
                    "record_id",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Cast(
                            models.Func(
                                django.db.models.functions.comparison.Coalesce("subject", "source"),
                                models.Value("/([0-9]{1,18})$"),
                                function="substring",
                                output_field=models.CharField(),
                            ),
                            models.BigIntegerField(),
                        ),
                        output_field=models.BigIntegerField(),
                    ),
                ),
                (
                    "action",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Cast(
                            models.Func(
                                models.F("type"),
                                models.Value("[.]([a-z_]+)$"),
                                function="substring",
                                output_field=models.CharField(),
                            ),
                            models.CharField(),
                        ),
                        output_field=models.CharField(),
                    ),
                ),
                (
                    "unit_id",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.functions.comparison.Cast(
                            models.Func(
                                models.F("source"),
                                models.Value("^/controllable_unit/([0-9]{1,18})$"),
                                function="substring",
                                output_field=models.CharField(),
                            ),
                            models.BigIntegerField(),
                        ),
                        output_field=models.BigIntegerField(),
                    ),
                ),
            ],
            options={
                "db_table": "event",
                "indexes": [
                    models.Index(fields=["record_id", "resource"], name="event_record__477ac2_idx"),
                    models.Index(
                        condition=models.Q(("unit_id__isnull", False)),
                        fields=["unit_id"],
                        name="event_unit",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="FailedLookup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("party_id", models.BigIntegerField()),
                ("time", models.DateTimeField()),
            ],
            options={
                "db_table": "failed_lookup",
                "indexes": [
                    models.Index(fields=["party_id", "time"], name="failed_look_party_i_c97d91_idx")
                ],
            },
        ),
        migrations.CreateModel(
            name="GridArea",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(validators=[flexreg.models.identifiers.validate_eic_y]),
                ),
                ("name", models.CharField(max_length=128)),
            ],
            options={
                "db_table": "metering_grid_area",
                "constraints": [
                    models.UniqueConstraint(
                        fields=("business_id",), name="gridarea_one_business_id"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAccountingPoint",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(validators=[flexreg.models.identifiers.validate_gsrn]),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
            ],
            options={
                "verbose_name": "historical accounting point",
                "verbose_name_plural": "historical accounting points",
                "db_table": "accounting_point_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="accountingpoint_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="accountingpoint_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEntity",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("business_id", models.CharField()),
                (
                    "business_id_type",
                    models.CharField(
                        choices=[
                            ("pid", "National id"),
                            ("org", "Organisation number"),
                            ("email", "Email address"),
                        ]
                    ),
                ),
                ("name", models.CharField()),
                (
                    "type",
                    models.CharField(
                        choices=[("person", "Person"), ("organisation", "Organisation")]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
            ],
            options={
                "verbose_name": "historical entity",
                "verbose_name_plural": "historical entities",
                "db_table": "entity_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="entity_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="entity_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGridArea",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(validators=[flexreg.models.identifiers.validate_eic_y]),
                ),
                ("name", models.CharField(max_length=128)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
            ],
            options={
                "verbose_name": "historical grid area",
                "verbose_name_plural": "historical grid areas",
                "db_table": "metering_grid_area_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="gridarea_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="gridarea_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Party",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("business_id", models.CharField(blank=True)),
                (
                    "business_id_type",
                    models.CharField(
                        choices=[
                            ("gln", "GLN"),
                            ("uuid", "UUID"),
                            ("eic_x", "EIC X"),
                            ("org", "Organisation number"),
                        ],
                        default="uuid",
                    ),
                ),
                ("name", models.CharField()),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("flex_balance_responsible_party", "Balance responsible party"),
                            ("flex_end_user", "End user"),
                            ("flex_energy_supplier", "Energy supplier"),
                            ("flex_flexibility_information_system_operator", "Register operator"),
                            ("flex_market_operator", "Market operator"),
                            ("flex_organisation", "Organisation"),
                            ("flex_service_provider", "Service provider"),
                            ("flex_system_operator", "System operator"),
                            ("flex_third_party", "Third party"),
                        ]
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("balance_responsible_party", "Balance responsible party"),
                            ("end_user", "End user"),
                            ("energy_supplier", "Energy supplier"),
                            ("flexibility_information_system_operator", "Register operator"),
                            ("market_operator", "Market operator"),
                            ("organisation", "Organisation"),
                            ("service_provider", "Service provider"),
                            ("system_operator", "System operator"),
                            ("third_party", "Third party"),
                        ],
                        db_index=True,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("suspended", "Suspended"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_column="entity_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "parties",
                "db_table": "party",
            },
        ),
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("acknowledged", models.BooleanField(default=False)),
                (
                    "event",
                    models.ForeignKey(
                        db_column="event_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.event",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        db_column="party_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "notification",
            },
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("eid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True)),
                (
                    "client",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.client",
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_column="entity_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_column="party_id",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "identities",
                "db_table": "identity",
            },
        ),
        migrations.CreateModel(
            name="HistoricalUnitSuspension",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("compromises_safe_operation", "Compromises safe operation"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        db_column="controllable_unit_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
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
            ],
            options={
                "verbose_name": "historical unit suspension",
                "verbose_name_plural": "historical unit suspensions",
                "db_table": "controllable_unit_suspension_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalProviderSuspension",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("communication_issues", "Communication issues"),
                            ("failing_heartbeat", "Failing heartbeat"),
                            ("system_issues", "System issues"),
                            ("clearing_issues", "Clearing issues"),
                            ("breach_of_conditions", "Breach of conditions"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="procuring_system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_provider_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["service_provider"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provider suspension",
                "verbose_name_plural": "historical provider suspensions",
                "db_table": "service_provider_product_suspension_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalProviderApplication",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("in_progress", "In progress"),
                            ("communication_test", "Communication test"),
                            ("not_qualified", "Not qualified"),
                            ("qualified", "Qualified"),
                        ],
                        default="requested",
                    ),
                ),
                ("qualified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_provider_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["service_provider"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provider application",
                "verbose_name_plural": "historical provider applications",
                "db_table": "service_provider_product_application_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPrequalification",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("in_progress", "In progress"),
                            ("conditionally_approved", "Conditionally approved"),
                            ("approved", "Approved"),
                            ("not_approved", "Not approved"),
                        ],
                        default="requested",
                    ),
                ),
                ("prequalified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="impacted_system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical prequalification",
                "verbose_name_plural": "historical prequalifications",
                "db_table": "service_providing_group_grid_prequalification_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPointSupplier",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_column="accounting_point_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_column="energy_supplier_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["energy_supplier"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical point supplier",
                "verbose_name_plural": "historical point suppliers",
                "db_table": "accounting_point_energy_supplier_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPointEndUser",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_column="accounting_point_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
                (
                    "end_user",
                    models.ForeignKey(
                        blank=True,
                        db_column="end_user_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["end_user"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical point end user",
                "verbose_name_plural": "historical point end users",
                "db_table": "accounting_point_end_user_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPartyMembership",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("read:data", "read:data"),
                                ("use:data", "use:data"),
                                ("use:data:entity:lookup", "use:data:entity:lookup"),
                                ("manage:data", "manage:data"),
                                ("manage:data:party_membership", "manage:data:party_membership"),
                                ("manage:data:entity_client", "manage:data:entity_client"),
                                ("read:auth", "read:auth"),
                                ("use:auth", "use:auth"),
                                ("manage:auth", "manage:auth"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        blank=True,
                        db_column="entity_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_column="party_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical party membership",
                "verbose_name_plural": "historical party memberships",
                "db_table": "party_membership_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNotification",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("acknowledged", models.BooleanField(default=False)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        blank=True,
                        db_column="event_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.event",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_column="party_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical notification",
                "verbose_name_plural": "historical notifications",
                "db_table": "notification_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroupSuspension",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[("failed_verification", "Failed verification"), ("other", "Other")]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="procuring_system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical group suspension",
                "verbose_name_plural": "historical group suspensions",
                "db_table": "service_providing_group_product_suspension_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroupApplication",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("prequalification_pending", "Prequalification pending"),
                            ("in_progress", "In progress"),
                            ("temporary_qualified", "Temporarily qualified"),
                            ("prequalified", "Prequalified"),
                            ("verified", "Verified"),
                            ("rejected", "Rejected"),
                        ],
                        default="requested",
                    ),
                ),
                ("notes", models.CharField(blank=True, max_length=512, null=True)),
                ("prequalified_at", models.DateTimeField(blank=True, null=True)),
                ("verified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="procuring_system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical group application",
                "verbose_name_plural": "historical group applications",
                "db_table": "service_providing_group_product_application_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroup",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=128)),
                (
                    "bidding_zone",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ]
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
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
            ],
            options={
                "verbose_name": "historical group",
                "verbose_name_plural": "historical groups",
                "db_table": "service_providing_group_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGridSuspension",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("breach_of_conditions", "Breach of conditions"),
                            ("significant_group_change", "Significant change to the group"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="impacted_system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical grid suspension",
                "verbose_name_plural": "historical grid suspensions",
                "db_table": "service_providing_group_grid_suspension_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGrant",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "content_object",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="auth_group_id",
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="auth.group",
                    ),
                ),
                (
                    "permission",
                    models.ForeignKey(
                        blank=True,
                        db_column="permission_id",
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="auth.permission",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_column="party_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["market_operator", "third_party"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical grant",
                "verbose_name_plural": "historical grants",
                "db_table": "service_providing_group_grant_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalControllableUnit",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "business_id",
                    models.CharField(
                        default=flexreg.models.columns.new_uuid,
                        editable=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                ("name", models.CharField(max_length=512)),
                ("start_date", models.DateField(blank=True, null=True)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
                (
                    "regulation_direction",
                    models.CharField(
                        choices=[("up", "Up"), ("down", "Down"), ("both", "Up and down")]
                    ),
                ),
                (
                    "maximum_available_capacity",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=9,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("999999.999")),
                        ],
                    ),
                ),
                ("minimum_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                ("maximum_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                ("recovery_duration", models.PositiveBigIntegerField(blank=True, null=True)),
                (
                    "ramp_rate",
                    models.DecimalField(
                        blank=True,
                        decimal_places=3,
                        max_digits=9,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0.001")),
                            django.core.validators.MaxValueValidator(Decimal("999999.999")),
                        ],
                    ),
                ),
                (
                    "grid_node_id",
                    models.CharField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                (
                    "grid_validation_status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("in_progress", "In progress"),
                            ("incomplete_information", "Incomplete information"),
                            ("validated", "Validated"),
                            ("validation_failed", "Validation failed"),
                        ],
                        default="pending",
                    ),
                ),
                ("grid_validation_notes", models.CharField(blank=True, max_length=512, null=True)),
                ("validated_at", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_column="accounting_point_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
                (
                    "creator",
                    models.ForeignKey(
                        blank=True,
                        db_column="created_by_party_id",
                        db_constraint=False,
                        db_index=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical controllable unit",
                "verbose_name_plural": "historical controllable units",
                "db_table": "controllable_unit_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("contract_reference", models.CharField(max_length=128)),
                ("valid_from", models.DateTimeField(blank=True, null=True)),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        db_column="controllable_unit_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
                (
                    "end_user",
                    models.ForeignKey(
                        blank=True,
                        db_column="end_user_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["end_user"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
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
            ],
            options={
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "db_table": "controllable_unit_service_provider_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalClient",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(blank=True, max_length=256, null=True)),
                (
                    "client_id",
                    models.CharField(
                        default=flexreg.models.columns.new_uuid,
                        editable=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$",
                                "Must be a version 4 UUID in lower case.",
                            )
                        ],
                    ),
                ),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("read:data", "read:data"),
                                ("use:data", "use:data"),
                                ("use:data:entity:lookup", "use:data:entity:lookup"),
                                ("manage:data", "manage:data"),
                                ("manage:data:party_membership", "manage:data:party_membership"),
                                ("manage:data:entity_client", "manage:data:entity_client"),
                                ("read:auth", "read:auth"),
                                ("use:auth", "use:auth"),
                                ("manage:auth", "manage:auth"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                (
                    "client_secret",
                    models.CharField(
                        blank=True,
                        db_column="client_secret_hash",
                        null=True,
                        validators=[django.core.validators.MinLengthValidator(12)],
                    ),
                ),
                (
                    "public_key",
                    models.TextField(
                        blank=True,
                        null=True,
                        validators=[flexreg.models.parties.validate_public_key],
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        blank=True,
                        db_column="entity_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        blank=True,
                        db_column="party_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical client",
                "verbose_name_plural": "historical clients",
                "db_table": "entity_client_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalBalanceResponsibility",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "energy_direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        db_column="metering_grid_area_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "balance_party",
                    models.ForeignKey(
                        blank=True,
                        db_column="balance_responsible_party_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["balance_responsible_party"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_column="energy_supplier_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["energy_supplier"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical balance responsibility",
                "verbose_name_plural": "historical balance responsibilities",
                "db_table": "energy_supplier_balance_responsibility_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalAreaOperator",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        db_column="metering_grid_area_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical area operator",
                "verbose_name_plural": "historical area operators",
                "db_table": "metering_grid_area_system_operator_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="GroupSuspension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[("failed_verification", "Failed verification"), ("other", "Other")]
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="procuring_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_product_suspension",
            },
        ),
        migrations.CreateModel(
            name="GroupApplication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("prequalification_pending", "Prequalification pending"),
                            ("in_progress", "In progress"),
                            ("temporary_qualified", "Temporarily qualified"),
                            ("prequalified", "Prequalified"),
                            ("verified", "Verified"),
                            ("rejected", "Rejected"),
                        ],
                        default="requested",
                    ),
                ),
                ("notes", models.CharField(blank=True, max_length=512, null=True)),
                ("prequalified_at", models.DateTimeField(blank=True, null=True)),
                ("verified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "group",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_column="procuring_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_product_application",
            },
        ),
        migrations.AddField(
            model_name="group",
            name="provider",
            field=models.ForeignKey(
                db_column="service_provider_id",
                limit_choices_to={"type__in": ["service_provider"]},
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.CreateModel(
            name="GridSuspension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("breach_of_conditions", "Breach of conditions"),
                            ("significant_group_change", "Significant change to the group"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="impacted_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_grid_suspension",
            },
        ),
        migrations.CreateModel(
            name="Grant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "group",
                    models.ForeignKey(
                        db_column="auth_group_id",
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auth.group",
                    ),
                ),
                (
                    "permission",
                    models.ForeignKey(
                        db_column="permission_id",
                        db_index=False,
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="auth.permission",
                    ),
                ),
                (
                    "content_object",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grants",
                        to="flexreg.group",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        db_column="party_id",
                        limit_choices_to={"type__in": ["market_operator", "third_party"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_grant",
            },
        ),
        migrations.AddField(
            model_name="controllableunit",
            name="creator",
            field=models.ForeignKey(
                db_column="created_by_party_id",
                db_index=False,
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("contract_reference", models.CharField(max_length=128)),
                ("valid_from", models.DateTimeField(blank=True, null=True)),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "unit",
                    models.ForeignKey(
                        db_column="controllable_unit_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
                (
                    "end_user",
                    models.ForeignKey(
                        db_column="end_user_id",
                        limit_choices_to={"type__in": ["end_user"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        db_column="service_provider_id",
                        db_index=False,
                        limit_choices_to={"type__in": ["service_provider"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "controllable_unit_service_provider",
            },
        ),
        migrations.AddField(
            model_name="client",
            name="party",
            field=models.ForeignKey(
                blank=True,
                db_column="party_id",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="flexreg.party",
            ),
        ),
        migrations.CreateModel(
            name="BalanceResponsibility",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "energy_direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")]
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_column="metering_grid_area_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "balance_party",
                    models.ForeignKey(
                        db_column="balance_responsible_party_id",
                        limit_choices_to={"type__in": ["balance_responsible_party"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        db_column="energy_supplier_id",
                        limit_choices_to={"type__in": ["energy_supplier"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "balance responsibilities",
                "db_table": "energy_supplier_balance_responsibility",
            },
        ),
        migrations.CreateModel(
            name="AreaOperator",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_column="metering_grid_area_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_column="system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "metering_grid_area_system_operator",
            },
        ),
        migrations.CreateModel(
            name="PartyMembership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "scopes",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("read:data", "read:data"),
                                ("use:data", "use:data"),
                                ("use:data:entity:lookup", "use:data:entity:lookup"),
                                ("manage:data", "manage:data"),
                                ("manage:data:party_membership", "manage:data:party_membership"),
                                ("manage:data:entity_client", "manage:data:entity_client"),
                                ("read:auth", "read:auth"),
                                ("use:auth", "use:auth"),
                                ("manage:auth", "manage:auth"),
                            ]
                        ),
                        size=None,
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        db_column="entity_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
                (
                    "party",
                    models.ForeignKey(
                        db_column="party_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "party_membership",
            },
        ),
        migrations.CreateModel(
            name="PointArea",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_column="metering_grid_area_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_column="accounting_point_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
            ],
            options={
                "db_table": "accounting_point_metering_grid_area",
            },
        ),
        migrations.CreateModel(
            name="PointEndUser",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "end_user",
                    models.ForeignKey(
                        db_column="end_user_id",
                        limit_choices_to={"type__in": ["end_user"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        db_column="accounting_point_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
            ],
            options={
                "db_table": "accounting_point_end_user",
            },
        ),
        migrations.CreateModel(
            name="PointSupplier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "point",
                    models.ForeignKey(
                        db_column="accounting_point_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        db_column="energy_supplier_id",
                        limit_choices_to={"type__in": ["energy_supplier"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "accounting_point_energy_supplier",
            },
        ),
        migrations.CreateModel(
            name="Prequalification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("in_progress", "In progress"),
                            ("conditionally_approved", "Conditionally approved"),
                            ("approved", "Approved"),
                            ("not_approved", "Not approved"),
                        ],
                        default="requested",
                    ),
                ),
                ("prequalified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "group",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_column="impacted_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_grid_prequalification",
            },
        ),
        migrations.CreateModel(
            name="HistoricalPrequalificationComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_grid_prequalification_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.prequalification",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical prequalification comment",
                "verbose_name_plural": "historical prequalification comments",
                "db_table": "service_providing_group_grid_prequalification_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="PrequalificationComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="service_providing_group_grid_prequalification_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.prequalification",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_grid_prequalification_comment",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalPurchase",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("inactive", "Inactive")], default="active"
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="system_operator_id",
                        db_constraint=False,
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "product_type",
                    models.ForeignKey(
                        blank=True,
                        db_column="product_type_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.producttype",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical purchase",
                "verbose_name_plural": "historical purchases",
                "db_table": "system_operator_product_type_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ProviderApplication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("requested", "Requested"),
                            ("in_progress", "In progress"),
                            ("communication_test", "Communication test"),
                            ("not_qualified", "Not qualified"),
                            ("qualified", "Qualified"),
                        ],
                        default="requested",
                    ),
                ),
                ("qualified_at", models.DateTimeField(blank=True, null=True)),
                (
                    "operator",
                    models.ForeignKey(
                        db_column="system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        db_column="service_provider_id",
                        limit_choices_to={"type__in": ["service_provider"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_provider_product_application",
            },
        ),
        migrations.CreateModel(
            name="HistoricalProviderApplicationComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_provider_product_application_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.providerapplication",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provider application comment",
                "verbose_name_plural": "historical provider application comments",
                "db_table": "service_provider_product_application_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ProviderApplicationComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="service_provider_product_application_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.providerapplication",
                    ),
                ),
            ],
            options={
                "db_table": "service_provider_product_application_comment",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ProviderSuspension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "product_type_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(),
                        size=None,
                        validators=[flexreg.models.market.validate_product_types],
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("communication_issues", "Communication issues"),
                            ("failing_heartbeat", "Failing heartbeat"),
                            ("system_issues", "System issues"),
                            ("clearing_issues", "Clearing issues"),
                            ("breach_of_conditions", "Breach of conditions"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="procuring_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "provider",
                    models.ForeignKey(
                        db_column="service_provider_id",
                        limit_choices_to={"type__in": ["service_provider"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
            ],
            options={
                "db_table": "service_provider_product_suspension",
            },
        ),
        migrations.CreateModel(
            name="HistoricalProviderSuspensionComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_provider_product_suspension_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.providersuspension",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical provider suspension comment",
                "verbose_name_plural": "historical provider suspension comments",
                "db_table": "service_provider_product_suspension_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ProviderSuspensionComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="service_provider_product_suspension_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.providersuspension",
                    ),
                ),
            ],
            options={
                "db_table": "service_provider_product_suspension_comment",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Purchase",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("active", "Active"), ("inactive", "Inactive")], default="active"
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        db_column="system_operator_id",
                        db_index=False,
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "product_type",
                    models.ForeignKey(
                        db_column="product_type_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.producttype",
                    ),
                ),
            ],
            options={
                "db_table": "system_operator_product_type",
            },
        ),
        migrations.CreateModel(
            name="Sight",
            fields=[
                ("unit_id", models.BigIntegerField(db_index=True)),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "party_id",
                        "unit_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("party_id", models.BigIntegerField()),
                ("periods", flexreg.models.projections.PeriodsField()),
                ("unit_periods", flexreg.models.projections.PeriodsField()),
                ("version_id", models.BigIntegerField()),
                ("name", models.CharField()),
                ("status", models.CharField()),
                ("grid_validation_status", models.CharField()),
                ("regulation_direction", models.CharField()),
                ("maximum_available_capacity", models.DecimalField(decimal_places=3, max_digits=9)),
                ("accounting_point_id", models.BigIntegerField()),
            ],
            options={
                "db_table": "sight",
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["party_id", "name", "unit_id"], name="sight_party_i_cf33d3_idx"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="StagedParty",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("gln", models.CharField(validators=[flexreg.models.identifiers.validate_gln])),
                ("org", models.CharField(validators=[flexreg.models.identifiers.validate_org])),
                ("name", models.CharField()),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("balance_responsible_party", "Balance responsible party"),
                            ("end_user", "End user"),
                            ("energy_supplier", "Energy supplier"),
                            ("flexibility_information_system_operator", "Register operator"),
                            ("market_operator", "Market operator"),
                            ("organisation", "Organisation"),
                            ("service_provider", "Service provider"),
                            ("system_operator", "System operator"),
                            ("third_party", "Third party"),
                        ]
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "staged parties",
                "db_table": "party_staging",
                "constraints": [
                    models.UniqueConstraint(fields=("gln", "type"), name="stagedparty_one_type"),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "type__in",
                                [
                                    "balance_responsible_party",
                                    "end_user",
                                    "energy_supplier",
                                    "flexibility_information_system_operator",
                                    "market_operator",
                                    "organisation",
                                    "service_provider",
                                    "system_operator",
                                    "third_party",
                                ],
                            )
                        ),
                        name="stagedparty_type",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="TechnicalResource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=128)),
                ("details", models.CharField(blank=True, max_length=1024, null=True)),
                (
                    "unit",
                    models.ForeignKey(
                        db_column="controllable_unit_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
            ],
            options={
                "db_table": "technical_resource",
            },
        ),
        migrations.CreateModel(
            name="UnitSuspension",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("compromises_safe_operation", "Compromises safe operation"),
                            ("other", "Other"),
                        ]
                    ),
                ),
                (
                    "operator",
                    models.ForeignKey(
                        blank=True,
                        db_column="impacted_system_operator_id",
                        limit_choices_to={"type__in": ["system_operator"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.party",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        db_column="controllable_unit_id",
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
            ],
            options={
                "db_table": "controllable_unit_suspension",
            },
        ),
        migrations.CreateModel(
            name="HistoricalUnitSuspensionComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="controllable_unit_suspension_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.unitsuspension",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical unit suspension comment",
                "verbose_name_plural": "historical unit suspension comments",
                "db_table": "controllable_unit_suspension_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="UnitSuspensionComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="controllable_unit_suspension_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.unitsuspension",
                    ),
                ),
            ],
            options={
                "db_table": "controllable_unit_suspension_comment",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AreaZone",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "price_area",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ]
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_column="metering_grid_area_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
            ],
            options={
                "db_table": "metering_grid_area_price_area",
                "constraints": [
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (
                                models.Func(
                                    models.F("area"),
                                    models.F("area"),
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                        ],
                        name="areazone_timeline",
                    ),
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
                        name="areazone_midnight",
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
                        name="areazone_order",
                        violation_error_code="TIME-VAL002",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("price_area__in", ["NO1", "NO2", "NO3", "NO4", "NO5"])),
                        name="areazone_price_area",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="GridSuspensionComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="service_providing_group_grid_suspension_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.gridsuspension",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_grid_suspension_comment",
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("visibility__in", ["same_party", "any_involved_party"])
                        ),
                        name="gridsuspensioncomment_visibility",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="GroupSuspensionComment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "case",
                    models.ForeignKey(
                        db_column="service_providing_group_product_suspension_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.groupsuspension",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_product_suspension_comment",
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("visibility__in", ["same_party", "any_involved_party"])
                        ),
                        name="groupsuspensioncomment_visibility",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAreaZone",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "price_area",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ]
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        db_column="metering_grid_area_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical area zone",
                "verbose_name_plural": "historical area zones",
                "db_table": "metering_grid_area_price_area_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="areazone_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="areazone_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGridSuspensionComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_grid_suspension_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.gridsuspension",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical grid suspension comment",
                "verbose_name_plural": "historical grid suspension comments",
                "db_table": "service_providing_group_grid_suspension_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="gridsuspensioncomment_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="gridsuspensioncomment_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroupSuspensionComment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("created_by", models.BigIntegerField(editable=False)),
                ("created_at", models.DateTimeField(editable=False)),
                (
                    "visibility",
                    models.CharField(
                        choices=[
                            ("same_party", "Only our party"),
                            ("any_involved_party", "Everyone involved"),
                        ],
                        default="same_party",
                    ),
                ),
                ("content", models.CharField(max_length=2048)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "case",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_product_suspension_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.groupsuspension",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical group suspension comment",
                "verbose_name_plural": "historical group suspension comments",
                "db_table": "service_providing_group_product_suspension_comment_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="groupsuspensioncomment_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="groupsuspensioncomment_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMembership",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "group",
                    models.ForeignKey(
                        blank=True,
                        db_column="service_providing_group_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        db_column="controllable_unit_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical membership",
                "verbose_name_plural": "historical memberships",
                "db_table": "service_providing_group_membership_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="membership_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="membership_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalParty",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("business_id", models.CharField(blank=True)),
                (
                    "business_id_type",
                    models.CharField(
                        choices=[
                            ("gln", "GLN"),
                            ("uuid", "UUID"),
                            ("eic_x", "EIC X"),
                            ("org", "Organisation number"),
                        ],
                        default="uuid",
                    ),
                ),
                ("name", models.CharField()),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("flex_balance_responsible_party", "Balance responsible party"),
                            ("flex_end_user", "End user"),
                            ("flex_energy_supplier", "Energy supplier"),
                            ("flex_flexibility_information_system_operator", "Register operator"),
                            ("flex_market_operator", "Market operator"),
                            ("flex_organisation", "Organisation"),
                            ("flex_service_provider", "Service provider"),
                            ("flex_system_operator", "System operator"),
                            ("flex_third_party", "Third party"),
                        ]
                    ),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("balance_responsible_party", "Balance responsible party"),
                            ("end_user", "End user"),
                            ("energy_supplier", "Energy supplier"),
                            ("flexibility_information_system_operator", "Register operator"),
                            ("market_operator", "Market operator"),
                            ("organisation", "Organisation"),
                            ("service_provider", "Service provider"),
                            ("system_operator", "System operator"),
                            ("third_party", "Third party"),
                        ],
                        db_index=True,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("active", "Active"),
                            ("inactive", "Inactive"),
                            ("suspended", "Suspended"),
                            ("terminated", "Terminated"),
                        ],
                        default="new",
                    ),
                ),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "entity",
                    models.ForeignKey(
                        blank=True,
                        db_column="entity_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.entity",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical party",
                "verbose_name_plural": "historical parties",
                "db_table": "party_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="party_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="party_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPointArea",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        blank=True,
                        db_column="metering_grid_area_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.gridarea",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_column="accounting_point_id",
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.accountingpoint",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical point area",
                "verbose_name_plural": "historical point areas",
                "db_table": "accounting_point_metering_grid_area_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="pointarea_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="pointarea_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTechnicalResource",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, verbose_name="ID")),
                ("replaced_at", models.DateTimeField(null=True)),
                ("replaced_by", models.BigIntegerField(null=True)),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=128)),
                ("details", models.CharField(blank=True, max_length=1024, null=True)),
                (
                    "history_id",
                    models.BigIntegerField(editable=False, primary_key=True, serialize=False),
                ),
                ("history_date", models.DateTimeField()),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        blank=True,
                        db_column="controllable_unit_id",
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical technical resource",
                "verbose_name_plural": "historical technical resources",
                "db_table": "technical_resource_history",
                "ordering": (),
                "get_latest_by": ("history_date", "history_id"),
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("id", "recorded_at"), name="technicalresource_history_version"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                            models.Q(
                                ("replaced_at__gt", models.F("recorded_at")),
                                ("replaced_at__isnull", False),
                                ("replaced_by__isnull", False),
                            ),
                            _connector="OR",
                        ),
                        name="technicalresource_history_record_time",
                    ),
                ],
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "recorded_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False),
                ),
                ("recorded_by", models.BigIntegerField(default=0, editable=False)),
                ("valid_from", models.DateTimeField()),
                ("valid_to", models.DateTimeField(blank=True, null=True)),
                (
                    "group",
                    models.ForeignKey(
                        db_column="service_providing_group_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.group",
                    ),
                ),
                (
                    "unit",
                    models.ForeignKey(
                        db_column="controllable_unit_id",
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="flexreg.controllableunit",
                    ),
                ),
            ],
            options={
                "db_table": "service_providing_group_membership",
                "constraints": [
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (
                                models.Func(
                                    models.F("unit"),
                                    models.F("unit"),
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (
                                models.Func(
                                    models.F("group"),
                                    models.F("group"),
                                    models.Value("[]"),
                                    function="int8range",
                                    output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                                ),
                                "&&",
                            ),
                            (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                        ],
                        name="membership_timeline",
                        violation_error_code="SPGM-VAL003",
                    ),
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
                        name="membership_midnight",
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
                        name="membership_order",
                        violation_error_code="TIME-VAL002",
                    ),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="party",
            index=models.Index(
                condition=models.Q(("business_id_type", "gln")), fields=["id"], name="by_gln"
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.UniqueConstraint(
                fields=("business_id",), name="party_one_business_id"
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(("business_id_type__in", ["gln", "uuid", "eic_x", "org"])),
                name="party_business_id_type",
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "type__in",
                        [
                            "balance_responsible_party",
                            "end_user",
                            "energy_supplier",
                            "flexibility_information_system_operator",
                            "market_operator",
                            "organisation",
                            "service_provider",
                            "system_operator",
                            "third_party",
                        ],
                    )
                ),
                name="party_type",
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["new", "active", "inactive", "suspended", "terminated"])
                ),
                name="party_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("type", "end_user"), ("business_id_type", "uuid")),
                    models.Q(
                        models.Q(("type", "end_user"), _negated=True),
                        models.Q(("business_id_type", "uuid"), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="party_uuid_for_end_user",
                violation_error_code="PTY-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("type", "organisation"), ("business_id_type", "org")),
                    models.Q(
                        models.Q(("type", "organisation"), _negated=True),
                        models.Q(("business_id_type", "org"), _negated=True),
                    ),
                    _connector="OR",
                ),
                name="party_org_for_organisation",
                violation_error_code="PTY-VAL003",
            ),
        ),
        migrations.AddConstraint(
            model_name="party",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("role", django.db.models.functions.text.Concat(models.Value("flex_"), "type"))
                ),
                name="party_role",
                violation_error_code="PTY-VAL005",
            ),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(fields=["party", "id"], name="notificatio_party_i_9bb264_idx"),
        ),
        migrations.AddIndex(
            model_name="notification",
            index=models.Index(
                condition=models.Q(("acknowledged", False)), fields=["party", "id"], name="unread"
            ),
        ),
        migrations.AddConstraint(
            model_name="notification",
            constraint=models.UniqueConstraint(
                fields=("event", "party"), name="notification_one_party"
            ),
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(
                models.F("entity"),
                django.db.models.functions.comparison.Coalesce("party", 0),
                django.db.models.functions.comparison.Coalesce("client", 0),
                name="identity_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalunitsuspension",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="unitsuspension_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalunitsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="unitsuspension_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprovidersuspension",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="providersuspension_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprovidersuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="providersuspension_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalproviderapplication",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="providerapplication_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalproviderapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="providerapplication_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprequalification",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="prequalification_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprequalification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="prequalification_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpointsupplier",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="pointsupplier_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpointsupplier",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="pointsupplier_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpointenduser",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="pointenduser_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpointenduser",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="pointenduser_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpartymembership",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="partymembership_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpartymembership",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="partymembership_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalnotification",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="notification_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalnotification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="notification_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroupsuspension",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="groupsuspension_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroupsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="groupsuspension_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroupapplication",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="groupapplication_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="groupapplication_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroup",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="group_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgroup",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="group_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgridsuspension",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="gridsuspension_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgridsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="gridsuspension_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgrant",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="grant_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalgrant",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="grant_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalcontrollableunit",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="controllableunit_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalcontrollableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="controllableunit_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalcontract",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="contract_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalcontract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="contract_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalclient",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="client_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalclient",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="client_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalbalanceresponsibility",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="balanceresponsibility_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalbalanceresponsibility",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="balanceresponsibility_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalareaoperator",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="areaoperator_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalareaoperator",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="areaoperator_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("product_type_ids__contained_by", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
                    ("product_type_ids__len__gt", 0),
                ),
                name="groupsuspension_product_type_ids",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(("reason__in", ["failed_verification", "other"])),
                name="groupsuspension_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("product_type_ids__contained_by", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
                    ("product_type_ids__len__gt", 0),
                ),
                name="groupapplication_product_type_ids",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "status__in",
                        [
                            "requested",
                            "prequalification_pending",
                            "in_progress",
                            "temporary_qualified",
                            "prequalified",
                            "verified",
                            "rejected",
                        ],
                    )
                ),
                name="groupapplication_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("prequalified_at__isnull", True), ("status", "prequalified"), _negated=True
                ),
                name="groupapplication_prequalified",
                violation_error_code="SPGPA-VAL004",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status", "verified"), ("verified_at__isnull", True), _negated=True
                ),
                name="groupapplication_verified",
                violation_error_code="SPGPA-VAL005",
            ),
        ),
        migrations.AddConstraint(
            model_name="groupapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "rejected"), _negated=True),
                    models.Q(("prequalified_at__isnull", True), ("verified_at__isnull", True)),
                    _connector="OR",
                ),
                name="groupapplication_rejected",
                violation_error_code="SPGPA-VAL006",
            ),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.CheckConstraint(
                condition=models.Q(("bidding_zone__in", ["NO1", "NO2", "NO3", "NO4", "NO5"])),
                name="group_bidding_zone",
            ),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["new", "active", "inactive", "terminated"])),
                name="group_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="gridsuspension",
            constraint=models.UniqueConstraint(
                fields=("group", "operator"),
                name="gridsuspension_one_operator",
                violation_error_code="SPGGS-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="gridsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("reason__in", ["breach_of_conditions", "significant_group_change", "other"])
                ),
                name="gridsuspension_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="grant",
            constraint=models.UniqueConstraint(
                fields=("content_object", "party"), name="grant_one_party"
            ),
        ),
        migrations.AddIndex(
            model_name="controllableunit",
            index=models.Index(fields=["name", "id"], name="controllabl_name_9fdd4d_idx"),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.UniqueConstraint(
                fields=("business_id",), name="controllableunit_one_business_id"
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["new", "active", "inactive", "terminated"])),
                name="controllableunit_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("regulation_direction__in", ["up", "down", "both"])),
                name="controllableunit_regulation_direction",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "grid_validation_status__in",
                        [
                            "pending",
                            "in_progress",
                            "incomplete_information",
                            "validated",
                            "validation_failed",
                        ],
                    )
                ),
                name="controllableunit_grid_validation_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("maximum_available_capacity__gte", 0)),
                name="controllableunit_capacity",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("ramp_rate__gt", 0)), name="controllableunit_ramp_rate"
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(("minimum_duration__lt", models.F("maximum_duration"))),
                name="controllableunit_durations",
                violation_error_code="CU-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("grid_validation_status", "validated"),
                    ("validated_at__isnull", True),
                    _negated=True,
                ),
                name="controllableunit_validated",
                violation_error_code="CU-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="controllableunit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("grid_validation_status", "validation_failed"),
                    ("validated_at__isnull", False),
                    _negated=True,
                ),
                name="controllableunit_validation_failed",
                violation_error_code="CU-VAL003",
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(fields=["provider", "id"], name="controllabl_service_88ee25_idx"),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                fields=["provider", "valid_from"], name="controllabl_service_382cd3_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                fields=["provider", "valid_to"], name="controllabl_service_1b01dd_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                fields=["contract_reference"], name="controllabl_contrac_6844c5_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("valid_from__isnull", False)),
                expressions=[
                    (
                        models.Func(
                            models.F("unit"),
                            models.F("unit"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="contract_timeline",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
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
                name="contract_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="contract_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.UniqueConstraint(fields=("client_id",), name="client_one_client_id"),
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "scopes__contained_by",
                        [
                            "read:data",
                            "use:data",
                            "use:data:entity:lookup",
                            "manage:data",
                            "manage:data:party_membership",
                            "manage:data:entity_client",
                            "read:auth",
                            "use:auth",
                            "manage:auth",
                        ],
                    ),
                    ("scopes__len__gt", 0),
                ),
                name="client_scopes",
            ),
        ),
        migrations.AddConstraint(
            model_name="balanceresponsibility",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("energy_direction", "consumption")),
                expressions=[
                    (
                        models.Func(
                            models.F("area"),
                            models.F("area"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (
                        models.Func(
                            models.F("supplier"),
                            models.F("supplier"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="balanceresponsibility_consumption",
            ),
        ),
        migrations.AddConstraint(
            model_name="balanceresponsibility",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("energy_direction", "production")),
                expressions=[
                    (
                        models.Func(
                            models.F("area"),
                            models.F("area"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (
                        models.Func(
                            models.F("supplier"),
                            models.F("supplier"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="balanceresponsibility_production",
            ),
        ),
        migrations.AddConstraint(
            model_name="balanceresponsibility",
            constraint=models.CheckConstraint(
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
                name="balanceresponsibility_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="balanceresponsibility",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="balanceresponsibility_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="balanceresponsibility",
            constraint=models.CheckConstraint(
                condition=models.Q(("energy_direction__in", ["consumption", "production"])),
                name="balanceresponsibility_energy_direction",
            ),
        ),
        migrations.AddConstraint(
            model_name="areaoperator",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            models.F("area"),
                            models.F("area"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="areaoperator_timeline",
            ),
        ),
        migrations.AddConstraint(
            model_name="areaoperator",
            constraint=models.CheckConstraint(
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
                name="areaoperator_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="areaoperator",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="areaoperator_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="partymembership",
            constraint=models.UniqueConstraint(
                fields=("party", "entity"), name="partymembership_one_entity"
            ),
        ),
        migrations.AddConstraint(
            model_name="partymembership",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "scopes__contained_by",
                        [
                            "read:data",
                            "use:data",
                            "use:data:entity:lookup",
                            "manage:data",
                            "manage:data:party_membership",
                            "manage:data:entity_client",
                            "read:auth",
                            "use:auth",
                            "manage:auth",
                        ],
                    ),
                    ("scopes__len__gt", 0),
                ),
                name="partymembership_scopes",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointarea",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            models.F("point"),
                            models.F("point"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="pointarea_timeline",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointarea",
            constraint=models.CheckConstraint(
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
                name="pointarea_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointarea",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="pointarea_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointenduser",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            models.F("point"),
                            models.F("point"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="pointenduser_timeline",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointenduser",
            constraint=models.CheckConstraint(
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
                name="pointenduser_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointenduser",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="pointenduser_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointsupplier",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            models.F("point"),
                            models.F("point"),
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (flexreg.models.periods.Span("valid_from", "valid_to"), "&&"),
                ],
                name="pointsupplier_timeline",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointsupplier",
            constraint=models.CheckConstraint(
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
                name="pointsupplier_midnight",
                violation_error_code="TIME-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="pointsupplier",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("valid_to__isnull", True),
                    models.Q(
                        ("valid_from__isnull", False), ("valid_to__gt", models.F("valid_from"))
                    ),
                    _connector="OR",
                ),
                name="pointsupplier_order",
                violation_error_code="TIME-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="prequalification",
            constraint=models.UniqueConstraint(
                fields=("group", "operator"), name="prequalification_one_operator"
            ),
        ),
        migrations.AddConstraint(
            model_name="prequalification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "status__in",
                        [
                            "requested",
                            "in_progress",
                            "conditionally_approved",
                            "approved",
                            "not_approved",
                        ],
                    )
                ),
                name="prequalification_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="prequalification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("prequalified_at__isnull", True),
                    ("status__in", ["approved", "conditionally_approved"]),
                    _negated=True,
                ),
                name="prequalification_approved",
                violation_error_code="SPGGP-VAL001",
            ),
        ),
        migrations.AddConstraint(
            model_name="prequalification",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("prequalified_at__isnull", False), ("status", "not_approved"), _negated=True
                ),
                name="prequalification_refused",
                violation_error_code="SPGGP-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprequalificationcomment",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="prequalificationcomment_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprequalificationcomment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="prequalificationcomment_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="prequalificationcomment",
            constraint=models.CheckConstraint(
                condition=models.Q(("visibility__in", ["same_party", "any_involved_party"])),
                name="prequalificationcomment_visibility",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpurchase",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="purchase_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalpurchase",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="purchase_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="providerapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("product_type_ids__contained_by", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
                    ("product_type_ids__len__gt", 0),
                ),
                name="providerapplication_product_type_ids",
            ),
        ),
        migrations.AddConstraint(
            model_name="providerapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "status__in",
                        [
                            "requested",
                            "in_progress",
                            "communication_test",
                            "not_qualified",
                            "qualified",
                        ],
                    )
                ),
                name="providerapplication_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="providerapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("qualified_at__isnull", True), ("status", "qualified"), _negated=True
                ),
                name="providerapplication_qualified",
                violation_error_code="SPPA-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="providerapplication",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("qualified_at__isnull", False), ("status", "not_qualified"), _negated=True
                ),
                name="providerapplication_refused",
                violation_error_code="SPPA-VAL003",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalproviderapplicationcomment",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="providerapplicationcomment_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalproviderapplicationcomment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="providerapplicationcomment_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="providerapplicationcomment",
            constraint=models.CheckConstraint(
                condition=models.Q(("visibility__in", ["same_party", "any_involved_party"])),
                name="providerapplicationcomment_visibility",
            ),
        ),
        migrations.AddConstraint(
            model_name="providersuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("product_type_ids__contained_by", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
                    ("product_type_ids__len__gt", 0),
                ),
                name="providersuspension_product_type_ids",
            ),
        ),
        migrations.AddConstraint(
            model_name="providersuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "reason__in",
                        [
                            "communication_issues",
                            "failing_heartbeat",
                            "system_issues",
                            "clearing_issues",
                            "breach_of_conditions",
                            "other",
                        ],
                    )
                ),
                name="providersuspension_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprovidersuspensioncomment",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="providersuspensioncomment_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalprovidersuspensioncomment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="providersuspensioncomment_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="providersuspensioncomment",
            constraint=models.CheckConstraint(
                condition=models.Q(("visibility__in", ["same_party", "any_involved_party"])),
                name="providersuspensioncomment_visibility",
            ),
        ),
        migrations.AddConstraint(
            model_name="purchase",
            constraint=models.UniqueConstraint(
                fields=("operator", "product_type"), name="purchase_one_product_type"
            ),
        ),
        migrations.AddConstraint(
            model_name="purchase",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["active", "inactive"])), name="purchase_status"
            ),
        ),
        migrations.AddConstraint(
            model_name="unitsuspension",
            constraint=models.UniqueConstraint(
                fields=("unit", "operator"),
                name="unitsuspension_one_operator",
                violation_error_code="CUS-VAL002",
            ),
        ),
        migrations.AddConstraint(
            model_name="unitsuspension",
            constraint=models.CheckConstraint(
                condition=models.Q(("reason__in", ["compromises_safe_operation", "other"])),
                name="unitsuspension_reason",
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalunitsuspensioncomment",
            constraint=models.UniqueConstraint(
                fields=("id", "recorded_at"), name="unitsuspensioncomment_history_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="historicalunitsuspensioncomment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("replaced_at__isnull", True), ("replaced_by__isnull", True)),
                    models.Q(
                        ("replaced_at__gt", models.F("recorded_at")),
                        ("replaced_at__isnull", False),
                        ("replaced_by__isnull", False),
                    ),
                    _connector="OR",
                ),
                name="unitsuspensioncomment_history_record_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="unitsuspensioncomment",
            constraint=models.CheckConstraint(
                condition=models.Q(("visibility__in", ["same_party", "any_involved_party"])),
                name="unitsuspensioncomment_visibility",
            ),
        ),
    ]
