"""An uploaded spreadsheet on its way in."""

from django.db import models

from flexreg.models.jobs import Job


class UploadStage(models.TextChoices):
    CHECKING = "checking"
    CHECKED = "checked"
    STORING = "storing"
    STORED = "stored"
    # Nothing is stored, and `failure` says why.
    FAILED = "failed"


class Upload(models.Model):
    """Only the identity that uploaded it reads it, and it is forgotten after a day."""

    kind = models.CharField()
    identity_id = models.BigIntegerField(db_index=True)
    uploaded_at = models.DateTimeField()
    name = models.CharField()
    # It may hold national ids, so it is kept only while it can still be stored.
    content = models.BinaryField(null=True)
    stage = models.CharField(choices=UploadStage)
    rows = models.PositiveIntegerField()
    rows_done = models.PositiveIntegerField(default=0)
    report = models.JSONField(null=True)
    failure = models.CharField(default="")
    # The latest one on it, if it is too long to be done in its request.
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    # Of the request's idempotency key and body, since the job may outlive the request.
    retry_digest = models.CharField(default="", db_default="")

    class Meta:
        db_table = "upload"
