"""People's logins, and what the register remembers in order to slow down guessing."""

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Now

from flexreg.models.parties import Entity


class Login(AbstractBaseUser):
    """How a person signs in to the portal and the admin."""

    USERNAME_FIELD = "username"

    entity = models.OneToOneField(
        Entity, models.PROTECT, related_name="+", limit_choices_to={"type__in": ["person"]}
    )
    username = models.CharField(max_length=128, unique=True)
    is_active = models.BooleanField(default=True)

    objects = BaseUserManager["Login"]()

    class Meta:
        db_table = "login"


class LoginThrottle(models.Model):
    """The failed logins from one source."""

    source = models.CharField(primary_key=True)
    failures = models.PositiveIntegerField(default=0)
    last_failure = models.DateTimeField(null=True)

    class Meta:
        db_table = "login_throttle"


class UsedAssertion(models.Model):
    """The digest of a client and a `jti` that it has used, so that it cannot do so again."""

    digest = models.CharField(primary_key=True)
    used_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "used_assertion"


class FailedLookup(models.Model):
    """A party's wrong guess at which end user holds an accounting point."""

    party_id = models.BigIntegerField()
    time = models.DateTimeField()

    class Meta:
        db_table = "failed_lookup"
        indexes = [models.Index(fields=["party_id", "time"])]


class Introduction(models.Model):
    """An organisation has looked a person up, and so has shown that it knows the national id."""

    pk = models.CompositePrimaryKey("organisation_id", "person_id")
    organisation_id = models.BigIntegerField()
    person_id = models.BigIntegerField()

    class Meta:
        db_table = "introduction"
