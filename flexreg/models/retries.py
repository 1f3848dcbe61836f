"""The answers that a retry gets again: by its `Idempotency-Key`, or by a form's ticket."""

from django.db import models


class KeptAnswer(models.Model):
    pk = models.CompositePrimaryKey("identity_id", "key")
    identity_id = models.BigIntegerField()
    key = models.CharField()
    # Digests, since the request may hold a secret or a national id.
    request = models.CharField()
    answered_at = models.DateTimeField(db_index=True)
    status = models.PositiveSmallIntegerField()
    headers = models.JSONField()
    body = models.BinaryField()

    class Meta:
        db_table = "kept_answer"
        default_permissions = ()


class LockedAway(models.Model):
    """Encrypted under a key that the register does not have."""

    slot = models.CharField(primary_key=True)
    content = models.BinaryField()
    until = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "locked_away"
        default_permissions = ()
