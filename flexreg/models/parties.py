"""Who takes part: entities, the parties they act as, and their machine credentials."""

import re
from typing import Any
from uuid import uuid4

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPublicKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.core.validators import MinLengthValidator
from django.db import models
from django.db.models import Q, Value
from django.db.models.functions import Coalesce, Concat
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import check, new_uuid, one_of, reference, unique, uuid_format
from flexreg.models.history import Record
from flexreg.models.identifiers import validate_gln, validate_org

STORABLE_SCOPES = (
    "read:data",
    "use:data",
    "use:data:entity:lookup",
    "manage:data",
    "manage:data:party_membership",
    "manage:data:entity_client",
    "read:auth",
    "use:auth",
    "manage:auth",
)
SECRET_MASK = "*" * 15
# What a client remembers about its tokens. No door shows it.
TOKEN_COLUMNS = ("token_generation", "spared_token")
# Nothing round the key, where a private one could be pasted by mistake and then stored.
PUBLIC_KEY_PEM = re.compile(
    r"-----BEGIN PUBLIC KEY-----[\sA-Za-z0-9+/=]+-----END PUBLIC KEY-----\s*"
)


class PartyType(models.TextChoices):
    BALANCE_RESPONSIBLE_PARTY = "balance_responsible_party", _("Balance responsible party")
    END_USER = "end_user", _("End user")
    ENERGY_SUPPLIER = "energy_supplier", _("Energy supplier")
    FISO = "flexibility_information_system_operator", _("Register operator")
    MARKET_OPERATOR = "market_operator", _("Market operator")
    ORGANISATION = "organisation", _("Organisation")
    SERVICE_PROVIDER = "service_provider", _("Service provider")
    SYSTEM_OPERATOR = "system_operator", _("System operator")
    THIRD_PARTY = "third_party", _("Third party")


class EntityType(models.TextChoices):
    PERSON = "person", _("Person")
    ORGANISATION = "organisation", _("Organisation")


class EntityIdType(models.TextChoices):
    PID = "pid", _("National id")
    ORG = "org", _("Organisation number")
    EMAIL = "email", _("Email address")


class PartyIdType(models.TextChoices):
    GLN = "gln", "GLN"
    UUID = "uuid", "UUID"
    EIC_X = "eic_x", "EIC X"
    ORG = "org", _("Organisation number")


class PartyStatus(models.TextChoices):
    NEW = "new", _("New")
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")
    SUSPENDED = "suspended", _("Suspended")
    TERMINATED = "terminated", _("Terminated")


GOOD_STANDING = (PartyStatus.NEW, PartyStatus.ACTIVE)


def scope_list() -> Any:
    return ArrayField(models.CharField(choices=[(scope, scope) for scope in STORABLE_SCOPES]))


def storable_scopes() -> models.CheckConstraint:
    return check("scopes", Q(scopes__len__gt=0, scopes__contained_by=list(STORABLE_SCOPES)))


def validate_public_key(pem: str) -> None:
    try:
        key = load_pem_public_key(pem.encode())
    except (ValueError, UnsupportedAlgorithm):
        key = None
    is_strong = isinstance(key, RSAPublicKey) and key.key_size >= 2048
    if not (is_strong and PUBLIC_KEY_PEM.fullmatch(pem)):
        raise ValidationError(
            _("Must be an RSA public key of 2048 bits or more, as PEM (BEGIN PUBLIC KEY).")
        )


def _exactly_when(one: Q, other: Q) -> Q:
    return (one & other) | (~one & ~other)


class Entity(Record):
    """A person or an organisation."""

    business_id = models.CharField()
    business_id_type = models.CharField(choices=EntityIdType)
    name = models.CharField()
    type = models.CharField(choices=EntityType, db_index=True)

    class Meta:
        db_table = "entity"
        verbose_name_plural = "entities"
        constraints = [
            unique("business_id"),
            one_of("business_id_type", EntityIdType),
            one_of("type", EntityType),
            check(
                "id_fits_type",
                _exactly_when(Q(type="organisation"), Q(business_id_type="org")),
                "ENT-VAL001",
            ),
        ]

    def __str__(self) -> str:
        return self.name


class Party(Record):
    """A role in the market, owned by an entity."""

    history_indexes = ("type",)

    business_id = models.CharField(blank=True)
    business_id_type = models.CharField(choices=PartyIdType, default=PartyIdType.UUID.value)
    entity = reference(Entity, "entity_id")
    name = models.CharField()
    role = models.CharField(choices=[(f"flex_{kind}", label) for kind, label in PartyType.choices])
    type = models.CharField(choices=PartyType, db_index=True)
    status = models.CharField(choices=PartyStatus, default=PartyStatus.NEW.value)

    class Meta:
        db_table = "party"
        verbose_name_plural = "parties"
        indexes = [models.Index(fields=["id"], condition=Q(business_id_type="gln"), name="by_gln")]
        constraints = [
            unique("business_id"),
            one_of("business_id_type", PartyIdType),
            one_of("type", PartyType),
            one_of("status", PartyStatus),
            check(
                "uuid_for_end_user",
                _exactly_when(Q(type="end_user"), Q(business_id_type="uuid")),
                "PTY-VAL001",
            ),
            check(
                "org_for_organisation",
                _exactly_when(Q(type="organisation"), Q(business_id_type="org")),
                "PTY-VAL003",
            ),
            check("role", Q(role=Concat(Value("flex_"), "type")), "PTY-VAL005"),
        ]

    def __str__(self) -> str:
        return self.name


class PartyMembership(Record):
    """Lets an entity act as a party, within some scopes."""

    history_indexes = ("party",)

    party = reference(Party, "party_id", db_index=False)
    entity = reference(Entity, "entity_id")
    scopes = scope_list()

    class Meta:
        db_table = "party_membership"
        constraints = [unique("party", "entity"), storable_scopes()]


class Client(Record):
    """The credentials with which a machine logs in as an entity."""

    entity = reference(Entity, "entity_id")
    name = models.CharField(max_length=256, null=True, blank=True)
    client_id = models.CharField(default=new_uuid, editable=False, validators=uuid_format())
    party = reference(Party, "party_id", null=True, blank=True)
    scopes = scope_list()
    # An action takes the secret in plain text and stores its hash.
    client_secret = models.CharField(
        db_column="client_secret_hash", null=True, blank=True, validators=[MinLengthValidator(12)]
    )
    public_key = models.TextField(null=True, blank=True, validators=[validate_public_key])
    # Tokens carry this number, and raising it ends them: all but the one with the spared digest.
    token_generation = models.BigIntegerField(default=0, editable=False)
    spared_token = models.CharField(null=True, blank=True, editable=False)

    class Meta:
        db_table = "entity_client"
        constraints = [unique("client_id"), storable_scopes()]

    def __str__(self) -> str:
        return self.name or self.client_id

    @property
    def masked_secret(self) -> str:
        """Every client shows this, so that none gives away whether it has a secret."""
        return SECRET_MASK


class Identity(models.Model):
    """An entity as it acts: for which party, and through which client. `recorded_by` names one."""

    eid = models.UUIDField(default=uuid4, unique=True, editable=False)
    entity = reference(Entity, "entity_id", db_index=False)
    party = reference(Party, "party_id", null=True, blank=True)
    # Identities outlive their client, so that history keeps its authors.
    client = models.ForeignKey(
        Client, models.DO_NOTHING, db_constraint=False, null=True, blank=True, related_name="+"
    )

    class Meta:
        db_table = "identity"
        verbose_name_plural = "identities"
        constraints = [
            models.UniqueConstraint(
                "entity", Coalesce("party", 0), Coalesce("client", 0), name="identity_once"
            )
        ]


class StagedParty(models.Model):
    """A line of the external party register, which notices compare with our parties."""

    gln = models.CharField(validators=[validate_gln])
    org = models.CharField(validators=[validate_org])
    name = models.CharField()
    type = models.CharField(choices=PartyType)

    class Meta:
        db_table = "party_staging"
        verbose_name_plural = "staged parties"
        constraints = [unique("gln", "type"), one_of("type", PartyType)]

    def __str__(self) -> str:
        return self.name


def is_placeholder(name: str) -> bool:
    """Whether the register made the name up, for an end user that a lookup or a grid file gave."""
    return bool(re.fullmatch(r"[0-9]{18} - ENT|End user at [0-9]{18}", name))
