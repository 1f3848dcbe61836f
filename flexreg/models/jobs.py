"""Long work that someone has asked for, and how far it has come."""

from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class JobState(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")
    CANCELLED = "cancelled", _("Cancelled")


UNENDED = (JobState.WAITING, JobState.RUNNING)


class Job(models.Model):
    """Its author and FISO read it. The queue itself only holds its id."""

    kind = models.CharField()
    title = models.CharField()
    # The page of the portal or the admin that shows its outcome, if that is not the job's own.
    address = models.CharField(default="")
    arguments = models.JSONField(default=dict)

    identity_id = models.BigIntegerField(db_index=True)
    party_id = models.BigIntegerField(null=True)
    # The author's scopes and credential: the most that the job may do.
    access = models.JSONField()
    language = models.CharField()

    state = models.CharField(choices=JobState, default=JobState.WAITING)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    queued_at = models.DateTimeField()
    started_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    result = models.JSONField(null=True)
    failure = models.CharField(default="")

    class Meta:
        db_table = "job"
        default_permissions = ()

    @property
    def has_ended(self) -> bool:
        return self.state not in UNENDED

    @property
    def time_left(self) -> timedelta | None:
        """At the pace so far, once there is one."""
        if self.state != JobState.RUNNING or not self.started_at or not 0 < self.done <= self.total:
            return None
        return (timezone.now() - self.started_at) * (self.total - self.done) / self.done


class FilePart(models.Model):
    """A piece of the file that a job has made, so that no process has to hold the whole."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="+")
    content = models.BinaryField()

    class Meta:
        db_table = "file_part"
        default_permissions = ()
