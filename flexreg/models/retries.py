"""The answers that a retry with the same `Idempotency-Key` gets again."""

from django.db import models


class KeptAnswer(models.Model):
    pk = models.CompositePrimaryKey("identity_id", "key")
    identity_id = models.BigIntegerField()
    key = models.CharField()
    # A keyed digest, since the request may hold a secret or a national id.
    request = models.CharField()
    answered_at = models.DateTimeField(db_index=True)
    status = models.PositiveSmallIntegerField()
    headers = models.JSONField()
    body = models.BinaryField()

    class Meta:
        db_table = "kept_answer"
        default_permissions = ()
